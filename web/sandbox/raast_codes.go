package sandbox

import (
	"cmp"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"
)

type raastCode struct {
	Token     string    `json:"token"`
	Merchant  string    `json:"aggregator_merchant_id"`
	Type      string    `json:"type"`
	Code      string    `json:"code"`
	Deleted   bool      `json:"is_deleted"`
	CreatedAt time.Time `json:"created_at"`

	order    string
	amount   int64
	answered bool
	// A dynamic code has these from the start.
	expiry  time.Time
	payment *raastPayment
}

func (r *Raast) code(token string) *raastCode {
	return first(r.codes, func(c *raastCode) bool { return c.Token == token })
}

// Scan pays an amount on a code, and returns the payment's token.
func (r *Raast) Scan(codeID string, amount int64) (token string) {
	r.change(func() {
		p := r.scan(r.code(codeID), amount)
		r.move(p, "P_CAPTURED")
		token = p.Token
	})
	return token
}

func (r *Raast) openOn(code *raastCode, amount int64) *raastPayment {
	return r.open(Sale{Amount: amount, Order: code.order, Merchant: code.Merchant}, code.Type+"_QR", code.Token, newID(), code.expiry)
}

// scan gives the payment that was made with a dynamic code or, once that is over, a new one.
func (r *Raast) scan(code *raastCode, amount int64) *raastPayment {
	if p := code.payment; p != nil && p.Status == "P_INITIATED" {
		p.Amount = amount
		return p
	}
	return r.openOn(code, amount)
}

// expireCodes rejects the payments of the codes that nobody has scanned, a minute after they expire.
func (r *Raast) expireCodes() {
	r.unscanned = slices.DeleteFunc(r.unscanned, func(code *raastCode) bool {
		if code.payment.Status == "P_INITIATED" && r.now().Sub(code.expiry) > time.Minute {
			r.log(code.payment, raastLog{Status: "P_REJECTED", Description: "Payment rejected.", ranOut: true})
		}
		return code.payment.Status != "P_INITIATED"
	})
}

func (r *Raast) codeRoutes(route raastRouter) {
	route("POST", "/qrs", r.once(r.createCode))
	route("GET", "/qrs", func(q *http.Request) raastReply {
		return raastList(q, "qr_codes", newestFirst(r.codes, func(c *raastCode) bool {
			return !c.Deleted && c.Type == cmp.Or(q.URL.Query().Get("type"), "STATIC") && matches(q, "aggregator_merchant_id", c.Merchant)
		}))
	})
	route("GET", "/qrs/{id}", func(q *http.Request) raastReply {
		if code := r.code(q.PathValue("id")); code != nil {
			return raastData(members{"qr_code": encode(code)})
		}
		return raastNotFound
	})
	route("GET", "/qrs/{id}/payments", func(q *http.Request) raastReply { return r.listPayments(q, q.PathValue("id")) })
	route("DELETE", "/qrs/{id}", func(q *http.Request) raastReply {
		code := r.code(q.PathValue("id"))
		if code == nil || code.Merchant != q.URL.Query().Get("aggregator_merchant_id") {
			return raastInvalid("qr code not found for this merchant")
		}
		code.Deleted = true
		return raastData(members{})
	})
}

var plainReference = regexp.MustCompile(`^[ -~]{0,25}$`)

func (r *Raast) createCode(q raastRequest) raastReply {
	valid := (q.Type == "STATIC" && q.Amount == 0) || (q.Type == "DYNAMIC" && q.Amount > 0 && q.Order != "")
	if !valid || !r.trades(q.Merchant) {
		return raastInvalid("a code needs a merchant, and a dynamic one an amount and an order_id")
	}
	if !plainReference.MatchString(q.Order) {
		return raastInvalid("order_id must be at most 25 plain characters")
	}
	code := &raastCode{Token: "qr_" + newID(), Merchant: q.Merchant, Type: q.Type, CreatedAt: r.now(), order: q.Order, amount: q.Amount}
	account := field("28", field("00", strings.ReplaceAll(newID(), "-", ""))+field("01", "SIMULATED")+field("02", RaastMerchantIBAN))
	reference := field("05", cmp.Or(q.Order, "***"))
	if r.has[ReferenceElsewhere] {
		reference = field("01", q.Order)
	}
	const warning = "not a real code: it is simulated, and pays nobody at all, however often it is scanned"
	code.Code = emvCode(account, "586", "PK", q.Amount, field("62", reference)+field("80", field("00", warning)))
	r.codes = append(r.codes, code)
	if q.Type == "DYNAMIC" {
		code.expiry = r.now().Add(time.Duration(cmp.Or(q.Minutes, 180)) * time.Minute)
		code.payment, r.unscanned = r.openOn(code, q.Amount), append(r.unscanned, code)
	}
	cut := *code
	cut.Code = cut.Code[:min(len(cut.Code), 255)] // as the documented answer is
	return raastData(cut)
}
