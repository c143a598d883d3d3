package ledger

import (
	"cmp"
	"maps"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// Change is a record before and after it was folded.
type Change struct {
	Before, After *Record
}

// folded is what became of one record.
type folded struct {
	Change
	// events are those that stand, with the highest first, and refunds are a payment's.
	events  []*Event
	refunds []*Record
	news    []recordNews
}

// Cause is why records are folded.
type Cause struct {
	// Entries have been judged, and may have made events.
	Entries []*Entry
	// Voided says that an event of the records has been taken back.
	Voided bool
	// Mending says that nothing has happened: what differs was stored wrongly, and is no news.
	Mending bool
	// Reviewing says that the connections have changed.
	Reviewing bool
	// Placed says that the records have just come to their first branch, with their connection.
	Placed bool
}

// Folding is records that have been computed again from their events, within a transaction.
// They are not saved until Save, so that each payment can first be given its charge.
type Folding struct {
	payments, others  []*folded
	paymentByIdentity map[Identity]*folded
	// joined are the connections whose history it has given to another.
	joined []*connections.Connection
	// toldMoreOf are the settlements whose payments have changed.
	toldMoreOf map[Identity]*Record
	// copies are those that were stored, by reference, and keptCopies those to be saved.
	copies     map[string][]*Record
	keptCopies []*Record

	tx                                 *storage.Tx
	dir                                *connections.Directory
	entries                            []*Entry
	voided, mending, reviewing, placed bool
}

// FoldRecords folds the records, and the payments that any refunds among them return.
func FoldRecords(tx *storage.Tx, dir *connections.Directory, records []*Record, cause Cause) (*Folding, error) {
	f := &Folding{
		tx: tx, dir: dir, entries: cause.Entries, voided: cause.Voided, mending: cause.Mending, reviewing: cause.Reviewing,
		placed: cause.Placed, paymentByIdentity: map[Identity]*folded{},
	}
	records = slices.DeleteFunc(slices.Clone(records), func(r *Record) bool { return r.Ownership == Copy })
	arePayments := collect.Group(records, func(r *Record) bool { return r.Kind == state.Payment })
	if err := f.foldOthers(arePayments[false]); err != nil {
		return nil, err
	}
	var returned []Identity
	for _, c := range changesIn(f.others) {
		returned = append(returned, c.Before.PaymentIdentity(dir), c.After.PaymentIdentity(dir)) // it may have named another before
	}
	payments, err := FindRecords(tx.DB, dir, returned)
	if err != nil {
		return nil, err
	}
	for _, payment := range arePayments[true] {
		payments[payment.Identity(dir)] = payment
	}
	return f, f.foldPayments(collect.Values(payments))
}

func byID(a, b *Record) int { return cmp.Compare(a.ID, b.ID) }

// foldOthers takes records that are not payments, and skips any that it has had.
func (f *Folding) foldOthers(records []*Record) error {
	had := collect.Group(f.others, func(one *folded) int64 { return one.After.ID })
	records = slices.DeleteFunc(slices.Clone(records), func(r *Record) bool { return had[r.ID] != nil })
	events, err := standingEvents(f.tx, records)
	for _, r := range slices.SortedFunc(slices.Values(records), byID) {
		f.others = append(f.others, f.fold(r, events[r.ID], nil))
	}
	return err
}

func (f *Folding) foldPayments(payments []*Record) error {
	if len(payments) == 0 {
		return nil
	}
	db := f.tx.DB
	events, eventsErr := standingEvents(f.tx, payments)
	refunds, refundsErr := f.refundsOf(payments)
	if err := cmp.Or(eventsErr, refundsErr, LoadOutflows(db, payments, f.mending)); err != nil {
		return err
	}
	for _, r := range slices.SortedFunc(slices.Values(payments), byID) {
		one := f.fold(r, events[r.ID], refunds[r.Identity(f.dir)])
		f.payments, f.paymentByIdentity[r.Identity(f.dir)] = append(f.payments, one), one
		if err := noteReturnedTwice(db, f.dir, r); err != nil {
			return err
		}
	}
	return nil
}

// refundsOf gives the payments' refunds as they now stand, oldest first.
func (f *Folding) refundsOf(payments []*Record) (map[Identity][]*Record, error) {
	stored, err := FindRefunds(f.tx.DB, payments)
	refunds := map[int64]*Record{}
	for _, r := range slices.Concat(stored, collect.Map(f.others, func(one *folded) *Record { return one.After })) {
		refunds[r.ID] = r
	}
	return collect.Group(slices.SortedFunc(maps.Values(refunds), byID), func(r *Record) Identity { return r.PaymentIdentity(f.dir) }), err
}

// fold computes all of a record but its owner and its charge.
func (f *Folding) fold(r *Record, events []*Event, refunds []*Record) *folded {
	one := &folded{Change: Change{new(*r), r}, events: events, refunds: refunds}
	provider := f.dir.AnyConnection(r.ConnectionID).Provider.Info()
	r.fold(events, refunds)
	r.date(events, f.dir.Zone)
	r.Disputed, r.Replaced = r.contradictedBy(events, provider), r.Replaced && r.Failed()
	if r.Kind == state.Payment {
		r.Outflows = r.findOutflows(events, refunds, provider)
		r.HasOutflows = len(r.Outflows) > 0
		r.countEntered()
		r.findSettlement(events, provider)
	}
	r.Misfit = r.findMisfit()
	return one
}

// Save gives each record its owner, and stores it, with what has gone back from payments and which failures have been made good.
// A refund follows its payment, and a settlement its payments, so those may be folded too.
func (f *Folding) Save() error {
	for _, one := range f.payments {
		if err := f.vouch(one); err != nil {
			return err
		}
	}
	if err := cmp.Or(f.save(f.payments), saveOutflows(f.tx, f.PaymentChanges())); err != nil {
		return err
	}
	named, err := f.saveParts()
	settlements, findErr := FindRecords(f.tx.DB, f.dir, named)
	f.toldMoreOf = settlements
	if err := cmp.Or(err, findErr, f.foldOthers(slices.Concat(collect.Values(settlements), f.strayRefunds()))); err != nil {
		return err
	}
	if err := f.save(f.others); err != nil {
		return err
	}
	return f.followFailures()
}

// strayRefunds are those that may no longer be where their payments are.
func (f *Folding) strayRefunds() (refunds []*Record) {
	for _, payment := range f.payments {
		for _, refund := range payment.refunds {
			p := payment.After
			if refund.ConnectionID != p.ConnectionID || refund.Ownership != p.Ownership || refund.Branch(f.dir) != p.Branch(f.dir) || p.State == "" {
				refunds = append(refunds, refund)
			}
		}
	}
	return refunds
}

func (f *Folding) save(all []*folded) error {
	var records []*Record
	for _, one := range all {
		r := one.After
		if err := f.place(one); err != nil {
			return err
		}
		f.stamp(one)
		r.Replaced, r.Price = r.Replaced && r.Owned(), r.price(f.dir)
		f.findNews(one)
		if err := cmp.Or(assess(f.tx, r, nil), f.keepCopies(one)); err != nil {
			return err
		}
		r.Dismissed = r.Dismissed && !one.fitsWorse()
		records = append(records, r)
		f.tx.Changed(storage.TopicRecords)
	}
	copies := f.keptCopies // after the records, one of which may have left the place for it
	f.keptCopies = nil
	return cmp.Or(recordsTable.Write(f.tx, records), recordsTable.Write(f.tx, copies))
}

// Payments are as they now stand.
func (f *Folding) Payments() []*Record {
	return collect.Map(f.payments, func(one *folded) *Record { return one.After })
}

// PaymentChanges has each payment, before and after.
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

func changesIn(records []*folded) []Change {
	return collect.Map(records, func(one *folded) Change { return one.Change })
}

// fitsWorse reports something that whoever closed the record's item cannot have seen.
func (c Change) fitsWorse() bool {
	before, after := c.Before, c.After
	return (!after.Misfit.Figures.IsZero() && !after.Misfit.Same(before.Misfit)) ||
		(after.Disputed && !before.Disputed) || (after.AmountsDiffer && !before.AmountsDiffer) ||
		(after.NeedsAnOwner() && (after.State != before.State || after.Ownership != before.Ownership))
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

// FindRefunds returns those that name one of the payments' references, whatever their provider, oldest first.
func FindRefunds(db *gorm.DB, payments []*Record) (refunds []*Record, err error) {
	refunds, err = refundsByPayment.Find(db, collect.Map(payments, func(r *Record) string { return r.ProviderRef }))
	slices.SortFunc(refunds, byID)
	return refunds, err
}
