package upkeep

import (
	"cmp"
	"context"
	"slices"
	"time"

	"gorm.io/gorm"

	"tillhook/models/bank"
	"tillhook/models/calendar"
	"tillhook/models/forwarding"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/reconciling"
	"tillhook/models/reports"
	"tillhook/models/storage"
)

// Retention is how long things are kept. Zero is for ever.
type Retention struct {
	// Rejected is for rejected deliveries. Bodies is for the headers and bodies of the others, and for forwarded messages.
	Rejected, Bodies time.Duration
}

// pruneBatch keeps each transaction as short as one of ingest's.
const pruneBatch = 200

// Prune deletes what is too old, a batch at a time, calling rest after each until that says to stop.
// Events stay, so a duplicate is still known. It goes by the time that is known to have come, so a clock's jump deletes nothing.
func (s *Store) Prune(ctx context.Context, keep Retention, rest func() bool) error {
	ctx = storage.AsChore(ctx)
	now := s.connections.Time.Sure()
	for _, job := range []struct {
		keep time.Duration
		step func(ctx context.Context, cutoff calendar.Instant, after int64) (reached int64, err error)
	}{
		{keep.Rejected, s.pruneRejected}, {keep.Bodies, s.pruneBodies}, {keep.Bodies, s.pruneForwards},
		{reconciling.KeepFruitless, s.pruneRuns}, {bank.UploadWaits, s.pruneUploads},
	} {
		for after := int64(0); job.keep > 0; {
			var err error
			if after, err = job.step(ctx, now.Add(-job.keep), after); err != nil {
				return err
			}
			if after == 0 || !rest() {
				break
			}
		}
	}
	return nil
}

// dated is a row's id, and when it was stored.
type dated struct {
	ID int64
	At calendar.Instant
}

// oldEnough gives the ids of a query's next rows, up to the first that is too young. Ids run in the order of time,
// so a row that a fast clock has dated in the future is as old as the next that it has not.
func (s *Store) oldEnough(rows *gorm.DB, column string, cutoff calendar.Instant, after int64) ([]int64, error) {
	var next []dated
	rows = rows.Select("id, " + column + " AS at").Order("id").Session(&gorm.Session{})
	if err := rows.Where("id > ?", after).Limit(pruneBatch).Scan(&next).Error; err != nil {
		return nil, err
	}
	now, old := calendar.At(s.db.Now()), 0
	for i, row := range next {
		if row.At < cutoff {
			old = i + 1
		} else if row.At <= now {
			return idsOf(next[:old]), nil
		}
	}
	if old > 0 || len(next) < pruneBatch {
		return idsOf(next[:old]), nil
	}
	var later []dated
	err := rows.Where("id > ? AND "+column+" <= ?", after, now).Limit(1).Scan(&later).Error
	if len(later) == 0 || later[0].At >= cutoff {
		return nil, err
	}
	return idsOf(next), err
}

func idsOf(rows []dated) []int64 { return collect.Map(rows, func(row dated) int64 { return row.ID }) }

// lightEnough is the first of some deliveries, up to a few megabytes of bodies. Deleting a body reads all its pages.
func (s *Store) lightEnough(ctx context.Context, ids []int64) ([]int64, error) {
	const mostBytes = 4 << 20
	var deliveries []*ledger.Delivery
	err := s.db.Read(ctx).Select("id, body_size").Where(storage.IDIn(slices.Clip(ids))).Order("id").Find(&deliveries).Error
	var size int64
	for _, d := range deliveries {
		if size += d.BodySize; size >= mostBytes {
			return ids[:slices.Index(ids, d.Cursor())+1], err
		}
	}
	return ids, err
}

