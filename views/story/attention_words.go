package story

import (
	"cmp"
	"context"
	"net/url"
	"slices"
	"strconv"

	"tillhook/models/bank"
	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/phrase"
	"tillhook/models/refunds"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/views/ui"
)

// caseWords say what has happened to an amount, and name the button that leads to dealing with it.
var caseWords = map[ledger.AttentionKind]struct{ headline, button phrase.Wording }{
	ledger.PaymentReversed:      {"{} was taken back after it was paid", "See the payment"},
	ledger.Disagreement:         {"The provider disagrees about {}", "See both sides"},
	ledger.SettlementFailed:     {"{} has not reached your bank", "See the settlement"},
	ledger.SettlementOnHold:     {"The provider is holding back {}", "See the settlement"},
	ledger.SettlementReversed:   {"{} was taken back from your bank", "See the settlement"},
	ledger.CashoutFailed:        {"A withdrawal of {} failed", "See the cashout"},
	ledger.RefundFailed:         {"A refund of {} did not reach the customer", "See the refund"},
	ledger.RefundsExceedPayment: {"{} more was refunded than was paid", "See the payment"},
	ledger.RefundOfUnpaid:       {"{} was refunded that was never paid", "See the payment"},
	ledger.ReturnedTwice:        {"{} was given back twice", "See the payment"},
	ledger.OwnerUnknown:         {"It is not known which merchant {} belongs to", "Say whose it is"},
	bank.PayoutMissing:          {"{} was sent to your bank, and has not arrived", "Look for it"},
	bank.PayoutShort:            {"{} less reached your bank than was sent", "See the payout"},
	bank.PayoutReturned:         {"{} was taken back out of your bank", "See the payout"},
	bank.KeptBackDiffers:        {"What was kept back differs from the rate card by {}", "See the settlement"},
	sales.Underpaid:             {"{} is still owed to you", "See the sale"},
	sales.Overpaid:              {"{} was paid too much", "See the sale"},
	sales.PaidLate:              {"{} came after its sale had ended", "See the sale"},
	sales.PaidBeforeCancel:      {"{} was found after its sale had been cancelled", "See the sale"},
	sales.PaidInOtherCurrency:   {"{} was asked for, and paid in another currency", "See the sale"},
	sales.PaidAmountUnknown:     {"{} was asked for, and an unknown amount was paid", "See the sale"},
	sales.ChargeUnknown:         {"A request for {} may have reached the customer", "Find out"},
	sales.RefundUnknown:         {"A refund of {} may or may not have been made", "Find out"},
	refunds.Asked:               {"A refund of {} has been asked for", "See the request"},
}

// StakeHeadline leads with the money, where there is some and it is still at risk.
func StakeHeadline(stake reports.Stake) phrase.Phrase {
	if !LeadsWithMoney(stake) {
		return stake.Title.Said()
	}
	headline := caseWords[stake.Kind].headline
	if stake.Total > 1 {
		headline = cmp.Or(headlinesOfSeveral[stake.Kind], headline)
	}
	if stake.Kind == ledger.SettlementFailed && slices.ContainsFunc(stake.Shown, mayHaveBeenSentAgain) {
		headline = "{} may not have reached your bank"
	}
	return headline.Say().Of(sumOfCases(stake))
}

// headlinesOfSeveral keep a sum from reading as one refund or request.
var headlinesOfSeveral = map[ledger.AttentionKind]phrase.Wording{
	ledger.CashoutFailed: "Withdrawals of {} in all failed",
	ledger.RefundFailed:  "Refunds of {} in all did not reach their customers",
	sales.ChargeUnknown:  "Requests for {} in all may have reached their customers",
	sales.RefundUnknown:  "Refunds of {} in all may or may not have been made",
	refunds.Asked:        "Refunds of {} in all have been asked for",
}

func mayHaveBeenSentAgain(c *reports.Case) bool {
	return c.Situation != nil && c.Situation.Failure.Next == ledger.AskAPerson
}

func LeadsWithMoney(stake reports.Stake) bool { return stake.ClosedAt == 0 && len(stake.Sums()) > 0 }

// sumOfCases is empty if no amount is known.
func sumOfCases(stake reports.Stake) (all phrase.Phrase) {
	for _, sum := range stake.Sums() {
		if said := money.Said(sum.Amount, sum.Currency); all.IsZero() {
			all = said
		} else {
			all = phrase.Say("{amount} and {another}").With("amount", all).With("another", said)
		}
	}
	if !all.IsZero() && stake.Total > stake.Cases {
		all = phrase.Say("{} or more").Of(all)
	}
	return all
}

// ItsAmount is a sentence for a closed item with several cases, or empty.
func ItsAmount(stake reports.Stake) phrase.Phrase {
	if all := sumOfCases(stake); !all.IsZero() && stake.Cases > 1 {
		return phrase.Say("Its cases came to {}.").Of(all)
	}
	return phrase.Phrase{}
}

