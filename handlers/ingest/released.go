package ingest

import (
	"context"

	"tillhook/models"
	"tillhook/models/ledger"
	"tillhook/models/storage"
)

// Deprecated: use TakeFetched.
func (p *Pipeline) Apply(ctx context.Context, fetched []Fetched, then func(*models.Tx, []*ledger.Delivery) error) error {
	if then == nil {
		return p.TakeFetched(ctx, fetched, nil)
	}
	return p.TakeFetched(ctx, fetched, func(tx *storage.Tx, deliveries []*ledger.Delivery) error {
		return then(p.store.ReleasedTx(tx), deliveries)
	})
}
