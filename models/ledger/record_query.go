package ledger

import (
	"context"
	"slices"

	"tillhook/models/internal/collect"
	"tillhook/models/people"
	"tillhook/models/providers"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Cursor is its place in a list.
func (r *Record) Cursor() int64 { return r.ID }

var noSuchRecord = map[state.Kind]text.Wording{
	state.Payment: "There is no such payment.", state.Refund: "There is no such refund.",
	state.Settlement: "There is no such settlement.", state.Cashout: "There is no such cashout.",
}

// Record finds one record by its public id, as the role may see it.
func (s *Store) Record(ctx context.Context, kind state.Kind, publicID string, role people.Role) (*Record, error) {
	id := storage.ParsePrefixedID(RecordPrefixes[kind], publicID)
	record, err := storage.Take[Record](s.db.Read(ctx).Where("id = ? AND kind = ?", id, kind), noSuchRecord[kind])
	if err != nil {
		return nil, err
	}
	return record.For(role), nil
}

// RecordsOf finds the records that events are about, by their ids.
func (s *Store) RecordsOf(ctx context.Context, events ...*Event) (map[int64]*Record, error) {
	var records []*Record
	err := s.db.Read(ctx).Where("id IN ?", collect.Map(events, func(e *Event) int64 { return e.RecordID })).Find(&records).Error
	byID := map[int64]*Record{}
	for _, record := range records {
		byID[record.ID] = record
	}
	return byID, err
}

// RecordNamedBy finds the record that a delivery is, or claims to be, about. It is nil if there is none.
func (s *Store) RecordNamedBy(ctx context.Context, d *Delivery) (*Record, error) {
	key := RecordKey{d.ConnectionID, d.Kind, d.ProviderRef}
	found, err := FindRecords(s.db.Read(ctx), []RecordKey{key})
	return found[key], err
}

// PaymentsOf finds the payment that each refund returns, by the refund's id.
// A refund without one is waiting for it, and may be another merchant's.
func (s *Store) PaymentsOf(ctx context.Context, records ...*Record) (map[int64]*Record, error) {
	refunds := slices.DeleteFunc(slices.Clone(records), func(r *Record) bool { return r.PaymentRef == "" })
	found, err := FindRecords(s.db.Read(ctx), collect.Map(refunds, (*Record).PaymentKey))
	payments := map[int64]*Record{}
	for _, refund := range refunds {
		if payment := found[refund.PaymentKey()]; payment != nil && payment.State != "" {
			payments[refund.ID] = payment
		}
	}
	return payments, err
}

// RecordsNamed finds the connection's records that the facts are about, in their order. One that we lack is nil.
func (s *Store) RecordsNamed(ctx context.Context, connection storage.ConnectionID, facts ...providers.Fact) ([]*Record, error) {
	keys := collect.Map(facts, func(f providers.Fact) RecordKey { return RecordKey{connection, f.Kind, f.Ref} })
	found, err := FindRecords(s.db.Read(ctx), keys)
	return collect.Map(keys, func(key RecordKey) *Record { return found[key] }), err
}

// UnusualState is the condition of a partial index.
const UnusualState = "state <> 'paid' AND state <> 'settled'"
