// Package manage changes connections and endpoints where that involves the provider, for pages and API alike.
// It calls the provider first, so that what is saved here is what is true there.
package manage

import (
	"cmp"
	"context"
	"time"

	"tillhook/models"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/providers"
	"tillhook/models/storage"
)

type Service struct {
	*models.Store
	PublicURL string
	// ServerID is new at each start.
	ServerID string
	// NoRealProviders refuses credentials that come with no API address, which would go to the provider's own.
	NoRealProviders bool
}

// WithProviderTimeout bounds a call that a person is waiting for. It goes on if they leave: half of a change is worse than all of it.
func WithProviderTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), 25*time.Second)
}

// Try checks a draft's credentials, and lists its merchants if it has any to choose from.
func (m Service) Try(ctx context.Context, draft *connections.Connection) ([]providers.Merchant, error) {
	merchants, err := m.check(ctx, draft)
	return merchants, blameField(err)
}

// check gives the provider's errors as they are.
func (m Service) check(ctx context.Context, draft *connections.Connection) ([]providers.Merchant, error) {
	if !draft.HasCredentials() {
		return nil, nil
	}
	if m.NoRealProviders && draft.BaseURL == "" {
		return nil, errs.Invalid("base_url", "The demo calls no real provider. Give the API address that the Simulator shows.")
	}
	ctx, cancel := WithProviderTimeout(ctx)
	defer cancel()
	client, err := m.Connections.Client(draft)
	if err != nil {
		return nil, err
	}
	err = client.Check(ctx)
	var merchants []providers.Merchant
	if aggregator, ok := client.(providers.Aggregator); ok && err == nil {
		merchants, err = aggregator.Merchants(ctx)
	}
	return merchants, err
}

// blameField makes a refusal the fault of what was typed, where it is.
func blameField(err error) error {
	switch providers.FaultOf(err) {
	case providers.WrongKey, providers.WrongMode, providers.NoPermission:
		return errs.InField("credentials", err)
	case providers.WrongAddress:
		return errs.InField("base_url", err)
	}
	return err
}

// CreateConnection adds a connection, once any credentials have been checked.
func (m Service) CreateConnection(ctx context.Context, input connections.NewConnection) (storage.ConnectionID, error) {
	draft, err := input.Draft()
	if err != nil {
		return 0, err
	}
	merchants, err := m.Try(ctx, draft)
	if err := cmp.Or(err, draft.Listing(merchants)); err != nil {
		return 0, err
	}
	id, err := m.Connections.CreateConnection(ctx, draft)
	return id, m.followed(ctx, err)
}

// SaveAccess checks and replaces the credentials of a connection's account. With none, it removes them.
func (m Service) SaveAccess(ctx context.Context, connection *connections.Connection, access connections.Access) error {
	draft, err := connection.WithAccess(access)
	if err != nil {
		return err
	}
	merchants, err := m.Try(ctx, draft)
	if err != nil {
		return err
	}
	return m.SaveTried(ctx, draft, merchants)
}

// SaveTried stores a draft that Try has passed, with the merchants that it listed.
func (m Service) SaveTried(ctx context.Context, draft *connections.Connection, merchants []providers.Merchant) error {
	if err := draft.Listing(merchants); err != nil {
		return err
	}
	return m.followed(ctx, m.Intake.SaveAccess(ctx, draft))
}

// DeleteConnection deletes a connection, after the webhooks that its account does not need unless onlyHere.
func (m Service) DeleteConnection(ctx context.Context, connection *connections.Connection, onlyHere bool) error {
	for _, endpoint := range connection.Account.EndpointsEndingWith(connection) {
		if endpoint.Managed() && !onlyHere {
			if err := m.DeleteEndpoint(ctx, endpoint, false); err != nil {
				return err
			}
		}
	}
	return m.followed(ctx, m.Intake.DeleteConnection(ctx, connection.ID))
}
