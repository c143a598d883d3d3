// Package manage changes connections and endpoints where that involves the provider, for pages and API alike.
// It calls the provider first, so that what is saved here is what is true there.
package manage

import (
	"context"
	"slices"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/providers"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Patiently bounds a call that a person is waiting for. It goes on if they leave: half of a change is worse than all of it.
func Patiently(ctx context.Context) (context.Context, context.CancelFunc) {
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
	if m.noRealProviders && draft.BaseURL == "" {
		return nil, errs.Invalid("base_url", "The demo calls no real provider. Give the API address that the Simulator shows.")
	}
	ctx, cancel := Patiently(ctx)
	defer cancel()
	client, err := m.connections.Client(draft)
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
		return errs.Faulty("credentials", err)
	case providers.WrongAddress:
		return errs.Faulty("base_url", err)
	}
	return err
}

// verify is Try, and then makes sure of the merchant.
func (m Service) verify(ctx context.Context, draft *connections.Connection) error {
	merchants, err := m.Try(ctx, draft)
	if err != nil {
		return err
	}
	return m.verifyMerchant(draft, merchants)
}

// verifyMerchant refuses one that the account does not have: every payment would be ignored.
func (m Service) verifyMerchant(draft *connections.Connection, merchants []providers.Merchant) error {
	if draft.MerchantID != "" && len(merchants) > 0 && !slices.ContainsFunc(merchants, func(merchant providers.Merchant) bool {
		return merchant.ID == draft.MerchantID
	}) {
		return errs.Faulty(providers.MerchantField, text.Say("This account has no merchant “{}”.", draft.MerchantID))
	}
	draft.LearnMerchant(merchants, calendar.At(m.db.Now()))
	return nil
}

// CreateConnection adds a connection, once any credentials have been checked.
func (m Service) CreateConnection(ctx context.Context, input connections.NewConnection) (storage.ConnectionID, error) {
	draft, err := input.Draft()
	if err != nil {
		return 0, err
	}
	if err := m.verify(ctx, draft); err != nil {
		return 0, err
	}
	return m.connections.CreateConnection(ctx, draft)
}

// SaveAccess checks and replaces a connection's credentials. With none, it removes them.
func (m Service) SaveAccess(ctx context.Context, connection *connections.Connection, access connections.Access) error {
	draft, err := connection.WithAccess(access)
	if err != nil {
		return err
	}
	if err := m.verify(ctx, draft); err != nil {
		return err
	}
	return m.intake.SaveAccess(ctx, draft)
}

// DeleteConnection deletes a connection, after its managed endpoints' webhooks unless onlyHere.
func (m Service) DeleteConnection(ctx context.Context, connection *connections.Connection, onlyHere bool) error {
	for _, endpoint := range connection.Endpoints {
		if endpoint.Managed() && !onlyHere {
			if err := m.DeleteEndpoint(ctx, endpoint, false); err != nil {
				return err
			}
		}
	}
	return m.intake.DeleteConnection(ctx, connection.ID)
}
