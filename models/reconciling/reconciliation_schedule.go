package reconciling

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/storage"
)

const (
	// overlap covers a provider's lag and clock.
	overlap = 30 * time.Minute
	// Lists filter on creation time, and a refund or a late payment comes long after.
	dailyRange = 90 * 24 * time.Hour
	// KeepFruitless is how long an automatic run that found nothing is kept.
	KeepFruitless = 7 * calendar.Day
)

// recentReasons are those whose runs follow on from one another.
var recentReasons = []Reason{ReasonStart, ReasonPeriodic, ReasonFlood, ReasonSilence}

// ScheduleReconciliations queues the automatic runs that are due. While there are none it only reads.
// Every replica calls it; the write lock makes them agree.
func (s *Store) ScheduleReconciliations(ctx context.Context, every time.Duration, atStart bool) error {
	due, err := s.dueLeads(ctx, every, atStart)
	if err != nil {
		return err
	}
	const accountsPerWrite = 10
	for leads := range slices.Chunk(due, accountsPerWrite) {
		err := s.connections.WriteWithDirectory(storage.AsChore(ctx), func(tx *storage.Tx, dir *connections.Directory) (err error) {
			for _, lead := range leads {
				if c := dir.AnyConnection(lead.ID).Account.Lead(); c.Reconciles() && err == nil {
					err = s.schedule(tx, c, every, atStart)
				}
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// dueLeads rules out most accounts with one read of the latest runs.
func (s *Store) dueLeads(ctx context.Context, every time.Duration, atStart bool) (due []*connections.Connection, err error) {
	db, now := s.db.Read(ctx), calendar.At(s.db.Now())
	dir, err := s.connections.Directory(ctx)
	if err != nil {
		return nil, err
	}
	latest := map[storage.ConnectionID]calendar.Instant{}
	lately := db.Model(&Reconciliation{}).Select("connection_id, created_at").Where(storage.Unindexed(db, "reason")+" IN ?", recentReasons).
		Where("created_at > ? AND created_at <= ?", now.Add(-every), now.Add(calendar.ClockTolerance))
	err = storage.EachRow(lately, func(row *sql.Rows) error {
		var id storage.ConnectionID
		var at calendar.Instant
		err := row.Scan(&id, &at)
		latest[id] = max(latest[id], at)
		return err
	})
	for _, account := range dir.Accounts {
		c := account.Lead()
		if err != nil || !c.Reconciles() || (!atStart && latest[c.ID] >= max(joined(c, now), 1)) {
			continue
		}
		wanted := atStart
		if !wanted {
			wanted, err = isDue(db, c, every, now)
		}
		if wanted {
			due = append(due, c)
		}
	}
	return due, err
}

func isDue(db *gorm.DB, c *connections.Connection, every time.Duration, now calendar.Instant) (bool, error) {
	last, err := lastReconciliation(db, c, recentReasons, now, anyRun)
	return last.State != RunRunning && now >= max(last.CreatedAt, unlessAhead(c.CreatedAt, now)).Add(every), err
}

func (s *Store) schedule(tx *storage.Tx, c *connections.Connection, every time.Duration, atStart bool) error {
	reason := ReasonStart
	if !atStart {
		reason = ReasonPeriodic
		if due, err := isDue(tx.DB, c, every, tx.Now); err != nil || !due {
			return err
		}
	}
	now := s.providersNow(tx)
	if err := queueRecent(tx, c, reason, now); err != nil {
		return err
	}
	daily, err := lastReconciliation(tx.DB, c, []Reason{ReasonDaily}, tx.Now, anyRun)
	wait := 24 * time.Hour
	if daily.State == RunFailed {
		wait = time.Hour
	}
	if err != nil || daily.State == RunRunning || tx.Now < daily.CreatedAt.Add(wait) {
		return err
	}
	return queueReconciliation(tx, &Reconciliation{ConnectionID: c.ID, Reason: ReasonDaily, RangeFrom: now.Add(-dailyRange), RangeTo: now})
}

// providersNow is what a run's range goes by, so that it finds what a wrong clock has made us reject.
func (s *Store) providersNow(tx *storage.Tx) calendar.Instant {
	fastBy, _ := s.connections.Time.FastBy()
	return tx.Now.Add(-fastBy)
}

// queueRecent queues a run until now, from a little before the last good one ended. One whose range was in the future is no good.
func queueRecent(tx *storage.Tx, c *connections.Connection, reason Reason, now calendar.Instant) error {
	good, err := lastReconciliation(tx.DB, c, recentReasons, tx.Now,
		gorm.Expr(storage.Unindexed(tx.DB, "state")+" = 'done' AND range_to <= ?", now.Add(calendar.ClockTolerance)))
	if err != nil {
		return err
	}
	from := now.Add(-defaultRange)
	if good.ID != 0 {
		from = max(min(good.RangeTo, now).Add(-overlap), now.Add(-dailyRange))
	}
	return queueReconciliation(tx, &Reconciliation{ConnectionID: c.ID, Reason: reason, RangeFrom: from, RangeTo: now})
}

// ReconcileAfterFlood looks for real payments among unproven deliveries that were not kept, at most once a minute.
func ReconcileAfterFlood(tx *storage.Tx, account *connections.Account) error {
	connection := account.Lead()
	last, err := lastReconciliation(tx.DB, connection, []Reason{ReasonFlood}, tx.Now, anyRun)
	if err != nil || !connection.Reconciles() || last.State == RunRunning || tx.Now < last.CreatedAt.Add(time.Minute) {
		return err
	}
	return queueRecent(tx, connection, ReasonFlood, tx.Now)
}

// ReconcileAfterSilence looks for what an account that has gone quiet may have missed, unless it has since the time.
func (s *Store) ReconcileAfterSilence(ctx context.Context, connection *connections.Connection, since calendar.Instant) error {
	if last, err := LastAfterSilence(s.db.Read(ctx), connection.ID, since, calendar.At(s.db.Now())); err != nil || last.ID != 0 {
		return err
	}
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		if last, err := LastAfterSilence(tx.DB, connection.ID, since, tx.Now); err != nil || last.ID != 0 {
			return err
		}
		return queueRecent(tx, connection, ReasonSilence, s.providersNow(tx))
	})
}

// LastAfterSilence gives the zero run if there has been none since the time.
func LastAfterSilence(db *gorm.DB, connection storage.ConnectionID, since, now calendar.Instant) (run Reconciliation, err error) {
	err = db.Where(connections.OfAccount+" AND reason = 'silence' AND created_at > ?", connection, since).
		Where("created_at <= ?", now.Add(calendar.ClockTolerance)).Order("id DESC").Limit(1).Find(&run).Error
	return run, err
}

var anyRun = gorm.Expr("TRUE")

// lastReconciliation gives the zero run if the account has had none since its newest member joined, which needs a first run too.
// It passes over those that a fast clock has dated after now.
func lastReconciliation(
	db *gorm.DB, c *connections.Connection, reasons []Reason, now calendar.Instant, where clause.Expr,
) (run Reconciliation, err error) {
	// The last of each reason and member is found by the index, so nothing is sorted but those.
	var lasts []string
	var values []any
	for _, reason := range reasons {
		lasts = append(lasts, `SELECT (SELECT id FROM reconciliations WHERE connection_id = member.id AND reason = ? AND `+
			storage.Unindexed(db, "created_at")+` <= ? AND ? ORDER BY id DESC LIMIT 1) FROM connections AS member WHERE account_key = ?`)
		values = append(values, reason, now.Add(calendar.ClockTolerance), where, c.AccountKey)
	}
	err = db.Where("id IN ("+strings.Join(lasts, " UNION ALL ")+")", values...).Order("id DESC").Limit(1).Find(&run).Error
	if run.CreatedAt < joined(c, now) {
		return Reconciliation{}, err
	}
	return run, err
}

func joined(c *connections.Connection, now calendar.Instant) (newest calendar.Instant) {
	for _, member := range c.Account.Members {
		newest = max(newest, unlessAhead(member.CreatedAt, now))
	}
	return newest
}

// unlessAhead is none for a time that a fast clock gave.
func unlessAhead(at, now calendar.Instant) calendar.Instant {
	if at > now.Add(calendar.ClockTolerance) {
		return 0
	}
	return at
}

// FruitlessRuns picks the automatic runs from before a time that found nothing, and that a later one has taken the place of.
func FruitlessRuns(db *gorm.DB, before calendar.Instant) *gorm.DB {
	// Unlike EXISTS, a limit keeps PostgreSQL from reading every later run first.
	const followed = `1 = (SELECT 1 FROM reconciliations AS later WHERE later.connection_id = reconciliations.connection_id
		AND later.state IN ('done', reconciliations.state) AND later.id > reconciliations.id AND %s IN ? LIMIT 1)`
	return db.Model(&Reconciliation{}).Where("results = '{}' AND reason <> 'manual' AND created_at < ?", before).
		Where("(state = 'failed' OR (state = 'done' AND quiet))").
		Where(fmt.Sprintf(followed, storage.Unindexed(db, "later.reason")), recentReasons)
}
