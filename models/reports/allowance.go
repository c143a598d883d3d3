package reports

import (
	"context"

	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/state"
)

// chargeable is some payments that one rate card applies to.
type chargeable struct{ Payments, Amount int64 }

func (c chargeable) plus(payments, amount int64) chargeable {
	return chargeable{c.Payments + payments, c.Amount + amount}
}

// cardOf names a payment's rate card: its merchant's, where the connection has several whose cards differ.
func (t *Trail) cardOf(payment *ledger.Record) string {
	if len(t.Balance.Reported.RatesOf) == 0 {
		return ""
	}
	return payment.MerchantID
}

func (t *Trail) allowanceFor(byCard map[string]chargeable) (allowance int64) {
	for card, c := range byCard {
		allowance += t.Balance.Reported.RatesFor(card).Fee(c.Payments, c.Amount)
	}
	return allowance
}

// allowance is for the payments that came in during a time. With one card, the running totals have all that it needs.
func (s *Store) allowance(ctx context.Context, t *Trail, when lists.RecordFilter, moved ledger.Takings) (allowance int64, err error) {
	byCard := map[string]chargeable{}
	if len(t.Balance.Reported.RatesOf) == 0 {
		byCard[""] = chargeable{moved.PaymentsIn, moved.MoneyIn}
	} else {
		var sums []struct {
			MerchantID       string
			Payments, Amount int64
		}
		when.Moved = lists.MovedIn
		err = when.Query(s.db.Read(ctx)).Where("amount <= ?", ledger.LargestSummed).
			Select("merchant_id, COUNT(*) AS payments, CAST(SUM(amount) AS BIGINT) AS amount").Group("merchant_id").Scan(&sums).Error
		for _, sum := range sums {
			byCard[sum.MerchantID] = chargeable{sum.Payments, sum.Amount}
		}
	}
	for _, r := range t.unsettled {
		if r.State == state.Reversed && when.Covers(r.OccurredAt) { // it never comes to be charged for
			byCard[t.cardOf(r)] = byCard[t.cardOf(r)].plus(-1, -*r.Amount)
		}
	}
	return t.allowanceFor(byCard), err
}
