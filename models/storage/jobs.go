package storage

import (
	"database/sql"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/riverdriver/riversqlite"
)

// JobDriver gives River the writers' pool.
func (db database) JobDriver() riverdriver.Driver[*sql.Tx] {
	if db.postgres == nil {
		return riversqlite.New(db.writerPool)
	}
	return riverdatabasesql.New(db.writerPool)
}

// Enqueue adds a job that exists only if the transaction commits.
func (tx *Tx) Enqueue(args river.JobArgs) error {
	_, err := tx.store.jobs.InsertTx(tx.DB.Statement.Context, tx.sql, args, nil)
	return err
}
