package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/models/connections"
	"tillhook/views"
)

// ShowWebhooks sets the provider's webhooks beside our endpoints.
func (a *App) ShowWebhooks(c echo.Context, connection *connections.Connection) error {
	pairs, err := a.Manager.Survey(c.Request().Context(), connection)
	if err != nil {
		return err
	}
	return a.show(c, views.Webhooks(connection, pairs))
}

// DeleteLeftoverWebhook deletes one whose endpoint is gone.
func (a *App) DeleteLeftoverWebhook(c echo.Context, connection *connections.Connection) error {
	if err := a.Manager.DeleteLeftover(c.Request().Context(), connection, c.FormValue("webhook")); err != nil {
		return err
	}
	return a.Done(c, views.ConnectionPath(connection.ID)+"/webhooks", "Webhook deleted.")
}

// RegisterEndpoint makes the provider's webhook match the endpoint, creating it if need be.
func (a *App) RegisterEndpoint(c echo.Context, endpoint *connections.Endpoint) error {
	if err := a.Manager.Register(c.Request().Context(), endpoint); err != nil {
		return err
	}
	return a.Done(c, views.EndpointPath(endpoint.ID), endpoint.Connection.Provider.Info().Title+" now matches this endpoint.")
}
