package models

import (
	"cmp"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/state"
)

// change is a record before and after it was folded.
type change struct {
	before Record
	after  *Record
}

// folded is what became of all the copies of one record.
type folded struct {
	changes []change
	// counted goes from the copy that counted before to the one that counts now.
	counted change
	// refunds are a payment's: the copy of each that counts.
	refunds []*Record
	// stateAt is when the provider reported the state that counts.
	stateAt Instant
	news    []recordNews
}

// folding computes records again within a transaction.
type folding struct {
	*Tx
	dir *Directory
	// mending says that no new event has come: what differs was stored wrongly, and is no news.
	mending bool
	// voiding says that an event has been taken away, which may be the one that named the payment's charge.
	voiding bool
}

// recompute takes records through all that follows from their events: the books, the messages and the sales.
func (tx *Tx) recompute(records []*Record) error {
	dir, err := tx.Directory()
	if err != nil || len(records) == 0 {
		return err
	}
	return folding{Tx: tx, dir: dir}.recompute(records)
}

func (tx *Tx) recomputeAfterVoiding(record *Record) error {
	dir, err := tx.Directory()
	if err != nil {
		return err
	}
	return folding{Tx: tx, dir: dir, voiding: true}.recompute([]*Record{record})
}

func (f folding) recompute(records []*Record) error {
	payments, others, err := f.run(records)
	if err != nil {
		return err
	}
	f.announceRecords(f.dir, payments, others)
	_, err = f.sales(chargesOf(payments))
	return err
}

func changesIn(records []*folded) (changes []change) {
	for _, f := range records {
		changes = append(changes, f.changes...)
	}
	return changes
}

func chargesOf(payments []*folded) (ids []int64) {
	for _, c := range changesIn(payments) {
		ids = append(ids, c.before.ChargeID, c.after.ChargeID)
	}
	return ids
}

// run folds and saves the records with their copies, and the payments that any refunds among them return.
func (f folding) run(records []*Record) (payments, others []*folded, err error) {
	arePayments := grouped(records, func(r *Record) bool { return r.Kind == state.Payment })
	if others, err = f.foldAndSave(arePayments[false], nil); err != nil {
		return nil, nil, err
	}
	var refunded []recordKey
	for _, c := range changesIn(others) {
		for _, refund := range []*Record{&c.before, c.after} { // it may have named another payment before
			if refund.PaymentRef != "" {
				refunded = append(refunded, refund.paymentKey())
			}
		}
	}
	if payments, err = f.foldAndSave(arePayments[true], refunded); err != nil {
		return nil, nil, err
	}
	changes := changesIn(payments)
	return payments, others, cmp.Or(f.saveOutflows(changes), f.countTakings(changes))
}

// foldAndSave takes either payments or records of the other kinds.
func (f folding) foldAndSave(records []*Record, further []recordKey) (all []*folded, err error) {
	if records, err = withCopies(f.db, f.dir, records, further); err != nil || len(records) == 0 {
		return nil, err
	}
	events, err := f.standingEvents(records)
	if err != nil {
		return nil, err
	}
	var refunds map[identity][]*Record
	arePayments := records[0].Kind == state.Payment
	if arePayments {
		refunds, err = refundsOnAnyConnection(f.db, f.dir, records)
		if err := cmp.Or(err, loadOutflows(f.db, records, f.mending)); err != nil {
			return nil, err
		}
	}
	groups := f.dir.byIdentity(records)
	for _, group := range groups {
		all = append(all, group.fold(events, refunds[f.dir.identify(group[0].key())], f.dir))
	}
	if arePayments {
		if err := f.attachToCharges(groups); err != nil {
			return nil, err
		}
	}
	for _, one := range all {
		f.findNews(one)
		for _, c := range one.changes {
			if err := f.assess(c.after, nil); err != nil {
				return nil, err
			}
			c.after.Dismissed = c.after.Dismissed && !c.fitsWorse()
		}
	}
	f.changed(TopicRecords)
	return all, recordsTable.write(f.Tx, records)
}

