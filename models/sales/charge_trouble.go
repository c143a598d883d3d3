package sales

import (
	"fmt"

	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/state"
)

// What can be wrong with a charge, or with a refund that was asked for.
const (
	Underpaid           ledger.AttentionKind = "charge_underpaid"
	Overpaid            ledger.AttentionKind = "charge_overpaid"
	PaidLate            ledger.AttentionKind = "charge_paid_late"
	PaidInOtherCurrency ledger.AttentionKind = "charge_other_currency"
	PaidAmountUnknown   ledger.AttentionKind = "charge_amount_unknown"
	ChargeUnknown       ledger.AttentionKind = "charge_unknown"
	RefundUnknown       ledger.AttentionKind = "refund_unknown"
)

// ChargeTroubles are the kinds that are kept on the charge itself.
var ChargeTroubles = []ledger.AttentionKind{Underpaid, Overpaid, PaidLate, PaidInOtherCurrency, PaidAmountUnknown}

// trouble goes once the difference has been paid, or the money that was not wanted has been returned.
// A sale that was paid in parts is judged as a whole, on its first charge.
func (c *Charge) trouble() ledger.AttentionKind {
	switch held := c.Held(); {
	case c.Misfit.Kind != "":
		return c.Misfit.Kind
	case held == 0 && !c.RefundInexact:
		return ""
	case c.RestOf == 0 && c.Due() > 0:
		return Underpaid
	case c.RestOf == 0 && held > c.Amount:
		return Overpaid
	case c.Late && held > 0:
		return PaidLate
	}
	return ""
}

// findMisfit judges the payments that were received on a charge, and cannot be said to pay it.
func (c *Charge) findMisfit(payments []*ledger.Record) (m ledger.Misfit) {
	asked := money.Format(c.Amount, c.Currency)
	for _, p := range payments {
		switch {
		case !p.State.Succeeded() || p.State == state.Refunded:
		case p.Amount == nil:
			m.Add(PaidAmountUnknown, asked+" was asked for, and the provider has not said how much was paid.")
		case p.Currency != c.Currency:
			m.Add(PaidInOtherCurrency, fmt.Sprintf("%s was asked for, and %s was paid.", asked, money.Format(*p.Amount, p.Currency)))
		}
	}
	return m
}
