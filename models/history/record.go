package history

import (
	"cmp"
	"context"
	"slices"

	"tillhook/models/branches"
	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/state"
	"tillhook/models/storage"
)

var noSuchRecord = map[state.Kind]phrase.Wording{
	state.Payment: "There is no such payment.", state.Refund: "There is no such refund.",
	state.Settlement: "There is no such settlement.", state.Cashout: "There is no such cashout.",
}

// Record finds one record by its public id, as the viewer may see it.
func (s *Store) Record(ctx context.Context, kind state.Kind, publicID string, viewer people.Viewer) (*ledger.Record, error) {
	id := storage.ParsePrefixedID(ledger.RecordPrefixes[kind], publicID)
	seen := viewer.Keep(s.db.Read(ctx), branches.Records)
	record, err := storage.Take[ledger.Record](ledger.WithID(seen, id).Where("kind = ?", kind), noSuchRecord[kind])
	if err != nil {
		return nil, err
	}
	return record.For(viewer.Role), nil
}

// Original is the record that one is a copy of, or else that one itself.
func (s *Store) Original(ctx context.Context, dir *connections.Directory, r *ledger.Record) (*ledger.Record, error) {
	if r.Ownership != ledger.Copy {
		return r, nil
	}
	found, err := ledger.FindRecords(s.db.Read(ctx), dir, []ledger.Identity{r.Identity(dir)})
	return cmp.Or(found[r.Identity(dir)], r), err
}

// RecordsOf finds the records that events are about, by their ids.
func (s *Store) RecordsOf(ctx context.Context, events ...*ledger.Event) (map[int64]*ledger.Record, error) {
	var records []*ledger.Record
	err := s.db.Read(ctx).Where("id IN ?", collect.Map(events, func(e *ledger.Event) int64 { return e.RecordID })).Find(&records).Error
	byID := map[int64]*ledger.Record{}
	for _, record := range records {
		byID[record.ID] = record
	}
	return byID, err
}

// RecordNamedBy finds the record that a delivery is, or claims to be, about. It is nil if there is none that the viewer may see.
func (s *Store) RecordNamedBy(
	ctx context.Context, viewer people.Viewer, dir *connections.Directory, d *ledger.Delivery,
) (*ledger.Record, error) {
	found, err := ledger.FindRecords(s.db.Read(ctx), dir, []ledger.Identity{d.Identity(dir)})
	record := found[d.Identity(dir)]
	if err != nil || record == nil || !viewer.Limited() {
		return record, err
	}
	var seen int64
	err = viewer.Keep(s.db.Read(ctx).Model(record), branches.Records).Where("id = ?", record.ID).Count(&seen).Error
	if seen == 0 {
		return nil, err
	}
	return record, err
}

// PaymentsOf finds the payment that each refund returns, by the refund's id.
// A refund without one is waiting for it, and may be another merchant's.
func (s *Store) PaymentsOf(ctx context.Context, dir *connections.Directory, records ...*ledger.Record) (map[int64]*ledger.Record, error) {
	found, err := ledger.FindRecords(s.db.Read(ctx), dir,
		collect.Map(records, func(r *ledger.Record) ledger.Identity { return r.PaymentIdentity(dir) }))
	payments := map[int64]*ledger.Record{}
	for _, refund := range records {
		payment := found[refund.PaymentIdentity(dir)]
		if refund.Ownership == ledger.Copy && payment != nil && payment.ConnectionID != refund.ConnectionID && err == nil {
			payment, err = ledger.CopyOn(s.db.Read(ctx), refund.ConnectionID, state.Payment, refund.PaymentRef)
		}
		if payment != nil && payment.State != "" {
			payments[refund.ID] = payment
		}
	}
	return payments, err
}

// RecordsNamed finds the records that a connection's facts are about, in their order. One that we lack is nil.
func (s *Store) RecordsNamed(
	ctx context.Context, dir *connections.Directory, c *connections.Connection, facts ...providers.Fact,
) ([]*ledger.Record, error) {
	wanted := collect.Map(facts, func(f providers.Fact) ledger.Identity { return ledger.Identify(c, f.Kind, f.Ref) })
	found, err := ledger.FindRecords(s.db.Read(ctx), dir, wanted)
	return collect.Map(wanted, func(id ledger.Identity) *ledger.Record { return found[id] }), err
}

// UnusualState is the condition of a partial index.
const UnusualState = "state <> 'paid' AND state <> 'settled'"

// LastCheck is a record's latest comparison, or the zero Check.
func (s *Store) LastCheck(ctx context.Context, record *ledger.Record) (ledger.Check, error) {
	var check ledger.Check
	err := s.db.Read(ctx).Where("record_id = ?", record.ID).Find(&check).Error
	return check, err
}

// SharingWith lists the connections that have been seen to hear of the same records as one, of those that are like it.
// It looks only at each one's latest copies, so that its cost does not grow with their number.
func (s *Store) SharingWith(
	ctx context.Context, dir *connections.Directory, id storage.ConnectionID,
) (sharing []storage.ConnectionID, err error) {
	const sampled = 100
	db := s.db.Read(ctx)
	for _, keeper := range dir.Like(id) {
		if !ledger.KeepsCopies(dir.AnyConnection(keeper)) {
			continue
		}
		var holders []storage.ConnectionID
		latest := db.Model(&ledger.Record{}).Select("provider_ref").Where("ownership = 'copy' AND connection_id = ? AND NOT sample", keeper)
		err = cmp.Or(err, db.Model(&ledger.Record{}).Where("provider_ref IN (?)", latest.Order("id DESC").Limit(sampled)).
			Distinct().Pluck("connection_id", &holders).Error)
		if slices.Contains(holders, id) {
			sharing = append(sharing, holders...)
		}
	}
	return sharing, err
}

func (s *Store) RefundParts(ctx context.Context, dir *connections.Directory, payment *ledger.Record) ([]RefundPart, error) {
	return RefundParts(s.db.Read(ctx), dir, *payment)
}

// PayoutFailure judges a cashout or a settlement that has failed, given the connections on which a repeat may be heard of.
func (s *Store) PayoutFailure(
	ctx context.Context, failed *ledger.Record, heirs []storage.ConnectionID,
) (failure ledger.Failure, err error) {
	db, equal := s.db.Read(ctx), ledger.Tries{}
	if failed.Amount != nil {
		equal, err = ledger.PayoutsOfAmount{Connection: failed.ConnectionID, Amount: *failed.Amount}.TriesFor(db, failed.OccurredAt)
	} else {
		equal, err = ledger.TransfersOf(db, []*ledger.Record{failed})
	}
	if err != nil {
		return failure, err
	}
	var next []*ledger.Record
	const enough = 20 // to have some that did not fail too
	err = db.Where(ledger.IsPayout+" AND connection_id IN ? AND occurred_at >= ?", heirs, failed.OccurredAt).
		Where(ledger.IsOwned+" AND state NOT IN ?", []state.State{state.Failed, state.Rejected, state.Cancelled}).
		Order("occurred_at, id").Limit(enough).Find(&next).Error
	next = slices.DeleteFunc(next, func(r *ledger.Record) bool {
		return slices.ContainsFunc(equal, func(t ledger.Transfer) bool { return t.Record.ID == r.ID })
	})
	related, timingErr := ledger.TransfersOf(db, next)
	return ledger.FailureOf(failed, equal.Judge(related, false)), cmp.Or(err, timingErr)
}