// fitsWorse reports something that whoever closed the record's item cannot have seen.
func (c change) fitsWorse() bool {
	before, after := &c.before, c.after
	return (after.Misfit.Figures != "" && after.Misfit != before.Misfit) ||
		(after.Disputed && !before.Disputed) || (after.AmountsDiffer && !before.AmountsDiffer)
}

// fold computes each copy from what its own connection has heard, and the one that counts from what they all have.
func (c copies) fold(eventsOf map[int64][]*Event, refunds []*Record, dir *Directory) *folded {
	result := &folded{refunds: mapped(dir.byIdentity(refunds), copies.counted)}
	var before copies
	var events []*Event
	for _, r := range c {
		result.changes, before = append(result.changes, change{*r, r}), append(before, new(*r))
		r.fold(eventsOf[r.ID], slices.DeleteFunc(slices.Clone(refunds), func(refund *Record) bool { return refund.ConnectionID != r.ConnectionID }))
		events = append(events, eventsOf[r.ID]...)
	}
	counted, provider := c.counted(), dir.AnyConnection(c[0].ConnectionID).Provider.Info()
	slices.SortFunc(events, func(a, b *Event) int { return compareAuthority(counted.Kind, b, a) })
	heardOf := false
	for _, r := range c {
		if r.date(eventsOf[r.ID], dir.Zone); len(c) > 1 && wasReceived(r.State) {
			r.date(events, dir.Zone)
		}
		r.Disputed = r.contradictedBy(eventsOf[r.ID], provider)
		r.Superseded, r.LaterCopy = r != counted && r.State != "", heardOf && r.State != ""
		r.outflows, r.HasOutflows, r.RefundedElsewhere, r.Misfit = nil, false, 0, Misfit{}
		heardOf = heardOf || r.State != ""
	}
	if counted.Kind == state.Payment {
		counted.outflows = counted.findOutflows(events, result.refunds, provider)
		counted.HasOutflows = len(counted.outflows) > 0
		counted.RefundedElsewhere = max(refundedIn(counted.outflows)-counted.RefundedAmount, 0)
	}
	counted.Misfit = counted.findMisfit(events, provider)
	if result.counted = (change{*before.counted(), counted}); len(events) > 0 {
		result.stateAt = events[0].ProviderAt
	}
	return result
}

// standingEvents gives each record's events that have not been voided, by its id.
func (tx *Tx) standingEvents(records []*Record) (map[int64][]*Event, error) {
	var events []*Event
	var older []int64
	for _, record := range records {
		if events = append(events, record.allEvents...); record.allEvents == nil {
			older = append(older, record.ID)
		}
	}
	var stored []*Event
	var err error
	if len(older) > 0 {
		err = tx.db.Where(among(tx.db, "record_id", older)).Where("voided_at = 0").Find(&stored).Error
	}
	return grouped(append(events, stored...), func(e *Event) int64 { return e.RecordID }), err
}

// findRecords returns those of the named records that exist.
func findRecords(db *gorm.DB, keys []recordKey) (map[recordKey]*Record, error) {
	found := map[recordKey]*Record{}
	if len(keys) == 0 {
		return found, nil
	}
	var records []*Record
	err := db.Where(among(db, "provider_ref", mapped(keys, func(k recordKey) string { return k.ref }))).Find(&records).Error
	for _, record := range records {
		if slices.Contains(keys, record.key()) {
			found[record.key()] = record
		}
	}
	return found, err
}

// refundsOnAnyConnection returns the payments' refunds, oldest first, by the payment that each names.
func refundsOnAnyConnection(db *gorm.DB, dir *Directory, payments []*Record) (map[identity][]*Record, error) {
	refunds, err := findRefunds(db, payments)
	return grouped(refunds, func(refund *Record) identity { return dir.identify(refund.paymentKey()) }), err
}

// findRefunds returns those that name one of the payments' references, whatever their provider, oldest first.
func findRefunds(db *gorm.DB, payments []*Record) (refunds []*Record, err error) {
	refs := mapped(payments, func(r *Record) string { return r.ProviderRef })
	err = db.Where(among(db, "payment_ref", refs)).Where("payment_ref <> ''").Find(&refunds).Error
	slices.SortFunc(refunds, func(a, b *Record) int { return cmp.Compare(a.ID, b.ID) })
	return refunds, err
}
