package handlers

import (
	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/connections"
	"tillhook/views"
)

// SecretForm asks for a new secret, and whether the old one leaked.
func (h EndpointPages) SecretForm(c echo.Context, endpoint *connections.Endpoint) error {
	form, _ := h.simulatedSecret(endpoint.Connection)
	return h.show(c, views.ChangeSecret(endpoint, form))
}

// ChangeSecret saves it, or has the provider rotate a managed one. After a leak, it goes on to what the old secret signed.
func (h EndpointPages) ChangeSecret(c echo.Context, endpoint *connections.Endpoint) error {
	old := endpoint.CurrentSecret()
	leaked := old != nil && c.FormValue("leaked") == "yes"
	var err error
	if endpoint.Managed() {
		err = h.manager.Rotate(c.Request().Context(), endpoint, leaked)
	} else {
		change := connections.EndpointChange{Secret: new(c.FormValue("secret")), SecretLeaked: leaked}
		err = h.connections.UpdateEndpoint(c.Request().Context(), endpoint.ID, change)
	}
	if err != nil {
		return h.showAgain(c, err, func(form views.Form) templ.Component { return views.ChangeSecret(endpoint, form) })
	}
	if leaked {
		return h.Done(c, views.SecretPath(old.ID), tr(c, "Secret changed. The leaked one is no longer accepted anywhere."))
	}
	return h.Done(c, views.EndpointPath(endpoint.ID), tr(c, "Secret saved."))
}
