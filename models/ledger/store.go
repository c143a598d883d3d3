// Package ledger is what providers have said: deliveries, the events made from them, and the records folded from those.
// It returns what changed, and knows nothing of charges, totals or destinations.
package ledger

import "tillhook/models/storage"

// Store has the area's queries and changes.
type Store struct {
	db *storage.DB
}

// NewStore takes what it rests on.
func NewStore(db *storage.DB) *Store {
	return &Store{db: db}
}
