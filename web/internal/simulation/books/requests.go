package books

import (
	"slices"
	"time"
)

// Request is a refund that one person has asked others to approve. All its approvals are one Ask.
type Request struct {
	*Ask
	Amount  int64
	AskedAt time.Time
	// RefundsBefore is how many its payment had then.
	RefundsBefore int
	// WasPressed says that an approval may have been taken, whose refund Tillhook may send later.
	WasPressed bool
}

func (b *Books) NewRequest(payment *Record, amount int64) *Request {
	b.Requests = append(b.Requests, &Request{Ask: b.NewAsk(payment), Amount: amount})
	return b.Requests[len(b.Requests)-1]
}

// Breaches adds to an Ask's that it refunds just what was asked for.
func (r *Request) Breaches() []Breach {
	if len(r.Made) == 1 && r.Made[0].Amount != r.Amount {
		return breach(1, "%s was for %d, and made %s of %d", r.Name, r.Amount, r.Made[0].Name, r.Made[0].Amount)
	}
	return r.Ask.Breaches()
}

// WhyLapsed names other money that Tillhook knows to have gone back since it was asked for, or is empty.
func (b *Books) WhyLapsed(r *Request) string {
	p := r.Payment
	for _, refund := range p.Refunds[r.RefundsBefore:] {
		if refund.Ask != r.Ask && b.Shown[Word{refund, refund.State}] {
			return refund.Name + " had been begun"
		}
	}
	for cash := range b.Recorded {
		if cash.Payment == p && cash.At.After(r.AskedAt) {
			return "cash had been handed back"
		}
	}
	if p.Provider == "safefy" && p.State != "paid" && b.Shown[Word{p, p.State}] && p.ChangedAt.After(r.AskedAt) {
		return "its payment was " + p.State
	}
	return ""
}

// expectOfRequests allows a case for a payment until each of its requests has had its refund.
func (b *Books) expectOfRequests(want expected) {
	for _, r := range b.Requests {
		ended := slices.ContainsFunc(r.Made, func(refund *Record) bool { return refund.State != "pending" })
		if !ended && r.Payment.State != "refunded" && r.Payment.State != "reversed" {
			want[trouble{"refund_asked", r.Payment.Name}] = false
		}
	}
}
