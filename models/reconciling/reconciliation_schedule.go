package reconciling

import (
	"context"
	"time"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/storage"
)

const (
	// overlap covers a provider's lag and clock.
	overlap = 30 * time.Minute
	// Lists filter on creation time, and a refund or a late payment comes long after.
	dailyRange = 90 * 24 * time.Hour
	keepQuiet  = 7 * 24 * time.Hour
)

// recentReasons are those whose runs follow on from one another.
var recentReasons = []Reason{ReasonStart, ReasonPeriodic, ReasonFlood, ReasonSilence}

// ScheduleReconciliations queues the automatic runs that are due. Every replica calls it; the write lock makes them agree.
func (s *Store) ScheduleReconciliations(ctx context.Context, every time.Duration, atStart bool) error {
	return s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		for _, account := range dir.Accounts {
			if !account.Lead().Reconciles() {
				continue
			}
			if err := schedule(tx, account.Lead(), every, atStart); err != nil {
				return err
			}
		}
		return nil
	})
}

func schedule(tx *storage.Tx, c *connections.Connection, every time.Duration, atStart bool) error {
	last, err := lastReconciliation(tx.DB, c, recentReasons, "")
	if err != nil {
		return err
	}
	reason := ReasonStart
	if !atStart {
		if reason = ReasonPeriodic; last.State == RunRunning || tx.Now < max(last.CreatedAt, c.CreatedAt).Add(every) {
			return nil
		}
	}
	if err := queueRecent(tx, c, reason); err != nil {
		return err
	}
	daily, err := lastReconciliation(tx.DB, c, []Reason{ReasonDaily}, "")
	wait := 24 * time.Hour
	if daily.State == RunFailed {
		wait = time.Hour
	}
	if err != nil || daily.State == RunRunning || tx.Now < daily.CreatedAt.Add(wait) {
		return err
	}
	return queueReconciliation(tx, &Reconciliation{
		ConnectionID: c.ID,
		Reason:       ReasonDaily,
		RangeFrom:    tx.Now.Add(-dailyRange),
		RangeTo:      tx.Now,
	})
}

// queueRecent queues a run from a little before the last good one ended.
func queueRecent(tx *storage.Tx, c *connections.Connection, reason Reason) error {
	good, err := lastReconciliation(tx.DB, c, recentReasons, RunDone)
	if err != nil {
		return err
	}
	from := tx.Now.Add(-defaultRange)
	if good.ID != 0 {
		from = max(min(good.RangeTo, tx.Now).Add(-overlap), tx.Now.Add(-dailyRange))
	}
	old := tx.DB.Where(connections.OfAccount+" AND state = ? AND quiet AND id < ? AND created_at < ?",
		c.ID, RunDone, good.ID, tx.Now.Add(-keepQuiet))
	if err := old.Delete(&Reconciliation{}).Error; err != nil {
		return err
	}
	return queueReconciliation(tx, &Reconciliation{ConnectionID: c.ID, Reason: reason, RangeFrom: from, RangeTo: tx.Now})
}

// ReconcileAfterFlood looks for real payments among unproven deliveries that were not kept, at most once a minute.
func ReconcileAfterFlood(tx *storage.Tx, account *connections.Account) error {
	connection := account.Lead()
	last, err := lastReconciliation(tx.DB, connection, []Reason{ReasonFlood}, "")
	if err != nil || !connection.Reconciles() || last.State == RunRunning || tx.Now < last.CreatedAt.Add(time.Minute) {
		return err
	}
	return queueRecent(tx, connection, ReasonFlood)
}

// ReconcileAfterSilence looks for what an account that has gone quiet may have missed, unless it has since the time.
func (s *Store) ReconcileAfterSilence(ctx context.Context, connection *connections.Connection, since calendar.Instant) error {
	if last, err := LastAfterSilence(s.db.Read(ctx), connection.ID, since); err != nil || last.ID != 0 {
		return err
	}
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		if last, err := LastAfterSilence(tx.DB, connection.ID, since); err != nil || last.ID != 0 {
			return err
		}
		return queueRecent(tx, connection, ReasonSilence)
	})
}

// LastAfterSilence gives the zero run if there has been none since the time.
func LastAfterSilence(db *gorm.DB, connection storage.ConnectionID, since calendar.Instant) (run Reconciliation, err error) {
	err = db.Where(connections.OfAccount+" AND reason = 'silence' AND created_at > ?", connection, since).
		Order("id DESC").Limit(1).Find(&run).Error
	return run, err
}

// lastReconciliation gives the zero run if the account has had none since its newest member joined, which needs a first run too.
func lastReconciliation(db *gorm.DB, c *connections.Connection, reasons []Reason, in RunState) (run Reconciliation, err error) {
	var joined calendar.Instant
	for _, member := range c.Account.Members {
		joined = max(joined, member.CreatedAt)
	}
	err = storage.WhereSet(db, "state = ?", in).Where(connections.OfAccount+" AND reason IN ? AND created_at >= ?", c.ID, reasons, joined).
		Order("id DESC").Limit(1).Find(&run).Error
	return run, err
}
