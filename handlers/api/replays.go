package api

import (
	"net/http"
	"slices"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/phrase"
	"tillhook/models/reconciling"
	"tillhook/models/storage"
	"tillhook/models/text"
)

type replayRun struct {
	ID         string                   `json:"id"`
	State      reconciling.RunState     `json:"state"`
	Total      int64                    `json:"total"`
	Done       int64                    `json:"done"`
	Outcomes   map[ledger.Outcome]int64 `json:"outcomes"`
	CreatedAt  time.Time                `json:"created_at"`
	FinishedAt *time.Time               `json:"finished_at"`
}

func presentReplayRun(r *reconciling.ReplayRun) replayRun {
	return replayRun{r.ID.String(), r.State, r.Total, r.Done(), r.Outcomes, r.CreatedAt.Time(), timeOrNull(r.FinishedAt)}
}

var replayFilters = []string{
	"id", "connection_id", "branch_id", "endpoint_id", "mode", "signature", "outcome", "origin", "event_type", "q", "period", "from", "to",
}

// StartReplay is POST /replays. It takes the filters of GET /deliveries in its query.
func (h API) StartReplay(c echo.Context) error {
	// A filter that was misplaced, misspelt or left empty would otherwise replay everything.
	if c.Request().ContentLength != 0 || len(c.QueryParams()) == 0 {
		return errs.Invalid("", "This route takes at least one filter in the URL's query, such as origin=webhook, and no body.")
	}
	for name := range c.QueryParams() {
		if !slices.Contains(replayFilters, name) || text.Trim(c.QueryParam(name)) == "" {
			return errs.InField("", phrase.Verbatim("The filter “"+text.Mend(name)+"” is unknown or empty, so nothing was replayed."))
		}
	}
	filter, err := lists.ParseDeliveryFilter(app.ViewerOf(c), c.QueryParams(), h.LocalNow(c))
	if err != nil {
		return err
	}
	run, err := h.Reconciling.StartReplayRun(c.Request().Context(), filter, app.ActorOf(c).Name)
	if err != nil {
		return err
	}
	return c.JSON(http.StatusAccepted, presentReplayRun(run))
}

func (h API) GetReplay(c echo.Context) error {
	run, err := h.Reconciling.ReplayRun(c.Request().Context(), app.ViewerOf(c), app.PathID[storage.ReplayRunID](c))
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, presentReplayRun(run))
}

func (h API) CancelReplay(c echo.Context) error {
	if err := h.Reconciling.CancelReplayRun(c.Request().Context(), app.ViewerOf(c), app.PathID[storage.ReplayRunID](c)); err != nil {
		return err
	}
	return h.GetReplay(c)
}
