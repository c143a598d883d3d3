package views

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/text"
)

const (
	checkingReply  text.Wording = "We are checking this payment with our payment provider. Please do not pay again until we have come back to you."
	checkingRefund text.Wording = "We are checking on the refund with our payment provider."
	ifItLeft       text.Wording = "If your bank shows that the money left your account, please send us the receipt."
)

// paymentFacts are what a payment's story is made from.
type paymentFacts struct {
	*ledger.Record
	sales.Setting
}

func providerOf(ctx context.Context, r *ledger.Record) string {
	return directory(ctx).AnyConnection(r.ConnectionID).Provider.Info().Title
}

// amountOrUnknown stands where a sentence for staff has an amount.
func amountOrUnknown(ctx context.Context, minor *int64, currency string) string {
	return cmp.Or(amountIfKnown(ctx, minor, currency), tr(ctx, "an unknown amount"))
}

// toThePayer leaves out an amount that is not known. In the first wording it comes before the other values.
func toThePayer(ctx context.Context, r *ledger.Record, withAmount, without text.Wording, values ...string) string {
	if r.Amount == nil {
		return tr(ctx, without, values...)
	}
	return tr(ctx, withAmount, append([]string{localAmount(ctx, *r.Amount, r.Currency)}, values...)...)
}

// inTurn puts whole sentences one after another, leaving out those that are empty.
func inTurn(sentences ...string) string {
	return strings.Join(slices.DeleteFunc(sentences, func(s string) bool { return s == "" }), " ")
}

func asSentence(words string) string {
	if strings.HasSuffix(words, "۔") { // Urdu's full stop
		return words
	}
	return strings.TrimRight(words, ". ") + "."
}

func recordStory(ctx context.Context, p paymentFacts) story {
	switch r, words := p.Record, recordWords[p.Kind]; {
	case r.Sample:
		return story{tone: neutral, happened: tr(ctx, "This is a sample, made by a test event. No money moved.")}
	case r.State == "":
		return story{tone: neutral, happened: tr(ctx, words.voided),
			todo: tr(ctx, "It is in no list and no total. It comes back if the provider reports it.")}
	case r.Superseded:
		return story{tone: warn, happened: tr(ctx, words.superseded),
			todo: tr(ctx, "This one may be out of date. Search for {}, and answer the customer from the other.", r.ProviderRef)}
	case r.InDoubt() && r.Kind == state.Payment:
		return story{warn, tr(ctx, words.inDoubt, amountOrUnknown(ctx, r.Amount, r.Currency), providerOf(ctx, r)),
			tr(ctx, "Do not call it paid, and do not ask for it again, until you have checked with {}.", providerOf(ctx, r)),
			tr(ctx, checkingReply)}
	case r.Kind != state.Payment:
		s := transferStory(ctx, r)
		if r.Kind != state.Refund {
			s.reply = ""
		}
		return s
	case r.WasReceived():
		return receivedStory(ctx, p)
	}
	return unreceivedStory(ctx, p)
}

// came fills a wording whose first two values are the payment's amount and time.
func (p paymentFacts) came(ctx context.Context, wording text.Wording, more ...string) string {
	return tr(ctx, wording, append([]string{amountOrUnknown(ctx, p.Amount, p.Currency), paidWhen(ctx, p.Record)}, more...)...)
}

func receivedStory(ctx context.Context, p paymentFacts) story {
	r := p.Record
	thanks := toThePayer(ctx, r, "We received your payment of {amount} on {time}.", "We received your payment on {}.", paidWhen(ctx, r))
	switch underWay := localAmount(ctx, p.Refunding.UnderWay, r.Currency); {
	case r.State == state.Reversed:
		return story{bad, tr(ctx, "This payment was reversed, so the money is no longer yours."),
			tr(ctx, "Ask {} why, and follow it up with the customer.", providerOf(ctx, r)), toThePayer(ctx, r,
				"Our payment provider reports that your payment of {} was reversed, so we do not have it. Please check with your bank.",
				"Our payment provider reports that your payment was reversed, so we do not have it. Please check with your bank.")}
	case p.Refunding.Unclear:
		return story{warn, p.came(ctx, "This payment of {amount} was received on {time}, and it is not certain what has been refunded."),
			tr(ctx, "Check with {}, and refund nothing more meanwhile.", providerOf(ctx, r)), inTurn(thanks, tr(ctx, checkingRefund))}
	case p.Refunding.Failed:
		return story{warn, p.came(ctx, "This payment of {amount} was received on {time}, and a refund has failed."),
			tr(ctx, "The customer has not had that money back. Refund it again."),
			inTurn(thanks, tr(ctx, "Our refund did not go through, and we are looking into it."))}
	case r.State == state.Refunded:
		return story{info, p.came(ctx, "This payment of {amount} was received on {time}, and all of it has been refunded."),
			tr(ctx, "There is nothing more to do."),
			inTurn(thanks, tr(ctx, "It has been refunded in full. Your bank can tell you when that will show."))}
	case p.Refunding.UnderWay > 0:
		return story{info, p.came(ctx, "This payment of {amount} was received on {time}, and a refund of {refund} has been asked for.", underWay),
			tr(ctx, "Wait for it to complete before anything more is refunded."),
			inTurn(thanks, tr(ctx, "We have asked for a refund of {}, which is not yet complete.", underWay))}
	}
	return keptStory(ctx, p, thanks)
}

