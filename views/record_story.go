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
)

const (
	checkingReply  = "We are checking this payment with our payment provider. Please do not pay again until we have come back to you."
	checkingRefund = "We are checking on the refund with our payment provider."
	ifItLeft       = " If your bank shows that the money left your account, please send us the receipt."
)

// paymentFacts are what a payment's story is made from.
type paymentFacts struct {
	*ledger.Record
	sales.Setting
}

func providerOf(ctx context.Context, r *ledger.Record) string {
	return directory(ctx).AnyConnection(r.ConnectionID).Provider.Info().Title
}

// theirPayment names a payment to its payer.
func theirPayment(r *ledger.Record) string {
	if r.Amount == nil {
		return "payment"
	}
	return "payment of " + formatAmount(r.Amount, r.Currency)
}

func asSentence(words string) string { return strings.TrimRight(words, ". ") + "." }

func recordStory(ctx context.Context, p paymentFacts) story {
	switch r := p.Record; {
	case r.Sample:
		return story{tone: neutral, happened: "This is a sample, made by a test event. No money moved."}
	case r.State == "":
		return story{tone: neutral, happened: "Every event of this " + string(r.Kind) + " has been voided.",
			todo: "It is in no list and no total. It comes back if the provider reports it."}
	case r.Superseded:
		return story{tone: warn, happened: "Another connection has this " + string(r.Kind) + " too, and its record is the one that counts.",
			todo: "This one may be out of date. Search for " + r.ProviderRef + ", and answer the customer from the other."}
	case r.InDoubt() && r.Kind == state.Payment:
		return story{warn, "It is not certain that this " + theirPayment(r) + " was made: " + providerOf(ctx, r) + "'s reports disagree.",
			"Do not call it paid, and do not ask for it again, until you have checked with " + providerOf(ctx, r) + ".", checkingReply}
	case r.Kind != state.Payment:
		return transferStory(ctx, r)
	case r.WasReceived():
		return receivedStory(ctx, p)
	}
	return unreceivedStory(ctx, p)
}

func receivedStory(ctx context.Context, p paymentFacts) story {
	r, payment, when := p.Record, theirPayment(p.Record), paidWhen(ctx, p.Record)
	came, thanks := "This "+payment+" was received on "+when, "We received your "+payment+" on "+when+"."
	refunded := money.Add(r.RefundedAmount, r.RefundedElsewhere)
	format := func(minor int64) string { return money.Format(minor, r.Currency) }
	switch underWay := p.Refunding.UnderWay; {
	case r.State == state.Reversed:
		return story{bad, "This payment was reversed, so the money is no longer yours.",
			"Ask " + providerOf(ctx, r) + " why, and follow it up with the customer.",
			"Our payment provider reports that your " + payment + " was reversed, so we do not have it. Please check with your bank."}
	case p.Refunding.Unclear:
		return story{warn, came + ", and it is not certain what has been refunded.",
			"Check with " + providerOf(ctx, r) + ", and refund nothing more meanwhile.", thanks + " " + checkingRefund}
	case p.Refunding.Failed:
		return story{warn, came + ", and a refund has failed.", "The customer has not had that money back. Refund it again.",
			thanks + " Our refund did not go through, and we are looking into it."}
	case r.State == state.Refunded:
		return story{info, came + ", and all of it has been refunded.", "There is nothing more to do.",
			thanks + " It has been refunded in full. Your bank can tell you when that will show."}
	case underWay > 0:
		return story{info, came + ", and a refund of " + format(underWay) + " has been asked for.",
			"Wait for it to complete before anything more is refunded.",
			thanks + " We have asked for a refund of " + format(underWay) + ", which is not yet complete."}
	}
	part := ""
	if refunded > 0 {
		part = format(refunded)
	} else if r.State == state.PartiallyRefunded {
		part = "part"
	}
	if part != "" {
		came, thanks = came+", and "+part+" of it has been refunded", thanks+" We have refunded "+part+" of it."
	}
	if odd := storyInItsSale(p, came, thanks); odd.happened != "" {
		return odd
	}
	if part != "" {
		return story{info, came + ".", "There is nothing more to do.", thanks + " Your bank can tell you when that will show."}
	}
	return story{good, came + ".", "There is nothing to do.", thanks + " Thank you."}
}

// storyInItsSale is empty for a payment that simply paid what was asked.
func storyInItsSale(p paymentFacts, came, thanks string) story {
	if p.Sale.Charge == nil {
		return story{}
	}
	c, s := p.Sale.Charge, p.Sale.Overall
	earlier := slices.DeleteFunc(slices.Clone(p.Sale.AllPayments), func(other *ledger.Record) bool {
		return !other.State.Succeeded() || cmp.Or(cmp.Compare(other.OccurredAt, p.OccurredAt), cmp.Compare(other.ID, p.ID)) >= 0
	})
	surplus, due := money.Format(s.Surplus(), c.Currency), money.Format(s.Due(), c.Currency)
	switch owed := " That is " + surplus + " more than was due in all, and we are looking into returning it."; {
	case s.Misfit:
		return story{warn, came + ", but a payment on its sale does not fit what was asked for.",
			"Open the sale, and settle it with the customer.", thanks + " We are checking it against your order. Please do not pay again meanwhile."}
	case s.Surplus() > 0 && len(earlier) > 0:
		return story{warn, came + ", as a second payment for the same sale.", "Give back the " + surplus + " that is too much.", thanks + owed}
	case s.Surplus() > 0:
		return story{warn, came + ", and its sale has been paid " + surplus + " too much.", "Open the sale to give that back.", thanks + owed}
	case s.Due() > 0:
		return story{warn, came + ", but its sale still lacks " + due + ".", "Ask for the rest, or refund what was paid.",
			thanks + " " + due + " is still to pay."}
	case c.IsLate(p.Record) && !s.HasRefunds():
		return story{warn, came + ", late: its sale had already ended.",
			"The customer may have paid another way too. If so, refund it.",
			thanks + " It came after the sale had ended, so please tell us if you also paid another way."}
	}
	return story{}
}

