package story

import (
	"context"
	"slices"

	"tillhook/models/ledger"
	"tillhook/models/phrase"
	"tillhook/models/refunds"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/views/ui"
)

// saleFacts are what a sale's story is made from.
type saleFacts struct {
	sales.Sale
	reports.Situation
}

// OfSale is the one account of a sale.
func OfSale(ctx context.Context, situation reports.Situation) Story {
	c := situation.Sale.Current()
	return saleFacts{situation.Sale, situation}.story(ctx, c).withTheNote(ctx, situation).
		besidesAsks(ctx, situation).besidesUntold(ctx, situation).OnConnection(ctx, c.ConnectionID)
}

// story takes the sale's current attempt.
func (p saleFacts) story(ctx context.Context, c *sales.Charge) Story {
	s := c.Overall
	amount := func(minor int64) string { return ui.LocalAmount(ctx, minor, c.Currency) }
	checking := ui.Tr(ctx, CheckingReply)
	received := ui.Tr(ctx, "We received {}.", amount(s.Received()))
	switch failure := p.Refunding.OpenFailure(); {
	case slices.ContainsFunc(p.AllPayments, (*ledger.Record).InDoubt):
		return New(ui.Warn, ui.Tr(ctx, "It is not certain that this sale was paid: the provider's reports disagree."),
			ui.Tr(ctx, "Ask a manager to check with the provider."), checking)
	case p.LeakedProof != nil:
		return leakedStory(ctx, p.Situation, c.ConnectionID, checking)
	case p.MayBePaid() && s.Lacks() > 0:
		return mayBePaidStory(ctx, p.Situation)
	case s.Misfit:
		return New(ui.Warn, ui.Tr(ctx, "A payment came that does not fit this sale. Ask a manager before the customer pays again."), "",
			checking)
	case p.Refunding.Unclear:
		return New(ui.Warn, ui.Tr(ctx, "It is not certain what has been refunded of this sale."),
			ui.Tr(ctx, "Ask a manager to check with the provider."),
			ui.Tr(ctx, checkingRefund))
	case p.UnbelievedReturn.Delivery != nil:
		return OfUnbelievedTransfer(ctx, p.UnbelievedReturn)
	case failure != nil && failure.Next != ledger.WaitForOther:
		failed := failureStory(ctx, *failure, p.Situation)
		failed.Tone, failed.Happened = ui.Warn, ui.Tr(ctx, "A refund for this sale has failed.")
		return failed.withTheFailure(*failure)
	case p.Refunding.UnderWay > 0:
		underWay := amount(p.Refunding.UnderWay)
		return New(ui.Info, ui.Tr(ctx, "A refund of {} has been asked for on this sale.", underWay),
			ui.Tr(ctx, "Wait for it to complete before anything more is refunded."),
			ui.Tr(ctx, "We have asked for a refund of {}, which is not yet complete.", underWay))
	case p.Refunding.Twice:
		return New(ui.Warn, ui.Tr(ctx, returnedTwice), ui.Tr(ctx, askForItBack), "")
	case s.HasRefunds() && s.Kept() == 0 && c.State != sales.ChargeOpen:
		return allClear(ui.Info, ui.Tr(ctx, "What was paid for this sale has been refunded."), nothingToDo, returnedReply(ctx, s, c.Currency))
	case s.GivenBack() && c.State != sales.ChargeOpen:
		return New(ui.Warn, ui.Tr(ctx, "This sale was paid in part, and the provider does not say how much of that has been refunded."),
			ui.Tr(ctx, "Look in the provider's dashboard before you ask for more or refund more."), ui.Tr(ctx, "We have refunded part of it."))
	case len(p.PossibleRepeats()) > 0:
		return New(ui.Warn, ui.Tr(ctx, mayHavePaidTwice), ui.Tr(ctx, askAboutRepeat), Sentences(received, ui.Tr(ctx, repeatReply)))
	case p.DealtWith() && s.Surplus() > 0:
		return dealtWith(ui.Info, ui.Tr(ctx, "This sale was paid {} too much.", amount(s.Surplus())), ui.Tr(ctx, failureAdvice[ledger.DealtWith]),
			received)
	case p.CaseClosed() && s.Short():
		return dealtWith(ui.Info, ui.Tr(ctx, "This sale has been paid in part, and lacks {}.", amount(s.Lacks())), ui.Tr(ctx, shortButDealtWith),
			received)
	case s.Surplus() > 0 && s.RefundInexact:
		return New(ui.Warn, ui.Tr(ctx, "This sale was paid {} too much.", amount(s.Surplus())), ui.Tr(ctx, surplusInexact),
			ui.Tr(ctx, checkingRefund))
	case s.Surplus() > 0:
		happened := ui.Tr(ctx, "This sale was paid {} too much.", amount(s.Surplus()))
		if s.PaidTimes > 1 {
			happened = ui.Tr(ctx, "This sale was paid more than once, and {} too much.", amount(s.Surplus()))
		}
		return New(ui.Warn, happened, ui.Tr(ctx, "A manager or an admin should give that back, once."),
			ui.Tr(ctx, "We received {} more than was due, and are looking into returning it.", amount(s.Surplus()))).naming(GiveItBack)
	case s.Short():
		if s.HasRefunds() {
			received = ui.Tr(ctx, "After refunds, we hold {}.", amount(s.Received()))
		}
		short := New(ui.Warn, ui.Tr(ctx, "This sale has been paid in part, and lacks {}.", amount(s.Lacks())),
			ui.Tr(ctx, shortAdvice(p.Setting)), Sentences(received, ui.Tr(ctx, "{} is still to pay.", amount(s.Lacks()))))
		if c.LinkRef != "" { // whose customer makes the codes
			return short
		}
		return short.naming(AskForTheRest)
	case s.Lacks() == 0 && s.HasRefunds():
		return allClear(ui.Info, ui.Tr(ctx, "This sale of {} was paid, and some money has been refunded.", amount(s.Amount)), nothingToDo,
			Sentences(received, returnedReply(ctx, s, c.Currency)))
	case s.MadeUpByHand():
		return allClear(ui.Info,
			ui.Tr(ctx, "This sale of {amount} was paid in part, and {rest} was settled another way.", "amount", amount(s.Amount),
				"rest", amount(s.TakenByHand)),
			nothingToDo, Sentences(received, ui.Tr(ctx, "Nothing is left to pay.")))
	case s.Covered() && c.OnlyLate() && p.DealtWith():
		return dealtWith(ui.Info, ui.Tr(ctx, "This sale of {} was paid late, after it had ended.", amount(s.Amount)),
			ui.Tr(ctx, failureAdvice[ledger.DealtWith]), received)
	case s.Covered() && c.OnlyLate():
		return New(ui.Warn, ui.Tr(ctx, "This sale of {} was paid late, after it had ended.", amount(s.Amount)),
			ui.Tr(ctx, "The customer may have paid another way too. If so, refund it."),
			received+" "+ui.Tr(ctx, "It came after the sale had ended, so please tell us if you also paid another way."))
	case s.Covered() && c.CancelledUnaware() && !p.DealtWith():
		return New(ui.Warn, Sentences(ui.Tr(ctx, "This sale of {} has been paid.", amount(s.Amount)), ui.Tr(ctx, cancelledUnaware)),
			ui.Tr(ctx, "The customer may have paid another way too. If so, refund it."), Sentences(received, ui.Tr(ctx, cancelledUnawareReply)))
	case s.Covered():
		return allClear(ui.Good, ui.Tr(ctx, "This sale of {} has been paid.", amount(s.Amount)), nothingToDo,
			received+" "+ui.Tr(ctx, "Receipt {}.", c.SaleCode())+" "+ui.Tr(ctx, "Thank you."))
	}
	return p.unpaidStory(ctx, c)
}