// keptStory is of a payment of which the shop still has all or part, with no refund under way.
func keptStory(ctx context.Context, p paymentFacts, thanks string) story {
	var happened, aside string
	if refunded := money.Add(p.RefundedAmount, p.RefundedElsewhere); refunded > 0 {
		part := localAmount(ctx, refunded, p.Currency)
		happened = p.came(ctx, "This payment of {amount} was received on {time}, and {part} of it has been refunded.", part)
		aside, thanks = tr(ctx, "{} of it has been refunded.", part), inTurn(thanks, tr(ctx, "We have refunded {} of it.", part))
	} else if p.State == state.PartiallyRefunded {
		happened = p.came(ctx, "This payment of {amount} was received on {time}, and part of it has been refunded.")
		aside, thanks = tr(ctx, "Part of it has been refunded."), inTurn(thanks, tr(ctx, "We have refunded part of it."))
	}
	if odd := storyInItsSale(ctx, p); odd.happened != "" {
		return story{odd.tone, inTurn(odd.happened, aside), odd.todo, inTurn(thanks, odd.reply)}
	}
	if happened != "" {
		return story{info, happened, tr(ctx, "There is nothing more to do."),
			inTurn(thanks, tr(ctx, "Your bank can tell you when that will show."))}
	}
	return story{good, p.came(ctx, "This payment of {amount} was received on {time}."), tr(ctx, "There is nothing to do."),
		inTurn(thanks, tr(ctx, "Thank you."))}
}

// storyInItsSale is empty for a payment that simply paid what was asked. Its reply goes after the thanks.
func storyInItsSale(ctx context.Context, p paymentFacts) story {
	if p.Sale.Charge == nil {
		return story{}
	}
	c, s := p.Sale.Charge, p.Sale.Overall
	earlier := slices.DeleteFunc(slices.Clone(p.Sale.AllPayments), func(other *ledger.Record) bool {
		return !other.State.Succeeded() || cmp.Or(cmp.Compare(other.OccurredAt, p.OccurredAt), cmp.Compare(other.ID, p.ID)) >= 0
	})
	surplus, due := localAmount(ctx, s.Surplus(), c.Currency), localAmount(ctx, s.Due(), c.Currency)
	switch owed := tr(ctx, "That is {} more than was due in all, and we are looking into returning it.", surplus); {
	case s.Misfit:
		return story{warn, p.came(ctx, "This payment of {amount} was received on {time}, but a payment on its sale does not fit what was asked for."),
			tr(ctx, "Open the sale, and settle it with the customer."),
			tr(ctx, "We are checking it against your order. Please do not pay again meanwhile.")}
	case s.Surplus() > 0 && len(earlier) > 0:
		return story{warn, p.came(ctx, "This payment of {amount} was received on {time}, as a second payment for the same sale."),
			tr(ctx, "Give back the {} that is too much.", surplus), owed}
	case s.Surplus() > 0:
		return story{warn,
			p.came(ctx, "This payment of {amount} was received on {time}, and its sale has been paid {surplus} too much.", surplus),
			tr(ctx, "Open the sale to give that back."), owed}
	case s.Due() > 0:
		return story{warn, p.came(ctx, "This payment of {amount} was received on {time}, but its sale still lacks {due}.", due),
			tr(ctx, "Ask for the rest, or refund what was paid."), tr(ctx, "{} is still to pay.", due)}
	case c.IsLate(p.Record) && !s.HasRefunds():
		return story{warn, p.came(ctx, "This payment of {amount} was received on {time}, late: its sale had already ended."),
			tr(ctx, "The customer may have paid another way too. If so, refund it."),
			tr(ctx, "It came after the sale had ended, so please tell us if you also paid another way.")}
	}
	return story{}
}

