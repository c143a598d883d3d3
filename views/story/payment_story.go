package story

import (
	"cmp"
	"context"
	"slices"

	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/phrase"
	"tillhook/models/reports"
	"tillhook/models/state"
	"tillhook/views/ui"
)

// came fills a wording whose first two values are the payment's amount and time.
func (p paymentFacts) came(ctx context.Context, wording phrase.Wording, more ...string) string {
	return ui.Tr(ctx, wording, append(more, "amount", AmountOrUnknown(ctx, p.Amount, p.Currency), "time", PaidWhen(ctx, p.Record))...)
}

func receivedStory(ctx context.Context, p paymentFacts) Story {
	r := p.Record
	thanks := toThePayer(ctx, r, "We received your payment of {amount} on {time}.", "We received your payment on {}.",
		"time", PaidWhen(ctx, r))
	failure := p.Refunding.OpenFailure()
	switch underWay := ui.LocalAmount(ctx, p.Refunding.UnderWay, r.Currency); {
	case p.Refunding.Twice:
		return New(ui.Warn, ui.Tr(ctx, returnedTwice), ui.Tr(ctx, askForItBack), "")
	case r.State == state.Reversed:
		when := ui.ClockTime(ctx, cmp.Or(p.ReversedAt, r.OccurredAt))
		s := New(ui.Bad, ui.Tr(ctx, "This payment was reversed on {}, so the money is no longer yours.", when),
			ui.Tr(ctx, "Ask {} why, and follow it up with the customer.", providerOf(ctx, r)), toThePayer(ctx, r,
				"Our payment provider reports that your payment of {} was reversed, so we do not have it. Please check with your bank.",
				"Our payment provider reports that your payment was reversed, so we do not have it. Please check with your bank."))
		if s.Quote = r.ProviderRef; p.Sale.Charge != nil && p.Sale.Overall.Lacks() == 0 {
			s.Todo, s.Reply = ui.Tr(ctx, anotherPayment), ""
		}
		return s
	case p.Refunding.Unclear:
		return New(ui.Warn, p.came(ctx, "This payment of {amount} was received on {time}, and it is not certain what has been refunded."),
			ui.Tr(ctx, "Check with {}, and refund nothing more meanwhile.", providerOf(ctx, r)), Sentences(thanks, ui.Tr(ctx, checkingRefund)))
	case p.UnbelievedReturn.Delivery != nil:
		s := OfUnbelievedTransfer(ctx, p.UnbelievedReturn)
		s.Happened, s.Reply = Sentences(p.came(ctx, simplyReceived), s.Happened), Sentences(thanks, s.Reply)
		return s
	case failure != nil && failure.Next != ledger.WaitForOther:
		s := failureStory(ctx, *failure, p.Situation)
		s.Tone, s.Happened = ui.Warn, p.came(ctx, "This payment of {amount} was received on {time}, and a refund has failed.")
		s.Reply = Sentences(thanks, s.Reply)
		return s.withTheFailure(*failure)
	case r.State == state.Refunded:
		return allClear(ui.Info, p.came(ctx, "This payment of {amount} was received on {time}, and all of it has been refunded."),
			nothingMoreToDo,
			Sentences(thanks, ui.Tr(ctx, "It has been refunded in full. Your bank can tell you when that will show.")))
	case p.Refunding.UnderWay > 0:
		return New(ui.Info,
			p.came(ctx, "This payment of {amount} was received on {time}, and a refund of {refund} has been asked for.", "refund", underWay),
			ui.Tr(ctx, "Wait for it to complete before anything more is refunded."),
			Sentences(thanks, ui.Tr(ctx, "We have asked for a refund of {}, which is not yet complete.", underWay)))
	}
	return keptStory(ctx, p, thanks)
}

