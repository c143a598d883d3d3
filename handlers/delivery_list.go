package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/storage"
	"tillhook/views"
)

// ReadDeliveries reads the page of the log that the URL asks for, for the page and the API alike.
func (a *App) ReadDeliveries(c echo.Context) (page storage.Page[ledger.Delivery], err error) {
	filter, err := lists.ParseDeliveryFilter(c.QueryParams(), a.LocalNow(c))
	if err != nil {
		return page, err
	}
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return page, err
	}
	return a.Store.Lists.Deliveries(c.Request().Context(), filter, request)
}

// ListDeliveries is the live log.
func (a *App) ListDeliveries(c echo.Context) error {
	deliveries, err := a.ReadDeliveries(c)
	if err != nil {
		return err
	}
	overflows, err := a.Store.Ledger.RecentOverflows(c.Request().Context(), storage.ParseID[storage.EndpointID](c.QueryParam("endpoint_id")))
	if err != nil {
		return err
	}
	sequels, err := a.Store.Ledger.Sequels(c.Request().Context(), deliveries.Items)
	if err != nil {
		return err
	}
	return a.show(c, views.Deliveries(deliveries, sequels, overflows))
}
