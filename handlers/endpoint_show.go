package handlers

import (
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/storage"
	"tillhook/views"
)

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
func (a *App) ShowEndpoint(c echo.Context, endpoint *connections.Endpoint) error {
	ctx := c.Request().Context()
	last, err := a.Store.Ledger.LastWebhooks(ctx)
	if err != nil {
		return err
	}
	page := views.EndpointPage{Endpoint: endpoint, Last: last[endpoint.ID]}
	lastDay := lists.DeliveryFilter{
		Scope: lists.Scope{From: calendar.At(a.Store.DB.Now().Add(-24 * time.Hour))}, EndpointID: endpoint.ID, Origin: ledger.OriginWebhook,
	}
	if page.LastDay, err = a.Store.Lists.TallyDeliveries(ctx, lastDay); err != nil {
		return err
	}
	if page.Overflows, err = a.Store.Ledger.RecentOverflows(ctx, endpoint.ID); err != nil {
		return err
	}
	return a.show(c, views.Endpoint(page))
}
