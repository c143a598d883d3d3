package deliveries

import (
	"errors"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/ingest"
	"tillhook/handlers/page"
	"tillhook/models/ledger"
	"tillhook/models/storage"
	views "tillhook/views/deliveries"
	"tillhook/views/ui"
)

func (h Pages) ListDeliveries(c echo.Context) error {
	deliveries, err := h.ReadDeliveries(c)
	if err != nil {
		return err
	}
	overflows, err := h.History.RecentOverflows(c.Request().Context(), app.ViewerOf(c),
		storage.ParseID[storage.EndpointID](c.QueryParam("endpoint_id")))
	if err != nil {
		return err
	}
	sequels, err := h.History.Sequels(c.Request().Context(), deliveries.Items)
	if err != nil {
		return err
	}
	return h.Show(c, views.Log(deliveries, sequels, overflows))
}

func (h Pages) ShowDelivery(c echo.Context, delivery *ledger.Delivery) (err error) {
	ctx := c.Request().Context()
	page := views.DeliveryPage{Delivery: delivery, Status: ingest.StatusOf(delivery)}
	page.Message, err = h.History.Message(ctx, delivery)
	if page.Pruned = errors.Is(err, ledger.ErrBodyPruned); err != nil && !page.Pruned {
		return err
	}
	if page.Others, err = h.Lists.OtherArrivals(ctx, app.ViewerOf(c), delivery); err != nil {
		return err
	}
	if page.Record, err = h.History.RecordNamedBy(ctx, app.ViewerOf(c), app.Directory(c), delivery); err != nil {
		return err
	}
	if page.Record != nil {
		if page.Situation, err = h.Reports.SituationOf(ctx, page.Record, app.ActorOf(c).Role); err != nil {
			return err
		}
	}
	if page.Confirmation, err = h.Reconciling.ConfirmationOf(ctx, delivery); err != nil {
		return err
	}
	if page.File, err = h.FileOn(c, delivery.ID.String()); err != nil {
		return err
	}
	if delivery.EventID != 0 {
		if page.Event, err = h.History.Event(ctx, delivery.EventID); err != nil {
			return err
		}
	}
	return h.Show(c, views.Delivery(page))
}

// ReplayDelivery replays one delivery, and shows the new one.
func (h Pages) ReplayDelivery(c echo.Context, d *ledger.Delivery) error {
	replay, err := h.Ingest.Replay(c.Request().Context(), d.ID)
	if err != nil {
		return err
	}
	told := page.Tr(c, "Replayed. This is the new delivery.")
	if replay.Outcome == ledger.Rejected {
		told = page.Tr(c, "Replayed, and rejected again. Mend the cause first.")
	}
	return h.Done(c, ui.DeliveryPath(replay.ID), told)
}
