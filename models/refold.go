package models

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"time"
)

// refoldBatch keeps each transaction short, and memory small.
const refoldBatch = 200

// refoldStep computes a batch again, from after a cursor. It returns the next cursor, or zero at the end, and what was stored otherwise.
type refoldStep func(f folding, after int64) (reached int64, found []Difference, err error)

// refoldSteps are in the order in which each rests on the one before.
var refoldSteps = []refoldStep{folding.refoldRecords, folding.refoldCharges, folding.addUpAgain}

// lastID is zero for no rows.
func lastID[Row any, P listed[Row]](rows []P) int64 {
	if len(rows) == 0 {
		return 0
	}
	return rows[len(rows)-1].cursor()
}

// errOnlyLooking undoes a batch, and goes on to the next.
var errOnlyLooking = errors.New("nothing is to be saved")

// inBatches gives each batch a transaction of its own, until the cursor is zero.
func (s *Store) inBatches(ctx context.Context, batch func(f folding, after int64) (reached int64, err error)) error {
	for after := int64(0); ctx.Err() == nil; {
		err := s.Write(ctx, func(tx *Tx) error {
			dir, err := tx.Directory()
			if err == nil {
				after, err = batch(folding{Tx: tx, dir: dir, mending: true}, after)
			}
			return err
		})
		if err != nil && !errors.Is(err, errOnlyLooking) {
			return err
		}
		if after == 0 {
			return nil
		}
	}
	return ctx.Err()
}

// CheckBooks folds every record again from its events, every charge from its payments, and the running totals from the records,
// and reports what is stored otherwise. With mend it saves what it computes, and forwards nothing. It can run beside a server.
func (s *Store) CheckBooks(ctx context.Context, mend bool, report func(Difference)) error {
	for _, step := range refoldSteps {
		err := s.inBatches(ctx, func(f folding, after int64) (int64, error) {
			reached, found, err := step(f, after)
			if err != nil {
				return 0, err
			}
			for _, d := range found {
				// Without mending, one that is reached through another row would come up in its own batch again.
				if mend || d.row == 0 || (d.row > after && d.row <= reached) {
					report(d)
				}
			}
			if !mend {
				return reached, errOnlyLooking
			}
			return reached, f.saveCorrections(found, func(Difference) string {
				return "It was stored wrongly, and “tillhook doctor --mend” computed it again."
			})
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (f folding) refoldRecords(after int64) (reached int64, found []Difference, err error) {
	var records []*Record
	if err := f.db.Where("id > ?", after).Order("id").Limit(refoldBatch).Find(&records).Error; err != nil {
		return 0, nil, err
	}
	payments, others, err := f.run(records)
	for _, c := range changesIn(slices.Concat(others, payments)) {
		found = append(found, c.differences(f.dir.Zone)...)
	}
	return lastID(records), found, err
}

func (f folding) refoldCharges(after int64) (reached int64, found []Difference, err error) {
	var charges []*Charge
	if err := f.db.Select("id").Where("id > ?", after).Order("id").Limit(refoldBatch).Find(&charges).Error; err != nil {
		return 0, nil, err
	}
	changes, err := f.sales(mapped(charges, (*Charge).cursor))
	for _, c := range changes {
		found = append(found, c.differences(f.Now)...)
	}
	return lastID(charges), found, err
}

// addUpAgain compares the running sums of the next 24 hours that have anything in them. Its cursor is a time.
func (f folding) addUpAgain(after int64) (reached int64, found []Difference, err error) {
	var next sql.NullInt64
	err = f.db.Raw(`SELECT MIN(at) FROM (
		SELECT (SELECT MIN(occurred_at) FROM records WHERE connection_id = connections.id AND occurred_at > ?) AS at FROM connections
		UNION ALL SELECT MIN(moved_at) FROM outflows WHERE moved_at > ?
		UNION ALL SELECT MIN(quarter) FROM takings WHERE quarter > ?) AS firsts`, after, after, after).Scan(&next).Error
	if err != nil || !next.Valid {
		return 0, nil, err
	}
	span := Scope{From: quarterOf(Instant(next.Int64))}
	span.Before = span.From.Add(day)
	payments := span.narrow(f.db.Model(&Record{}), "occurred_at").Where("connection_id IN (SELECT id FROM connections) AND " + unindexed(f.db, "kind") + " = 'payment'")
	missing := runningSums{}
	var stored []*takingsRow
	err = cmp.Or(
		eachPayment(payments, func(r *Record) { missing.addPayment(r, 1) }),
		eachOutflow(span.outflowsInTime(f.db), func(o Outflow) { missing.addOutflow(o, 1) }),
		span.narrow(f.db.Table("takings"), "quarter").Scan(&stored).Error)
	for _, row := range stored {
		missing.add(row.Key, row.Takings, -1)
	}
	rows := missing.rows()
	slices.SortFunc(rows, func(a, b *takingsRow) int { return cmp.Compare(a.Key.Quarter, b.Key.Quarter) })
	for _, row := range rows {
		at := row.Key.Quarter.Time().In(f.dir.Zone).Format(time.DateOnly + " 15:04")
		what := fmt.Sprintf("The running %s total for the quarter hour from %s did not match its payments.", row.Key.Currency, at)
		found = append(found, Difference{ConnectionID: row.Key.ConnectionID, What: what})
	}
	return int64(span.Before - 1), found, cmp.Or(err, takingsTable.write(f.Tx, rows))
}
