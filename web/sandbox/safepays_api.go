package sandbox

import (
	"encoding/json"
	"errors"
	"math"
	"net/http"
	"slices"
	"time"
)

func safePaysError(w http.ResponseWriter, status int, text string) {
	reply(w, status, encode(map[string]string{"error": text}))
}

// edition is one of the two versions of the API.
type edition struct {
	currencies []string
	// itemLabel is the member that says what an item is.
	itemLabel string
}

var (
	firstEdition  = &edition{[]string{"USD", "EUR", "GBP", "INR", "CAD"}, "name"}
	secondEdition = &edition{[]string{"USD"}, "title"}
)

// SetLimited makes the API answer 429, or ends that.
func (s *SafePays) SetLimited(limited bool) { s.change(func() { s.limited = limited }) }

func (s *SafePays) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("POST /api/invoice", func(w http.ResponseWriter, r *http.Request) { s.createInvoice(w, r, firstEdition) })
	mux.HandleFunc("POST /api/v2/invoice", func(w http.ResponseWriter, r *http.Request) { s.createInvoice(w, r, secondEdition) })
	mux.HandleFunc("GET /api/invoice/{id}", func(w http.ResponseWriter, r *http.Request) { s.readInvoice(w, r, firstEdition) })
	mux.HandleFunc("GET /api/v2/invoice/{id}", func(w http.ResponseWriter, r *http.Request) { s.readInvoice(w, r, secondEdition) })
	mux.HandleFunc("/", func(w http.ResponseWriter, _ *http.Request) { safePaysError(w, http.StatusNotFound, "Not found") })
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if s.limited {
			safePaysError(w, http.StatusTooManyRequests, "Rate limit exceeded. Please retry after 60 seconds")
		} else {
			mux.ServeHTTP(w, r)
		}
	})
}

func (s *SafePays) readInvoice(w http.ResponseWriter, r *http.Request, e *edition) {
	switch found := s.invoice(r.PathValue("id")); {
	case r.URL.Query().Get("api_key") != SafePaysKey:
		safePaysError(w, http.StatusUnauthorized, "Invalid API key")
	case !uuidPattern.MatchString(r.PathValue("id")):
		safePaysError(w, http.StatusBadRequest, "Invalid invoice ID")
	case found == nil || found.madeBy != e:
		safePaysError(w, http.StatusNotFound, "Invoice not found")
	default:
		reply(w, http.StatusOK, encode(members{"invoice": encode(found)}))
	}
}

type invoiceRequest struct {
	Key         string    `json:"api_key"`
	Email       string    `json:"email"`
	Amount      float64   `json:"amount"`
	Items       []members `json:"items"`
	Currency    string    `json:"currency"`
	DueDate     string    `json:"due_date"`
	WebhookURL  string    `json:"webhook_url"`
	RedirectURL string    `json:"redirect_url"`
}

// readItems adds them up. It fails if one lacks a member.
func (q invoiceRequest) readItems(e *edition) (items []invoiceItem, total float64, ok bool) {
	for _, given := range q.Items {
		var item invoiceItem
		if errors.Join(json.Unmarshal(given[e.itemLabel], &item.Name),
			json.Unmarshal(given["qty"], &item.Qty), json.Unmarshal(given["price"], &item.Price)) != nil {
			return nil, 0, false
		}
		items, total = append(items, item), total+float64(item.Qty)*item.Price
	}
	return items, total, true
}

func (s *SafePays) createInvoice(w http.ResponseWriter, r *http.Request, e *edition) {
	var request invoiceRequest
	err := json.NewDecoder(r.Body).Decode(&request)
	_, dateErr := time.Parse(time.DateOnly, request.DueDate)
	items, total, sound := request.readItems(e)
	if len(items) == 0 {
		total = request.Amount
	}
	switch {
	case err == nil && request.Key != SafePaysKey:
		safePaysError(w, http.StatusUnauthorized, "Invalid API key")
	case err != nil || dateErr != nil || request.Email == "" || !sound || total <= 0:
		safePaysError(w, http.StatusBadRequest, "email, due_date and an amount or items are required")
	case !slices.Contains(e.currencies, request.Currency):
		safePaysError(w, http.StatusBadRequest, "Unsupported currency")
	case request.WebhookURL == "" || r.URL.Query().Get("webhook") == "":
		safePaysError(w, http.StatusBadRequest, "webhook is required")
	default:
		sale := Sale{Amount: int64(math.Round(total * 100)), Payer: request.Email, Currency: request.Currency, Callback: request.WebhookURL}
		made := s.open(e, sale, request.DueDate, items...)
		made.asked, made.returnURL = sale.Amount, request.RedirectURL
		reply(w, http.StatusOK, encode(members{"data": encode(members{"invoice": encode(made)})}))
	}
}
