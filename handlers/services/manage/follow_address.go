package manage

import (
	"context"
	"errors"
	"strings"

	"tillhook/models/connections"
	"tillhook/models/phrase"
	"tillhook/models/providers"
)

// FollowAddress brings the providers' webhooks to a public URL that has changed. It succeeds once nothing is left to do.
func (m Service) FollowAddress(ctx context.Context) error {
	dir, err := m.Connections.Directory(ctx)
	if err != nil {
		return err
	}
	var left []*connections.Endpoint
	for _, e := range dir.Endpoints() {
		// One that has no secret could not be registered at the old address. Any other was set up by hand.
		if e.Connection.ManagesWebhooks() && (e.Managed() || (e.Enabled && e.CurrentSecret() == nil)) {
			left = append(left, e)
		}
	}
	if len(left) > 0 {
		if err := m.DB.RefuseOnACopy(ctx); err != nil {
			return err
		}
		if fault := m.PublicURLFault(ctx); !fault.IsZero() {
			return fault
		}
	}
	for _, endpoint := range left {
		if endpoint.Managed() {
			err = errors.Join(err, m.moveWebhook(ctx, endpoint))
		} else {
			err = errors.Join(err, m.Register(ctx, endpoint))
		}
	}
	if err != nil {
		return err
	}
	return m.DB.NoteAddressFollowed(ctx)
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
			return phrase.Say("this shop is still running at {}, and this may be a copy of it.", old)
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
