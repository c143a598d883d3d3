package sandbox

import (
	"slices"
	"time"
)

type raastRefund struct {
	Token     string    `json:"token"`
	PaymentID string    `json:"payment_id"`
	Amount    int64     `json:"amount,string"`
	Reason    string    `json:"reason"`
	Status    string    `json:"status"`
	RequestID string    `json:"request_id"`
	CreatedAt time.Time `json:"created_at"`
	UpdatedAt time.Time `json:"updated_at"`
}

var raastRefundEvents = map[string]string{
	"R_INITIATED": "refund.created", "R_COMPLETED": "refund.completed", "R_FAILED": "refund.failed", "R_CANCELED": "refund.canceled",
}

// Refund returns some of a payment, and gives the refund's token.
func (r *Raast) Refund(payment string, amount int64) (token string) {
	r.change(func() { token = r.refund(r.payment(payment), amount, "DuplicatePayment", newID()).Token })
	return token
}

// SetSlowRefunds leaves new refunds initiated until FinishRefund, or completes them at once again.
func (r *Raast) SetSlowRefunds(slow bool) { r.change(func() { r.slowRefunds = slow }) }

// FinishRefund gives an initiated refund its last status.
func (r *Raast) FinishRefund(token, status string) {
	r.change(func() { r.moveRefund(r.refundNamed(token), status) })
}

// MisreportRefund sends a webhook that gives a refund a status which it does not have.
func (r *Raast) MisreportRefund(token, status string) {
	r.change(func() {
		wrong := *r.refundNamed(token)
		wrong.Status, wrong.UpdatedAt = status, r.now()
		r.announce(raastRefundEvents[status], encode(wrong))
	})
}

func (r *Raast) refundNamed(token string) *raastRefund {
	return first(r.refunds, func(f *raastRefund) bool { return f.Token == token })
}

// refundsOf adds up a payment's refunds that have one of the statuses.
func (r *Raast) refundsOf(p *raastPayment, statuses ...string) (sum int64) {
	for _, refund := range r.refunds {
		if refund.PaymentID == p.Token && slices.Contains(statuses, refund.Status) {
			sum += refund.Amount
		}
	}
	return sum
}

func (r *Raast) refund(p *raastPayment, amount int64, reason, requestID string) *raastRefund {
	refund := &raastRefund{
		Token:     "rfd_" + newID(),
		PaymentID: p.Token,
		Amount:    amount,
		Reason:    reason,
		RequestID: requestID,
		CreatedAt: r.now(),
	}
	r.refunds = append(r.refunds, refund)
	if r.moveRefund(refund, "R_INITIATED"); !r.slowRefunds {
		r.moveRefund(refund, "R_COMPLETED")
	}
	return refund
}

func (r *Raast) moveRefund(refund *raastRefund, status string) {
	p := r.payment(refund.PaymentID)
	refund.Status, refund.UpdatedAt = status, r.now()
	r.note(Happening{
		Provider: "raast",
		Kind:     "refund",
		Ref:      refund.Token,
		Status:   status,
		Amount:   refund.Amount,
		Currency: "PKR",
		Of:       p.Token,
		Merchant: p.Merchant,
		Foreign:  p.foreign(),
	})
	r.announce(raastRefundEvents[status], encode(refund))
	switch {
	case status != "R_COMPLETED" || slices.Contains([]string{"P_REJECTED", "P_FAILED", "P_CANCELLED", "P_REVERSED"}, p.Status):
	case r.refundsOf(p, "R_COMPLETED") < p.Amount:
		r.move(p, "P_PARTIALLY_REFUNDED")
	default:
		r.move(p, "P_REFUNDED")
	}
}
