package story

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"tillhook/models/ledger"
	"tillhook/models/phrase"
	"tillhook/models/reports"
	"tillhook/models/state"
	"tillhook/views/ui"
)

const (
	CheckingReply         phrase.Wording = "We are checking this payment with our payment provider. Please do not pay again until we have come back to you."
	checkingRefund        phrase.Wording = "We are checking on the refund with our payment provider."
	nothingToDo           phrase.Wording = "There is nothing to do."
	nothingMoreToDo       phrase.Wording = "There is nothing more to do."
	simplyReceived        phrase.Wording = "This payment of {amount} was received on {time}."
	anotherPayment        phrase.Wording = "Its sale has had another payment, so open that before you answer the customer."
	surplusInexact        phrase.Wording = "Some has been refunded, and the provider does not say how much. Look in their dashboard: give back only what is still too much, and then close its case."
	returnedTwice         phrase.Wording = "Money was handed back, and has also gone back through the provider, so the customer has had more than they paid."
	askForItBack          phrase.Wording = "Ask the customer to return the difference. If the money was never handed back, a manager should undo that."
	handedBackReply       phrase.Wording = "We have handed {} back to you."
	mayHavePaidTwice      phrase.Wording = "An equal payment has come on the same code, and may be this customer's second."
	askAboutRepeat        phrase.Wording = "Ask the customer. If it is theirs, add it to the sale, which then says what to give back."
	repeatReply           phrase.Wording = "If you paid a second time, please tell us."
	shortButDealtWith     phrase.Wording = "Someone has closed this as dealt with. Read their note before anything more is asked for."
	cancelledUnaware      phrase.Wording = "The sale was cancelled here before the payment was known of."
	cancelledUnawareReply phrase.Wording = "Please tell us if you also paid another way."
	IfItLeft              phrase.Wording = "If your bank shows that the money left your account, please send us the receipt."
)

func providerOf(ctx context.Context, r *ledger.Record) string {
	return ui.Directory(ctx).AnyConnection(r.ConnectionID).Provider.Info().Title
}

// AmountOrUnknown stands where a sentence for staff has an amount.
func AmountOrUnknown(ctx context.Context, minor *int64, currency string) string {
	return cmp.Or(ui.AmountIfKnown(ctx, minor, currency), ui.Tr(ctx, "an unknown amount"))
}

// toThePayer leaves out an amount that is not known. In the first wording it comes before the other values.
func toThePayer(ctx context.Context, r *ledger.Record, withAmount, without phrase.Wording, values ...string) string {
	if r.Amount == nil {
		return ui.Tr(ctx, without, values...)
	}
	return ui.Tr(ctx, withAmount, append(values, "amount", ui.LocalAmount(ctx, *r.Amount, r.Currency))...)
}

// Sentences puts whole sentences one after another, leaving out those that are empty.
func Sentences(sentences ...string) string {
	return strings.Join(slices.DeleteFunc(sentences, func(s string) bool { return s == "" }), " ")
}

func asSentence(words string) string {
	if strings.HasSuffix(words, "۔") { // Urdu's full stop
		return words
	}
	return strings.TrimRight(words, ". ") + "."
}

// OfRecord is the one account of a payment, refund, settlement or cashout.
func OfRecord(ctx context.Context, situation reports.Situation) Story {
	r := situation.Record
	s := storyOfMoney(ctx, paymentFacts{r, situation})
	if r.Kind != state.Payment && r.Kind != state.Refund {
		s.Reply = ""
	}
	return s.withTheNote(ctx, situation).besidesAsks(ctx, situation).besidesUntold(ctx, situation).OnConnection(ctx, r.ConnectionID)
}

func storyOfMoney(ctx context.Context, p paymentFacts) Story {
	switch r, words := p.Record, RecordWords[p.Kind]; {
	case r.Sample:
		return Story{Tone: ui.Neutral, Happened: ui.Tr(ctx, "This is a sample, made by a test event. No money moved.")}
	case r.State == "":
		return Story{Tone: ui.Neutral, Happened: ui.Tr(ctx, words.voided),
			Todo: ui.Tr(ctx, "It is in no list and no total. It comes back if the provider reports it.")}
	case !r.Owned():
		return unownedStory(ctx, r)
	case r.InDoubt() && r.Kind == state.Payment:
		return New(ui.Warn, ui.Tr(ctx, words.inDoubt, "amount", AmountOrUnknown(ctx, r.Amount, r.Currency), "provider", providerOf(ctx, r)),
			ui.Tr(ctx, "Do not call it paid, and do not ask for it again, until you have checked with {}.", providerOf(ctx, r)),
			ui.Tr(ctx, CheckingReply))
	case p.LeakedProof != nil && r.Kind == state.Payment:
		return leakedStory(ctx, p.Situation, r.ConnectionID, ui.Tr(ctx, CheckingReply))
	case r.Kind != state.Payment:
		return transferStory(ctx, p)
	case p.MayBePaid() && (!r.State.Succeeded() || p.Sale.Charge == nil || p.Sale.Overall.Lacks() > 0):
		return mayBePaidStory(ctx, p.Situation)
	case r.WasReceived():
		return receivedStory(ctx, p)
	}
	return unreceivedStory(ctx, p)
}

