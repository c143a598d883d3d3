// Package lists has the filtered lists of deliveries, records, charges and audit entries, and the search index that serves them.
package lists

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
