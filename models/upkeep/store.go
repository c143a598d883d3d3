// Package upkeep is what an operator does to the data: copying, pruning, changing the key,
// checking the books and upgrading them.
package upkeep

import (
	"sync/atomic"

	"tillhook/models/connections"
	"tillhook/models/history"
	"tillhook/models/intake"
	"tillhook/models/storage"
)

type Store struct {
	db          *storage.DB
	connections *connections.Store
	history     *history.Store
	intake      *intake.Store

	// clockShown is the instant that this machine's clock showed when it was last looked at.
	clockShown atomic.Int64
}

func NewStore(db *storage.DB, c *connections.Store, l *history.Store, i *intake.Store) *Store {
	return &Store{db: db, connections: c, history: l, intake: i}
}
