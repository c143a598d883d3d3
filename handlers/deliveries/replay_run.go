package deliveries

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models/errs"
	"tillhook/models/lists"
	"tillhook/models/storage"
	views "tillhook/views/deliveries"
	"tillhook/views/ui"
)

// ConfirmReplay counts what a bulk replay would take.
func (h Pages) ConfirmReplay(c echo.Context) error {
	filter, err := lists.ParseDeliveryFilter(app.ViewerOf(c), c.QueryParams(), h.LocalNow(c))
	if err != nil {
		return err
	}
	if c.QueryParams().Has("selection") && len(filter.IDs) == 0 {
		return errs.Invalid("id", "No delivery is selected. Go back and tick the ones to replay.")
	}
	filter.WithBody = true
	tally, err := h.Lists.GlanceAtDeliveries(c.Request().Context(), filter)
	if err != nil {
		return err
	}
	return h.Show(c, views.ConfirmReplay(filter, tally))
}

func (h Pages) StartReplay(c echo.Context) error {
	if err := app.NarrowTo(c, c.Request().PostForm.Get("branch_id")); err != nil {
		return err
	}
	filter, err := lists.ParseDeliveryFilter(app.ViewerOf(c), c.Request().PostForm, h.LocalNow(c))
	if err != nil {
		return err
	}
	run, err := h.Reconciling.StartReplayRun(c.Request().Context(), filter, app.ActorOf(c).Name)
	if err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, ui.ReplayPath(run.ID))
}

func (h Pages) ListReplays(c echo.Context) error {
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return err
	}
	runs, err := h.Reconciling.ReplayRuns(c.Request().Context(), app.ViewerOf(c), request)
	if err != nil {
		return err
	}
	return h.Show(c, views.Replays(runs))
}

func (h Pages) ShowReplay(c echo.Context) error {
	run, err := h.Reconciling.ReplayRun(c.Request().Context(), app.ViewerOf(c), app.PathID[storage.ReplayRunID](c))
	if err != nil {
		return err
	}
	return h.Show(c, views.Replay(run))
}

func (h Pages) CancelReplay(c echo.Context) error {
	id := app.PathID[storage.ReplayRunID](c)
	if err := h.Reconciling.CancelReplayRun(c.Request().Context(), app.ViewerOf(c), id); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, ui.ReplayPath(id))
}
