package api

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/state"
)

// ListRecords is GET /payments, /refunds, /settlements and /cashouts.
func (a API) ListRecords(kind state.Kind) echo.HandlerFunc {
	return func(c echo.Context) error {
		page, err := a.ReadRecords(c, kind)
		if err != nil {
			return err
		}
		present, err := a.recordPresenter(c, page.Items...)
		if err != nil {
			return err
		}
		return answerList(c, page, present)
	}
}

// GetRecord is GET /payments/{id} and its like.
func (a API) GetRecord(kind state.Kind) echo.HandlerFunc {
	return func(c echo.Context) error {
		found, err := a.Store.Ledger.Record(c.Request().Context(), kind, c.Param("id"), handlers.ActorOf(c).Role)
		if err != nil {
			return err
		}
		if found.State == "" {
			return &errs.Error{Code: errs.CodeNotFound, Message: "Every event of this " + string(kind) + " has been voided."}
		}
		present, err := a.recordPresenter(c, found)
		if err != nil {
			return err
		}
		return c.JSON(http.StatusOK, present(found))
	}
}

func (a API) recordPresenter(c echo.Context, records ...*ledger.Record) (func(*ledger.Record) ledger.RecordJSON, error) {
	payments, err := a.Store.Ledger.PaymentsOf(c.Request().Context(), records...)
	if err != nil {
		return nil, err
	}
	// Read after the records, so that it has the connection of each.
	dir, err := a.Store.Connections.Directory(c.Request().Context())
	return func(r *ledger.Record) ledger.RecordJSON { return r.JSON(dir, payments[r.ID]) }, err
}
