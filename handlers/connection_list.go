package handlers

import (
	"net/url"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/checkout"
	"tillhook/handlers/manage"
	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/reconciling"
	"tillhook/models/sales"
	"tillhook/views"
)

// ConnectionPages connect providers' accounts, and change them.
type ConnectionPages struct {
	Renderer
	connections *connections.Store
	ledger      *ledger.Store
	reconciling *reconciling.Store
	sales       *sales.Store
	manager     manage.Service
	checkout    checkout.Service
	sessions    *Sessions
	publicURL   string
	demo        bool
	simulated   map[string]url.Values
}

// NewConnectionPages takes what it uses from the app.
func NewConnectionPages(app *App) ConnectionPages {
	return ConnectionPages{
		Renderer:    NewRenderer(app),
		connections: app.Store.Connections,
		ledger:      app.Store.Ledger,
		reconciling: app.Store.Reconciling,
		sales:       app.Store.Sales,
		manager:     app.Manager.Service(),
		checkout:    app.Checkout.Service(),
		sessions:    app.Sessions,
		publicURL:   app.PublicURL,
		demo:        app.Demo,
		simulated:   app.Simulated,
	}
}

// ListConnections shows every connection with its endpoints.
func (h ConnectionPages) ListConnections(c echo.Context) error {
	last, err := h.ledger.LastWebhooks(c.Request().Context())
	if err != nil {
		return err
	}
	return h.show(c, views.Connections(last))
}
