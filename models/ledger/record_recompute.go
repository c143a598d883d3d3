package ledger

import (
	"cmp"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// Change is a record before and after it was folded.
type Change struct {
	Before Record
	After  *Record
}

// folded is what became of all the copies of one record.
type folded struct {
	changes []Change
	// counted goes from the copy that counted before to the one that counts now.
	counted Change
	// refunds are a payment's: the copy of each that counts.
	refunds []*Record
	// stateAt is when the provider reported the state that counts.
	stateAt calendar.Instant
	news    []recordNews
}

// Folding is records that have been computed again from their events, within a transaction.
type Folding struct {
	// payments are not saved until Save, so that each can first be given its charge.
	payments, others []*folded

	tx  *storage.Tx
	dir *connections.Directory
	// mending says that no new event has come: what differs was stored wrongly, and is no news.
	mending bool
}

// FoldRecords folds the records with their copies, and the payments that any refunds among them return.
func FoldRecords(tx *storage.Tx, dir *connections.Directory, records []*Record, mending bool) (f *Folding, err error) {
	f = &Folding{tx: tx, dir: dir, mending: mending}
	arePayments := collect.Group(records, func(r *Record) bool { return r.Kind == state.Payment })
	if f.others, err = f.fold(arePayments[false], nil); err != nil {
		return nil, err
	}
	if err := f.save(f.others); err != nil { // their payments read them back
		return nil, err
	}
	var refunded []RecordKey
	for _, c := range changesIn(f.others) {
		for _, refund := range []*Record{&c.Before, c.After} { // it may have named another payment before
			if refund.PaymentRef != "" {
				refunded = append(refunded, refund.PaymentKey())
			}
		}
	}
	f.payments, err = f.fold(arePayments[true], refunded)
	return f, err
}

// fold takes either payments or records of the other kinds.
func (f *Folding) fold(records []*Record, further []RecordKey) (all []*folded, err error) {
	db := f.tx.DB
	if records, err = WithCopies(db, f.dir, records, further); err != nil || len(records) == 0 {
		return nil, err
	}
	events, err := standingEvents(f.tx, records)
	if err != nil {
		return nil, err
	}
	var refunds map[Identity][]*Record
	if records[0].Kind == state.Payment {
		refunds, err = refundsOnAnyConnection(db, f.dir, records)
		if err := cmp.Or(err, LoadOutflows(db, records, f.mending)); err != nil {
			return nil, err
		}
	}
	for _, group := range ByIdentity(f.dir, records) {
		one := group.fold(events, refunds[Identify(f.dir, group[0].Key())], f.dir)
		if err := noteReturnedTwice(db, f.dir, one.counted.After); err != nil {
			return nil, err
		}
		all = append(all, one)
	}
	return all, nil
}

// Save stores the payments, what has gone back from them, and which failures have been made good.
func (f *Folding) Save() error {
	if err := f.save(f.payments); err != nil {
		return err
	}
	if err := saveOutflows(f.tx, f.PaymentChanges()); err != nil {
		return err
	}
	return f.followFailures()
}

func (f *Folding) save(all []*folded) error {
	var records []*Record
	for _, one := range all {
		f.findNews(one)
		for _, c := range one.changes {
			if err := assess(f.tx, c.After, nil); err != nil {
				return err
			}
			c.After.Dismissed = c.After.Dismissed && !c.fitsWorse()
			records = append(records, c.After)
		}
		// A person's word is about the money, whichever copy comes to count.
		if c := one.counted; c.Before.ID != c.After.ID && c.Before.Dismissed && c.Before.Trouble == c.After.Trouble && !c.fitsWorse() {
			c.After.Dismissed = true
		}
		f.tx.Changed(storage.TopicRecords)
	}
	return recordsTable.Write(f.tx, records)
}

// PaymentCopies has the copies of each payment.
func (f *Folding) PaymentCopies() []Copies {
	return collect.Map(f.payments, func(one *folded) Copies { return collect.Map(one.changes, func(c Change) *Record { return c.After }) })
}

// PaymentChanges has each copy of each payment, before and after.
func (f *Folding) PaymentChanges() []Change { return changesIn(f.payments) }

// Changes is PaymentChanges for records of every kind.
func (f *Folding) Changes() []Change { return changesIn(slices.Concat(f.others, f.payments)) }

// ChargeIDs are those that the payments had, or have now.
func (f *Folding) ChargeIDs() (ids []int64) {
	for _, c := range f.PaymentChanges() {
		ids = append(ids, c.Before.ChargeID, c.After.ChargeID)
	}
	return ids
}

func changesIn(records []*folded) (changes []Change) {
	for _, f := range records {
		changes = append(changes, f.changes...)
	}
	return changes
}

// fitsWorse reports something that whoever closed the record's item cannot have seen.
func (c Change) fitsWorse() bool {
	before, after := &c.Before, c.After
	return (after.Misfit.Figures != "" && !after.Misfit.Same(before.Misfit)) ||
		(after.Disputed && !before.Disputed) || (after.AmountsDiffer && !before.AmountsDiffer)
}

// fold computes each copy from what its own connection has heard, and the one that counts from what they all have.
func (c Copies) fold(eventsOf map[int64][]*Event, refunds []*Record, dir *connections.Directory) *folded {
	result := &folded{refunds: collect.Map(ByIdentity(dir, refunds), Copies.Counted)}
	var before Copies
	var events []*Event
	for _, r := range c {
		result.changes, before = append(result.changes, Change{*r, r}), append(before, new(*r))
		r.fold(eventsOf[r.ID], slices.DeleteFunc(slices.Clone(refunds), func(refund *Record) bool {
			return refund.ConnectionID != r.ConnectionID
		}))
		events = append(events, eventsOf[r.ID]...)
	}
	counted, provider := c.Counted(), dir.AnyConnection(c[0].ConnectionID).Provider.Info()
	slices.SortFunc(events, func(a, b *Event) int { return compareAuthority(counted.Kind, b, a) })
	heardOf := false
	for _, r := range c {
		if r.date(eventsOf[r.ID], dir.Zone); len(c) > 1 && wasReceived(r.State) {
			r.date(events, dir.Zone)
		}
		r.Disputed = r.contradictedBy(eventsOf[r.ID], provider)
		r.Superseded, r.LaterCopy = r != counted && r.State != "", heardOf && r.State != ""
		r.Outflows, r.HasOutflows, r.RefundedElsewhere, r.Misfit = nil, false, 0, Misfit{}
		r.SettlementRef, r.Unsettled = "", false
		r.Replaced = r.Replaced && r.Failed() && !r.Superseded
		heardOf = heardOf || r.State != ""
	}
	if counted.Kind == state.Payment {
		counted.Outflows = counted.findOutflows(events, result.refunds, provider)
		counted.HasOutflows = len(counted.Outflows) > 0
		counted.RefundedElsewhere = max(RefundedIn(counted.Outflows)-counted.RefundedAmount, 0)
		counted.findSettlement(events, provider)
	}
	counted.Misfit = counted.findMisfit(events, provider)
	if result.counted = (Change{*before.Counted(), counted}); len(events) > 0 {
		result.stateAt = events[0].ProviderAt
	}
	return result
}

// standingEvents gives each record's events that have not been voided, by its id.
func standingEvents(tx *storage.Tx, records []*Record) (map[int64][]*Event, error) {
	var events []*Event
	var older []int64
	for _, record := range records {
		if events = append(events, record.allEvents...); record.allEvents == nil {
			older = append(older, record.ID)
		}
	}
	stored, err := standingByRecord.Find(tx.DB, older)
	return collect.Group(append(events, stored...), func(e *Event) int64 { return e.RecordID }), err
}

// FindRecords returns those of the named records that exist.
func FindRecords(db *gorm.DB, keys []RecordKey) (map[RecordKey]*Record, error) {
	found := map[RecordKey]*Record{}
	records, err := RecordsByRef.Find(db, collect.Map(keys, func(k RecordKey) string { return k.Ref }))
	for _, record := range records {
		if slices.Contains(keys, record.Key()) {
			found[record.Key()] = record
		}
	}
	return found, err
}

// refundsOnAnyConnection returns the payments' refunds, oldest first, by the payment that each names.
func refundsOnAnyConnection(db *gorm.DB, dir *connections.Directory, payments []*Record) (map[Identity][]*Record, error) {
	refunds, err := findRefunds(db, payments)
	return collect.Group(refunds, func(refund *Record) Identity { return Identify(dir, refund.PaymentKey()) }), err
}

// findRefunds returns those that name one of the payments' references, whatever their provider, oldest first.
func findRefunds(db *gorm.DB, payments []*Record) (refunds []*Record, err error) {
	refs := collect.Map(payments, func(r *Record) string { return r.ProviderRef })
	refunds, err = refundsByPayment.Find(db, refs)
	slices.SortFunc(refunds, func(a, b *Record) int { return cmp.Compare(a.ID, b.ID) })
	return refunds, err
}

// copyOn is the connection's own copy, or else the one that counts. It is nil for no record.
func (f *folded) copyOn(connection storage.ConnectionID) *Record {
	if f == nil {
		return nil
	}
	if i := slices.IndexFunc(f.changes, func(c Change) bool { return c.After.ConnectionID == connection }); i >= 0 {
		return f.changes[i].After
	}
	return f.counted.After
}
