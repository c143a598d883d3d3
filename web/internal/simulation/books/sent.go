package books

import "slices"

// Word is one state of one record, as Tillhook has been sent it. Advice is judged by these, since it can know nothing else.
type Word struct {
	Record *Record
	State  string
}

// NoteWebhook enters what a webhook said that reached Tillhook, whether or not it was believed.
func (b *Books) NoteWebhook(r *Record, status string) {
	// A forgery that later comes true has told Tillhook nothing.
	if state := stateOf(r.Kind, status); r.CameIn() || !slices.Contains(received, state) {
		b.Sent[Word{r, state}] = true
	}
}

func (b *Books) wasSent(r *Record, states ...string) bool {
	return slices.ContainsFunc(states, func(state string) bool { return b.Sent[Word{r, state}] })
}

// knowsOfMoney reports that a payment has come, and that Tillhook has been sent word of that.
func (b *Books) knowsOfMoney(p *Record) bool { return p.CameIn() && b.wasSent(p, received...) }

// Leaves reports that a refund's or a cashout's money has left the shop, or is about to.
func (r *Record) Leaves() bool { return r.State == "pending" || r.State == "completed" }

// knowsItLeaves is false if all that Tillhook has of a refund that was made is a false report that it failed.
func (b *Books) knowsItLeaves(r *Record) bool {
	begun := b.wasSent(r, "pending") || b.Asks[r.Ask]
	return r.Leaves() && (b.wasSent(r, "completed") || (begun && !b.wasSent(r, "failed")))
}
