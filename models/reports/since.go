package reports

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"tillhook/models/calendar"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/storage"
)

// SumSince adds up what has moved on each connection after a moment of its own. It goes row by row, so it is for recent ones.
func (s *Store) SumSince(ctx context.Context, after map[storage.ConnectionID]calendar.Instant) (rows []*TakingsRow, err error) {
	const termsAtOnce = 100 // SQLite limits an expression's depth
	db, sums := s.db.Read(ctx), runningSums{}
	for ids := range slices.Chunk(slices.Sorted(maps.Keys(after)), termsAtOnce) {
		later := func(column string) string {
			return "(" + strings.Join(collect.Map(ids, func(id storage.ConnectionID) string {
				return fmt.Sprintf("(connection_id = %d AND %s > %d)", int64(id), column, int64(after[id]))
			}), " OR ") + ")"
		}
		earliest := slices.Min(collect.Map(ids, func(id storage.ConnectionID) calendar.Instant { return after[id] }))
		payments := db.Model(&ledger.Record{}).Where(storage.Unindexed(db, "kind") + " = 'payment' AND " + later("occurred_at"))
		outflows := db.Model(&ledger.Outflow{}).Where("moved_at > ? AND "+later(storage.Unindexed(db, "moved_at")), earliest)
		err = cmp.Or(err,
			eachPayment(payments, func(r *ledger.Record) { sums.add(wholeOf(r.ConnectionID, r.Currency), r.Takings(), 1) }),
			eachOutflow(outflows, func(o ledger.Outflow) { sums.add(wholeOf(o.ConnectionID, o.Currency), o.Takings(), 1) }))
	}
	return sums.rows(), err
}
