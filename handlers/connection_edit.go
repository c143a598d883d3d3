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
func (a *App) ShowConnection(c echo.Context, connection *connections.Connection) error {
	last, err := a.Store.Ledger.LastWebhooks(c.Request().Context())
	if err != nil {
		return err
	}
	runs, err := a.Store.Reconciling.Reconciliations(c.Request().Context(), connection.ID, true, storage.PageRequest{Limit: 1})
	if err != nil {
		return err
	}
	return a.show(c, views.Connection(connection, last, runs.Items))
}

// EditConnectionForm asks for a new name.
func (a *App) EditConnectionForm(c echo.Context, connection *connections.Connection) error {
	return a.show(c, views.EditConnection(connection, prefilled(url.Values{"name": {connection.Name}})))
}

// EditConnection renames it.
func (a *App) EditConnection(c echo.Context, connection *connections.Connection) error {
	change := connections.ConnectionChange{Name: new(c.FormValue("name"))}
	if err := a.Store.Connections.UpdateConnection(c.Request().Context(), connection.ID, change); err != nil {
		return a.showAgain(c, err, func(form views.Form) templ.Component { return views.EditConnection(connection, form) })
	}
	return a.Done(c, views.ConnectionPath(connection.ID), "Connection saved.")
}

// SwitchConnection disables or enables it.
func (a *App) SwitchConnection(c echo.Context, connection *connections.Connection) error {
	enabled := c.FormValue("enabled") == "true"
	if err := a.Store.Connections.UpdateConnection(c.Request().Context(), connection.ID, connections.ConnectionChange{Enabled: &enabled}); err != nil {
		return err
	}
	return a.Done(c, views.ConnectionPath(connection.ID), switched("Connection", enabled))
}

func switched(thing string, enabled bool) string {
	if enabled {
		return thing + " enabled. Replay what was rejected meanwhile to catch up."
	}
	return thing + " disabled. What arrives is kept, but rejected."
}

// DeleteConnectionForm asks first.
func (a *App) DeleteConnectionForm(c echo.Context, connection *connections.Connection) error {
	return a.show(c, views.DeleteConnection(connection, views.Form{}))
}

// DeleteConnection deletes it, keeping its history.
func (a *App) DeleteConnection(c echo.Context, connection *connections.Connection) error {
	if err := a.Manager.DeleteConnection(c.Request().Context(), connection, c.FormValue("only_here") != ""); err != nil {
		return a.showAgain(c, err, func(form views.Form) templ.Component { return views.DeleteConnection(connection, form) })
	}
	return a.Done(c, "/connections", "Connection deleted. Its deliveries and payments are kept.")
}
