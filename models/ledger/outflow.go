package ledger

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/internal/collect"
	"tillhook/models/money"
	"tillhook/models/providers"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// Outflow is money that went back from a payment.
type Outflow struct {
	PaymentID int64
	// Name tells it from the payment's others, and is the same whenever it is learnt again.
	Name         string
	ConnectionID storage.ConnectionID
	BranchStamp  branches.Stamp
	Cause        OutflowCause
	RefundID     int64 // of its own record, if the provider keeps one
	MovedAt      calendar.Instant
	// AheadAt is the provider's time for it, where that was still to come when we heard. MovedAt is then when we heard.
	AheadAt  calendar.Instant
	Amount   *int64 // nil where the provider has not said
	Currency string
}

// ByProvidersClock is its time for putting it in order with the provider's other times. Figures go by MovedAt.
func (o Outflow) ByProvidersClock() calendar.Instant { return cmp.Or(o.AheadAt, o.MovedAt) }

// OutflowCause is why money went back.
type OutflowCause string

const (
	ByRefund   OutflowCause = "refund"
	ByReversal OutflowCause = "reversal"
)

// Equals compares amounts by value.
func (o Outflow) Equals(other Outflow) bool {
	amount := other.Amount
	other.Amount = o.Amount
	return o == other && sameAmount(o.Amount, amount)
}

// RefundedIn adds up the refunds whose amounts are known.
func RefundedIn(outflows []Outflow) (sum int64) {
	for _, o := range outflows {
		if o.Cause == ByRefund && o.Amount != nil {
			sum = money.Add(sum, *o.Amount)
		}
	}
	return sum
}

// findOutflows works out what went back from a payment.
func (r *Record) findOutflows(events []*Event, refunds []*Record, provider providers.Info) (outflows []Outflow) {
	if r.State == "" || r.Sample {
		return nil
	}
	add := func(name string, cause OutflowCause, refundID int64, at, learnt calendar.Instant, amount *int64) {
		outflow := Outflow{
			PaymentID: r.ID, Name: name, ConnectionID: r.ConnectionID, Cause: cause, RefundID: refundID,
			MovedAt: at, Amount: amount, Currency: r.Currency,
		}
		if at > learnt {
			outflow.MovedAt, outflow.AheadAt = learnt, at
		}
		outflows = append(outflows, outflow)
	}
	left := func() *int64 {
		if r.Amount == nil {
			return nil
		}
		return new(max(*r.Amount-RefundedIn(outflows), 0))
	}
	for _, refund := range refunds {
		if refund.State == state.Completed {
			add("refund "+refund.ProviderRef, ByRefund, refund.ID, refund.ByProvidersClock(), refund.OccurredAt, refund.Amount)
		}
	}
	parts := partialRefunds(events)
	if provider.RecordsRefunds() { // a state only stands in for the records that we lack
		parts = parts[:min(len(parts), max(1-len(outflows), 0))]
	}
	inThatMinute := map[time.Time]int{}
	entered := r.EnteredFor(parts)
	for i, at := range parts {
		minute := at.Time().Truncate(time.Minute)
		inThatMinute[minute]++
		learnt := firstArrival(events, func(e *Event) bool { return e.State == state.PartiallyRefunded && e.WentBackAt() == at })
		var amount *int64
		if entered[i] != nil {
			amount = new(entered[i].Amount)
		}
		add(fmt.Sprint(partPrefix, minute.Unix(), " ", inThatMinute[minute]), ByRefund, 0, at, learnt, amount)
	}
	if at := firstReport(events, state.Refunded); at != 0 && !sameAmount(left(), new(int64(0))) {
		add("rest", ByRefund, 0, at, firstArrival(events, reports(state.Refunded)), left())
	}
	if at := firstReport(events, state.Reversed); at != 0 {
		add("reversal", ByReversal, 0, at, firstArrival(events, reports(state.Reversed)), left())
	}
	slices.SortFunc(outflows, func(a, b Outflow) int { return cmp.Compare(a.Name, b.Name) })
	return outflows
}

func (e *Event) WentBackAt() calendar.Instant {
	return cmp.Or(calendar.At(e.Details.RefundedAt), e.At())
}

// firstReport is when a payment reached a state in which money had gone back, or none.
func firstReport(events []*Event, s state.State) (at calendar.Instant) {
	for _, e := range events {
		if e.State == s {
			at = min(cmp.Or(at, e.WentBackAt()), e.WentBackAt())
		}
	}
	return at
}

// SameRefundWithin is how far a webhook's time and the API's may differ.
const SameRefundWithin = time.Minute

// partialRefunds lists, in order, the times of those that are reported only as a state.
// Each webhook is one, and so is an answer of the API that matches none.
func partialRefunds(events []*Event) (times []calendar.Instant) {
	var keys []string
	for _, e := range events {
		if e.State == state.PartiallyRefunded && !e.FromAPI() && !slices.Contains(keys, e.EventKey) {
			times, keys = append(times, e.WentBackAt()), append(keys, e.EventKey)
		}
	}
	for _, e := range events {
		isTheSame := func(at calendar.Instant) bool {
			return e.Details.RefundedAt.IsZero() || at.Time().Sub(e.Details.RefundedAt).Abs() <= SameRefundWithin
		}
		if e.State == state.PartiallyRefunded && e.FromAPI() && !slices.ContainsFunc(times, isTheSame) {
			times = append(times, e.WentBackAt())
		}
	}
	slices.Sort(times)
	return times
}

// LoadOutflows reads those of the records that say they have any or, with evenIfNot, of all.
func LoadOutflows(db *gorm.DB, records []*Record, evenIfNot bool) error {
	var ids []int64
	for _, r := range records {
		if r.HasOutflows || evenIfNot {
			ids = append(ids, r.ID)
		}
	}
	if len(ids) == 0 {
		return nil
	}
	found, err := outflowsByPayment.Find(db, ids)
	outflows := collect.Map(found, func(o *Outflow) Outflow { return *o })
	slices.SortFunc(outflows, func(a, b Outflow) int { return cmp.Compare(a.Name, b.Name) })
	byPayment := collect.Group(outflows, func(o Outflow) int64 { return o.PaymentID })
	for _, r := range records {
		r.Outflows = byPayment[r.ID]
	}
	return err
}

func saveOutflows(tx *storage.Tx, changes []Change) error {
	var replaced []int64
	var rows []*Outflow
	for _, c := range changes {
		if !slices.EqualFunc(c.Before.Outflows, c.After.Outflows, Outflow.Equals) {
			replaced = append(replaced, c.After.ID)
			rows = append(rows, collect.Map(c.After.Outflows, func(o Outflow) *Outflow { return &o })...)
		}
	}
	if len(replaced) == 0 {
		return nil
	}
	return cmp.Or(tx.DB.Where(storage.Among(tx.DB, "payment_id", replaced)).Delete(&Outflow{}).Error, outflowsTable.Write(tx, rows))
}

var outflowsTable = storage.NewTable[Outflow]("outflows", nil)
