package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/models"
	"tillhook/models/state"
	"tillhook/views"
)

// ReadRecords reads the page of a list that the URL asks for, for the page and the API alike.
func (a *App) ReadRecords(c echo.Context, kind state.Kind) (page models.Page[models.Record], err error) {
	filter, err := models.ParseRecordFilter(kind, ActorOf(c).Role, c.QueryParams(), a.LocalNow(c))
	if err != nil {
		return page, err
	}
	request, err := models.ParsePage(c.QueryParams())
	if err != nil {
		return page, err
	}
	return a.Store.Records(c.Request().Context(), filter, request)
}

// ListRecords is the live list of one kind of record.
func (a *App) ListRecords(kind state.Kind) echo.HandlerFunc {
	return func(c echo.Context) error {
		records, err := a.ReadRecords(c, kind)
		if err != nil {
			return err
		}
		payments, err := a.Store.PaymentsOf(c.Request().Context(), records.Items...)
		if err != nil {
			return err
		}
		return a.show(c, views.Records(kind, records, payments))
	}
}
