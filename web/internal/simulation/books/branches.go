package books

import "time"

// Trail is where a merchant's money is, as on the Bank page.
type Trail struct{ Taken, Refunded, AtProvider, OnItsWay, InBank, Unexplained int64 }

// Arrival is what the bank's statements show of a payout.
type Arrival struct {
	Came int64
	// Awaited says that it is not late yet, or that a person has to accept its lines. Unsure says that it has a double.
	Awaited, Unsure bool
}

// MayStillCome reports that the third working day after a payout is not over.
func (b *Books) MayStillCome(payout *Record, now time.Time) bool {
	year, month, date := payout.MovedAt.In(b.Zone).Date()
	due := time.Date(year, month, date, 0, 0, 0, 0, time.UTC)
	for left := 3; left > 0; {
		if due = due.Add(day); due.Weekday() != time.Saturday && due.Weekday() != time.Sunday {
			left--
		}
	}
	return due.Format(time.DateOnly) >= b.dayOf(now)
}

func (b *Books) totalsOf(m *Merchant) (sum Figures) {
	days := Totals{}
	for _, r := range b.Records {
		if r.Merchant == m && r.Kind == "payment" && !r.Foreign {
			b.count(days, r, "")
		}
	}
	for _, f := range days {
		sum = sum.plus(f)
	}
	return sum
}

// trailOf follows each of a merchant's payments. Those that were paid out are unexplained, but for what its own payouts account for.
// It is not sure if a statement cannot tell which of two payouts came.
func (b *Books) trailOf(m *Merchant) (t Trail, sure bool) {
	totals := b.totalsOf(m)
	t.Taken, t.Refunded, sure = totals.MoneyIn, totals.MoneyOut, true
	var paidOut int64
	for _, p := range b.Records {
		switch {
		case p.Merchant != m || !p.CameIn() || p.Foreign:
		case p.Settlement != nil:
			paidOut += p.Amount
		default:
			t.AtProvider += p.Amount
			for _, out := range p.outflows() {
				t.AtProvider -= out.amount
			}
		}
	}
	for settlement, arrival := range b.Arrivals {
		if settlement.Merchant != m {
			continue
		}
		if t.InBank, sure = t.InBank+arrival.Came, sure && !arrival.Unsure; arrival.Awaited {
			t.OnItsWay += settlement.Amount
		}
	}
	t.Unexplained = paidOut - t.OnItsWay - t.InBank
	return t, sure
}

// paidOut keeps only the sum of the figures that rest on matching.
func (t Trail) paidOut() Trail {
	return Trail{Taken: t.Taken, Refunded: t.Refunded, AtProvider: t.AtProvider, InBank: t.OnItsWay + t.InBank + t.Unexplained}
}

// compareBranches checks each merchant's figures against its own books.
func (b *Books) compareBranches(s Statement) []Breach {
	for _, r := range b.Records {
		_, followed := b.Arrivals[r]
		if !followed && r.Kind == "settlement" && r.State == "completed" && r.Amount > 0 && b.hasOwner(r) && !b.unrecoverable(r) {
			return breach(13, "%s is not among the payouts of %s", r.Name, r.Merchant.Name)
		}
	}
	for _, m := range b.Branches() {
		totals, cards := b.totalsOf(m), s.Trails[m.ConnectionID]
		switch trail, sure := b.trailOf(m); {
		case s.Branches[m.ConnectionID] != totals:
			return breach(13, "the totals of %s should be %+v, and are %+v", m.Name, totals, s.Branches[m.ConnectionID])
		case len(cards) != 1:
			return breach(13, "%s has %d cards under Bank", m.Name, len(cards))
		case cards[0].paidOut() != trail.paidOut() || (sure && cards[0] != trail):
			return breach(13, "under Bank, %s should have %+v, and has %+v", m.Name, trail, cards[0])
		}
	}
	return nil
}
