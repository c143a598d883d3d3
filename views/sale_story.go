package views

import (
	"context"
	"slices"

	"tillhook/models/ledger"
	"tillhook/models/sales"
	"tillhook/models/state"
)

// inDoubt reports that the provider's reports of one of the sale's payments disagree.
func (p SalePage) inDoubt() bool { return slices.ContainsFunc(p.AllPayments, (*ledger.Record).InDoubt) }

// story takes the sale's current attempt.
func (p SalePage) story(ctx context.Context, c *sales.Charge) story {
	s := c.Overall
	amount := func(minor int64) string { return localAmount(ctx, minor, c.Currency) }
	checking := tr(ctx, checkingReply)
	nothingToDo, received := tr(ctx, "There is nothing to do."), tr(ctx, "We received {}.", amount(s.Paid))
	switch {
	case p.inDoubt():
		return story{warn, tr(ctx, "It is not certain that this sale was paid: the provider's reports disagree."),
			tr(ctx, "Ask a manager to check with the provider."), checking}
	case s.Misfit:
		return story{warn, tr(ctx, "A payment came that does not fit this sale. Ask a manager before the customer pays again."), "", checking}
	case p.Refunding.Unclear:
		return story{warn, tr(ctx, "It is not certain what has been refunded of this sale."),
			tr(ctx, "Ask a manager to check with the provider."),
			tr(ctx, checkingRefund)}
	case p.Refunding.Failed:
		return story{warn, tr(ctx, "A refund for this sale has failed."), tr(ctx, "An admin should refund it again."),
			tr(ctx, "Our refund did not go through, and we are looking into it.")}
	case p.Refunding.UnderWay > 0:
		underWay := amount(p.Refunding.UnderWay)
		return story{info, tr(ctx, "A refund of {} has been asked for on this sale.", underWay),
			tr(ctx, "Wait for it to complete before anything more is refunded."),
			tr(ctx, "We have asked for a refund of {}, which is not yet complete.", underWay)}
	case s.HasRefunds() && s.Held == 0 && c.State != sales.ChargeOpen:
		return story{info, tr(ctx, "What was paid for this sale has been refunded."), nothingToDo,
			tr(ctx, "We have refunded {}. Your bank can tell you when that will show.", amount(s.Refunded))}
	case s.Surplus() > 0:
		happened := tr(ctx, "This sale was paid {} too much.", amount(s.Surplus()))
		if s.PaidTimes > 1 {
			happened = tr(ctx, "This sale was paid more than once, and {} too much.", amount(s.Surplus()))
		}
		return story{warn, happened, tr(ctx, "An admin should give that back, once."),
			tr(ctx, "We received {} more than was due, and are looking into returning it.", amount(s.Surplus()))}
	case s.Covered() && s.HasRefunds():
		return story{info, tr(ctx, "This sale of {} was paid, and some money has been refunded.", amount(s.Amount)), nothingToDo,
			received + " " + tr(ctx, "Part of it has been refunded. Your bank can tell you when that will show.")}
	case s.Covered() && c.OnlyLate():
		return story{warn, tr(ctx, "This sale of {} was paid late, after it had ended.", amount(s.Amount)),
			tr(ctx, "The customer may have paid another way too. If so, refund it."),
			received + " " + tr(ctx, "It came after the sale had ended, so please tell us if you also paid another way.")}
	case s.Covered():
		return story{good, tr(ctx, "This sale of {} has been paid.", amount(s.Amount)), nothingToDo,
			received + " " + tr(ctx, "Receipt {}.", c.SaleCode()) + " " + tr(ctx, "Thank you.")}
	case s.Short():
		if s.HasRefunds() {
			received = tr(ctx, "After refunds, we hold {}.", amount(s.Paid))
		}
		return story{warn, tr(ctx, "This sale has been paid in part, and lacks {}.", amount(s.Due())),
			tr(ctx, "Ask for the rest, or refund what was paid."), received + " " + tr(ctx, "{} is still to pay.", amount(s.Due()))}
	}
	return p.unpaidStory(ctx, c)
}

func (p SalePage) unpaidStory(ctx context.Context, c *sales.Charge) story {
	amount := localAmount(ctx, c.Overall.Amount, c.Currency)
	s := story{
		tone: neutral, todo: tr(ctx, "If the customer says they have paid, do not ask them to pay again."),
		reply: tr(ctx,
			"We have not received your payment of {} so far. If your bank shows that the money left your account, please send us the receipt.",
			amount),
	}
	switch why := say(ctx, c.WhyUnpaid()); {
	case slices.ContainsFunc(p.AllPayments, func(r *ledger.Record) bool { return r.State == state.Reversed }):
		s.tone, s.happened = bad, tr(ctx, "A payment for this sale of {} was reversed, so the shop does not have the money.", amount)
		s.todo = tr(ctx, "Ask a manager to check with the provider.")
		s.reply = tr(ctx, "Our payment provider reports that your payment was reversed, so we do not have it. Please check with your bank.")
	case c.State == sales.ChargeOpen:
		s.happened = tr(ctx, "This sale of {} is waiting to be paid.", amount)
	case c.State == sales.ChargeExpired:
		s.happened = tr(ctx, "This sale of {} ran out before it was paid.", amount)
	case c.State == sales.ChargeCancelled:
		s.happened = tr(ctx, "This sale of {} was cancelled before it was paid.", amount)
	case why == "":
		s.tone, s.happened = bad, tr(ctx, "This sale of {} failed, and no reason was given.", amount)
	default:
		s.tone, s.happened = bad, tr(ctx, "This sale of {amount} failed: {reason}", amount, asSentence(why))
		if c.Failure == "" { // which is about the shop's request, and no business of the customer's
			s.reply = tr(ctx, "The payment did not go through. The reason given was: {}", asSentence(why)) + " " + s.reply
		}
	}
	if c.State != sales.ChargeOpen && s.tone == neutral {
		s.todo += " " + tr(ctx, "Otherwise, try again.")
	}
	return s
}