var EndingLabels = map[reports.Ending]ui.Label{
	"":                  {Word: "Closed|item", Tone: ui.Neutral, Icon: ui.IconMinus},
	reports.Mended:      {Word: "Mended", Tone: ui.Good, Icon: ui.IconCheck},
	reports.Withdrawn:   {Word: "Withdrawn", Tone: ui.Neutral, Icon: ui.IconBan},
	reports.Changed:     {Word: "Changed", Tone: ui.Warn, Icon: ui.IconAlert},
	reports.NeverMade:   {Word: "Never made", Tone: ui.Warn, Icon: ui.IconAlert},
	reports.Answered:    {Word: "Answered|requests", Tone: ui.Neutral, Icon: ui.IconCheck},
	reports.NotApproved: {Word: "Not approved", Tone: ui.Neutral, Icon: ui.IconBan},
}

var endingWords = map[reports.Ending]phrase.Wording{
	"":                  "Its cause had gone by {}.",
	reports.Mended:      "Its cause had gone by {}.",
	reports.Withdrawn:   "It was withdrawn on {}, because what showed it has been undone, removed or switched off. That does not mean that it was mended.",
	reports.Changed:     "By {} it had turned into something else, and had not been mended. Look at how it stands now.",
	reports.NeverMade:   "By {} it was known that the provider never made it. If it is still wanted, start again from its page.",
	reports.Answered:    "By {} some had been refunded, and some had not. Each payment's page says which.",
	reports.NotApproved: "By {} it had been declined, or had lapsed. The payment's page says which.",
}

// stillToDo is for items that close by themselves though something is left.
var stillToDo = map[ledger.AttentionKind]phrase.Wording{
	reports.SignaturesFailing: "The webhooks that were rejected still count for nothing, unless they have been replayed or reconciled.",
}

// HowItClosed is the same on the page and in the mail, each of which writes the time and the name in its own way.
func HowItClosed(kind ledger.AttentionKind, c reports.Closing, when, by string) phrase.Phrase {
	switch {
	case c.ClosedBy != "":
		return phrase.Say("Closed by {name} on {time}: {note}", "name", by, "time", when, "note", c.Note)
	case c.Ending == reports.Mended && kind == refunds.Asked:
		return phrase.Say("It had been refunded by {}.", when)
	case c.Ending == reports.Withdrawn && slices.Contains(bank.Troubles, kind):
		return phrase.Say("It was withdrawn on {}, because no statement shows it any more. That does not mean that the money arrived: import a statement that covers its days.", when)
	}
	return phrase.Sentences(endingWords[c.Ending].Say(when), stillToDo[kind].Say())
}

// DetailOf is what the provider said or, of a kept claim, the customer.
func DetailOf(item *reports.Attention) phrase.Phrase {
	if item.Kind == reports.ClaimKept {
		return phrase.Say("They said: “{}”.").Of(item.Detail.Said())
	}
	return item.Detail.Said()
}

// WithFullStop makes a sentence of a heading.
func WithFullStop(heading phrase.Phrase) phrase.Phrase { return phrase.Say("{heading}.").Of(heading) }

func AttentionPath(id storage.AttentionID) string { return "/attention/" + id.String() }

func CaseQuery(c *reports.Case) url.Values { return url.Values{"case": {strconv.FormatInt(c.ID, 10)}} }

func CloseCasePath(c *reports.Case) string {
	return ui.WithQuery(AttentionPath(c.AttentionID)+"/close", CaseQuery(c))
}

func CasePath(c *reports.Case) string {
	if c.ChargeRef != "" {
		return "/charges/" + c.ChargeRef
	}
	return ui.RecordPath(&ledger.Record{ID: c.RecordID, Kind: c.RecordKind})
}

// OfCase is its page's own, where the advice differs from case to case. Otherwise it is empty, and the item's advice stands.
func OfCase(ctx context.Context, c *reports.Case) (s Story) {
	switch {
	case c.Situation == nil:
	case c.Situation.Record != nil:
		s = OfRecord(ctx, *c.Situation)
	default:
		s = OfSale(ctx, *c.Situation)
	}
	s.Quote = "" // the case has it
	return s
}

// CaseButton names what is to be done only while that is the advice, and only for someone who can do it.
func CaseButton(ctx context.Context, c *reports.Case) string {
	switch step := OfCase(ctx, c).Step; {
	case c.ClosedAt != 0 && c.ChargeRef != "":
		return ui.Tr(ctx, "See the sale")
	case c.ClosedAt != 0:
		return ui.Tr(ctx, seeOne[c.RecordKind])
	case step != "" && ui.Refunds(ctx):
		return ui.Tr(ctx, step)
	}
	return ui.Tr(ctx, caseWords[c.Kind].button)
}

var seeOne = map[state.Kind]phrase.Wording{
	state.Payment: "See the payment", state.Refund: "See the refund", state.Settlement: "See the settlement", state.Cashout: "See the cashout",
}
