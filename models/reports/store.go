// Package reports reads across the areas below it: running totals, the day close, the attention inbox, corrections and search.
package reports

import (
	"tillhook/models/alerts"
	"tillhook/models/bank"
	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/sales"
	"tillhook/models/storage"
)

// Store has the area's queries and changes.
type Store struct {
	db          *storage.DB
	connections *connections.Store
	ledger      *ledger.Store
	sales       *sales.Store
	lists       *lists.Store
	alerts      *alerts.Store
	bank        *bank.Store
}

// NewStore takes what it rests on.
func NewStore(
	db *storage.DB, c *connections.Store, led *ledger.Store, s *sales.Store, lis *lists.Store, a *alerts.Store, b *bank.Store,
) *Store {
	return &Store{db: db, connections: c, ledger: led, sales: s, lists: lis, alerts: a, bank: b}
}
