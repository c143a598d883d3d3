package models

import (
	"maps"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/state"
)

// change is a record before and after it was folded.
type change struct {
	before Record
	after  *Record
}

// recompute folds and saves the records, and the payments that any refunds among them return.
func (tx *Tx) recompute(records []*Record) error {
	payments := map[recordKey]*Record{}
	var others []*Record
	for _, record := range records {
		if record.Kind == state.Payment {
			payments[record.key()] = record
		} else {
			others = append(others, record)
		}
	}
	otherChanges, err := tx.foldAndSave(others, nil)
	if err != nil {
		return err
	}
	var refunded []recordKey
	for _, c := range otherChanges {
		for _, refund := range []*Record{&c.before, c.after} { // it may have named another payment before
			if refund.PaymentRef != "" {
				refunded = append(refunded, refund.paymentKey())
			}
		}
	}
	affected, err := findRecords(tx.db, refunded)
	if err != nil {
		return err
	}
	maps.Copy(affected, payments)
	all := valuesOf(affected)
	refunds, err := findRefunds(tx.db, all)
	if err != nil {
		return err
	}
	paymentChanges, err := tx.foldAndSave(all, refunds)
	if err != nil {
		return err
	}
	if err := tx.countTakings(paymentChanges); err != nil {
		return err
	}
	if err := tx.announceRecords(paymentChanges, otherChanges, refunds); err != nil {
		return err
	}
	return tx.foldChargesOf(all)
}

func (tx *Tx) foldAndSave(records []*Record, refunds map[recordKey][]*Record) ([]change, error) {
	if len(records) == 0 {
		return nil, nil
	}
	dir, err := tx.Directory()
	if err != nil {
		return nil, err
	}
	eventsOf, err := tx.standingEvents(records)
	if err != nil {
		return nil, err
	}
	changes := make([]change, len(records))
	for i, record := range records {
		changes[i] = change{*record, record}
		record.fold(eventsOf[record.ID], refunds[record.key()], dir.AnyConnection(record.ConnectionID).Provider.Info().FailureIsFinal)
		record.Version += int64(len(changes[i].news()))
		if err := tx.assess(record, nil); err != nil {
			return nil, err
		}
	}
	tx.changed(TopicRecords)
	if err := tx.findTheirCharges(records); err != nil {
		return nil, err
	}
	return changes, recordsTable.write(tx, records)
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

// findRefunds returns the refunds that stand, by the key of their payment.
func findRefunds(db *gorm.DB, payments []*Record) (map[recordKey][]*Record, error) {
	if len(payments) == 0 {
		return nil, nil
	}
	var refunds []*Record
	refs := mapped(payments, func(r *Record) string { return r.ProviderRef })
	err := db.Where(among(db, "payment_ref", refs)).Where("payment_ref <> ''").Find(&refunds).Error
	return grouped(refunds, (*Record).paymentKey), err
}
