package reconciling

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"github.com/riverqueue/river"

	"tillhook/models/storage"
)

// LeaseLength is how long a connection stays with a job that has stopped renewing its lease.
const LeaseLength = 30 * time.Second

// ClaimReconciliation leases the run that should take the connection's next step. It is nil if there is
// none, or another job has the connection. The long daily run gives way to all others between its steps.
func (s *Store) ClaimReconciliation(ctx context.Context, connection storage.ConnectionID) (claimed *Reconciliation, err error) {
	err = s.db.Write(ctx, func(tx *storage.Tx) error {
		var runs []*Reconciliation
		if err := tx.DB.Where("connection_id = ? AND state = ?", connection, RunRunning).Order("reason = 'daily', id").Find(&runs).Error; err != nil || len(runs) == 0 {
			return err
		}
		for _, run := range runs {
			if run.Lease != "" && run.LeaseUntil > tx.Now {
				return nil
			}
		}
		// A job that overran its lease must find it gone, whichever run it had.
		if err := tx.DB.Exec("UPDATE reconciliations SET lease = '' WHERE connection_id = ? AND state = ?", connection, RunRunning).Error; err != nil {
			return err
		}
		claimed = runs[0]
		claimed.Lease, claimed.LeaseUntil = rand.Text(), tx.Now.Add(LeaseLength)
		return tx.DB.Save(claimed).Error
	})
	return claimed, err
}

// RenewLease keeps the connection with a job that is still working.
func (s *Store) RenewLease(ctx context.Context, id storage.ReconciliationID, lease string) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		return tx.DB.Model(&Reconciliation{ID: id}).Where("lease = ?", lease).Update("lease_until", tx.Now.Add(LeaseLength)).Error
	})
}

// ReleaseLease lets any job take the connection's next step.
func (s *Store) ReleaseLease(ctx context.Context, run *Reconciliation) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		return tx.DB.Exec("UPDATE reconciliations SET lease = '', lease_until = ? WHERE id = ? AND lease = ?", tx.Now.Add(LeaseLength), run.ID, run.Lease).Error
	})
}

// SaveReconciliation stores a run's progress, and ends it after its last step. It fails with ErrRunMoved if the lease is gone.
func SaveReconciliation(tx *storage.Tx, run *Reconciliation) error {
	if run.Step >= run.Steps {
		run.State, run.FinishedAt = RunDone, tx.Now
		if len(run.Problems) > 0 {
			run.State = RunFailed
		}
	}
	run.Quiet = run.Quiet && len(run.Problems) == 0 && run.Right() == run.Checked
	update := tx.DB.Model(run).Where("lease = ?", run.Lease).Select("*").Omit("lease", "lease_until").Updates(run)
	if update.Error == nil && update.RowsAffected == 0 {
		return ErrRunMoved
	}
	tx.Changed(storage.TopicRuns)
	return update.Error
}

// ResumeReconciliations queues a job for each connection whose run has lost its own. At a start it does not wait
// for leases to end, since a restart must be quick; a replica that still had one stops at its next write.
func (s *Store) ResumeReconciliations(ctx context.Context, atStart bool) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		orphaned := tx.DB.Model(&Reconciliation{}).Where("state = ?", RunRunning)
		if !atStart {
			orphaned = orphaned.Where("lease_until <= ?", tx.Now)
		}
		var runs []*Reconciliation
		err := orphaned.Find(&runs).Error
		for _, run := range runs {
			err = errors.Join(err, tx.DB.Exec("UPDATE reconciliations SET lease = '', lease_until = ? WHERE id = ?", tx.Now.Add(LeaseLength), run.ID).Error,
				tx.Enqueue(ReconcileArgs{run.ConnectionID}))
		}
		return err
	})
}

// ReconcileArgs is the job that works through a connection's waiting reconciliations.
type ReconcileArgs struct {
	ConnectionID storage.ConnectionID `json:"connection_id"`
}

// Kind implements river.JobArgs.
func (ReconcileArgs) Kind() string { return "reconcile" }

// InsertOpts implements river.JobArgsWithInsertOpts.
func (ReconcileArgs) InsertOpts() river.InsertOpts { return river.InsertOpts{Queue: QueueReconcile} }
