package books

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// trouble is a case by the books' name for what it is about.
type trouble struct{ kind, of string }

// expected has every case that may be open: true if it must be, and false where that rests on what the books cannot know.
type expected map[trouble]bool

// Closing is a case that a person has closed.
type Closing struct {
	// ID is Tillhook's, of the record or the charge.
	ID string
	// Story is how its money stood, since news opens a case again. It is empty if Tillhook had yet to learn some of that.
	Story string
}

// ClosingOf is what closing a case now would be.
func (b *Books) ClosingOf(id string) Closing {
	var purchase Purchase
	switch r := b.named[id]; {
	case r == nil:
		purchase = b.PurchaseOf(b.Sale(id))
	case r.Payment != nil:
		purchase = Purchase{Payments: []*Record{r.Payment}}
	default:
		purchase = Purchase{Payments: []*Record{r}}
	}
	var story []string
	for cash, stands := range b.Recorded {
		if purchase.has(cash) {
			story = append(story, fmt.Sprint(cash.At, stands))
		}
	}
	for _, r := range purchase.Records() {
		if r.Kind == "payment" && !r.CameIn() && len(r.Refunds) == 0 {
			continue
		}
		if !b.Shown[Word{r, r.State}] {
			return Closing{ID: id}
		}
		story = append(story, fmt.Sprint(r.Name, strings.Replace(r.State, "settled", "paid", 1), r.PartlyRefundedAt, b.wasSent(r, "failed")))
	}
	slices.Sort(story)
	return Closing{id, fmt.Sprint(story)}
}

// compareCases checks that each trouble is told of once, and that nothing else is.
func (b *Books) compareCases(s Statement, counted map[*Record][]Reported, payouts []payout) (breaches []Breach) {
	want := expected{}
	for _, r := range b.Records {
		b.expectOfRecord(want, r, counted[r])
	}
	for _, sale := range b.Sales {
		if _, exists := b.Memory.Sales[sale]; exists {
			b.expectOfCharge(want, sale, slices.Contains(s.Connections, sale.ConnectionID))
		}
	}
	for _, p := range payouts {
		b.expectOfPayout(want, p)
	}
	b.expectOfRequests(want)
	shown := map[trouble]int{}
	for _, item := range s.Items {
		for _, id := range item.Cases {
			shown[b.troubleOf(item.Kind, id)]++
		}
	}
	all := slices.Concat(slices.Collect(maps.Keys(want)), slices.Collect(maps.Keys(shown)))
	slices.SortFunc(all, func(x, y trouble) int { return cmp.Or(cmp.Compare(x.of, y.of), cmp.Compare(x.kind, y.kind)) })
	for _, t := range slices.Compact(all) {
		switch must, may := want[t]; {
		case must && shown[t] == 0:
			breaches = append(breaches, breach(6, "nobody is told (%s) of %s", t.kind, t.of)...)
		case !may:
			breaches = append(breaches, breach(11, "a false alarm (%s) stands for %s", t.kind, t.of)...)
		case shown[t] > 1:
			breaches = append(breaches, breach(3, "one trouble (%s) is %d cases, for %s", t.kind, shown[t], t.of)...)
		}
	}
	return breaches
}

// troubleOf names a whole sale by its first charge.
func (b *Books) troubleOf(kind, id string) trouble {
	sale := b.Sale(id)
	switch {
	case sale == nil && b.named[id] == nil:
		return trouble{kind, "something that nobody made"}
	case sale == nil:
		return trouble{kind, b.named[id].Name}
	case kind == "charge_underpaid" || kind == "charge_overpaid":
		sale = b.PurchaseOf(sale).Sale
	}
	return trouble{kind, sale.Name}
}

// expect enters a case unless a person has closed it. If what they closed is no longer just what there is, it may have opened again.
func (b *Books) expect(want expected, kind, id string, sure bool) {
	t, now := b.troubleOf(kind, id), b.ClosingOf(id)
	if b.Closed[now] && now.Story != "" {
		return
	}
	for closed := range b.Closed {
		sure = sure && b.troubleOf(kind, closed.ID) != t
	}
	want[t] = sure
}

