package models

import (
	"context"

	"tillhook/models/forwarding"
	"tillhook/models/reconciling"
	"tillhook/models/storage"
)

// Deprecated: use Forwarding.ClaimSomeForwards.
func (s *Store) ClaimForwards(ctx context.Context, id storage.DestinationID) ([]*forwarding.Forward, error) {
	return s.Forwarding.ClaimSomeForwards(ctx, id, forwarding.ForwardsAtOnce, nil)
}

// Deprecated: use Reconciling.ClaimNextConfirmation.
func (s *Store) ClaimConfirmation(ctx context.Context, connection storage.ConnectionID, known bool) (*reconciling.Confirmation, error) {
	return s.Reconciling.ClaimNextConfirmation(ctx, connection, reconciling.Turn{Known: known, Newest: true})
}
