package sandbox

import (
	"encoding/json"
	"io"
	"math"
	"net/http"
	"strconv"
	"time"
)

// raastPageCap is below what clients ask for, as the real server's may be.
const raastPageCap = 40

type raastReply struct {
	status  int
	body    json.RawMessage
	request string
}

func raastData[T any](data T) raastReply {
	return raastReply{status: http.StatusOK, body: encode(members{"api_version": encode("v1"), "data": encode(data)})}
}

// raastError has both of the documented shapes, by status.
func raastError(status int, code, message string) raastReply {
	body := encode(map[string]string{"code": code, "message": message})
	if status == http.StatusUnauthorized {
		body = encode(members{"api_version": encode("v1"), "error": body})
	}
	return raastReply{status: status, body: body}
}

var raastNotFound = raastError(http.StatusNotFound, "error.not_found", "resource not found")

func raastInvalid(message string) raastReply {
	return raastError(http.StatusBadRequest, "error.bad_request", message)
}

func raastPage[T any](r *http.Request, rows []T) []T {
	return stretch(rows, number(r, "offset", 0), min(number(r, "limit", 10), raastPageCap))
}

func raastList[T any](r *http.Request, name string, rows []T) raastReply {
	return raastData(members{name: encode(raastPage(r, rows)), "count": encode(strconv.Itoa(len(rows)))})
}

func raastOne[T any](row *T) raastReply {
	if row == nil {
		return raastNotFound
	}
	return raastData(row)
}

func createdInRange(r *http.Request, at time.Time) bool {
	return at.Unix() >= int64(number(r, "start_date", 0)) && at.Unix() <= int64(number(r, "end_date", math.MaxInt))
}

func (r *Raast) routes() http.Handler {
	mux := http.NewServeMux()
	route := func(method, path string, handle func(*http.Request) raastReply) {
		mux.HandleFunc(method+" /v1/aggregators/{aggregator}"+path, func(w http.ResponseWriter, request *http.Request) {
			answer := raastNotFound
			if request.Header.Get("X-SFPY-AGGREGATOR-SECRET-KEY") != RaastKey {
				answer = raastError(http.StatusUnauthorized, "error.unauthorized", "invalid secret key")
			} else if request.PathValue("aggregator") == RaastAggregator {
				answer = handle(request)
			}
			reply(w, answer.status, answer.body)
		})
	}
	route("GET", "", func(*http.Request) raastReply {
		answer := raastData(members{"token": encode(RaastAggregator), "name": encode("Simulated aggregator"), "is_active": encode(true)})
		answer.status = http.StatusCreated
		return answer
	})
	route("GET", "/payments", func(q *http.Request) raastReply { return r.listPayments(q, q.URL.Query().Get("qr_code_id")) })
	route("GET", "/payments/{id}", func(q *http.Request) raastReply { return raastOne(r.payment(q.PathValue("id"))) })
	route("POST", "/payments", r.once(r.requestToPay))
	route("GET", "/refunds", func(q *http.Request) raastReply {
		rows := newestFirst(r.refunds, func(f *raastRefund) bool {
			return r.listed(f.CreatedAt) && createdInRange(q, f.CreatedAt) &&
				matches(q, "payment_id", f.PaymentID) && matches(q, "request_id", f.RequestID)
		})
		return raastData(members{"keys": encode(raastPage(q, rows)), "count": encode(len(rows))})
	})
	route("GET", "/refunds/{id}", func(q *http.Request) raastReply {
		return raastOne(r.refundNamed(q.PathValue("id")))
	})
	route("POST", "/refunds", r.once(r.createRefund))
	route("GET", "/title-fetch", func(q *http.Request) raastReply {
		if !accountExists(q.URL.Query().Get("iban")) {
			return raastNotFound
		}
		return raastData(members{"statusCode": encode(200), "acctitle": encode("Simulated Payer")})
	})
	route("GET", "/account-info", func(*http.Request) raastReply {
		return raastData(map[string]string{"iban": RaastPayerIBAN, "account_title": "Simulated Payer"})
	})
	r.merchantRoutes(route)
	r.codeRoutes(route)
	r.webhookRoutes(route)
	return mux
}

type raastRouter = func(method, path string, handle func(*http.Request) raastReply)