func (b *Books) expectOfRecord(want expected, r *Record, counted []Reported) {
	if r.Kind == "settlement" && !r.Evidence().places() && !b.Placed[r] {
		b.expectUnplaced(want, r)
	}
	if len(counted) != 1 {
		return // which Compare has judged
	}
	expect := func(kind string, sure bool) {
		b.expect(want, kind, counted[0].ID, sure && !b.unrecoverable(r))
	}
	switch failed := r.State == "failed" || r.State == "rejected"; {
	case r.Kind == "payment" && r.Refunded() > r.Amount:
		expect("refunds_exceed_payment", true)
	case r.Kind == "payment" && r.Refunded() > 0 && !r.CameIn():
		expect("refund_of_unpaid_payment", true)
	case r.State == "reversed":
		expect("payment_reversed", true)
	case r.Kind == "payment" && r.Refunded()+b.handedBack(r) > r.Amount:
		expect("returned_twice", true)
	case r.CalledFailed:
		expect("provider_disagrees", b.Misreported[r]) // otherwise only if it was replayed, or found in the provider's list
	case r.State == "on_hold":
		expect("settlement_on_hold", true)
	case r.Kind == "refund" && failed && !b.refundIsOver(r):
		expect("refund_failed", true)
	case r.Kind != "refund" && r.Kind != "payment" && failed:
		if b.mayLackAnEqual(r) {
			expect(r.Kind+"_failed", false)
		} else if !b.paidOutAgain(r) {
			expect(r.Kind+"_failed", true)
		}
	}
}

// try is a refund or a payout, or cash that was handed back.
type try struct {
	record       *Record
	amount       int64
	failed       bool
	begun, ended time.Time
}

// triesAmong leaves out those that were cancelled, or have not ended.
func triesAmong(records []*Record) (tries []try) {
	for _, r := range records {
		if failed := r.State == "failed" || r.State == "rejected"; failed || r.State == "completed" {
			tries = append(tries, try{r, r.Amount, failed, r.BegunAt, r.ChangedAt})
		}
	}
	return tries
}

// successorOf is the first try of the same amount that was begun after the failure, and has not taken the place of an earlier one.
func successorOf(failure *Record, tries []try) *try {
	slices.SortStableFunc(tries, func(x, y try) int { return x.begun.Compare(y.begun) })
	taken := map[int]bool{}
	for _, failed := range tries {
		for i, later := range tries {
			// Nobody here makes a settlement, so a second that fails may be other takings.
			another := later.failed && later.record.Kind == "settlement"
			if !failed.failed || taken[i] || another || later.amount != failed.amount || !later.begun.After(failed.ended) {
				continue
			}
			if taken[i] = true; failed.record == failure {
				return &later
			}
			break
		}
	}
	return nil
}

// refundIsOver reports that a failed refund has been made again, or that nothing is left to make it from.
func (b *Books) refundIsOver(failed *Record) bool {
	p := failed.Payment
	tries := triesAmong(p.Refunds)
	for cash, stands := range b.Recorded {
		if stands && cash.Payment == p {
			tries = append(tries, try{amount: cash.Amount, begun: cash.At, ended: cash.At})
		}
	}
	return p.State == "reversed" || p.Refunded()+b.handedBack(p) >= p.Amount || successorOf(failed, tries) != nil
}

// paidOutAgain reports that a payout has taken a failed one's place within a week, and that their amount is no habit.
func (b *Books) paidOutAgain(failed *Record) bool {
	tries := triesAmong(b.payoutsLike(failed))
	habit := slices.ContainsFunc(tries, func(t try) bool { return !t.failed && t.amount == failed.Amount && t.ended.Before(failed.BegunAt) })
	next := successorOf(failed, tries)
	return next != nil && !habit && next.begun.Sub(failed.ChangedAt) <= 7*day
}

// payoutsLike lists those of its kind that are known to be the same merchant's.
func (b *Books) payoutsLike(payout *Record) []*Record {
	return slices.DeleteFunc(slices.Clone(b.Records), func(r *Record) bool {
		return r.Kind != payout.Kind || r.Merchant != payout.Merchant || !b.hasOwner(r)
	})
}

func (b *Books) mayLackAnEqual(payout *Record) bool {
	return slices.ContainsFunc(b.payoutsLike(payout), func(r *Record) bool { return r.Amount == payout.Amount && b.unrecoverable(r) })
}