func unreceivedStory(ctx context.Context, p paymentFacts) story {
	r, payment := p.Record, theirPayment(p.Record)
	s := story{tone: bad, todo: "Nothing was received. The customer can try again."}
	switch reason := asSentence(r.Details.Reason); {
	case !r.State.FellThrough():
		s = story{neutral, "This " + payment + " has been started, and the money has not come.",
			"Wait. If the customer says that they have paid, check with " + providerOf(ctx, r) + ".",
			"We have not received your " + payment + " so far. If you have already paid, please do not pay again: send us the receipt."}
	case r.State == state.Expired || r.RanOut():
		s.tone, s.happened, s.reply = neutral, "This "+payment+" was not made before it expired.", "The time for your "+payment+" ran out."
	case r.State == state.Cancelled:
		s.tone, s.happened, s.reply = neutral, "This "+payment+" was cancelled.", "Your "+payment+" was cancelled."
	case r.Details.Reason == "":
		s.happened, s.reply = "This "+payment+" did not go through, and no reason was given.", "Your "+payment+" did not go through."
	default:
		s.happened = "This " + payment + " did not go through: " + reason
		s.reply = "Your " + payment + " did not go through. The reason given was: " + reason
	}
	if r.State.FellThrough() {
		s.reply += " We have not received it." + ifItLeft
	}
	if p.Refunding.Unclear {
		s.tone, s.todo, s.reply = warn, "A refund does not fit this. Check with "+
			providerOf(ctx, r)+" before the customer pays again.", checkingReply
	} else if p.Sale.Charge != nil && p.Sale.Overall.HasHadMoney() {
		s.todo, s.reply = "Its sale has had another payment, so open that before you answer the customer.", ""
	}
	return s
}

// transferStory is a refund's, a settlement's or a cashout's.
func transferStory(ctx context.Context, r *ledger.Record) story {
	what := string(r.Kind) + strings.TrimPrefix(theirPayment(r), "payment")
	s := story{tone: neutral, happened: "This " + what + " is not yet complete.", reply: "Your " + what + " is not yet complete."}
	switch {
	case r.InDoubt():
		s = story{warn, "It is not certain that this " + what + " was made: " + providerOf(ctx, r) + "'s reports disagree.",
			"Check with them before it is sent again.", "We are checking your " + what + " with our payment provider."}
	case r.State == state.Completed:
		s = story{good, providerOf(ctx, r) + " sent this " + what + " on " + paidWhen(ctx, r) + ".", "",
			"Your " + what + " was sent on " + paidWhen(ctx, r) + ". Your bank can tell you when it will show."}
	case r.State.FellThrough() || r.State == state.Reversed || r.State == state.OnHold:
		how := map[state.State]string{state.Reversed: "was reversed", state.OnHold: "is on hold"}[r.State]
		s = story{bad, "This " + what + " " + cmp.Or(how, "did not go through") + ".", tr(ctx, troubleAdvice[r.Trouble]),
			"Your " + what + " did not go through. We are looking into it."}
	}
	if r.Kind != state.Refund {
		s.reply = ""
	}
	return s
}

// story is about the money, where the verdict below it is about the webhook.
func (p DeliveryPage) story(ctx context.Context) story {
	d, r := p.Delivery, p.Record
	counted := d.Outcome == ledger.Applied || d.Outcome == ledger.Duplicate || d.Outcome == ledger.Confirmed
	claims := "a " + string(d.Kind)
	if d.Amount != nil {
		claims += " of " + formatAmount(d.Amount, d.Currency)
	}
	switch {
	case r != nil && r.State != "" && (counted || r.BearsOut(d.ClaimedState)):
		s := recordStory(ctx, paymentFacts{r, p.Setting})
		if s.tone == good { // the verdict says whether there is anything to do
			s.todo = ""
		}
		if !counted {
			s.todo = strings.TrimSpace("That is known by another route: this delivery itself was not accepted. " + s.todo)
		}
		return s
	case counted || d.Outcome == ledger.Ignored || d.Sample():
		return story{tone: neutral, happened: "This delivery counts no money for the shop."}
	case d.Kind == "":
		return story{tone: warn, happened: "This delivery names no payment that can be read, so no money was counted.",
			todo: "If a customer's payment is missing, reconcile."}
	}
	s := story{warn, "This tells of " + claims + ", but it has not been accepted, so it has changed nothing.",
		"Do not rely on it yet. What to do is just below.", checkingReply}
	if d.Outcome == ledger.Refuted {
		s = story{bad, "This tells of " + claims + " that the provider does not bear out, so it has changed nothing.",
			"Do not rely on it.", "Our payment provider has not confirmed this payment." + ifItLeft}
	}
	if d.Kind != state.Payment {
		s.reply = ""
	}
	return s
}
