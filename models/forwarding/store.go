// Package forwarding tells the shop's own systems what has changed: destinations' settings, their queues of messages, and their pace.
package forwarding

import (
	"tillhook/models/connections"
	"tillhook/models/storage"
)

// Store has the area's queries and changes.
type Store struct {
	db          *storage.DB
	connections *connections.Store
}

// NewStore takes what it rests on.
func NewStore(db *storage.DB, c *connections.Store) *Store {
	return &Store{db: db, connections: c}
}