// transferStory is a refund's, a settlement's or a cashout's. Its reply suits only a refund.
func transferStory(ctx context.Context, p paymentFacts) Story {
	r := p.Record
	words, amount := transferWords[r.Kind], AmountOrUnknown(ctx, r.Amount, r.Currency)
	checking := toThePayer(ctx, r, "We are checking your refund of {} with our payment provider.",
		"We are checking your refund with our payment provider.")
	mayBeSent := p.Failure.Open() || (!r.State.Succeeded() && !r.Failed())
	switch {
	case r.InDoubt() || r.Trouble == ledger.Disagreement:
		s := New(ui.Warn, ui.Tr(ctx, RecordWords[r.Kind].inDoubt, "amount", amount, "provider", providerOf(ctx, r)),
			ui.Tr(ctx, "Check with them before it is sent again."), checking)
		s.Quote = r.ProviderRef
		return s
	case p.LeakedProof != nil:
		return leakedStory(ctx, p.Situation, r.ConnectionID, checking)
	case p.UnbelievedReturn.Delivery != nil && mayBeSent:
		return OfUnbelievedTransfer(ctx, p.UnbelievedReturn)
	case p.Failure.Open() && p.Refunding.Unclear:
		return New(ui.Warn, ui.Tr(ctx, words.failed, amount),
			ui.Tr(ctx, "Check with {}, and refund nothing more meanwhile.", providerOf(ctx, r)), checking)
	case p.Failure.Next != 0:
		return failureStory(ctx, p.Failure, p.Situation)
	case r.State == state.Completed:
		return New(ui.Good, ui.Tr(ctx, words.sent, "provider", providerOf(ctx, r), "amount", amount, "time", PaidWhen(ctx, r)), "",
			Sentences(toThePayer(ctx, r, "Your refund of {amount} was sent on {time}.", "Your refund was sent on {}.", "time", PaidWhen(ctx, r)),
				ui.Tr(ctx, "Your bank can tell you when it will show.")))
	case r.State.FellThrough() || r.State == state.Reversed || r.State == state.OnHold:
		how := map[state.State]phrase.Wording{state.Reversed: words.reversed, state.OnHold: words.onHold}[r.State]
		s := New(ui.Bad, ui.Tr(ctx, cmp.Or(how, words.failed), amount), ui.Tr(ctx, TroubleAdvice[r.Trouble]),
			toThePayer(ctx, r, "Your refund of {} did not go through. We are looking into it.",
				"Your refund did not go through. We are looking into it."))
		if s.Todo != "" {
			s.Quote = r.ProviderRef
		}
		if len(p.Refunding.Returns) > 1 {
			s.Todo, s.Reply = ui.Tr(ctx, "Its payment has other refunds, so open that before you answer the customer."), ""
		}
		return s
	}
	return Story{Tone: ui.Neutral, Happened: ui.Tr(ctx, words.underWay, amount),
		Reply: toThePayer(ctx, r, "Your refund of {} is not yet complete.", "Your refund is not yet complete.")}
}

// unownedStory is of a record that is in nobody's figures.
func unownedStory(ctx context.Context, r *ledger.Record) Story {
	amount, provider := AmountOrUnknown(ctx, r.Amount, r.Currency), providerOf(ctx, r)
	var s Story
	switch {
	case r.Ownership == ledger.Foreign:
		return Story{Tone: ui.Neutral,
			Happened: ui.Tr(ctx, "This settlement of {} is another merchant's, so it is in none of your figures.", amount)}
	case r.Ownership == ledger.OfSeveral:
		s = New(ui.Warn, ui.Tr(ctx, "This settlement of {} has several merchants' payments, so it is in nobody's figures.", amount),
			ui.Tr(ctx, "Ask {} whose bank account it went to. An admin can then count it there. If it is not yours, close its case.", provider), "")
	case r.Ownership == ledger.Unplaced:
		s = New(ui.Warn, ui.Tr(ctx, "{provider} has not said which merchant this {amount} belongs to, so it is in nobody's figures.",
			"provider", provider, "amount", amount),
			ui.Tr(ctx, "Ask {} whose it is. An admin can then count it there. If it is not yours, close its case.", provider),
			ui.Tr(ctx, CheckingReply))
	case r.Kind == state.Refund:
		return New(ui.Info, ui.Tr(ctx, "This refund's payment has not been seen."),
			ui.Tr(ctx, "It is kept, but counts nowhere until that payment comes: it may be another merchant's."), ui.Tr(ctx, checkingRefund))
	default:
		return New(ui.Info, ui.Tr(ctx, "It is not yet known which merchant this {} belongs to, so it is in nobody's figures.", amount),
			ui.Tr(ctx, "Tillhook finds out by itself."), ui.Tr(ctx, CheckingReply))
	}
	if r.Kind == state.Settlement && !r.State.Succeeded() {
		s.Happened = Sentences(s.Happened, ui.Tr(ctx, "The money has not reached a bank, or has been taken back."))
	}
	if r.Dismissed {
		s.Tone, s.Todo = ui.Neutral, ui.Tr(ctx, "Its case has been closed.")
	}
	s.Quote = r.ProviderRef
	return s
}
