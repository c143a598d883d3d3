package manage

import (
	"cmp"
	"context"
	"errors"
	"reflect"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/storage"
)

// withWebhooks runs work against the connection's webhooks at the provider.
func (m Service) withWebhooks(
	ctx context.Context, c *connections.Connection, work func(context.Context, providers.WebhookManager) error,
) error {
	remote, err := m.Connections.WebhookManager(c)
	if err := cmp.Or(err, m.DB.RefuseOnACopy(ctx)); err != nil {
		return err
	}
	ctx, cancel := WithProviderTimeout(ctx)
	defer cancel()
	return work(ctx, remote)
}

// CreateEndpoint adds an endpoint, and registers it at the provider if asked to.
// It exists here first, so that a delivery which beats the provider's answer is kept.
func (m Service) CreateEndpoint(
	ctx context.Context, connection *connections.Connection, input connections.NewEndpoint, register bool,
) (storage.EndpointID, error) {
	input.ConnectionID = connection.ID
	switch _, err := m.Connections.WebhookManager(connection); {
	case register && err != nil:
		return 0, err
	case register && input.Secret != "":
		return 0, errs.Invalid("secret", "A registered endpoint gets its secret from the provider. Leave this out.")
	case !register && input.Events != nil:
		return 0, errs.Invalid("event_types", "Only an endpoint that is registered at the provider has a choice of events.")
	}
	endpoint, err := m.Connections.CreateEndpoint(ctx, input)
	if err != nil || !register {
		return endpoint.ID, err
	}
	if err = m.Register(ctx, endpoint); err != nil && !errors.Is(err, errMayExist) {
		err = errors.Join(err, m.Connections.DeleteEndpoint(ctx, endpoint.ID))
	}
	return endpoint.ID, err
}

var errMayExist = errs.New(errs.CodeProvider, "", phrase.Sentences(
	phrase.Say("The provider stopped answering, so the webhook may or may not have been made."),
	phrase.Say("The endpoint has been kept: register it from its page when the provider is back.")))

// consequence says what a provider's failure has left undone, and then why it failed.
func consequence(undone phrase.Wording, err error) error {
	return providers.NewError(providers.FaultOf(err), phrase.Sentences(undone.Say(), phrase.Of(err)))
}

// Register makes the provider's webhook match the endpoint, and takes its secret. It creates one only if there is none.
func (m Service) Register(ctx context.Context, endpoint *connections.Endpoint) error {
	return m.withWebhooks(ctx, endpoint.Connection, func(ctx context.Context, remote providers.WebhookManager) error {
		settings := endpoint.WebhookSettings(m.PublicURL)
		webhook, err := m.find(ctx, remote, endpoint)
		switch {
		case err != nil:
			return err
		case webhook.ID == "":
			webhook, err = m.create(ctx, remote, endpoint, settings)
		default:
			if !endpoint.Managed() && len(webhook.Events) > 0 {
				settings.Events = webhook.Events // whoever made it by hand chose these
			}
			err = remote.UpdateWebhook(ctx, webhook.ID, settings)
		}
		if err != nil {
			return err
		}
		webhook.Events = settings.Events
		since := endpoint.CreatedAt
		if current := endpoint.CurrentSecret(); current != nil {
			since = current.CreatedAt
		}
		return cmp.Or(m.Intake.Adopt(ctx, endpoint.ID, connections.Adoption{Webhook: webhook, Since: since}), m.DB.OverruleRefusedMove(ctx))
	})
}

func (m Service) create(
	ctx context.Context, remote providers.WebhookManager, endpoint *connections.Endpoint, settings providers.WebhookSettings,
) (providers.Webhook, error) {
	webhook, err := remote.CreateWebhook(ctx, settings)
	if !providers.Uncertain(err) {
		return webhook, err
	}
	ctx, cancel := WithProviderTimeout(ctx)
	defer cancel()
	switch made, findErr := m.find(ctx, remote, endpoint); {
	case findErr != nil:
		return made, errMayExist
	case made.ID != "":
		return made, nil
	}
	return webhook, err
}

