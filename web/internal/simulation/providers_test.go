package simulation

import (
	"slices"
	"time"

	"tillhook/web/internal/simulation/books"
	"tillhook/web/sandbox"
)

// goOn plans what a provider will do by itself about a record that has just changed.
func (s *shop) goOn(r *books.Record) {
	unlessMoved := func(wait time.Duration, do func()) {
		was := r.State
		s.after(wait, func() {
			if r.State == was {
				do()
			}
		})
	}
	lapse := func() { s.providers.Respond(sandbox.Request{Provider: r.Provider, ID: r.Ref}, sandbox.Leave, 0) }
	switch {
	case r.Kind == "refund" && r.State == "pending":
		status := oneOf(s, "R_COMPLETED", "R_COMPLETED", "R_COMPLETED", "R_FAILED", "R_CANCELED")
		unlessMoved(s.upTo(oneOf(s, time.Minute, day)), func() { s.providers.Raast.FinishRefund(r.Ref, status) })
	case r.Kind == "refund" && r.State == "failed" && !r.Foreign && s.chance(0.3):
		s.after(s.upTo(oneOf(s, time.Minute, time.Hour)), func() { s.refundAgainElsewhere(r) })
	case r.Provider == "raast" && r.State == "pending" && r.Sale != nil: // any call makes the sandbox look at its clock
		unlessMoved(s.lifeOf(r.Sale)+time.Minute+time.Second, func() { s.providers.Requests() })
	case r.State == "awaiting" && r.Sale.Kind == "rtp_later":
		unlessMoved(3*day+time.Minute, lapse)
	case r.State == "awaiting", r.Provider == "safefy" && r.Kind == "payment" && r.State == "pending":
		unlessMoved(s.lifeOf(r.Sale)+s.upTo(time.Minute), lapse)
	case r.Provider == "safepays" && r.State == "pending":
		unlessMoved(2*day, lapse)
	}
}

// leftOf is what the provider would still refund.
func leftOf(p *books.Record) int64 {
	left := p.Amount
	for _, refund := range p.Refunds {
		if refund.State == "pending" || refund.State == "completed" {
			left -= refund.Amount
		}
	}
	return left
}

func stillHeld(p *books.Record) bool {
	return p.CameIn() && p.State != "refunded" && p.State != "reversed" && leftOf(p) > 0
}

// providerRefunds is a refund made in the provider's own dashboard.
func (s *shop) providerRefunds() {
	p := anyOf(s, s.books.Records, func(r *books.Record) bool { return stillHeld(r) && r.Provider != "safepays" })
	switch {
	case p == nil:
	case p.Provider == "raast":
		s.providers.Raast.Refund(p.Ref, oneOf(s, leftOf(p), 1+s.dice.Int64N(leftOf(p))))
	// Where parts add up, Safefy's silence about the amount would leave the books with no one right answer.
	case s.chance(0.5) && !p.EverEntered && (p.Sale == nil || (p.Sale.Follows == nil && !s.sales[p.Sale].followed)):
		if s.providers.Safefy.Move(p.Ref, "PartiallyRefunded"); p.Sale == nil {
			s.after(s.upTo(2*day), func() { s.enterRefunds(p, []int64{p.Amount / 2}, 1) })
		}
	default:
		s.providers.Safefy.Move(p.Ref, "Refunded")
	}
}

func (s *shop) reverse() {
	p := anyOf(s, s.books.Records, func(r *books.Record) bool {
		return stillHeld(r) && r.Provider == "raast" && !slices.ContainsFunc(r.Refunds, func(f *books.Record) bool {
			return f.State == "pending"
		})
	})
	if p != nil {
		s.providers.Raast.Move(p.Ref, "P_REVERSED")
	}
}

func (s *shop) cashOut() {
	s.chooseFate()
	sale := sandbox.Sale{Amount: s.amount(), Callback: s.accounts["safefy"].url}
	s.providers.Safefy.Cashout(sale, oneOf(s, "Completed", "Completed", "Failed", "Rejected"))
}

// providerErrs is Safepay doing what does not fit: refunding too much, or a payment that failed, or calling a completed refund failed.
func (s *shop) providerErrs() {
	r := anyOf(s, s.books.Records, oneOf(s,
		func(r *books.Record) bool { return r.Provider == "raast" && stillHeld(r) },
		func(r *books.Record) bool { return r.Provider == "raast" && r.State == "rejected" },
		func(r *books.Record) bool { return r.Kind == "refund" && r.State == "completed" }))
	switch {
	case r == nil:
	case r.Kind == "refund":
		s.say("refund misreported", "raast: calls "+r.Name+" failed")
		r.CalledFailed = true
		s.providers.Raast.MisreportRefund(r.Ref, "R_FAILED")
	case r.CameIn():
		s.counts["refund above the payment"]++
		s.providers.Raast.Refund(r.Ref, leftOf(r)+500)
	default:
		s.counts["refund of a failed payment"]++
		s.providers.Raast.Refund(r.Ref, r.Amount)
	}
}
