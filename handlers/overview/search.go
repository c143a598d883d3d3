package overview

import (
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models/lists"
	"tillhook/models/storage"
	views "tillhook/views/overview"
)

func (h Pages) Search(c echo.Context) error {
	ctx, role := c.Request().Context(), app.ActorOf(c).Role
	scope, err := lists.ParseScope(app.ViewerOf(c), c.QueryParams(), h.LocalNow(c))
	if err != nil {
		return err
	}
	page := views.SearchPage{Typed: scope.Search, Days: scope.DaysToReconcile(h.LocalNow(c))}
	if page.Typed == "" {
		return h.Show(c, views.Search(page))
	}
	// Before the matches, so that a run is never shown as done without what it found.
	asked := c.QueryParams()["run"]
	for _, id := range asked[:min(len(asked), len(app.Directory(c).Connections))] {
		run, err := h.Reconciling.Reconciliation(ctx, app.ViewerOf(c), storage.ParseID[storage.ReconciliationID](id))
		if err == nil && role.Investigates() {
			page.Runs = append(page.Runs, run)
		}
	}
	if page.Matches, err = h.Reports.Search(ctx, scope); err != nil {
		return err
	}
	return h.Show(c, views.Search(page))
}
