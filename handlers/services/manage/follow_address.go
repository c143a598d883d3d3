package manage

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"tillhook/models/connections"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/storage"
)

var errServedElsewhere = errors.New("the shop is still running at its old address")

// FollowAddress brings the providers' webhooks to a public URL that has changed. It succeeds once there is no more to try.
func (m Service) FollowAddress(ctx context.Context) error {
	dir, err := m.Connections.Directory(ctx)
	if err != nil {
		return err
	}
	left := slices.DeleteFunc(dir.Endpoints(), func(e *connections.Endpoint) bool {
		// One that has no secret could not be registered at the old address. Any other was set up by hand.
		return !e.Connection.ManagesWebhooks() || !e.Connection.HasCredentials() || (!e.Managed() && (!e.Enabled || e.CurrentSecret() != nil))
	})
	if len(left) > 0 {
		if err := m.DB.RefuseOnACopy(ctx); err != nil {
			return err
		}
		if fault := m.PublicURLFault(ctx); !fault.IsZero() {
			return fault
		}
	}
	for _, endpoint := range left {
		// It gives up for good, or a copy would take the webhook the first time that the shop did not answer.
		if err = errors.Join(err, m.moveWebhook(ctx, endpoint)); errors.Is(err, errServedElsewhere) {
			return m.DB.EndWebhookMove(ctx, storage.MoveRefused)
		}
	}
	if err == nil {
		err = m.registerAll(ctx, slices.DeleteFunc(left, (*connections.Endpoint).Managed))
	}
	if err != nil {
		return err
	}
	return m.DB.EndWebhookMove(ctx, storage.MoveDone)
}

func (m Service) registerAll(ctx context.Context, endpoints []*connections.Endpoint) error {
	if len(endpoints) == 0 {
		return nil
	}
	claimed, err := m.DB.ClaimRegistering(ctx)
	if !claimed {
		return cmp.Or(err, errors.New("registering has been tried in the last minute"))
	}
	for _, endpoint := range endpoints {
		err = errors.Join(err, m.Register(ctx, endpoint))
	}
	return err
}

// moveWebhook changes only its address. One that is gone, or has been pointed somewhere of the owner's own, is left alone.
func (m Service) moveWebhook(ctx context.Context, endpoint *connections.Endpoint) error {
	return m.withWebhooks(ctx, endpoint.Connection, func(ctx context.Context, remote providers.WebhookManager) error {
		webhook, err := m.find(ctx, remote, endpoint)
		old, isOurs := strings.CutSuffix(webhook.URL, endpoint.URL(""))
		if err != nil || !isOurs || old == m.PublicURL {
			return err
		}
		if m.isServedElsewhere(ctx, old) {
			return errServedElsewhere
		}
		settings := webhook.WebhookSettings
		if settings.URL = endpoint.URL(m.PublicURL); len(settings.Events) == 0 {
			settings.Events = endpoint.WebhookSettings(m.PublicURL).Events
		}
		if err := remote.UpdateWebhook(ctx, webhook.ID, settings); err != nil {
			return err
		}
		return m.DB.Audit(ctx, "endpoint.moved", endpoint.ID.String(), phrase.Verbatim(endpoint.Name), phrase.Verbatim(old+" → "+m.PublicURL))
	})
}

// isServedElsewhere reports that another server answers there as this install.
func (m Service) isServedElsewhere(ctx context.Context, address string) bool {
	if !connections.IsPublicHTTPS(address) {
		return false
	}
	_, header, err := m.askIfReady(ctx, address)
	return err == nil && header.Get(InstallHeader) == m.DB.InstallID() && header.Get(ServerHeader) != m.ServerID
}
