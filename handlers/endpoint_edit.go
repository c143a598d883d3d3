package handlers

import (
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/connections"
	"tillhook/views"
)

// EditEndpointForm asks for a name and an allow-list.
func (a *App) EditEndpointForm(c echo.Context, endpoint *connections.Endpoint) error {
	return a.show(c, views.EditEndpoint(endpoint, prefilled(url.Values{
		"name": {endpoint.Name}, "allowed_addresses": {endpoint.AllowedAddresses}, "event_types": endpoint.WebhookSettings(a.PublicURL).Events,
	})))
}

// EditEndpoint saves them.
func (a *App) EditEndpoint(c echo.Context, endpoint *connections.Endpoint) error {
	change := connections.EndpointChange{Name: new(c.FormValue("name")), AllowedAddresses: &[]string{c.FormValue("allowed_addresses")}}
	if change.MakeDefault = c.FormValue("default") != ""; endpoint.Managed() {
		change.Events = new(c.Request().PostForm["event_types"])
	}
	if err := a.Manager.UpdateEndpoint(c.Request().Context(), endpoint, change); err != nil {
		return a.showAgain(c, err, func(form views.Form) templ.Component { return views.EditEndpoint(endpoint, form) })
	}
	return a.Done(c, views.EndpointPath(endpoint.ID), "Endpoint saved.")
}

// SwitchEndpoint disables or enables it.
func (a *App) SwitchEndpoint(c echo.Context, endpoint *connections.Endpoint) error {
	enabled := c.FormValue("enabled") == "true"
	if err := a.Manager.UpdateEndpoint(c.Request().Context(), endpoint, connections.EndpointChange{Enabled: &enabled}); err != nil {
		return err
	}
	message := switched("Endpoint", enabled)
	if endpoint.Managed() && enabled {
		message = "Endpoint enabled, here and at the provider. Reconcile to catch up."
	} else if endpoint.Managed() {
		message = "Endpoint disabled, here and at the provider."
	}
	return a.Done(c, views.EndpointPath(endpoint.ID), message)
}

// DeleteEndpointForm asks first.
func (a *App) DeleteEndpointForm(c echo.Context, endpoint *connections.Endpoint) error {
	return a.show(c, views.DeleteEndpoint(endpoint, views.Form{}))
}

// DeleteEndpoint deletes it, keeping its history.
func (a *App) DeleteEndpoint(c echo.Context, endpoint *connections.Endpoint) error {
	if err := a.Manager.DeleteEndpoint(c.Request().Context(), endpoint, c.FormValue("only_here") != ""); err != nil {
		return a.showAgain(c, err, func(form views.Form) templ.Component { return views.DeleteEndpoint(endpoint, form) })
	}
	return a.Done(c, views.ConnectionPath(endpoint.ConnectionID), "Endpoint deleted. Its deliveries are kept.")
}
