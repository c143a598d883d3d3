package connecting

import (
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/ingest"
	"tillhook/handlers/page"
	"tillhook/models/connections"
	"tillhook/models/lists"
	"tillhook/models/providers"
	"tillhook/models/state"
	"tillhook/models/storage"
	views "tillhook/views/connecting"
	"tillhook/views/ui"
)

// TestEventForm asks which event to send, and how to sign it.
func (h Pages) TestEventForm(c echo.Context, endpoint *connections.Endpoint) error {
	view, err := h.testEventPage(c, endpoint)
	if err != nil {
		return err
	}
	values := url.Values{"amount": {"125.00"}}
	for _, event := range endpoint.Connection.Provider.Info().Events {
		if event.State == state.Paid {
			values.Add("event_type", event.Name)
		}
	}
	return h.Show(c, view(page.Prefilled(values)))
}

func (h Pages) SendTestEvent(c echo.Context, endpoint *connections.Endpoint) error {
	view, err := h.testEventPage(c, endpoint)
	if err != nil {
		return err
	}
	delivery, err := h.Ingest.SendTestEvent(c.Request().Context(), endpoint, ingest.TestEvent{
		Type: c.FormValue("event_type"), Flaw: providers.Flaw(c.FormValue("flaw")),
		Amount: c.FormValue("amount"), PaymentRef: c.FormValue("payment_ref"),
	})
	if err != nil {
		return h.ShowAgain(c, err, view)
	}
	return h.Done(c, ui.DeliveryPath(delivery.ID), page.Tr(c, "Test event sent."))
}

func (h Pages) testEventPage(c echo.Context, endpoint *connections.Endpoint) (func(ui.Form) templ.Component, error) {
	if endpoint.Connection.Mode != connections.Test {
		return nil, ingest.ErrNotTestMode
	}
	scope := lists.Scope{Viewer: app.ViewerOf(c), ConnectionID: endpoint.ConnectionID}
	filter := lists.RecordFilter{Scope: scope, Kind: state.Payment, SamplesOnly: true}
	samples, err := h.Lists.Records(c.Request().Context(), filter, storage.PageRequest{Limit: 10})
	return func(form ui.Form) templ.Component { return views.TestEvent(endpoint, samples.Items, form) }, err
}
