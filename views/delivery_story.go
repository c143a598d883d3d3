package views

import (
	"context"

	"tillhook/models/ledger"
	"tillhook/models/state"
)

// story is about the money, where the verdict below it is about the webhook.
func (p DeliveryPage) story(ctx context.Context) story {
	d, r := p.Delivery, p.Record
	counted := d.Outcome == ledger.Applied || d.Outcome == ledger.Duplicate || d.Outcome == ledger.Confirmed
	switch {
	case r != nil && r.State != "" && (counted || r.BearsOut(d.ClaimedState)):
		s := recordStory(ctx, p.Situation)
		if s.tone == good { // the verdict says whether there is anything to do
			s.todo = ""
		}
		if !counted {
			s.todo = inTurn(tr(ctx, "That is known by another route: this delivery itself was not accepted."), s.todo)
		}
		return s
	case counted || d.Outcome == ledger.Ignored || d.Sample():
		return story{tone: neutral, happened: tr(ctx, "This delivery counts no money for the shop.")}
	case d.Kind == "":
		return story{tone: warn, happened: tr(ctx, "This delivery names no payment that can be read, so no money was counted."),
			todo: tr(ctx, "If a customer's payment is missing, reconcile.")}
	}
	words, amount := recordWords[d.Kind], amountOrUnknown(ctx, d.Amount, d.Currency)
	s := told(warn, tr(ctx, words.unaccepted, amount), tr(ctx, "Do not rely on it yet. What to do is just below."), tr(ctx, checkingReply))
	if d.Outcome == ledger.Refuted {
		s = told(bad, tr(ctx, words.refuted, amount), tr(ctx, "Do not rely on it."),
			inTurn(tr(ctx, "Our payment provider has not confirmed this payment."), tr(ctx, ifItLeft)))
	}
	if r != nil && r.State.Succeeded() { // it claims a refund or a reversal, and the payment itself is not in question
		s.reply = ""
	}
	if d.Kind != state.Payment {
		s.reply = ""
	}
	return s.onConnection(ctx, d.ConnectionID)
}
