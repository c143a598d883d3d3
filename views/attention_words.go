package views

import (
	"context"

	"tillhook/models/bank"
	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/text"
)

// caseWords say what has happened to an amount, and name the button that leads to dealing with it.
var caseWords = map[ledger.AttentionKind]struct{ headline, button text.Wording }{
	ledger.PaymentReversed:      {"{} was taken back after it was paid", "See the payment"},
	ledger.Disagreement:         {"The provider disagrees about {}", "See both sides"},
	ledger.SettlementFailed:     {"{} has not reached your bank", "See the settlement"},
	ledger.SettlementOnHold:     {"The provider is holding back {}", "See the settlement"},
	ledger.SettlementReversed:   {"{} was taken back from your bank", "See the settlement"},
	ledger.CashoutFailed:        {"A withdrawal of {} failed", "See the cashout"},
	ledger.RefundFailed:         {"A refund of {} did not reach the customer", "See the refund"},
	ledger.RefundsExceedPayment: {"{} more was refunded than was paid", "See the payment"},
	ledger.RefundOfUnpaid:       {"{} was refunded that was never paid", "See the payment"},
	bank.PayoutMissing:          {"{} was sent to your bank, and has not arrived", "Look for it"},
	bank.PayoutShort:            {"{} less reached your bank than was sent", "See the payout"},
	bank.PayoutReturned:         {"{} was taken back out of your bank", "See the payout"},
	sales.Underpaid:             {"{} is still owed to you", "Ask for the rest"},
	sales.Overpaid:              {"{} was paid too much", "Give it back"},
	sales.PaidLate:              {"{} came after its sale had ended", "See the sale"},
	sales.PaidInOtherCurrency:   {"{} was asked for, and paid in another currency", "See the sale"},
	sales.PaidAmountUnknown:     {"{} was asked for, and an unknown amount was paid", "See the sale"},
	sales.ChargeUnknown:         {"A request for {} may have reached the customer", "Find out"},
	sales.RefundUnknown:         {"A refund of {} may or may not have been made", "Find out"},
}

// stakeHeadline leads with the money, where there is some and all of it is known.
func stakeHeadline(stake reports.Stake) text.Phrase {
	if !leadsWithMoney(stake) {
		return stake.SaidTitle()
	}
	sums := stake.Sums()
	all := money.Said(sums[0].Amount, sums[0].Currency)
	for _, sum := range sums[1:] {
		all = text.Say("{amount} and {another}").With(all, money.Said(sum.Amount, sum.Currency))
	}
	if stake.Total > int64(len(stake.Cases)) {
		all = text.Say("{} or more").With(all)
	}
	return caseWords[stake.Kind].headline.Say().With(all)
}

func leadsWithMoney(stake reports.Stake) bool { return len(stake.Sums()) > 0 }

// withFullStop makes a sentence of a heading.
func withFullStop(heading text.Phrase) text.Phrase { return text.Say("{heading}.").With(heading) }

func casePath(c reports.Case) string {
	if c.Charge != nil {
		return ChargePath(c.Charge)
	}
	return RecordPath(c.Record)
}

// caseButton offers support nothing that only an admin can do.
func caseButton(ctx context.Context, kind ledger.AttentionKind) string {
	if !isAdmin(ctx) && (kind == sales.Underpaid || kind == sales.Overpaid) {
		return tr(ctx, "See the sale")
	}
	return tr(ctx, caseWords[kind].button)
}
