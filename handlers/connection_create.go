package handlers

import (
	"net/url"

	"github.com/labstack/echo/v4"

	"tillhook/models/connections"
	"tillhook/views"
)

// NewConnectionForm asks for a provider, a mode and a name.
func (h ConnectionPages) NewConnectionForm(c echo.Context) error {
	values := url.Values{"mode": {string(connections.Test)}}
	if h.demo {
		values.Set("with_credentials", "true")
	}
	return h.show(c, views.NewConnection(prefilled(values)))
}

// CreateConnection adds one, and goes on to its credentials or its first endpoint.
func (h ConnectionPages) CreateConnection(c echo.Context) error {
	input := connections.NewConnection{Provider: c.FormValue("provider"), Name: c.FormValue("name"), Mode: c.FormValue("mode")}
	id, err := h.manager.CreateConnection(c.Request().Context(), input)
	if err != nil {
		return h.showAgain(c, err, views.NewConnection)
	}
	if c.FormValue("with_credentials") != "" {
		return h.Done(c, views.ConnectionPath(id)+"/credentials", tr(c, "Connection added."))
	}
	return h.Done(c, views.ConnectionPath(id)+"/endpoints/new", tr(c, "Connection added. Now give it an endpoint."))
}
