package handlers

import (
	"net/url"

	"github.com/labstack/echo/v4"

	"tillhook/models/connections"
	"tillhook/views"
)

// NewConnectionForm asks for a provider, a mode and a name.
func (a *App) NewConnectionForm(c echo.Context) error {
	values := url.Values{"mode": {string(connections.Test)}}
	if a.Demo {
		values.Set("with_credentials", "true")
	}
	return a.show(c, views.NewConnection(prefilled(values)))
}

// CreateConnection adds one, and goes on to its credentials or its first endpoint.
func (a *App) CreateConnection(c echo.Context) error {
	input := connections.NewConnection{Provider: c.FormValue("provider"), Name: c.FormValue("name"), Mode: c.FormValue("mode")}
	id, err := a.Manager.CreateConnection(c.Request().Context(), input)
	if err != nil {
		return a.showAgain(c, err, views.NewConnection)
	}
	if c.FormValue("with_credentials") != "" {
		return a.Done(c, views.ConnectionPath(id)+"/credentials", "Connection added.")
	}
	return a.Done(c, views.ConnectionPath(id)+"/endpoints/new", "Connection added. Now give it an endpoint.")
}
