package handlers

import (
	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/connections"
	"tillhook/views"
)

// SecretForm asks for a new secret, and whether the old one leaked.
func (a *App) SecretForm(c echo.Context, endpoint *connections.Endpoint) error {
	form, _ := a.simulatedSecret(endpoint.Connection)
	return a.show(c, views.ChangeSecret(endpoint, form))
}

// ChangeSecret saves it, or has the provider rotate a managed one. After a leak, it goes on to what the old secret signed.
func (a *App) ChangeSecret(c echo.Context, endpoint *connections.Endpoint) error {
	old := endpoint.CurrentSecret()
	leaked := old != nil && c.FormValue("leaked") == "yes"
	var err error
	if endpoint.Managed() {
		err = a.Manager.Rotate(c.Request().Context(), endpoint, leaked)
	} else {
		err = a.Store.Connections.UpdateEndpoint(c.Request().Context(), endpoint.ID, connections.EndpointChange{Secret: new(c.FormValue("secret")), SecretLeaked: leaked})
	}
	if err != nil {
		return a.showAgain(c, err, func(form views.Form) templ.Component { return views.ChangeSecret(endpoint, form) })
	}
	if leaked {
		return a.Done(c, views.SecretPath(old.ID), "Secret changed. The leaked one is no longer accepted anywhere.")
	}
	return a.Done(c, views.EndpointPath(endpoint.ID), "Secret saved.")
}
