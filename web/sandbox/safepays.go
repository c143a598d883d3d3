package sandbox

import (
	"cmp"
	"encoding/json"
	"math"
	"net/http"
	"slices"
	"time"
)

// The simulated SafePays account's key and webhook secret.
const (
	SafePaysKey           = "safepays-simulated+api/key"
	SafePaysWebhookSecret = "safepays-simulated-webhook-secret"
)

// SafePays simulates SafePays.
type SafePays struct {
	*Company
	invoices []*invoice
}

type invoice struct {
	ID        string      `json:"id"`
	Amount    json.Number `json:"amount"`
	Currency  string      `json:"currency"`
	Email     string      `json:"email"`
	Provider  string      `json:"provider"`
	Status    string      `json:"status"`
	CreatedOn string      `json:"created_on"`
	PaidOn    *string     `json:"paid_on"`
	Link      string      `json:"payment_link"`
	DueDate   string      `json:"due_date"`

	callback string
	asked    int64 // by API
}

const safePaysDay = "2 Jan, 2006"

// An overdue invoice, whose status is Unpaid, sends nothing.
var safePaysEvents = map[string]string{"Invoice Created": "invoice.created", "Paid": "payment_success", "Failed": "payment_failed"}

// Open issues an invoice to the sale's payer, an e-mail address, and returns its id.
func (s *SafePays) Open(sale Sale) (id string) {
	s.change(func() { id = s.open(sale, s.now().AddDate(0, 0, 14).Format(time.DateOnly)).ID })
	return id
}

// Pay is an invoice from start to finish.
func (s *SafePays) Pay(sale Sale) string {
	id := s.Open(sale)
	s.Move(id, "Paid")
	return id
}

// Move gives an invoice another status.
func (s *SafePays) Move(id, status string) { s.change(func() { s.move(s.invoice(id), status) }) }

// PayIn pays an invoice's figure in another currency.
func (s *SafePays) PayIn(id, currency string) {
	s.change(func() {
		s.invoice(id).Currency = currency
		s.move(s.invoice(id), "Paid")
	})
}

func (s *SafePays) invoice(id string) *invoice {
	return first(s.invoices, func(i *invoice) bool { return i.ID == id })
}

func (s *SafePays) open(sale Sale, dueDate string) *invoice {
	id := newID()
	i := &invoice{
		ID: id, Amount: json.Number(decimal(sale.Amount)), Currency: cmp.Or(sale.Currency, "USD"), Email: cmp.Or(sale.Payer, "payer@example.com"),
		Provider: "card", CreatedOn: s.now().Format(safePaysDay), Link: "https://pay.example.com/invoice/" + id, DueDate: dueDate, callback: sale.Callback,
	}
	s.invoices = append(s.invoices, i)
	s.move(i, "Invoice Created")
	return i
}

func (s *SafePays) move(i *invoice, status string) {
	if i.Status = status; status == "Paid" {
		i.PaidOn = new(s.now().Format(safePaysDay))
	}
	amount, _ := i.Amount.Float64() // it was written from minor units
	s.note(Happening{Provider: "safepays", Kind: "payment", Ref: i.ID, Status: status, Amount: int64(math.Round(amount * 100)), Currency: i.Currency})
	event := safePaysEvents[status]
	if event == "" || i.callback == "" {
		return
	}
	body := string(encode(members{"event": encode(event), "timestamp": encode(s.now()), "invoice": encode(i)}))
	s.outbox = append(s.outbox, webhook{url: i.callback, body: body, headers: func(_ int, badKey string) map[string]string {
		return map[string]string{"X-SafePays-Signature": signature([]byte(s.secret+badKey), body), "X-SafePays-Event": event}
	}})
}

func safePaysError(w http.ResponseWriter, status int, text string) {
	reply(w, status, encode(map[string]string{"error": text}))
}

func (s *SafePays) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("POST /api/v2/invoice", s.createInvoice)
	mux.HandleFunc("GET /api/v2/invoice/{id}", func(w http.ResponseWriter, r *http.Request) {
		switch found := s.invoice(r.PathValue("id")); {
		case r.URL.Query().Get("api_key") != SafePaysKey:
			safePaysError(w, http.StatusUnauthorized, "Invalid API key")
		case found == nil:
			safePaysError(w, http.StatusNotFound, "Invoice not found")
		default:
			reply(w, http.StatusOK, encode(members{"invoice": encode(found)}))
		}
	})
	return mux
}

func (s *SafePays) createInvoice(w http.ResponseWriter, r *http.Request) {
	var request struct {
		Key        string  `json:"api_key"`
		Email      string  `json:"email"`
		Amount     float64 `json:"amount"`
		Currency   string  `json:"currency"`
		DueDate    string  `json:"due_date"`
		WebhookURL string  `json:"webhook_url"`
	}
	err := json.NewDecoder(r.Body).Decode(&request)
	_, dateErr := time.Parse(time.DateOnly, request.DueDate)
	switch {
	case err == nil && request.Key != SafePaysKey:
		safePaysError(w, http.StatusUnauthorized, "Invalid API key")
	case err != nil || dateErr != nil || request.Email == "" || request.Amount <= 0 || !slices.Contains([]string{"USD", "EUR", "GBP", "INR", "CAD"}, request.Currency):
		safePaysError(w, http.StatusBadRequest, "email, amount, currency and due_date are required")
	case request.WebhookURL == "" || r.URL.Query().Get("webhook") == "":
		safePaysError(w, http.StatusBadRequest, "webhook is required")
	default:
		sale := Sale{Amount: int64(math.Round(request.Amount * 100)), Payer: request.Email, Currency: request.Currency, Callback: request.WebhookURL}
		made := s.open(sale, request.DueDate)
		made.asked = sale.Amount
		reply(w, http.StatusOK, encode(members{"data": encode(members{"invoice": encode(made)})}))
	}
}
