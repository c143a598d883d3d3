package manage

import (
	"context"

	"tillhook/models/connections"
	"tillhook/models/providers"
	"tillhook/models/storage"
)

// Programs that were written against a release use these. Our own code does not, and nothing is added here.

// Deprecated: use Service.
func (m Manager) CreateEndpoint(
	ctx context.Context, connection *connections.Connection, input connections.NewEndpoint, register bool,
) (storage.EndpointID, error) {
	return m.Service().CreateEndpoint(ctx, connection, input, register)
}

// Deprecated: use Service.
func (m Manager) Register(ctx context.Context, endpoint *connections.Endpoint) error {
	return m.Service().Register(ctx, endpoint)
}

// Deprecated: use Service.
func (m Manager) UpdateEndpoint(ctx context.Context, endpoint *connections.Endpoint, change connections.EndpointChange) error {
	return m.Service().UpdateEndpoint(ctx, endpoint, change)
}

// Deprecated: use Service.
func (m Manager) Rotate(ctx context.Context, endpoint *connections.Endpoint, oldOneLeaked bool) error {
	return m.Service().Rotate(ctx, endpoint, oldOneLeaked)
}

// Deprecated: use Service.
func (m Manager) DeleteEndpoint(ctx context.Context, endpoint *connections.Endpoint, onlyHere bool) error {
	return m.Service().DeleteEndpoint(ctx, endpoint, onlyHere)
}

// Deprecated: use Service.
func (m Manager) Try(ctx context.Context, draft *connections.Connection) ([]providers.Merchant, error) {
	return m.Service().Try(ctx, draft)
}

// Deprecated: use Service.
func (m Manager) CreateConnection(ctx context.Context, input connections.NewConnection) (storage.ConnectionID, error) {
	return m.Service().CreateConnection(ctx, input)
}

// Deprecated: use Service.
func (m Manager) SaveAccess(ctx context.Context, connection *connections.Connection, access connections.Access) error {
	return m.Service().SaveAccess(ctx, connection, access)
}

// Deprecated: use Service.
func (m Manager) DeleteConnection(ctx context.Context, connection *connections.Connection, onlyHere bool) error {
	return m.Service().DeleteConnection(ctx, connection, onlyHere)
}

// Deprecated: use Service.
func (m Manager) Survey(ctx context.Context, connection *connections.Connection) (pairs []connections.WebhookPair, err error) {
	return m.Service().Survey(ctx, connection)
}

// Deprecated: use Service.
func (m Manager) DeleteLeftover(ctx context.Context, connection *connections.Connection, webhookID string) error {
	return m.Service().DeleteLeftover(ctx, connection, webhookID)
}

// Deprecated: use Service.
func (m Manager) Sendings(ctx context.Context, endpoint *connections.Endpoint, skip int) (page []providers.Sending, err error) {
	return m.Service().Sendings(ctx, endpoint, skip)
}
