package sandbox

import (
	"cmp"
	"strconv"
	"strings"
	"time"
)

// The simulated Safefy account's keys, and the webhook secret from its panel.
const (
	SafefyPublicKey     = "pk_sandbox_simulated"
	SafefySecretKey     = "safefy-simulated-secret-key"
	SafefyWebhookSecret = "safefy-simulated-webhook-secret"
)

// Safefy simulates Safefy.
type Safefy struct {
	*Company
	bank               *Bank
	payments, cashouts []*safefyRecord
	noCashoutAccess    bool
}

type safefyRecord struct {
	ID          string     `json:"id"`
	ExternalID  *string    `json:"externalId"`
	Description string     `json:"description,omitempty"`
	Method      string     `json:"method,omitempty"`
	Amount      int64      `json:"amount"`
	Fee         int64      `json:"fee"`
	NetAmount   int64      `json:"netAmount"`
	Currency    string     `json:"currency"`
	Status      string     `json:"status"`
	Environment string     `json:"environment"`
	EndToEndID  string     `json:"endToEndId,omitempty"` // a cashout's
	Pix         *safefyPix `json:"pix,omitempty"`
	ExpiresAt   *time.Time `json:"expiresAt,omitempty"`
	CompletedAt *time.Time `json:"completedAt"`
	RefundedAt  *time.Time `json:"refundedAt,omitempty"`
	CreatedAt   time.Time  `json:"createdAt"`
	UpdatedAt   time.Time  `json:"updatedAt"`

	callback, payer string
}

type safefyPix struct {
	CopyAndPaste string `json:"copyAndPaste,omitempty"`
	EndToEndID   string `json:"endToEndId,omitempty"`
	PayerName    string `json:"payerName,omitempty"`
	PayerBank    string `json:"payerBank,omitempty"`
}

var safefyEvents = map[string]string{
	"Completed": "completed", "Processing": "refund_requested", "PartiallyRefunded": "partially_refunded", "Refunded": "refunded",
	"Expired": "expired", "Failed": "failed", "Cancelled": "cancelled", "Rejected": "rejected",
}

// DenyCashouts takes that permission from the key.
func (s *Safefy) DenyCashouts() { s.change(func() { s.noCashoutAccess = true }) }

// Open starts a PIX payment, which sends no webhook, and returns its id.
func (s *Safefy) Open(sale Sale) (id string) {
	s.change(func() { id = s.open(sale, 30*time.Minute).ID })
	return id
}

// Pay is a PIX payment from start to finish.
func (s *Safefy) Pay(sale Sale) string {
	id := s.Open(sale)
	s.Move(id, "Completed")
	return id
}

// Move gives a payment another status.
func (s *Safefy) Move(id, status string) {
	s.change(func() { s.move(s.payment(id), status) })
}

// Refund is a merchant's, in their dashboard. It reports that there is such a payment, with something left to refund.
func (s *Safefy) Refund(id string, whole bool) (done bool) {
	s.change(func() {
		p, status := s.payment(id), "PartiallyRefunded"
		if whole {
			status = "Refunded"
		}
		if done = p != nil && p.CompletedAt != nil && p.Status != "Refunded"; done {
			s.move(p, status)
		}
	})
	return done
}

func (s *Safefy) payment(id string) *safefyRecord {
	return first(s.payments, func(p *safefyRecord) bool { return p.ID == id })
}

func (s *Safefy) move(p *safefyRecord, status string) {
	if p.Status, p.UpdatedAt = status, s.now(); status == "Completed" {
		p.CompletedAt = new(s.now())
		p.Pix = &safefyPix{p.Pix.CopyAndPaste, s.endToEndID(p), p.payer, "Banco Simulado"}
	}
	if status == "PartiallyRefunded" || status == "Refunded" {
		p.RefundedAt = new(s.now())
	}
	s.announce("payment", p)
}

func (s *Safefy) endToEndID(r *safefyRecord) string {
	return "E00000000" + s.now().Format("200601021504") + strings.ToUpper(r.ID[:8]) + "SIM"
}

// balance takes it that a fee is kept when its payment is refunded, and that a partial refund is of half.
func (s *Safefy) balance() (total int64) {
	for _, p := range s.payments {
		if p.CompletedAt != nil {
			total += p.NetAmount - map[string]int64{"Refunded": p.Amount, "PartiallyRefunded": p.Amount / 2}[p.Status]
		}
	}
	for _, c := range s.cashouts {
		if c.Status == "Completed" {
			total -= c.Amount
		}
	}
	return total
}

