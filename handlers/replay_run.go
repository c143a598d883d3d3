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
func (a *App) ConfirmReplay(c echo.Context) error {
	filter, err := lists.ParseDeliveryFilter(c.QueryParams(), a.LocalNow(c))
	if err != nil {
		return err
	}
	if c.QueryParams().Has("selection") && len(filter.IDs) == 0 {
		return errs.Invalid("id", "No delivery is selected. Go back and tick the ones to replay.")
	}
	filter.WithBody = true
	tally, err := a.Store.Lists.TallyDeliveries(c.Request().Context(), filter)
	if err != nil {
		return err
	}
	return a.show(c, views.ConfirmReplay(filter, tally))
}

// StartReplay queues it.
func (a *App) StartReplay(c echo.Context) error {
	filter, err := lists.ParseDeliveryFilter(c.Request().PostForm, a.LocalNow(c))
	if err != nil {
		return err
	}
	run, err := a.Store.Reconciling.StartReplayRun(c.Request().Context(), filter, ActorOf(c).Name)
	if err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, views.ReplayPath(run.ID))
}

// ListReplays shows past and running bulk replays.
func (a *App) ListReplays(c echo.Context) error {
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return err
	}
	runs, err := a.Store.Reconciling.ReplayRuns(c.Request().Context(), request)
	if err != nil {
		return err
	}
	return a.show(c, views.Replays(runs))
}

// ShowReplay is a run's progress, and then its summary.
func (a *App) ShowReplay(c echo.Context) error {
	run, err := a.Store.Reconciling.ReplayRun(c.Request().Context(), PathID[storage.ReplayRunID](c))
	if err != nil {
		return err
	}
	return a.show(c, views.Replay(run))
}

// CancelReplay stops a run.
func (a *App) CancelReplay(c echo.Context) error {
	id := PathID[storage.ReplayRunID](c)
	if err := a.Store.Reconciling.CancelReplayRun(c.Request().Context(), id); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, views.ReplayPath(id))
}