// keptStory is of a payment of which the shop still has all or part, with no refund under way.
func keptStory(ctx context.Context, p paymentFacts, thanks string) Story {
	var happened, aside string
	if refunded := p.RefundedAmount; refunded > 0 {
		part := ui.LocalAmount(ctx, refunded, p.Currency)
		happened = p.came(ctx, "This payment of {amount} was received on {time}, and {part} of it has been refunded.", "part", part)
		aside, thanks = ui.Tr(ctx, "{} of it has been refunded.", part), Sentences(thanks, ui.Tr(ctx, "We have refunded {} of it.", part))
	} else if p.State == state.PartiallyRefunded {
		happened = p.came(ctx, "This payment of {amount} was received on {time}, and part of it has been refunded.")
		aside, thanks = ui.Tr(ctx, "Part of it has been refunded."), Sentences(thanks, ui.Tr(ctx, "We have refunded part of it."))
	}
	bank := ""
	if happened != "" {
		bank = ui.Tr(ctx, "Your bank can tell you when that will show.")
	}
	if back := handedBackFrom(p); back > 0 {
		handed := ui.Tr(ctx, "{} of it has been handed back.", ui.LocalAmount(ctx, back, p.Currency))
		happened, aside = Sentences(cmp.Or(happened, p.came(ctx, simplyReceived)), handed), Sentences(aside, handed)
		thanks, bank = Sentences(thanks, bank, ui.Tr(ctx, handedBackReply, ui.LocalAmount(ctx, back, p.Currency))), ""
	}
	if odd := storyInItsSale(ctx, p); odd.Happened != "" {
		return New(odd.Tone, Sentences(odd.Happened, aside), odd.Todo, Sentences(thanks, odd.Reply))
	}
	if happened != "" {
		return allClear(ui.Info, happened, nothingMoreToDo, Sentences(thanks, bank))
	}
	return allClear(ui.Good, p.came(ctx, simplyReceived), nothingToDo,
		Sentences(thanks, ui.Tr(ctx, "Thank you.")))
}

func handedBackFrom(p paymentFacts) (sum int64) {
	for _, h := range p.Handovers {
		if h.PaymentRef == p.ProviderRef && h.UndoneAt == 0 {
			sum = money.Add(sum, h.Amount)
		}
	}
	return sum
}

// storyInItsSale is empty for a payment that simply paid what was asked. Its reply goes after the thanks.
func storyInItsSale(ctx context.Context, p paymentFacts) Story {
	if p.Sale.Charge == nil {
		return Story{}
	}
	c, s := p.Sale.Charge, p.Sale.Overall
	earlier := slices.DeleteFunc(slices.Clone(p.Sale.AllPayments), func(other *ledger.Record) bool {
		return !other.State.Succeeded() || cmp.Or(cmp.Compare(other.OccurredAt, p.OccurredAt), cmp.Compare(other.ID, p.ID)) >= 0
	})
	surplus, due := ui.LocalAmount(ctx, s.Surplus(), c.Currency), ui.LocalAmount(ctx, s.Lacks(), c.Currency)
	switch owed := ui.Tr(ctx, "That is {} more than was due in all, and we are looking into returning it.", surplus); {
	case s.Misfit:
		return New(ui.Warn, p.came(ctx, "This payment of {amount} was received on {time}, but a payment on its sale does not fit what was asked for."),
			ui.Tr(ctx, "Open the sale, and settle it with the customer."),
			ui.Tr(ctx, "We are checking it against your order. Please do not pay again meanwhile."))
	case s.Surplus() > 0 && slices.ContainsFunc(p.Sale.AllPayments, (*ledger.Record).InDoubt):
		return New(ui.Warn, p.came(ctx, simplyReceived), ui.Tr(ctx, anotherPayment), "")
	case len(p.Sale.PossibleRepeats()) > 0:
		return New(ui.Warn, Sentences(p.came(ctx, simplyReceived), ui.Tr(ctx, mayHavePaidTwice)), ui.Tr(ctx, askAboutRepeat),
			ui.Tr(ctx, repeatReply))
	case p.Sale.CaseClosed() && s.Short():
		return dealtWith(ui.Info, p.came(ctx, "This payment of {amount} was received on {time}, but its sale still lacks {due}.", "due", due),
			ui.Tr(ctx, shortButDealtWith), "")
	case p.Sale.CaseClosed() || (p.DealtWith() && (s.Surplus() > 0 || c.IsLate(p.Record))):
		return dealtWith(ui.Info, p.came(ctx, simplyReceived), ui.Tr(ctx, failureAdvice[ledger.DealtWith]), "")
	case s.Surplus() > 0 && s.RefundInexact:
		return New(ui.Warn, p.came(ctx, "This payment of {amount} was received on {time}, and its sale was paid too much."),
			ui.Tr(ctx, surplusInexact), ui.Tr(ctx, checkingRefund))
	case s.Surplus() > 0 && len(earlier) > 0:
		return New(ui.Warn, p.came(ctx, "This payment of {amount} was received on {time}, as a further payment for the same sale."),
			ui.Tr(ctx, "Give back the {} that is too much.", surplus), owed)
	case s.Surplus() > 0:
		return New(ui.Warn,
			p.came(ctx, "This payment of {amount} was received on {time}, and its sale has been paid {surplus} too much.", "surplus", surplus),
			ui.Tr(ctx, "Open the sale to give that back."), owed)
	case s.Short():
		return New(ui.Warn, p.came(ctx, "This payment of {amount} was received on {time}, but its sale still lacks {due}.", "due", due),
			ui.Tr(ctx, shortAdvice(p.Setting)), ui.Tr(ctx, "{} is still to pay.", due))
	case s.MadeUpByHand() && !s.HasRefunds():
		return allClear(ui.Info,
			p.came(ctx, "This payment of {amount} was received on {time}, and the rest of its sale was settled another way."),
			nothingMoreToDo, ui.Tr(ctx, "Nothing is left to pay."))
	case c.CancelledUnaware() && !s.HasRefunds():
		return New(ui.Warn, Sentences(p.came(ctx, simplyReceived), ui.Tr(ctx, cancelledUnaware)),
			ui.Tr(ctx, "The customer may have paid another way too. If so, refund it."), ui.Tr(ctx, cancelledUnawareReply))
	case c.IsLate(p.Record) && !s.HasRefunds():
		return New(ui.Warn, p.came(ctx, "This payment of {amount} was received on {time}, late: its sale had already ended."),
			ui.Tr(ctx, "The customer may have paid another way too. If so, refund it."),
			ui.Tr(ctx, "It came after the sale had ended, so please tell us if you also paid another way."))
	}
	return Story{}
}

