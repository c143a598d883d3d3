package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/views"
)

// Search looks in every list at once.
func (h ReportPages) Search(c echo.Context) error {
	ctx, role := c.Request().Context(), ActorOf(c).Role
	scope, err := lists.ParseScope(c.QueryParams(), h.LocalNow(c))
	if err != nil {
		return err
	}
	page := views.SearchPage{Typed: scope.Search, Days: scope.DaysToReconcile(h.LocalNow(c))}
	if page.Typed == "" {
		return h.show(c, views.Search(page))
	}
	// Before the matches, so that a run is never shown as done without what it found.
	asked := c.QueryParams()["run"]
	for _, id := range asked[:min(len(asked), len(Directory(c).Connections))] {
		if run, err := h.reconciling.Reconciliation(ctx, storage.ParseID[storage.ReconciliationID](id)); err == nil && role != people.Cashier {
			page.Runs = append(page.Runs, run)
		}
	}
	if page.Matches, err = h.reports.Search(ctx, scope, role); err != nil {
		return err
	}
	return h.show(c, views.Search(page))
}
