package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/models/ledger"
	"tillhook/models/storage"
	"tillhook/views"
)

// ReplayDelivery replays one delivery, and shows the new one.
func (h DeliveryPages) ReplayDelivery(c echo.Context) error {
	replay, err := h.ingest.Replay(c.Request().Context(), PathID[storage.DeliveryID](c))
	if err != nil {
		return err
	}
	told := tr(c, "Replayed. This is the new delivery.")
	if replay.Outcome == ledger.Rejected {
		told = tr(c, "Replayed, and rejected again. Mend the cause first.")
	}
	return h.Done(c, views.DeliveryPath(replay.ID), told)
}
