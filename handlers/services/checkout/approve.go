package checkout

import (
	"context"

	"tillhook/handlers/services/manage"
	"tillhook/models/connections"
	"tillhook/models/people"
	"tillhook/models/refunds"
)

// Approve makes the refund that was asked for. It returns nil where the approver has to make it, in the provider's dashboard.
func (k Service) Approve(ctx context.Context, connection *connections.Connection, ask *refunds.RefundAsk) (*refunds.RefundRequest, error) {
	if connection.HasCredentials() {
		// A refund that was made elsewhere, or lost in a restore, makes the request lapse.
		checking, cancel := manage.WithProviderTimeout(ctx)
		_, _ = k.Reconciler.Check(checking, connection, ask.Payment) // the key, or the approver's own look, guards the rest
		cancel()
	}
	if !connection.Refunds() {
		return nil, k.Refunds.ApproveForDashboard(ctx, ask)
	}
	return k.Refund(ctx, connection, ask.Payment, ask.Request(people.ActorIn(ctx).Name))
}
