package story

import (
	"context"

	"tillhook/models/refunds"
	"tillhook/models/reports"
	"tillhook/views/ui"
)

// besidesAsks keeps a story from telling a second person to give back what a colleague has asked for, or is refunding.
func (s Story) besidesAsks(ctx context.Context, situation reports.Situation) Story {
	if vouched := situation.Asks.Vouched(); vouched > 0 {
		amount := ui.LocalAmount(ctx, vouched, situation.Asks[0].Payment.Currency)
		s.Happened = Sentences(s.Happened, ui.Tr(ctx, "A colleague says that they have refunded {} in the provider's dashboard.", amount))
		if s.Reply != "" {
			s.Reply = Sentences(s.Reply, ui.Tr(ctx, "We have refunded {}. Your bank can tell you when that will show.", amount))
		}
		if s.Todo != "" {
			s.Todo, s.Step = Sentences(s.Todo, ui.Tr(ctx, "Do not give that part back again.")), ""
		}
		s = s.notPlainlyGood()
	}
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
	return s.notPlainlyGood()
}

func (s Story) notPlainlyGood() Story {
	if s.Tone == ui.Good {
		s.Tone = ui.Info
	}
	return s
}
