package story

import (
	"context"

	"tillhook/models/refunds"
	"tillhook/models/reports"
	"tillhook/views/ui"
)

// besidesAsks keeps a story from telling a second person to give back what a colleague has asked for, or is refunding.
func (s Story) besidesAsks(ctx context.Context, situation reports.Situation) Story {
	ask := situation.Asks.WithAPerson()
	if ask == nil { // one that Tillhook has sent is told of as any refund is
		return s
	}
	amount := ui.LocalAmount(ctx, ask.Amount, ask.Payment.Currency)
	todo := ui.Tr(ctx, "A colleague has asked for a refund of {}. A manager or an admin should approve or decline that before anything is given back.", amount)
	if ask.State == refunds.AskApproved {
		todo = ui.Tr(ctx, "A refund of {} has been approved, and only whoever approved it is to make it. Give nothing back another way.", amount)
	}
	if situation.InDoubt() || situation.MayBePaid() {
		todo = Sentences(s.Todo, todo)
	} else {
		s.links, s.others, s.Quote = nil, nil, ""
	}
	s.Todo, s.Step = todo, ""
	if s.Tone == ui.Good {
		s.Tone = ui.Info
	}
	return s
}
