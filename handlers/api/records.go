package api

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/phrase"
	"tillhook/models/state"
)

// ListRecords is GET /payments, /refunds, /settlements and /cashouts.
func (h API) ListRecords(kind state.Kind) echo.HandlerFunc {
	return func(c echo.Context) error {
		filter, err := h.RecordFilter(c, kind)
		page, err := app.ReadList(c, h.Lists.Records, filter, err)
		if err != nil {
			return err
		}
		present, err := h.recordPresenter(c, page.Items...)
		if err != nil {
			return err
		}
		return answerList(c, page, present)
	}
}

func (h API) GetRecord(kind state.Kind) echo.HandlerFunc {
	return func(c echo.Context) error {
		found, err := h.History.Record(c.Request().Context(), kind, c.Param("id"), app.ViewerOf(c))
		if err != nil {
			return err
		}
		if found.State == "" {
			return errs.New(errs.CodeNotFound, "", phrase.Verbatim("Every event of this "+string(kind)+" has been voided."))
		}
		present, err := h.recordPresenter(c, found)
		if err != nil {
			return err
		}
		return c.JSON(http.StatusOK, present(found))
	}
}

func (h API) recordPresenter(c echo.Context, records ...*ledger.Record) (func(*ledger.Record) ledger.RecordJSON, error) {
	payments, err := h.History.PaymentsOf(c.Request().Context(), app.Directory(c), records...)
	if err != nil {
		return nil, err
	}
	// Read after the records, so that it has the connection of each.
	dir, err := h.Connections.Directory(c.Request().Context())
	return func(r *ledger.Record) ledger.RecordJSON { return r.JSON(dir, payments[r.ID]) }, err
}
