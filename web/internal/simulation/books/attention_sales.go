package books

import (
	"slices"
	"time"
)

const day = 24 * time.Hour

// kept is what is not known to have gone back, of the payments for some charges.
func (b *Books) kept(sales []*Sale) (kept int64) {
	for _, sale := range sales {
		for _, p := range b.paymentsOf(sale) {
			kept += p.Amount - p.Refunded()
		}
	}
	return max(kept, 0)
}

// carriesItsSale picks the one charge on which a sale that is short or over is told of: the last that asked for the whole, and has money.
func (b *Books) carriesItsSale(sale *Sale) bool {
	for _, attempt := range slices.Backward(b.attemptsOf(sale, false)) {
		if attempt.RestOf == nil && b.kept(b.withRests(attempt, false)) > 0 {
			return attempt == sale
		}
	}
	return b.PurchaseOf(sale).Sale == sale // all that it has is cash
}

var moneyTroubles = []string{
	"charge_other_currency", "charge_underpaid", "charge_overpaid", "charge_paid_late", "charge_paid_before_cancel",
}

func (b *Books) expectOfCharge(want expected, sale *Sale, connected bool) {
	expect := func(kind string, sure bool) { b.expect(want, kind, sale.ID, sure) }
	b.expectUnknown(expect, sale, connected)
	price, paid, known := b.wholeOf(sale)
	if !known || b.mayBeOutOfOrder(b.PurchaseOf(sale)) {
		for _, kind := range moneyTroubles {
			expect(kind, false)
		}
		return
	}
	purchase := b.PurchaseOf(sale)
	received, byHand := b.receivedAnyWay(purchase), b.madeUp(sale)-b.handedBack(purchase.Payments...)
	keptInAll, kept := b.kept(b.attemptsOf(sale, false)), b.kept(b.withRests(sale, false))
	own, _ := b.standingOf(sale)
	switch carries := b.carriesItsSale(sale); {
	case slices.ContainsFunc(sale.Made, func(p *Record) bool { return p.CameIn() && p.Currency != sale.Currency }):
		expect("charge_other_currency", true)
	case keptInAll+byHand <= 0:
	case carries && received < price:
		expect("charge_underpaid", true)
	case carries && min(keptInAll+byHand, received) > price:
		expect("charge_overpaid", true)
	case paid < price && received >= price: // whoever made it up had seen what came late
	case kept > 0 && (received <= price || received <= own.paid): // or both the surplus and the late payment might be refunded
		late, surelyLate := b.paidLate(sale)
		if late {
			expect("charge_paid_late", surelyLate)
		}
		if unaware, sure := b.cancelledUnaware(sale); unaware && !surelyLate && paid <= own.paid {
			expect("charge_paid_before_cancel", sure && !late)
		}
	}
}

// mayBeOutOfOrder reports that Tillhook cannot know whether an invoice was paid before or after another was handed back that day.
func (b *Books) mayBeOutOfOrder(purchase Purchase) bool {
	for cash, stands := range b.Recorded {
		if stands && cash.Payment != nil && purchase.has(cash) && slices.ContainsFunc(purchase.Payments, func(p *Record) bool {
			return p.Provider == "safepays" && p != cash.Payment && !b.Timed[p] && p.MovedAt.Sub(cash.At).Abs() < day
		}) {
			return true
		}
	}
	return false
}

// receivedAnyWay is towards, with the cash that has been recorded.
func (b *Books) receivedAnyWay(p Purchase) int64 {
	payments := slices.DeleteFunc(slices.Clone(p.Payments), func(r *Record) bool { return r.Currency != p.Currency })
	var moments []time.Time
	for _, r := range payments {
		moments = append(moments, slices.MaxFunc([]time.Time{r.MovedAt, p.Sale.RungUpAt}, time.Time.Compare))
	}
	for cash := range b.Recorded {
		moments = append(moments, cash.At)
	}
	heldAt := func(moment time.Time) (sum int64) {
		for _, r := range payments {
			sum += r.heldAt(moment)
		}
		for cash, stands := range b.Recorded {
			if stands && p.has(cash) && !cash.At.After(moment) {
				sum += cash.signed()
			}
		}
		return sum
	}
	var most int64
	for _, moment := range moments {
		most = max(most, heldAt(moment))
	}
	if most >= p.Price {
		return most
	}
	return heldAt(endOfTime)
}

// expectUnknown is for a request that the payer may have. A request to pay is looked for, while there is a connection to look on.
func (b *Books) expectUnknown(expect func(string, bool), sale *Sale, connected bool) {
	heardOf := slices.ContainsFunc(sale.Made, func(p *Record) bool { return b.wasSent(p, "pending", "failed", "paid") })
	switch {
	case !sale.Unanswered && !sale.MayBeUnanswered:
	case sale.Kind == "invoice" && !b.Memory.Sales[sale]:
		expect("charge_unknown", !heardOf && !sale.MayBeUnanswered)
	case (sale.Kind == "rtp_now" || sale.Kind == "rtp_later") && !connected:
		expect("charge_unknown", false)
	}
}

// mayHaveEndedItself reports that Tillhook may have ended a charge unasked, by a time: for other money on its sale, or with its link.
func (b *Books) mayHaveEndedItself(sale *Sale, by time.Time) bool {
	cameBy := func(p *Record) bool { return p.CameIn() && !p.MovedAt.After(by) }
	hasMoney := func(other *Sale) bool {
		return other != sale && slices.ContainsFunc(slices.Concat(other.Made, other.Offered), cameBy)
	}
	withItsLink := sale.Link != nil && (by.After(sale.Link.MayEndAt) || b.Reconnected[sale.Provider])
	return withItsLink || sale.Undone || b.everHadCash(b.PurchaseOf(sale)) || slices.ContainsFunc(b.attemptsOf(sale, false), hasMoney)
}

// paidLate reports that money came after a charge had ended. That is not sure where Tillhook may have ended it, or has only SafePays' day.
func (b *Books) paidLate(sale *Sale) (late, sure bool) {
	vagueBy := time.Second
	if sale.Provider == "safepays" {
		vagueBy = 2 * day
	}
	for _, p := range b.paymentsOf(sale) {
		after := func(end time.Time, by time.Duration) bool { return !end.IsZero() && p.MovedAt.After(end.Add(by)) }
		sure = sure || after(sale.ExpiresAt, vagueBy) || after(b.Cancelled[sale], vagueBy)
		late = late || sure || after(sale.ExpiresAt, -vagueBy) || after(sale.CancelAskedAt, -vagueBy) ||
			b.mayHaveEndedItself(sale, p.MovedAt.Add(vagueBy))
	}
	return late, sure
}

// cancelledUnaware reports that a charge was cancelled when it had been paid. On a static code, a person attaches each payment knowingly.
func (b *Books) cancelledUnaware(sale *Sale) (unaware, sure bool) {
	_, sure = b.Cancelled[sale]
	cancelled := !sale.CancelAskedAt.IsZero() || b.mayHaveEndedItself(sale, sale.ExpiresAt)
	return cancelled && sale.Kind != "static_qr" && len(b.paymentsOf(sale)) > 0, sure
}