func (p saleFacts) unpaidStory(ctx context.Context, c *sales.Charge) Story {
	amount := ui.LocalAmount(ctx, c.Overall.Amount, c.Currency)
	s := Story{
		Tone: ui.Neutral, Todo: ui.Tr(ctx, "If the customer says they have paid, do not ask them to pay again."),
		Reply: ui.Tr(ctx,
			"We have not received your payment of {} so far. If your bank shows that the money left your account, please send us the receipt.",
			amount),
	}
	switch why := ui.Say(ctx, c.WhyUnpaid()); {
	case slices.ContainsFunc(p.AllPayments, func(r *ledger.Record) bool { return r.State == state.Reversed }):
		s.Tone, s.Happened = ui.Bad, ui.Tr(ctx, "A payment for this sale of {} was reversed, so the shop does not have the money.", amount)
		s.Todo = ui.Tr(ctx, "Ask a manager to check with the provider.")
		s.Reply = ui.Tr(ctx, "Our payment provider reports that your payment was reversed, so we do not have it. Please check with your bank.")
	case c.State == sales.ChargeOpen:
		s.Happened = ui.Tr(ctx, "This sale of {} is waiting to be paid.", amount)
	case c.State == sales.ChargeExpired:
		s.Happened = ui.Tr(ctx, "This sale of {} ran out before it was paid.", amount)
	case c.State == sales.ChargeCancelled:
		s.Happened = ui.Tr(ctx, "This sale of {} was cancelled before it was paid.", amount)
	case why == "":
		s.Tone, s.Happened = ui.Bad, ui.Tr(ctx, "This sale of {} failed, and no reason was given.", amount)
	default:
		s.Tone, s.Happened = ui.Bad, ui.Tr(ctx, "This sale of {amount} failed: {reason}", "amount", amount, "reason", asSentence(why))
		if c.Failure.IsZero() { // which is about the shop's request, and no business of the customer's
			s.Reply = ui.Tr(ctx, "The payment did not go through. The reason given was: {}", asSentence(why)) + " " + s.Reply
		}
	}
	if c.State != sales.ChargeOpen && s.Tone == ui.Neutral && !p.CodeRetired {
		s.Todo += " " + ui.Tr(ctx, "Otherwise, try again.")
	}
	return s
}

func shortAdvice(setting refunds.Setting) phrase.Wording {
	if setting.LinkEnded {
		return "Its link has ended, so take the rest another way and record that on the sale, or refund what was paid."
	}
	return "Ask for the rest, or refund what was paid."
}

// withTheNote leads to the note with which a person closed a case about this money.
func (s Story) withTheNote(ctx context.Context, situation reports.Situation) Story {
	if c := situation.Closed; c != nil && s.isDealtWith {
		return s.leadingTo(ui.ReadsTheBooks(ctx), ui.Tr(ctx, "Read the note"), AttentionPath(c.AttentionID))
	}
	return s
}

// returnedReply speaks of the bank only for what went back through the provider.
func returnedReply(ctx context.Context, s sales.Standing, currency string) (reply string) {
	if s.RefundInexact {
		reply = ui.Tr(ctx, "Part of it has been refunded. Your bank can tell you when that will show.")
	} else if s.Refunded > 0 {
		reply = ui.Tr(ctx, "We have refunded {}. Your bank can tell you when that will show.", ui.LocalAmount(ctx, s.Refunded, currency))
	}
	if s.HandedBack > 0 {
		reply = Sentences(reply, ui.Tr(ctx, handedBackReply, ui.LocalAmount(ctx, s.HandedBack, currency)))
	}
	return reply
}
