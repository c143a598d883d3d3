package handlers

import (
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/ingest"
	"tillhook/models/connections"
	"tillhook/models/lists"
	"tillhook/models/providers"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/views"
)

// TestEventForm asks which event to send, and how to sign it.
func (h EndpointPages) TestEventForm(c echo.Context, endpoint *connections.Endpoint) error {
	page, err := h.testEventPage(c, endpoint)
	if err != nil {
		return err
	}
	values := url.Values{"amount": {"125.00"}}
	for _, event := range endpoint.Connection.Provider.Info().Events {
		if event.State == state.Paid {
			values.Add("event_type", event.Name)
		}
	}
	return h.show(c, page(prefilled(values)))
}

// SendTestEvent sends it, and shows the delivery.
func (h EndpointPages) SendTestEvent(c echo.Context, endpoint *connections.Endpoint) error {
	page, err := h.testEventPage(c, endpoint)
	if err != nil {
		return err
	}
	delivery, err := h.ingest.SendTestEvent(c.Request().Context(), endpoint, ingest.TestEvent{
		Type: c.FormValue("event_type"), Flaw: providers.Flaw(c.FormValue("flaw")),
		Amount: c.FormValue("amount"), PaymentRef: c.FormValue("payment_ref"),
	})
	if err != nil {
		return h.showAgain(c, err, page)
	}
	return h.Done(c, views.DeliveryPath(delivery.ID), tr(c, "Test event sent."))
}

func (h EndpointPages) testEventPage(c echo.Context, endpoint *connections.Endpoint) (func(views.Form) templ.Component, error) {
	if endpoint.Connection.Mode != connections.Test {
		return nil, ingest.ErrNotTestMode
	}
	filter := lists.RecordFilter{Scope: lists.Scope{ConnectionID: endpoint.ConnectionID}, Kind: state.Payment, SamplesOnly: true}
	samples, err := h.lists.Records(c.Request().Context(), filter, storage.PageRequest{Limit: 10})
	return func(form views.Form) templ.Component { return views.TestEvent(endpoint, samples.Items, form) }, err
}
