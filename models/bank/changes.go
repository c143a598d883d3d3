package bank

import (
	"cmp"
	"context"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// A change leaves a note in its own transaction, and matching works through the notes. A note of a payout or of some days' lines
// becomes notes of the amounts and days to match again. So the cost follows the change, and not the history.

// payoutChange is under its record's id, and keeps the earliest id that it was asked at.
type payoutChange struct{ ID, Asked int64 }

type lineChange struct {
	ID             int64
	FromDay, ToDay calendar.Date
	// ReachedLine is the last that has been followed, in the order of accounts, days and ids. It is zero before the first.
	ReachedAccount storage.BankAccountID
	ReachedDay     calendar.Date
	ReachedLine    storage.BankLineID
}

// rematch stands for the payouts of an amount that are near a day.
type rematch struct {
	Day calendar.Date `gorm:"primaryKey;autoIncrement:false"`
	Net int64         `gorm:"primaryKey;autoIncrement:false"`
}

var (
	payoutChangesTable = storage.NewTable[payoutChange]("payout_changes", storage.OnConflictUpdate([]string{"id"}, "payout_changes.%s"))
	lineChangesTable   = storage.NewTable[lineChange]("line_changes", nil)
	rematchesTable     = storage.NewTable[rematch]("rematches", ignoreRepeats)
)

func ignoreRepeats([]string) string { return "DO NOTHING" }

// Each step holds the write lock, so it does only so much.
const (
	payoutsAtOnce   = 200
	paymentsAtOnce  = 20_000 // in those payouts' settlements
	rematchesAtOnce = 500
	linesAtOnce     = 4000
	daysAtOnce      = 31
)

// NoteChanges has the settlements and cashouts of ours among them matched again, and the settlements of the payments weighed again.
func NoteChanges(tx *storage.Tx, changes []ledger.Change) error {
	ids, err := changedBatches(tx.DB, changes)
	for _, c := range changes {
		ours := c.After.Owned() || (c.Before.State != "" && c.Before.Owned())
		if ours && (c.After.Kind == state.Settlement || c.After.Kind == state.Cashout) {
			ids = append(ids, c.After.ID)
		}
	}
	return cmp.Or(err, notePayouts(tx, ids...))
}

func notePayouts(tx *storage.Tx, ids ...int64) error {
	if len(ids) == 0 {
		return nil
	}
	tx.Changed(storage.TopicBank)
	asked := tx.NextID()
	return payoutChangesTable.Write(tx, collect.Map(slices.Compact(slices.Sorted(slices.Values(ids))), func(id int64) *payoutChange {
		return &payoutChange{id, asked}
	}))
}

// MatchAllAgain has every payout matched again.
func MatchAllAgain(tx *storage.Tx) error { return MatchAgainOn(tx, 0) }

// MatchAgainOn is MatchAllAgain for one connection's.
func MatchAgainOn(tx *storage.Tx, connection storage.ConnectionID) error {
	var ids []int64
	err := storage.WhereSet(tx.DB.Model(&Payout{}), "connection_id = ?", connection).Pluck("id", &ids).Error
	return cmp.Or(err, notePayouts(tx, ids...))
}

// noteDays follows a change to the lines of some days, or to what covers them.
func noteDays(tx *storage.Tx, days Days) error {
	var waiting, changes []*lineChange
	err := tx.DB.Where("reached_line = 0 AND to_day >= ? AND from_day <= ?", days.From, days.To).Find(&waiting).Error
	// Stretches end on fixed days, so that those of one change are found among another's.
	for from := days.From; from > 0 && from <= days.To; from += daysAtOnce - from%daysAtOnce {
		to := min(from+daysAtOnce-from%daysAtOnce-1, days.To)
		if !slices.ContainsFunc(waiting, func(c *lineChange) bool { return c.FromDay <= from && to <= c.ToDay }) {
			changes = append(changes, &lineChange{ID: tx.NextID(), FromDay: from, ToDay: to})
		}
	}
	tx.Changed(storage.TopicBank)
	return cmp.Or(err, lineChangesTable.Write(tx, changes))
}

// rematches gathers them without repeats.
type rematches map[rematch]bool

func (r rematches) add(day calendar.Date, net int64) { r[rematch{day, net}] = true }

func (r rematches) save(tx *storage.Tx) error {
	var rows []*rematch
	for row := range r {
		rows = append(rows, &row)
	}
	return rematchesTable.Write(tx, rows)
}

// backlog's LastAsked is zero if no payout has changed.
type backlog struct {
	FirstAsked, LastAsked            int64
	HasLoose, HasLines, HasRematches bool
}

func readBacklog(db *gorm.DB, now calendar.Instant) (b backlog, err error) {
	err = db.Raw(`SELECT COALESCE((SELECT MIN(asked) FROM payout_changes), 0) AS first_asked,
		COALESCE((SELECT MAX(asked) FROM payout_changes), 0) AS last_asked,
		EXISTS (SELECT 1 FROM line_changes) AS has_lines, EXISTS (SELECT 1 FROM rematches) AS has_rematches,
		EXISTS (?) AS has_loose`, abandoned(db, now)).Scan(&b).Error
	return b, err
}

func (b backlog) hasPayoutsUpTo(asked int64) bool { return b.FirstAsked != 0 && b.FirstAsked <= asked }

// Match brings the payouts and their matches up to date with all that was stored before it was called. While they are, it costs
// one small read. Payouts that arrive meanwhile wait for the next call, so it ends however many keep coming.
func (s *Store) Match(ctx context.Context) error {
	start, err := readBacklog(s.db.Read(ctx), calendar.At(s.db.Now()))
	if err != nil || start == (backlog{}) {
		return err
	}
	if err := s.matching.Acquire(ctx, 1); err != nil {
		return err
	}
	defer s.matching.Release(1)
	for isDone := false; !isDone && err == nil; {
		err = s.connections.WriteWithDirectory(storage.AsChore(ctx), func(tx *storage.Tx, dir *connections.Directory) (err error) {
			isDone, err = matchSome(tx, dir, start.LastAsked)
			return err
		})
	}
	return err
}

// matchSome takes one step. References are found before any match is made, or a match by amount might have to be taken back.
func matchSome(tx *storage.Tx, dir *connections.Directory, upTo int64) (isDone bool, err error) {
	b, err := readBacklog(tx.DB, tx.Now)
	switch {
	case err != nil:
		return false, err
	case b.HasLoose:
		return false, sweep(tx)
	case b.hasPayoutsUpTo(upTo):
		return false, followPayouts(tx, dir, upTo)
	case b.HasLines:
		return false, followLines(tx)
	case b.HasRematches:
		return false, matchAgain(tx, dir)
	}
	return true, nil
}
