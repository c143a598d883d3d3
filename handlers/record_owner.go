package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/views"
)

// ChooseOwner takes an admin's word on whose a settlement or a payment is or, with no connection, takes that back.
func (h RecordPages) ChooseOwner(kind state.Kind) echo.HandlerFunc {
	return func(c echo.Context) error {
		record, err := h.ledger.Record(c.Request().Context(), kind, c.Param("id"), ActorOf(c).Role)
		if err != nil {
			return err
		}
		owner := storage.ParseID[storage.ConnectionID](c.FormValue("connection_id"))
		if err := h.intake.ChooseOwner(c.Request().Context(), record.ID, owner); err != nil {
			return err
		}
		return h.Done(c, views.RecordPath(record), tr(c, "Saved."))
	}
}
