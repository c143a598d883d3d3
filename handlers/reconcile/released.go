package reconcile

import (
	"context"

	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/reconciling"
	"tillhook/models/sales"
	"tillhook/models/storage"
)

// Programs that were written against a release use these. Our own code does not, and nothing is added here.

// Deprecated: use Service.
func (r Reconciler) CheckCharge(ctx context.Context, connection *connections.Connection, charge *sales.Charge) error {
	return r.Service().CheckCharge(ctx, connection, charge)
}

// Deprecated: use Service.
func (r Reconciler) Check(ctx context.Context, connection *connections.Connection, record *ledger.Record) (*reconciling.Finding, error) {
	return r.Service().Check(ctx, connection, record)
}

// Deprecated: use Service.
func (r Reconciler) Step(ctx context.Context, id storage.ConnectionID) (more bool, err error) {
	return r.Service().Step(ctx, id)
}

// Deprecated: use Service.
func (r Reconciler) FetchSending(
	ctx context.Context, endpoint *connections.Endpoint, sendingID string,
) (outcome ledger.Outcome, err error) {
	return r.Service().FetchSending(ctx, endpoint, sendingID)
}
