package handlers

import (
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/connections"
	"tillhook/views"
)

// NewEndpointForm asks for a name and a secret.
func (h EndpointPages) NewEndpointForm(c echo.Context, connection *connections.Connection) error {
	values := url.Values{}
	if form, ok := h.simulatedSecret(connection); ok {
		return h.show(c, views.NewEndpoint(connection, form))
	}
	if connection.ManagesWebhooks() && connection.HasCredentials() && !c.QueryParams().Has("by_hand") {
		values = url.Values{"register": {"true"}, "event_types": connection.Provider.Info().EventNames()}
	}
	return h.show(c, views.NewEndpoint(connection, prefilled(values)))
}

// CreateEndpoint adds one.
func (h EndpointPages) CreateEndpoint(c echo.Context, connection *connections.Connection) error {
	input, register := connections.NewEndpoint{Name: c.FormValue("name"), Secret: c.FormValue("secret")}, c.FormValue("register") != ""
	if register {
		input.Events = append([]string{}, c.Request().PostForm["event_types"]...) // none ticked is not "all"
	}
	id, err := h.manager.CreateEndpoint(c.Request().Context(), connection, input, register)
	if err != nil {
		return h.showAgain(c, err, func(form views.Form) templ.Component { return views.NewEndpoint(connection, form) })
	}
	if register {
		return h.Done(c, views.EndpointPath(id), tr(c, "Endpoint added, and registered at {}.", connection.Provider.Info().Title))
	}
	return h.Done(c, views.EndpointPath(id), tr(c, "Endpoint added. Give its URL to the provider."))
}

// simulatedSecret is, in the demo, a form that has the simulated provider's signing secret.
func (h EndpointPages) simulatedSecret(connection *connections.Connection) (views.Form, bool) {
	secret := h.simulated[connection.ProviderName].Get("secret")
	return views.Form{Values: url.Values{"secret": {secret}}, Simulated: secret != ""}, secret != ""
}
