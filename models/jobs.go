package models

import (
	"database/sql"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/riverdriver/riversqlite"
)

// The queues. Each has workers of its own, so that one kind of work cannot starve another.
const (
	QueueReplay    = "replay"
	QueueReconcile = "reconcile"
)

// ReplayArgs is the job that works through a ReplayRun.
type ReplayArgs struct {
	RunID ReplayRunID `json:"run_id"`
}

// Kind implements river.JobArgs.
func (ReplayArgs) Kind() string { return "replay" }

// InsertOpts implements river.JobArgsWithInsertOpts.
func (ReplayArgs) InsertOpts() river.InsertOpts { return river.InsertOpts{Queue: QueueReplay} }

// ReconcileArgs is the job that works through a connection's waiting reconciliations.
type ReconcileArgs struct {
	ConnectionID ConnectionID `json:"connection_id"`
}

// Kind implements river.JobArgs.
func (ReconcileArgs) Kind() string { return "reconcile" }

// InsertOpts implements river.JobArgsWithInsertOpts.
func (ReconcileArgs) InsertOpts() river.InsertOpts { return river.InsertOpts{Queue: QueueReconcile} }

// JobDriver gives River the writers' pool.
func (db database) JobDriver() riverdriver.Driver[*sql.Tx] {
	if db.postgres == nil {
		return riversqlite.New(db.writerPool)
	}
	return riverdatabasesql.New(db.writerPool)
}

// enqueue adds a job that exists only if the transaction commits.
func (tx *Tx) enqueue(args river.JobArgs) error {
	_, err := tx.store.jobs.InsertTx(tx.db.Statement.Context, tx.sql, args, nil)
	return err
}