// Cashout withdraws money, ending with the status, and returns its id.
func (s *Safefy) Cashout(sale Sale, status string) (id string) {
	s.change(func() {
		c := s.record(sale)
		if c.Status, id = status, c.ID; status == "Completed" {
			c.CompletedAt, c.EndToEndID = new(s.now()), s.endToEndID(c)
			credit := BankEntry{At: s.now(), Currency: "BRL", Amount: c.NetAmount, Text: "Pix recebido Safefy", Payouts: []string{id}}
			s.bank.receive(credit, c.EndToEndID)
		}
		s.cashouts = append(s.cashouts, c)
		s.announce("cashout", c)
	})
	return id
}

// CashOutAll withdraws the balance, if there is one, and returns it.
func (s *Safefy) CashOutAll(callback string) (amount int64) {
	if s.change(func() { amount = s.balance() }); amount > 0 {
		s.Cashout(Sale{Amount: amount, Callback: callback}, "Completed")
	}
	return amount
}

// Forge is a stranger's webhook about a payment that does not exist. It has the first signature, which anyone can make.
func (s *Safefy) Forge(callback string, amount int64) {
	r := s.record(Sale{Amount: amount})
	r.Status = "Completed"
	body := string(encode(members{"id": encode("whk_" + newID()), "type": encode("payment.completed"), "data": encode(r)}))
	s.post(webhook{url: callback, body: body, headers: func(int, string) map[string]string {
		return map[string]string{"X-Safefy-Signature": "sha256=" + signature([]byte(r.ID), body)}
	}}, 1)
}

func (s *Safefy) record(sale Sale) *safefyRecord {
	fee := sale.Amount / 100
	r := &safefyRecord{
		ID: newID(), Amount: sale.Amount, Fee: fee, NetAmount: sale.Amount - fee, Currency: "BRL", Status: "Pending", Environment: "Sandbox",
		CreatedAt: s.now(), UpdatedAt: s.now(), callback: sale.Callback, payer: cmp.Or(sale.Payer, "Simulated Payer"),
	}
	if sale.Order != "" {
		r.ExternalID = &sale.Order
	}
	return r
}

func (s *Safefy) open(sale Sale, expiry time.Duration) *safefyRecord {
	p := s.record(sale)
	account := field("26", field("00", "br.gov.bcb.pix")+field("25", "pix.example.com/"+p.ID))
	p.Method, p.ExpiresAt = "Pix", new(s.now().Add(expiry))
	amount := decimal(sale.Amount)
	if s.has[ZeroInCodes] {
		amount = decimal(0)
	}
	p.Pix = &safefyPix{CopyAndPaste: codeSaying(account, "986", "BR", amount, field("62", field("05", "***")))}
	s.payments = append(s.payments, p)
	s.announce("payment", p)
	return p
}

func (s *Safefy) announce(kind string, r *safefyRecord) {
	s.note(Happening{Provider: "safefy", Kind: kind, Ref: r.ID, Status: r.Status, Amount: r.Amount, Fee: r.Fee, Currency: r.Currency})
	if r.callback == "" || safefyEvents[r.Status] == "" {
		return
	}
	eventID, eventType := "whk_"+newID(), kind+"."+safefyEvents[r.Status]
	body := s.webhookBody(members{"id": encode(eventID), "type": encode(eventType), "createdAt": encode(s.now()), "data": encode(r)})
	if s.has[TransactionEvents] && kind == "payment" {
		eventType = "transaction." + safefyEvents[r.Status]
		body = s.webhookBody(members{"event": encode(eventType), "data": encode(r)})
	}
	s.outbox = append(s.outbox, webhook{url: r.callback, body: body, headers: func(attempt int, badKey string) map[string]string {
		seconds := strconv.FormatInt(s.Now().Unix(), 10)
		headers := map[string]string{"X-Safefy-Event": eventType, "X-Safefy-Delivery": eventID, "X-Safefy-Attempt": strconv.Itoa(attempt)}
		if !s.has[Unsigned] {
			headers["X-Safefy-Signature"] = "sha256=" + signature([]byte(r.ID+badKey), body)
		}
		if !s.has[Unsigned] && !s.has[NoV2Signature] {
			headers["X-Safefy-Signature-V2"] = "t=" + seconds + ",v1=" + signature([]byte(s.secret+badKey), seconds+"."+body)
		}
		return headers
	}})
}
