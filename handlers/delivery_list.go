package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/handlers/ingest"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/reconciling"
	"tillhook/models/reports"
	"tillhook/models/storage"
	"tillhook/views"
)

// DeliveryPages are the delivery log and its replays.
type DeliveryPages struct {
	Renderer
	ledger      *ledger.Store
	reports     *reports.Store
	lists       *lists.Store
	reconciling *reconciling.Store
	ingest      *ingest.Pipeline
}

// NewDeliveryPages takes what it uses from the app.
func NewDeliveryPages(app *App) DeliveryPages {
	return DeliveryPages{
		Renderer:    NewRenderer(app),
		ledger:      app.Store.Ledger,
		reports:     app.Store.Reports,
		lists:       app.Store.Lists,
		reconciling: app.Store.Reconciling,
		ingest:      app.Ingest,
	}
}

// ReadDeliveries reads the page of the log that the URL asks for, for the page and the API alike.
func (h DeliveryPages) ReadDeliveries(c echo.Context) (page storage.Page[ledger.Delivery], err error) {
	filter, err := lists.ParseDeliveryFilter(c.QueryParams(), h.LocalNow(c))
	if err != nil {
		return page, err
	}
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return page, err
	}
	return h.lists.Deliveries(c.Request().Context(), filter, request)
}

// ListDeliveries is the live log.
func (h DeliveryPages) ListDeliveries(c echo.Context) error {
	deliveries, err := h.ReadDeliveries(c)
	if err != nil {
		return err
	}
	overflows, err := h.ledger.RecentOverflows(c.Request().Context(), storage.ParseID[storage.EndpointID](c.QueryParam("endpoint_id")))
	if err != nil {
		return err
	}
	sequels, err := h.ledger.Sequels(c.Request().Context(), deliveries.Items)
	if err != nil {
		return err
	}
	return h.show(c, views.Deliveries(deliveries, sequels, overflows))
}
