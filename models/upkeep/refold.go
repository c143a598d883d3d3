package upkeep

import (
	"context"
	"slices"

	"tillhook/models/connections"
	"tillhook/models/intake"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/phrase"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/storage"
)

// refoldBatch keeps each transaction short, and memory small.
const refoldBatch = 200

// refolder computes a batch of the books again, within a transaction.
type refolder struct {
	store *Store
	tx    *storage.Tx
	dir   *connections.Directory
}

// refoldStep computes a batch again, from after a cursor. It returns the next cursor, or zero at the end, and what was stored otherwise.
type refoldStep func(f refolder, after int64) (reached int64, found []reports.Difference, err error)

// refoldSteps are in the order in which each rests on the one before.
var refoldSteps = []refoldStep{refolder.refoldRecords, refolder.refoldCharges, refolder.recomputeSums}

// lastID is zero for no rows.
func lastID[Row any, P storage.Listed[Row]](rows []P) int64 {
	if len(rows) == 0 {
		return 0
	}
	return rows[len(rows)-1].Cursor()
}

// inBatches gives each batch a transaction of its own, until the cursor is zero.
func (s *Store) inBatches(ctx context.Context, batch func(f refolder, after int64) (reached int64, err error)) error {
	for after := int64(0); ctx.Err() == nil; {
		err := s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) (err error) {
			after, err = batch(refolder{s, tx, dir}, after)
			return err
		})
		if err != nil {
			return err
		}
		if after == 0 {
			return nil
		}
	}
	return ctx.Err()
}

// CheckBooks folds every record again from its events, every charge from its payments, and the running totals from the records,
// and reports what is stored otherwise. With mend it saves what it computes, and forwards nothing.
// It takes the write lock only for a batch that it mends, so it can run beside a server.
func (s *Store) CheckBooks(ctx context.Context, mend bool, report func(reports.Difference)) error {
	for _, step := range slices.Concat(refoldSteps, collect.Map(reports.Rollups, recomputing)) {
		for after, isDone := int64(0), false; !isDone; isDone = after == 0 {
			reached, found, err := s.rehearse(ctx, step, after)
			if err == nil && mend && len(found) > 0 {
				reached, found, err = s.mend(ctx, step, after)
			}
			if err != nil {
				return err
			}
			for _, d := range found {
				// Without mending, one that is reached through another row would come up in its own batch again.
				if mend || d.Row == 0 || (d.Row > after && d.Row <= reached) {
					report(d)
				}
			}
			after = reached
		}
	}
	return nil
}

func (s *Store) rehearse(ctx context.Context, step refoldStep, after int64) (reached int64, found []reports.Difference, err error) {
	err = s.db.Rehearse(ctx, func(tx *storage.Tx) error {
		dir, err := s.connections.DirectoryIn(tx)
		if err == nil {
			reached, found, err = step(refolder{s, tx, dir}, after)
		}
		return err
	})
	return reached, found, err
}

func (s *Store) mend(ctx context.Context, step refoldStep, after int64) (reached int64, found []reports.Difference, err error) {
	err = s.connections.WriteWithDirectory(storage.AsChore(ctx), func(tx *storage.Tx, dir *connections.Directory) (err error) {
		if reached, found, err = step(refolder{s, tx, dir}, after); err != nil {
			return err
		}
		return reports.SaveCorrections(tx, found, func(reports.Difference) phrase.Wording { return reports.StoredWrongly })
	})
	return reached, found, err
}

func (f refolder) refoldRecords(after int64) (reached int64, found []reports.Difference, err error) {
	var records []*ledger.Record
	if err := f.tx.DB.Where("id > ?", after).Order("id").Limit(refoldBatch).Find(&records).Error; err != nil {
		return 0, nil, err
	}
	done, err := f.store.intake.Apply(f.tx, f.dir, intake.Work{Records: records, Mending: true, ChargesLater: true})
	for _, c := range done.Records {
		found = append(found, recordDifferences(c, f.dir)...)
	}
	return lastID(records), found, err
}

func (f refolder) refoldCharges(after int64) (reached int64, found []reports.Difference, err error) {
	var charges []*sales.Charge
	if err := f.tx.DB.Select("id").Where("id > ?", after).Order("id").Limit(refoldBatch).Find(&charges).Error; err != nil {
		return 0, nil, err
	}
	done, err := f.store.intake.Apply(f.tx, f.dir, intake.Work{ChargeIDs: collect.Map(charges, (*sales.Charge).Cursor), Mending: true})
	for _, c := range done.Charges {
		found = append(found, chargeDifferences(c, f.tx.Now)...)
	}
	for _, c := range done.Links {
		found = append(found, linkDifferences(c, f.tx.Now)...)
	}
	return lastID(charges), found, err
}

func (f refolder) recomputeSums(after int64) (reached int64, found []reports.Difference, err error) {
	return reports.AddUpAgain(f.tx, f.dir, after)
}

// recomputing a rollup is no part of an upgrade, which moves the days and months with their quarter hours.
func recomputing(r reports.Rollup) refoldStep {
	return func(f refolder, after int64) (int64, []reports.Difference, error) { return r.AddUpAgain(f.tx, after) }
}
