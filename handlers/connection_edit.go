package handlers

import (
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/connections"
	"tillhook/models/storage"
	"tillhook/views"
)

// WithConnection finds the route's connection for a handler.
func WithConnection(handler func(echo.Context, *connections.Connection) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		connection, err := Directory(c).Connection(PathID[storage.ConnectionID](c))
		if err != nil {
			return err
		}
		return handler(c, connection)
	}
}

// ShowConnection is a connection's page.
func (h ConnectionPages) ShowConnection(c echo.Context, connection *connections.Connection) error {
	last, err := h.ledger.LastWebhooks(c.Request().Context())
	if err != nil {
		return err
	}
	runs, err := h.reconciling.Reconciliations(c.Request().Context(), connection.ID, true, storage.PageRequest{Limit: 1})
	if err != nil {
		return err
	}
	return h.show(c, views.Connection(connection, last, runs.Items))
}

// EditConnectionForm asks for a new name.
func (h ConnectionPages) EditConnectionForm(c echo.Context, connection *connections.Connection) error {
	return h.show(c, views.EditConnection(connection, prefilled(url.Values{"name": {connection.Name}})))
}

// EditConnection renames it.
func (h ConnectionPages) EditConnection(c echo.Context, connection *connections.Connection) error {
	change := connections.ConnectionChange{Name: new(c.FormValue("name"))}
	if err := h.connections.UpdateConnection(c.Request().Context(), connection.ID, change); err != nil {
		return h.showAgain(c, err, func(form views.Form) templ.Component { return views.EditConnection(connection, form) })
	}
	return h.Done(c, views.ConnectionPath(connection.ID), tr(c, "Connection saved."))
}

// SwitchConnection disables or enables it.
func (h ConnectionPages) SwitchConnection(c echo.Context, connection *connections.Connection) error {
	enabled := c.FormValue("enabled") == "true"
	change := connections.ConnectionChange{Enabled: &enabled}
	if err := h.connections.UpdateConnection(c.Request().Context(), connection.ID, change); err != nil {
		return err
	}
	if connection.Account.Shared() {
		return h.Done(c, views.ConnectionPath(connection.ID), tr(c, "Connection saved."))
	}
	if enabled {
		return h.Done(c, views.ConnectionPath(connection.ID), tr(c, "Connection enabled. Replay what was rejected meanwhile to catch up."))
	}
	return h.Done(c, views.ConnectionPath(connection.ID), tr(c, "Connection disabled. What arrives is kept, but rejected."))
}

// DeleteConnectionForm asks first.
func (h ConnectionPages) DeleteConnectionForm(c echo.Context, connection *connections.Connection) error {
	openLinks, err := h.sales.CountOpenLinks(c.Request().Context(), connection.ID)
	if err != nil {
		return err
	}
	return h.show(c, views.DeleteConnection(connection, openLinks, views.Form{}))
}

// DeleteConnection deletes it, keeping its history.
func (h ConnectionPages) DeleteConnection(c echo.Context, connection *connections.Connection) error {
	openLinks, err := h.sales.CountOpenLinks(c.Request().Context(), connection.ID)
	if err != nil {
		return err
	}
	if err := h.checkout.EndLinkCodes(c.Request().Context(), connection.ID); err != nil {
		return err
	}
	if err := h.manager.DeleteConnection(c.Request().Context(), connection, c.FormValue("only_here") != ""); err != nil {
		return h.showAgain(c, err, func(form views.Form) templ.Component { return views.DeleteConnection(connection, openLinks, form) })
	}
	return h.Done(c, "/connections", tr(c, "Connection deleted. Its deliveries and payments are kept."))
}
