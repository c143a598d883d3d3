package handlers

import (
	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models"
	"tillhook/views"
)

// NewEndpointForm asks for a name and a secret.
func (a *App) NewEndpointForm(c echo.Context, connection *models.Connection) error {
	return a.show(c, views.NewEndpoint(connection, views.Form{}))
}

// CreateEndpoint adds one.
func (a *App) CreateEndpoint(c echo.Context, connection *models.Connection) error {
	input := models.NewEndpoint{ConnectionID: connection.ID, Name: c.FormValue("name"), Secret: c.FormValue("secret")}
	id, err := a.Store.CreateEndpoint(c.Request().Context(), input)
	if err != nil {
		return a.showAgain(c, err, func(form views.Form) templ.Component { return views.NewEndpoint(connection, form) })
	}
	return a.done(c, views.EndpointPath(id), "Endpoint added. Give its URL to the provider.")
}