// pruneRejected keeps a delivery for as long as a replay of it is kept, since they share a body.
func (s *Store) pruneRejected(ctx context.Context, cutoff calendar.Instant, after int64) (int64, error) {
	rejected := s.db.Read(ctx).Model(&ledger.Delivery{}).Where("outcome = ? AND outcome <> 'applied'", ledger.Rejected)
	ids, err := s.oldEnough(rejected, "received_at", cutoff, after)
	if err == nil {
		ids, err = s.lightEnough(ctx, ids)
	}
	if err != nil || len(ids) == 0 {
		return 0, err
	}
	free := func(db *gorm.DB) (found []*ledger.Delivery, err error) {
		const notReplayed = "NOT EXISTS (SELECT 1 FROM deliveries AS later WHERE later.replay_of = deliveries.id AND later.replay_of <> 0)"
		err = db.Where(storage.IDIn(ids)).Where(notReplayed).Order("id").Find(&found).Error
		return found, err
	}
	if found, err := free(s.db.Read(ctx)); err != nil || len(found) == 0 {
		return slices.Max(ids), err
	}
	return slices.Max(ids), s.db.Write(ctx, func(tx *storage.Tx) error {
		going, err := free(tx.DB)
		if err != nil || len(going) == 0 {
			return err
		}
		those, newest := storage.IDIn(collect.Map(going, (*ledger.Delivery).Cursor)), going[len(going)-1].ID
		return cmp.Or(
			tx.DB.Where(those).Delete(&ledger.Content{}).Error,
			tx.DB.Where(those).Delete(&ledger.Delivery{}).Error,
			reports.CountTraffic(tx, going, -1),
			reconciling.DropConfirmationsOf(tx, collect.Map(going, (*ledger.Delivery).Cursor)),
			tx.DB.Exec("UPDATE install SET pruned_through = ? WHERE pruned_through < ?", newest, newest).Error,
			tx.DB.Exec("DELETE FROM overflows WHERE minute < ?", cutoff).Error,
		)
	})
}

func (s *Store) pruneBodies(ctx context.Context, cutoff calendar.Instant, after int64) (int64, error) {
	bodies := s.db.Read(ctx).Model(&ledger.Content{})
	ids, err := s.oldEnough(bodies, "(SELECT received_at FROM deliveries WHERE deliveries.id = contents.id)", cutoff, after)
	if err == nil {
		ids, err = s.lightEnough(ctx, ids)
	}
	if err != nil || len(ids) == 0 {
		return 0, err
	}
	return slices.Max(ids), s.db.Write(ctx, func(tx *storage.Tx) error {
		return tx.DB.Where(storage.IDIn(ids)).Delete(&ledger.Content{}).Error
	})
}

// pruneForwards keeps those that are still to be sent.
func (s *Store) pruneForwards(ctx context.Context, cutoff calendar.Instant, after int64) (int64, error) {
	ids, err := s.oldEnough(s.db.Read(ctx).Model(&forwarding.Forward{}), "created_at", cutoff, after)
	if err != nil || len(ids) == 0 {
		return 0, err
	}
	return slices.Max(ids), s.db.Write(ctx, func(tx *storage.Tx) error {
		ended := storage.IDIn(ids) + " AND state <> 'pending'"
		return cmp.Or(tx.DB.Where("forward_id IN (SELECT id FROM forwards WHERE "+ended+")").
			Delete(&forwarding.Attempt{}).Error, tx.DB.Where(ended).Delete(&forwarding.Forward{}).Error)
	})
}

func (s *Store) pruneRuns(ctx context.Context, cutoff calendar.Instant, _ int64) (int64, error) {
	var ids []int64
	if err := reconciling.FruitlessRuns(s.db.Read(ctx), cutoff).Limit(pruneBatch).Pluck("id", &ids).Error; err != nil || len(ids) == 0 {
		return 0, err
	}
	return slices.Max(ids), s.db.Write(ctx, func(tx *storage.Tx) error {
		return tx.DB.Where(storage.IDIn(ids)).Delete(&reconciling.Reconciliation{}).Error
	})
}

// pruneUploads takes one at a time, since each may be large.
func (s *Store) pruneUploads(ctx context.Context, cutoff calendar.Instant, _ int64) (id int64, err error) {
	err = s.db.Read(ctx).Model(&bank.Upload{}).Select("id").Where("created_at < ?", cutoff).Limit(1).Scan(&id).Error
	if err != nil || id == 0 {
		return 0, err
	}
	return id, s.db.Write(ctx, func(tx *storage.Tx) error { return tx.DB.Where("id = ?", id).Delete(&bank.Upload{}).Error })
}
