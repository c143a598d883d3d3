package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/models/storage"
	"tillhook/views"
)

// ReplayDelivery replays one delivery, and shows the new one.
func (h DeliveryPages) ReplayDelivery(c echo.Context) error {
	replay, err := h.ingest.Replay(c.Request().Context(), PathID[storage.DeliveryID](c))
	if err != nil {
		return err
	}
	return h.Done(c, views.DeliveryPath(replay.ID), tr(c, "Replayed. This is the new delivery."))
}
