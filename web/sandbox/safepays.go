package sandbox

import (
	"cmp"
	"encoding/json"
	"math"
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
	limited  bool
}

type invoice struct {
	ID        string        `json:"id"`
	Amount    json.Number   `json:"amount"`
	Currency  string        `json:"currency"`
	Email     string        `json:"email"`
	Provider  string        `json:"provider"`
	Status    string        `json:"status"`
	CreatedOn string        `json:"created_on"`
	PaidOn    *string       `json:"paid_on"`
	Link      string        `json:"payment_link"`
	Items     []invoiceItem `json:"items"`
	DueDate   string        `json:"due_date"`

	madeBy    *edition
	callback  string
	asked     int64 // by API
	returnURL string
	remitted  bool
}

func (i *invoice) firstItem() string {
	if len(i.Items) == 0 {
		return ""
	}
	return i.Items[0].Name
}

type invoiceItem struct {
	Name  string  `json:"name"`
	Qty   int     `json:"qty"`
	Price float64 `json:"price"`
}

const safePaysDay = "2 Jan, 2006"

// An overdue invoice, whose status is Unpaid, sends nothing.
var safePaysEvents = map[string]string{"Invoice Created": "invoice.created", "Paid": "payment_success", "Failed": "payment_failed"}

// Open issues an invoice to the sale's payer, an e-mail address, and returns its id. The second edition makes it if it can.
func (s *SafePays) Open(sale Sale) string {
	if slices.Contains(secondEdition.currencies, cmp.Or(sale.Currency, "USD")) {
		return s.openIn(secondEdition, sale)
	}
	return s.OpenInFirstEdition(sale)
}

// OpenInFirstEdition is Open for a shop's older software.
func (s *SafePays) OpenInFirstEdition(sale Sale) string { return s.openIn(firstEdition, sale) }

func (s *SafePays) openIn(e *edition, sale Sale) (id string) {
	s.change(func() { id = s.open(e, sale, s.now().AddDate(0, 0, 14).Format(time.DateOnly)).ID })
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

// ReturnsTo is where an invoice's page sends its buyer afterwards, or empty.
func (s *SafePays) ReturnsTo(id string) (address string) {
	s.change(func() { address = s.invoice(id).returnURL })
	return address
}

// Remit sends the bank what has been paid in a currency since last time, and tells nobody. The docs give no fee, so it assumes none.
func (s *SafePays) Remit(bank *Bank, currency string) (amount int64) {
	s.change(func() {
		for _, i := range s.invoices {
			if i.Status == "Paid" && i.Currency == currency && !i.remitted {
				major, _ := i.Amount.Float64() // it was written from minor units
				i.remitted, amount = true, amount+int64(math.Round(major*100))
			}
		}
	})
	if amount > 0 {
		bank.Post(BankEntry{At: s.now(), Currency: currency, Amount: amount, Text: "SafePays remittance"})
	}
	return amount
}

func (s *SafePays) invoice(id string) *invoice {
	return first(s.invoices, func(i *invoice) bool { return i.ID == id })
}

func (s *SafePays) open(e *edition, sale Sale, dueDate string, items ...invoiceItem) *invoice {
	id := newID()
	i := &invoice{
		ID:        id,
		Amount:    json.Number(decimal(sale.Amount)),
		Currency:  cmp.Or(sale.Currency, "USD"),
		Email:     cmp.Or(sale.Payer, "payer@example.com"),
		Provider:  "card",
		CreatedOn: s.now().Format(safePaysDay),
		Link:      "https://pay.example.com/invoice/" + id,
		DueDate:   dueDate,
		madeBy:    e,
		callback:  sale.Callback,
		Items:     items,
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
	s.note(Happening{
		Provider: "safepays",
		Kind:     "payment",
		Ref:      i.ID,
		Status:   status,
		Amount:   int64(math.Round(amount * 100)),
		Currency: i.Currency,
	})
	event := safePaysEvents[status]
	if event == "" || i.callback == "" {
		return
	}
	body := s.webhookBody(members{"event": encode(event), "timestamp": encode(s.now()), "invoice": encode(i)})
	s.outbox = append(s.outbox, webhook{url: i.callback, body: body, headers: func(_ int, badKey string) map[string]string {
		if s.has[Unsigned] {
			return nil
		}
		return map[string]string{"X-SafePays-Signature": signature([]byte(s.secret+badKey), body), "X-SafePays-Event": event}
	}})
}