// find gives the zero Webhook if the provider has none for the endpoint.
func (m Service) find(
	ctx context.Context, remote providers.WebhookManager, endpoint *connections.Endpoint,
) (found providers.Webhook, err error) {
	webhooks, err := remote.Webhooks(ctx)
	if err != nil {
		return found, err
	}
	dir, err := m.Connections.Directory(ctx)
	if err != nil {
		return found, err
	}
	for _, webhook := range webhooks {
		owner := dir.EndpointOf(endpoint.Connection, webhook)
		if owner != nil && owner.ID == endpoint.ID && (found.ID == "" || webhook.ID == endpoint.RemoteID) {
			found = webhook
		}
	}
	return found, nil
}

// UpdateEndpoint changes an endpoint, and its webhook if the change concerns that.
func (m Service) UpdateEndpoint(ctx context.Context, endpoint *connections.Endpoint, change connections.EndpointChange) error {
	changed, err := endpoint.Changed(change)
	if err != nil {
		return err
	}
	settings := changed.WebhookSettings(m.PublicURL)
	if endpoint.Managed() && !reflect.DeepEqual(settings, endpoint.WebhookSettings(m.PublicURL)) {
		err = m.withWebhooks(ctx, endpoint.Connection, func(ctx context.Context, remote providers.WebhookManager) error {
			return remote.UpdateWebhook(ctx, endpoint.RemoteID, settings)
		})
	}
	// Turning an endpoint off may be urgent, and must not wait for the provider to be back.
	if providers.Uncertain(err) && endpoint.Enabled && !changed.Enabled {
		return cmp.Or(m.Connections.UpdateEndpoint(ctx, endpoint.ID, change),
			consequence("The endpoint is now disabled here, but not at the provider.", err))
	}
	// One that is gone at the provider can still be changed here.
	if err != nil && providers.FaultOf(err) != providers.NotKnown {
		return err
	}
	return m.Connections.UpdateEndpoint(ctx, endpoint.ID, change)
}

// Rotate has the provider make a new secret, and takes it.
func (m Service) Rotate(ctx context.Context, endpoint *connections.Endpoint, oldOneLeaked bool) error {
	if !endpoint.Managed() {
		return errs.Conflict("", "This endpoint is not registered at the provider, so its secret must be changed by hand.")
	}
	adoption := connections.Adoption{Webhook: providers.Webhook{ID: endpoint.RemoteID}, Since: calendar.At(m.DB.Now())}
	if oldOneLeaked {
		adoption.Leaked = endpoint.CurrentSecret()
	}
	return m.withWebhooks(ctx, endpoint.Connection, func(ctx context.Context, remote providers.WebhookManager) (err error) {
		if adoption.Webhook.Secret, err = remote.RotateWebhook(ctx, endpoint.RemoteID); providers.Uncertain(err) {
			ctx, cancel := WithProviderTimeout(ctx)
			defer cancel()
			if now, readErr := remote.Webhook(ctx, endpoint.RemoteID); readErr == nil && now.Secret != "" && !endpoint.HasHad(now.Secret) {
				adoption.Webhook.Secret, err = now.Secret, nil
			}
		}
		if providers.Uncertain(err) {
			err = consequence("The provider may have made a new secret all the same, and webhooks would then be rejected. Once it answers again, rotate the secret once more.", err)
		}
		if err != nil && oldOneLeaked {
			return consequence("The leaked secret is still accepted: disable the endpoint until it can be rotated.", err)
		}
		if err != nil {
			return err
		}
		return m.Intake.Adopt(ctx, endpoint.ID, adoption)
	})
}

// DeleteEndpoint deletes an endpoint, after its webhook unless onlyHere.
func (m Service) DeleteEndpoint(ctx context.Context, endpoint *connections.Endpoint, onlyHere bool) error {
	if endpoint.Managed() && !onlyHere {
		if err := m.withWebhooks(ctx, endpoint.Connection, func(ctx context.Context, remote providers.WebhookManager) error {
			return remote.DeleteWebhook(ctx, endpoint.RemoteID)
		}); err != nil {
			return err
		}
	}
	return m.Connections.DeleteEndpoint(ctx, endpoint.ID)
}
