package models

import (
	"slices"
	"time"

	"tillhook/models/state"
)

// Takings is what payments of one currency and mode come to. A payment's refunds and fee count at the payment's own time.
type Takings struct {
	Received int64 `json:"received"`
	Refunded int64 `json:"refunded"`
	Fees     int64 `json:"fees"`
	// Paid counts the payments received, and Unpaid those that ended otherwise.
	Paid   int64 `json:"payments"`
	Unpaid int64 `json:"unsuccessful"`
	// Inexact counts the received ones whose amount, or refunded amount, the provider has not given.
	Inexact int64 `json:"inexact"`
}

// Net is what was received and not refunded.
func (t Takings) Net() int64 { return t.Received - t.Refunded }

// Add adds another's figures, so many times.
func (t *Takings) Add(other Takings, times int64) {
	t.Received, t.Refunded, t.Fees = t.Received+times*other.Received, t.Refunded+times*other.Refunded, t.Fees+times*other.Fees
	t.Paid, t.Unpaid, t.Inexact = t.Paid+times*other.Paid, t.Unpaid+times*other.Unpaid, t.Inexact+times*other.Inexact
}

// largestSummed keeps an absurd amount from overflowing a sum. One above it counts as not given.
const largestSummed = 10 * largestCharge

func summable(amount *int64) bool { return amount != nil && *amount <= largestSummed }

// Takings is the record's part in every total.
func (r *Record) Takings() (t Takings) {
	switch {
	case r.Kind != state.Payment || r.Sample || r.Superseded:
	case slices.Contains(stateGroups[Unsuccessful], r.State):
		t.Unpaid = 1
	case r.State.Succeeded() && !summable(r.Amount):
		t.Paid, t.Inexact = 1, 1
	case r.State.Succeeded():
		t.Paid, t.Received, t.Refunded = 1, *r.Amount, r.RefundedAmount
		if summable(r.Fee) {
			t.Fees = *r.Fee
		}
		if r.RefundedAmountUnknown() {
			t.Inexact = 1
		}
	}
	return t
}

const quarterLength = 15 * time.Minute

func quarterOf(at Instant) Instant { return At(at.Time().Truncate(quarterLength)) }

type takingsKey struct {
	Quarter      Instant
	ConnectionID ConnectionID
	Currency     string
}

type takingsRow struct {
	Key takingsKey `gorm:"embedded"`
	Takings
}

// countTakings moves the running sums by what the changes add and take away.
func (tx *Tx) countTakings(changes []change) error {
	copies, err := tx.supersede(changes)
	if err != nil {
		return err
	}
	sums := map[takingsKey]*takingsRow{}
	add := func(r *Record, times int64) {
		key := takingsKey{quarterOf(r.OccurredAt), r.ConnectionID, r.Currency}
		if sums[key] == nil {
			sums[key] = &takingsRow{Key: key}
		}
		sums[key].Add(r.Takings(), times)
	}
	for _, c := range slices.Concat(changes, copies) {
		add(&c.before, -1)
		add(c.after, 1)
	}
	rows := slices.DeleteFunc(valuesOf(sums), func(row *takingsRow) bool { return row.Takings == Takings{} })
	return takingsTable.write(tx, rows)
}

// supersede keeps money from counting twice when an account is deleted and connected again:
// once the new connection has a payment as far along as the old one had it, only the new one counts.
func (tx *Tx) supersede(changes []change) (copies []change, err error) {
	dir, err := tx.Directory()
	if err != nil || len(changes) == 0 || len(dir.connections) == len(dir.Connections) {
		return nil, err
	}
	var earlier []*Record
	refs := mapped(changes, func(c change) string { return c.after.ProviderRef })
	if err := tx.db.Where("provider_ref IN ? AND NOT superseded", refs).Find(&earlier).Error; err != nil {
		return nil, err
	}
	for _, old := range earlier {
		was := dir.AnyConnection(old.ConnectionID)
		if was.Deleted() && old.Kind == state.Payment && slices.ContainsFunc(changes, func(c change) bool {
			r, is := c.after, dir.AnyConnection(c.after.ConnectionID)
			return r.ProviderRef == old.ProviderRef && is.ID > was.ID && is.ProviderName == was.ProviderName && is.Mode == was.Mode &&
				sameAmount(r.Amount, old.Amount) && r.Currency == old.Currency && (r.State.Succeeded() || r.Kind.Rank(r.State) >= r.Kind.Rank(old.State))
		}) {
			copies = append(copies, change{*old, old})
			old.Superseded = true
			if err := tx.db.Model(old).Update("superseded", true).Error; err != nil {
				return nil, err
			}
		}
	}
	return copies, nil
}

type trafficRow struct {
	Quarter      Instant
	ConnectionID ConnectionID
	Signature    Signature
	Total        int64
}

// countTraffic adds the deliveries to the running counts or, with times -1, takes them out.
func (tx *Tx) countTraffic(deliveries []*Delivery, times int64) error {
	var rows []*trafficRow
	for row, alike := range grouped(deliveries, func(d *Delivery) trafficRow {
		return trafficRow{Quarter: quarterOf(d.ReceivedAt), ConnectionID: d.ConnectionID, Signature: d.Signature}
	}) {
		row.Total = times * int64(len(alike))
		rows = append(rows, &row)
	}
	return trafficTable.write(tx, rows)
}
