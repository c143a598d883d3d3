package handlers

import (
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models"
	"tillhook/views"
)

// EditEndpointForm asks for a name and an allow-list.
func (a *App) EditEndpointForm(c echo.Context, endpoint *models.Endpoint) error {
	return a.show(c, views.EditEndpoint(endpoint, prefilled(url.Values{"name": {endpoint.Name}, "allowed_addresses": {endpoint.AllowedAddresses}})))
}

// EditEndpoint saves them.
func (a *App) EditEndpoint(c echo.Context, endpoint *models.Endpoint) error {
	change := models.EndpointChange{Name: new(c.FormValue("name")), AllowedAddresses: &[]string{c.FormValue("allowed_addresses")}}
	if err := a.Store.UpdateEndpoint(c.Request().Context(), endpoint.ID, change); err != nil {
		return a.showAgain(c, err, func(form views.Form) templ.Component { return views.EditEndpoint(endpoint, form) })
	}
	return a.done(c, views.EndpointPath(endpoint.ID), "Endpoint saved.")
}

// SwitchEndpoint disables or enables it.
func (a *App) SwitchEndpoint(c echo.Context, endpoint *models.Endpoint) error {
	enabled := c.FormValue("enabled") == "true"
	if err := a.Store.UpdateEndpoint(c.Request().Context(), endpoint.ID, models.EndpointChange{Enabled: &enabled}); err != nil {
		return err
	}
	return a.done(c, views.EndpointPath(endpoint.ID), switched("Endpoint", enabled))
}

// DeleteEndpointForm asks first.
func (a *App) DeleteEndpointForm(c echo.Context, endpoint *models.Endpoint) error {
	return a.show(c, views.DeleteEndpoint(endpoint))
}

// DeleteEndpoint deletes it, keeping its history.
func (a *App) DeleteEndpoint(c echo.Context, endpoint *models.Endpoint) error {
	if err := a.Store.DeleteEndpoint(c.Request().Context(), endpoint.ID); err != nil {
		return err
	}
	return a.done(c, views.ConnectionPath(endpoint.ConnectionID), "Endpoint deleted. Its deliveries are kept.")
}