func unreceivedStory(ctx context.Context, p paymentFacts) story {
	r, amount := p.Record, amountOrUnknown(ctx, p.Amount, p.Currency)
	s := story{tone: bad, todo: tr(ctx, "Nothing was received. The customer can try again."),
		reply: toThePayer(ctx, r, "Your payment of {} did not go through.", "Your payment did not go through.")}
	switch reason := asSentence(r.Details.Reason); {
	case !r.State.FellThrough():
		s = story{neutral, tr(ctx, "This payment of {} has been started, and the money has not come.", amount),
			tr(ctx, "Wait. If the customer says that they have paid, check with {}.", providerOf(ctx, r)),
			inTurn(toThePayer(ctx, r, "We have not received your payment of {} so far.", "We have not received your payment so far."),
				tr(ctx, "If you have already paid, please do not pay again: send us the receipt."))}
	case r.State == state.Expired || r.RanOut():
		s.tone, s.happened = neutral, tr(ctx, "This payment of {} was not made before it expired.", amount)
		s.reply = toThePayer(ctx, r, "The time for your payment of {} ran out.", "The time for your payment ran out.")
	case r.State == state.Cancelled:
		s.tone, s.happened = neutral, tr(ctx, "This payment of {} was cancelled.", amount)
		s.reply = toThePayer(ctx, r, "Your payment of {} was cancelled.", "Your payment was cancelled.")
	case r.Details.Reason == "":
		s.happened = tr(ctx, "This payment of {} did not go through, and no reason was given.", amount)
	default:
		s.happened = tr(ctx, "This payment of {amount} did not go through: {reason}", amount, reason)
		s.reply = inTurn(s.reply, tr(ctx, "The reason given was: {}", reason))
	}
	if r.State.FellThrough() {
		s.reply = inTurn(s.reply, tr(ctx, "We have not received it."), tr(ctx, ifItLeft))
	}
	if p.Refunding.Unclear {
		s.tone, s.reply = warn, tr(ctx, checkingReply)
		s.todo = tr(ctx, "A refund does not fit this. Check with {} before the customer pays again.", providerOf(ctx, r))
	} else if p.Sale.Charge != nil && p.Sale.Overall.HasHadMoney() {
		s.todo, s.reply = tr(ctx, "Its sale has had another payment, so open that before you answer the customer."), ""
	}
	return s
}

// transferStory is a refund's, a settlement's or a cashout's. Its reply suits only a refund.
func transferStory(ctx context.Context, r *ledger.Record) story {
	words, amount := transferWords[r.Kind], amountOrUnknown(ctx, r.Amount, r.Currency)
	switch {
	case r.InDoubt():
		return story{warn, tr(ctx, recordWords[r.Kind].inDoubt, amount, providerOf(ctx, r)), tr(ctx, "Check with them before it is sent again."),
			toThePayer(ctx, r, "We are checking your refund of {} with our payment provider.",
				"We are checking your refund with our payment provider.")}
	case r.State == state.Completed:
		return story{good, tr(ctx, words.sent, providerOf(ctx, r), amount, paidWhen(ctx, r)), "",
			inTurn(toThePayer(ctx, r, "Your refund of {amount} was sent on {time}.", "Your refund was sent on {}.", paidWhen(ctx, r)),
				tr(ctx, "Your bank can tell you when it will show."))}
	case r.State.FellThrough() || r.State == state.Reversed || r.State == state.OnHold:
		how := map[state.State]text.Wording{state.Reversed: words.reversed, state.OnHold: words.onHold}[r.State]
		return story{bad, tr(ctx, cmp.Or(how, words.failed), amount), tr(ctx, troubleAdvice[r.Trouble]),
			toThePayer(ctx, r, "Your refund of {} did not go through. We are looking into it.",
				"Your refund did not go through. We are looking into it.")}
	}
	return story{tone: neutral, happened: tr(ctx, words.underWay, amount),
		reply: toThePayer(ctx, r, "Your refund of {} is not yet complete.", "Your refund is not yet complete.")}
}

// story is about the money, where the verdict below it is about the webhook.
func (p DeliveryPage) story(ctx context.Context) story {
	d, r := p.Delivery, p.Record
	counted := d.Outcome == ledger.Applied || d.Outcome == ledger.Duplicate || d.Outcome == ledger.Confirmed
	switch {
	case r != nil && r.State != "" && (counted || r.BearsOut(d.ClaimedState)):
		s := recordStory(ctx, paymentFacts{r, p.Setting})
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
	s := story{warn, tr(ctx, words.unaccepted, amount), tr(ctx, "Do not rely on it yet. What to do is just below."), tr(ctx, checkingReply)}
	if d.Outcome == ledger.Refuted {
		s = story{bad, tr(ctx, words.refuted, amount), tr(ctx, "Do not rely on it."),
			inTurn(tr(ctx, "Our payment provider has not confirmed this payment."), tr(ctx, ifItLeft))}
	}
	if d.Kind != state.Payment {
		s.reply = ""
	}
	return s
}
