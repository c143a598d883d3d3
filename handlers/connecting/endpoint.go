package connecting

import (
	"net/url"
	"time"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/phrase"
	views "tillhook/views/connecting"
	"tillhook/views/ui"
)

func (h Pages) ShowEndpoint(c echo.Context, endpoint *connections.Endpoint) error {
	ctx := c.Request().Context()
	last, err := h.History.LastWebhooks(ctx)
	if err != nil {
		return err
	}
	page := views.EndpointPage{Endpoint: endpoint, Last: last[endpoint.ID]}
	lastDay := lists.DeliveryFilter{
		Scope: lists.Scope{Viewer: app.ViewerOf(c), From: calendar.At(h.DB.Now().Add(-24 * time.Hour))}, EndpointID: endpoint.ID,
		Origin: ledger.OriginWebhook,
	}
	if page.LastDay, err = h.Lists.TallyDeliveries(ctx, lastDay); err != nil {
		return err
	}
	if page.Overflows, err = h.History.RecentOverflows(ctx, app.ViewerOf(c), endpoint.ID); err != nil {
		return err
	}
	return h.Show(c, views.Endpoint(page))
}

func (h Pages) NewEndpointForm(c echo.Context, connection *connections.Connection) error {
	values := url.Values{}
	if form, ok := h.simulatedSecret(connection); ok {
		return h.Show(c, views.NewEndpoint(connection, form))
	}
	if connection.ManagesWebhooks() && connection.HasCredentials() && !c.QueryParams().Has("by_hand") {
		values = url.Values{"register": {"true"}, "event_types": connection.Provider.Info().EventNames()}
	}
	return h.Show(c, views.NewEndpoint(connection, page.Prefilled(values)))
}

func (h Pages) CreateEndpoint(c echo.Context, connection *connections.Connection) error {
	input, register := connections.NewEndpoint{Name: c.FormValue("name"), Secret: c.FormValue("secret")}, c.FormValue("register") != ""
	if register {
		input.Events = append([]string{}, c.Request().PostForm["event_types"]...) // none ticked is not "all"
	}
	id, err := h.Manager.CreateEndpoint(c.Request().Context(), connection, input, register)
	if err != nil {
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.NewEndpoint(connection, form) })
	}
	if register {
		return h.Done(c, ui.EndpointPath(id), page.Tr(c, "Endpoint added, and registered at {}.", connection.Provider.Info().Title))
	}
	return h.Done(c, ui.EndpointPath(id), page.Tr(c, "Endpoint added. Give its URL to the provider."))
}

// simulatedSecret is, in the demo, a form that has the simulated provider's signing secret.
func (h Pages) simulatedSecret(connection *connections.Connection) (ui.Form, bool) {
	secret := h.Simulated[connection.ProviderName].Get("secret")
	return ui.Form{Values: url.Values{"secret": {secret}}, Simulated: secret != ""}, secret != ""
}

func (h Pages) EditEndpointForm(c echo.Context, endpoint *connections.Endpoint) error {
	return h.Show(c, views.EditEndpoint(endpoint, page.Prefilled(url.Values{
		"name": {endpoint.Name}, "allowed_addresses": {endpoint.AllowedAddresses}, "event_types": endpoint.WebhookSettings(h.PublicURL).Events,
	})))
}

func (h Pages) EditEndpoint(c echo.Context, endpoint *connections.Endpoint) error {
	change := connections.EndpointChange{Name: new(c.FormValue("name")), AllowedAddresses: &[]string{c.FormValue("allowed_addresses")}}
	if change.MakeDefault = c.FormValue("default") != ""; endpoint.Managed() {
		change.Events = new(c.Request().PostForm["event_types"])
	}
	if err := h.Manager.UpdateEndpoint(c.Request().Context(), endpoint, change); err != nil {
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.EditEndpoint(endpoint, form) })
	}
	return h.Done(c, ui.EndpointPath(endpoint.ID), page.Tr(c, "Endpoint saved."))
}

func (h Pages) SwitchEndpoint(c echo.Context, endpoint *connections.Endpoint) error {
	enabled := c.FormValue("enabled") == "true"
	if err := h.Manager.UpdateEndpoint(c.Request().Context(), endpoint, connections.EndpointChange{Enabled: &enabled}); err != nil {
		return err
	}
	var message phrase.Wording
	switch {
	case endpoint.Managed() && enabled:
		message = "Endpoint enabled, here and at the provider. Reconcile to catch up."
	case endpoint.Managed():
		message = "Endpoint disabled, here and at the provider."
	case enabled:
		message = "Endpoint enabled. Replay what was rejected meanwhile to catch up."
	default:
		message = "Endpoint disabled. What arrives is kept, but rejected."
	}
	return h.Done(c, ui.EndpointPath(endpoint.ID), page.Tr(c, message))
}

func (h Pages) DeleteEndpointForm(c echo.Context, endpoint *connections.Endpoint) error {
	return h.Show(c, views.DeleteEndpoint(endpoint, ui.Form{}))
}

// DeleteEndpoint deletes it, keeping its history.
func (h Pages) DeleteEndpoint(c echo.Context, endpoint *connections.Endpoint) error {
	if err := h.Manager.DeleteEndpoint(c.Request().Context(), endpoint, c.FormValue("only_here") != ""); err != nil {
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.DeleteEndpoint(endpoint, form) })
	}
	return h.Done(c, ui.ConnectionPath(endpoint.ConnectionID), page.Tr(c, "Endpoint deleted. Its deliveries are kept."))
}
