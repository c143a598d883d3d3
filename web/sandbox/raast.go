package sandbox

import (
	"cmp"
	"strconv"
	"strings"
	"time"
)

// The simulated aggregator, its key and its two merchants.
const (
	RaastAggregator    = "agg_simulated"
	RaastKey           = "raast-simulated-secret-key"
	RaastMerchant      = "am_simulated_shop"
	RaastOtherMerchant = "am_simulated_neighbour"
)

// Raast simulates Safepay Raast.
type Raast struct {
	*Company
	merchants []*raastMerchant
	payments  []*raastPayment
	refunds   []*raastRefund
	codes     []*raastCode
	webhooks  []*raastWebhook
	answered  map[string]raastReply // by request_id
	// slowRefunds leaves each refund initiated, until FinishRefund.
	slowRefunds bool
}

type raastPayment struct {
	ID         string       `json:"id"`
	Token      string       `json:"token"`
	Merchant   string       `json:"aggregator_merchant_id"`
	CodeID     string       `json:"qr_code_id,omitempty"`
	Order      string       `json:"order_id"`
	RequestID  string       `json:"request_id"`
	Type       string       `json:"type"`
	Amount     int64        `json:"amount,string"`
	Status     string       `json:"status"`
	EndToEndID string       `json:"end_to_end_id"`
	Reason     string       `json:"reason,omitempty"`
	MsgCreated string       `json:"msg_created_at"`
	Parties    []raastParty `json:"payment_parties"`
	Logs       []raastLog   `json:"txn_logs,omitempty"`
	Debitor    *struct{}    `json:"debitor"`
	CreatedAt  time.Time    `json:"created_at"`
	UpdatedAt  time.Time    `json:"updated_at"`

	payer string
}

type raastLog struct {
	Status    string    `json:"status"`
	Timestamp time.Time `json:"timestamp"`
}

type raastParty struct {
	Role    string            `json:"role"`
	Account map[string]string `json:"bank_account"`
}

var raastEvents = map[string]string{
	"P_INITIATED": "payment.created", "P_RECEIVED": "payment.pending_authorization", "P_AUTHORIZED": "payment.authorized",
	"P_CAPTURED": "payment.completed", "P_SETTLED": "payment.settled", "P_PARTIALLY_REFUNDED": "payment.refund_partial",
	"P_REFUNDED": "payment.refunded", "P_REJECTED": "payment.rejected", "P_FAILED": "payment.failed",
	"P_CANCELLED": "payment.voided", "P_REVERSED": "payment.reversed",
}

// Open starts a QR payment, and returns its token.
func (r *Raast) Open(sale Sale) (token string) {
	r.change(func() { token = r.open(sale, "DYNAMIC_QR", "qr_"+newID(), newID()).Token })
	return token
}

// Pay is a QR payment from start to finish.
func (r *Raast) Pay(sale Sale) string {
	token := r.Open(sale)
	r.Move(token, "P_CAPTURED")
	return token
}

// Payout is money going out, which is listed among the payments.
func (r *Raast) Payout(rupees int64) {
	r.change(func() { r.move(r.open(Sale{Amount: rupees}, "PAYOUT", "", newID()), "P_CAPTURED") })
}

// Move gives a payment another status.
func (r *Raast) Move(token, status string) { r.change(func() { r.move(r.payment(token), status) }) }

// PayOut settles the merchant's captured payments, ending the settlement with the given word, such as "completed".
func (r *Raast) PayOut(ending string) (token string) {
	token = "stl_" + newID()
	r.change(func() {
		var captured []*raastPayment
		var total int64
		for _, p := range r.payments {
			if p.Status == "P_CAPTURED" && p.Merchant == RaastMerchant && p.Type != "PAYOUT" {
				captured, total = append(captured, p), total+p.Amount
			}
		}
		settlement := encode(members{"token": encode(token), "amount": encode(strconv.FormatInt(total, 10)), "updated_at": encode(r.now())})
		r.note(Happening{Provider: "raast", Kind: "settlement", Ref: token, Status: ending, Amount: total, Currency: "PKR"})
		r.announce("settlement.created", settlement)
		r.announce("settlement."+ending, settlement)
		for _, p := range captured {
			if ending == "completed" {
				r.move(p, "P_SETTLED")
			}
		}
	})
	return token
}

func (r *Raast) payment(token string) *raastPayment {
	return first(r.payments, func(p *raastPayment) bool { return p.Token == token })
}

func (r *Raast) open(sale Sale, kind, codeID, requestID string) *raastPayment {
	p := &raastPayment{
		ID: strconv.Itoa(600 + len(r.payments)), Token: "pm_" + newID(), Merchant: cmp.Or(sale.Merchant, RaastMerchant), CodeID: codeID,
		Order: sale.Order, RequestID: requestID, Type: kind, Amount: sale.Amount, EndToEndID: strings.ReplaceAll(newID(), "-", ""),
		MsgCreated: r.now().Format("2006-01-02 15:04:05") + ".", CreatedAt: r.now(), payer: cmp.Or(sale.Payer, "Simulated Payer"),
		Parties: []raastParty{{"ROLE_CREDITOR", map[string]string{"title": "Simulated Shop"}}},
	}
	r.payments = append(r.payments, p)
	r.move(p, "P_INITIATED")
	return p
}

func (r *Raast) move(p *raastPayment, status string) {
	if p.Status, p.UpdatedAt = status, r.now(); status == "P_CAPTURED" { // only now is a QR's payer known
		p.Parties = []raastParty{p.Parties[0], {"ROLE_DEBITOR", map[string]string{"title": p.payer, "redacted_iban": "PK36****6702"}}}
	}
	p.Logs = append(p.Logs, raastLog{status, r.now()})
	r.note(Happening{Provider: "raast", Kind: "payment", Ref: p.Token, Status: status, Amount: p.Amount, Currency: "PKR", Of: p.CodeID, Foreign: p.foreign()})
	r.announce(raastEvents[status], encode(p))
}

func (p *raastPayment) foreign() bool { return p.Merchant != RaastMerchant || p.Type == "PAYOUT" }