func (r *Raast) listPayments(q *http.Request, codeID string) raastReply {
	rows := newestFirst(r.payments, func(p *raastPayment) bool {
		return r.listed(p.CreatedAt) && createdInRange(q, p.CreatedAt) && (codeID == "" || p.CodeID == codeID) &&
			matches(q, "aggregator_merchant_id", p.Merchant) && matches(q, "order_id", p.Order) && matches(q, "request_id", p.RequestID)
	})
	for i := range rows {
		rows[i].CodeID, rows[i].Logs = "", nil // a list's row may lack these
	}
	return raastList(q, "payments", rows)
}

// raastRequest has the members of every POST that takes a request_id.
type raastRequest struct {
	RequestID string `json:"request_id"`
	Type      string `json:"type"`
	Merchant  string `json:"aggregator_merchant_identifier"`
	Order     string `json:"order_id"`
	Amount    int64  `json:"amount"`
	Minutes   int    `json:"expiry_in_minutes"`
	Days      int    `json:"expiry_in_days"`
	IBAN      string `json:"debitor_iban"`
	RaastID   string `json:"debitor_raast_id"`
	PaymentID string `json:"payment_id"`
	Reason    string `json:"reason"`
}

// once gives a repeated request_id its first answer, and refuses one with another body.
func (r *Raast) once(handle func(raastRequest) raastReply) func(*http.Request) raastReply {
	return func(q *http.Request) raastReply {
		body, _ := io.ReadAll(q.Body) // a cut body fails to parse
		var request raastRequest
		if json.Unmarshal(body, &request) != nil || request.RequestID == "" {
			return raastInvalid("the body needs a request_id, and an amount as an integer")
		}
		answer, repeated := r.answered[request.RequestID]
		switch {
		case repeated && (answer.request != string(body) || r.has[ConflictOnRepeat]):
			return raastError(http.StatusConflict, "error.conflict", "request_id has been used")
		case repeated && !r.has[ForgetsRequests]:
		case !uuidPattern.MatchString(request.RequestID) && !r.has[AnyRequestID]:
			return raastInvalid("request_id must be a UUID")
		default:
			if answer = handle(request); answer.status == http.StatusOK {
				answer.request = string(body)
				r.answered[request.RequestID] = answer
			}
		}
		return answer
	}
}

func (r *Raast) requestToPay(q raastRequest) raastReply {
	inTime := (q.Type == "RTP_NOW" && q.Minutes >= 1 && q.Minutes <= 180) || (q.Type == "RTP_LATER" && q.Days >= 1 && q.Days <= 40)
	if !inTime || q.Amount < 1 || !r.trades(q.Merchant) || (q.IBAN == "") == (q.RaastID == "") {
		return raastInvalid("a request to pay needs a merchant, an amount, an expiry in range and one debitor")
	}
	expiry := r.now().AddDate(0, 0, q.Days).Add(time.Duration(q.Minutes) * time.Minute)
	p := r.open(Sale{Amount: q.Amount, Order: q.Order, Merchant: q.Merchant}, q.Type, "", q.RequestID, expiry)
	if q.IBAN != "" && !accountExists(q.IBAN) {
		r.log(p, raastLog{Status: "P_REJECTED", Description: "the account does not exist"})
	} else {
		r.move(p, "P_RECEIVED")
	}
	return raastData(map[string]string{"token": p.Token, "status": p.Status, "order_id": p.Order, "message": "request processed"})
}

func (r *Raast) createRefund(q raastRequest) raastReply {
	switch p := r.payment(q.PaymentID); {
	case p == nil:
		return raastNotFound
	case p.Status != "P_SETTLED" && p.Status != "P_PARTIALLY_REFUNDED":
		return raastInvalid("only a settled payment can be refunded")
	case q.Amount < 1 || r.refundsOf(p, "R_INITIATED", "R_COMPLETED")+q.Amount > p.Amount ||
		q.IBAN == "" || (q.Reason != "TechnicalProblem" && q.Reason != "DuplicatePayment"):
		return raastInvalid("a refund needs a reason, an IBAN and no more than is left")
	case q.IBAN != p.receivedInto:
		return raastInvalid("debitor_iban is not the account that received the payment")
	default:
		return raastData(r.refund(p, q.Amount, q.Reason, q.RequestID))
	}
}