func unreceivedStory(ctx context.Context, p paymentFacts) Story {
	r, amount := p.Record, AmountOrUnknown(ctx, p.Amount, p.Currency)
	s := Story{Tone: ui.Bad, Todo: ui.Tr(ctx, "Nothing was received. The customer can try again."),
		Reply: toThePayer(ctx, r, "Your payment of {} did not go through.", "Your payment did not go through.")}
	switch reason := asSentence(r.Details.Reason); {
	case !r.State.FellThrough():
		s = New(ui.Neutral, ui.Tr(ctx, "This payment of {} has been started, and the money has not come.", amount),
			ui.Tr(ctx, "Wait. If the customer says that they have paid, check with {}.", providerOf(ctx, r)),
			Sentences(toThePayer(ctx, r, "We have not received your payment of {} so far.", "We have not received your payment so far."),
				ui.Tr(ctx, "If you have already paid, please do not pay again: send us the receipt.")))
	case r.State == state.Expired || r.RanOut():
		s.Tone, s.Happened = ui.Neutral, ui.Tr(ctx, "This payment of {} was not made before it expired.", amount)
		s.Reply = toThePayer(ctx, r, "The time for your payment of {} ran out.", "The time for your payment ran out.")
	case r.State == state.Cancelled:
		s.Tone, s.Happened = ui.Neutral, ui.Tr(ctx, "This payment of {} was cancelled.", amount)
		s.Reply = toThePayer(ctx, r, "Your payment of {} was cancelled.", "Your payment was cancelled.")
	case r.Details.Reason == "":
		s.Happened = ui.Tr(ctx, "This payment of {} did not go through, and no reason was given.", amount)
	default:
		s.Happened = ui.Tr(ctx, "This payment of {amount} did not go through: {reason}", "amount", amount, "reason", reason)
		s.Reply = Sentences(s.Reply, ui.Tr(ctx, "The reason given was: {}", reason))
	}
	if r.State.FellThrough() {
		s.Reply = Sentences(s.Reply, ui.Tr(ctx, "We have not received it."), ui.Tr(ctx, IfItLeft))
	}
	switch {
	case p.Refunding.Unclear:
		s.Tone, s.Reply = ui.Warn, ui.Tr(ctx, CheckingReply)
		s.Todo = ui.Tr(ctx, "A refund does not fit this. Check with {} before the customer pays again.", providerOf(ctx, r))
	case p.Sale.Charge == nil:
	case p.Sale.Overall.HasHadMoney(), p.Sale.Overall.Misfit:
		s.Todo, s.Reply = ui.Tr(ctx, anotherPayment), ""
	case r.State.FellThrough() && p.Sale.Current().ID != r.ChargeID:
		s.Todo, s.Reply = ui.Tr(ctx, "Its sale has been tried again, so open that before you answer the customer."), ""
	}
	return s
}

// paymentFacts are what a payment's story is made from.
type paymentFacts struct {
	*ledger.Record
	reports.Situation
}
