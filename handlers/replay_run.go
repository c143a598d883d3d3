package handlers

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/models/errs"
	"tillhook/models/lists"
	"tillhook/models/storage"
	"tillhook/views"
)

// ConfirmReplay counts what a bulk replay would take.
func (h DeliveryPages) ConfirmReplay(c echo.Context) error {
	filter, err := lists.ParseDeliveryFilter(c.QueryParams(), h.LocalNow(c))
	if err != nil {
		return err
	}
	if c.QueryParams().Has("selection") && len(filter.IDs) == 0 {
		return errs.Invalid("id", "No delivery is selected. Go back and tick the ones to replay.")
	}
	filter.WithBody = true
	tally, err := h.lists.TallyDeliveries(c.Request().Context(), filter)
	if err != nil {
		return err
	}
	return h.show(c, views.ConfirmReplay(filter, tally))
}

// StartReplay queues it.
func (h DeliveryPages) StartReplay(c echo.Context) error {
	filter, err := lists.ParseDeliveryFilter(c.Request().PostForm, h.LocalNow(c))
	if err != nil {
		return err
	}
	run, err := h.reconciling.StartReplayRun(c.Request().Context(), filter, ActorOf(c).Name)
	if err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, views.ReplayPath(run.ID))
}

// ListReplays shows past and running bulk replays.
func (h DeliveryPages) ListReplays(c echo.Context) error {
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return err
	}
	runs, err := h.reconciling.ReplayRuns(c.Request().Context(), request)
	if err != nil {
		return err
	}
	return h.show(c, views.Replays(runs))
}

// ShowReplay is a run's progress, and then its summary.
func (h DeliveryPages) ShowReplay(c echo.Context) error {
	run, err := h.reconciling.ReplayRun(c.Request().Context(), PathID[storage.ReplayRunID](c))
	if err != nil {
		return err
	}
	return h.show(c, views.Replay(run))
}

// CancelReplay stops a run.
func (h DeliveryPages) CancelReplay(c echo.Context) error {
	id := PathID[storage.ReplayRunID](c)
	if err := h.reconciling.CancelReplayRun(c.Request().Context(), id); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, views.ReplayPath(id))
}
