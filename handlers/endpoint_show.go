package handlers

import (
	"net/url"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/ingest"
	"tillhook/handlers/manage"
	"tillhook/handlers/reconcile"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/intake"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/storage"
	"tillhook/views"
)

// EndpointPages manage endpoints and their secrets.
type EndpointPages struct {
	Renderer
	db          *storage.DB
	connections *connections.Store
	ledger      *ledger.Store
	lists       *lists.Store
	intake      *intake.Store
	ingest      *ingest.Pipeline
	manager     manage.Service
	reconciler  reconcile.Service
	publicURL   string
	simulated   map[string]url.Values
}

// NewEndpointPages takes what it uses from the app.
func NewEndpointPages(app *App) EndpointPages {
	return EndpointPages{
		Renderer:    NewRenderer(app),
		db:          app.Store.DB,
		connections: app.Store.Connections,
		ledger:      app.Store.Ledger,
		lists:       app.Store.Lists,
		intake:      app.Store.Intake,
		ingest:      app.Ingest,
		manager:     app.Manager.Service(),
		reconciler:  app.Reconciler.Service(),
		publicURL:   app.PublicURL,
		simulated:   app.Simulated,
	}
}

// WithEndpoint finds the route's endpoint for a handler.
func WithEndpoint(handler func(echo.Context, *connections.Endpoint) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		endpoint, err := Directory(c).Endpoint(PathID[storage.EndpointID](c))
		if err != nil {
			return err
		}
		return handler(c, endpoint)
	}
}

// ShowEndpoint is an endpoint's page.
func (h EndpointPages) ShowEndpoint(c echo.Context, endpoint *connections.Endpoint) error {
	ctx := c.Request().Context()
	last, err := h.ledger.LastWebhooks(ctx)
	if err != nil {
		return err
	}
	page := views.EndpointPage{Endpoint: endpoint, Last: last[endpoint.ID]}
	lastDay := lists.DeliveryFilter{
		Scope: lists.Scope{From: calendar.At(h.db.Now().Add(-24 * time.Hour))}, EndpointID: endpoint.ID, Origin: ledger.OriginWebhook,
	}
	if page.LastDay, err = h.lists.TallyDeliveries(ctx, lastDay); err != nil {
		return err
	}
	if page.Overflows, err = h.ledger.RecentOverflows(ctx, endpoint.ID); err != nil {
		return err
	}
	return h.show(c, views.Endpoint(page))
}
