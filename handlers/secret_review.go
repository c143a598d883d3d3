package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/storage"
	"tillhook/views"
)

// WithSecret finds the route's secret for a handler.
func WithSecret(handler func(echo.Context, *connections.Secret) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		secret := Directory(c).Secret(PathID[storage.SecretID](c))
		if secret == nil {
			return errs.NotFound("There is no such secret.")
		}
		return handler(c, secret)
	}
}

// ReviewSecret lists the events that rest on a secret, for an admin to check after a leak.
func (h EndpointPages) ReviewSecret(c echo.Context, secret *connections.Secret) error {
	ctx := c.Request().Context()
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return err
	}
	events, err := h.ledger.EventsSignedBy(ctx, Directory(c).Copies(secret), request)
	if err != nil {
		return err
	}
	records, err := h.ledger.RecordsOf(ctx, events.Items...)
	if err != nil {
		return err
	}
	return h.show(c, views.SecretReview(secret, events, records))
}

// EndSecret stops accepting a replaced secret now.
func (h EndpointPages) EndSecret(c echo.Context, secret *connections.Secret) error {
	leaked := c.FormValue("leaked") == "yes"
	if err := h.connections.EndSecret(c.Request().Context(), secret.ID, leaked); err != nil {
		return err
	}
	if leaked {
		return h.Done(c, views.SecretPath(secret.ID), tr(c, "The leaked secret is no longer accepted anywhere."))
	}
	return h.Done(c, views.EndpointPath(secret.EndpointID), tr(c, "The old secret is no longer accepted."))
}
