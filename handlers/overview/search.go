package overview

import (
	"net/url"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/errs"
	"tillhook/models/lists"
	"tillhook/models/reports"
	"tillhook/models/storage"
	views "tillhook/views/overview"
	"tillhook/views/story"
	"tillhook/views/ui"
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
	if page.Notes, err = h.Desk.FindNotes(ctx, app.ViewerOf(c), scope.Search, storage.PageRequest{Limit: notesFound}); err != nil {
		return err
	}
	page.MayBeKept = role.Investigates() && reports.MayBeKept(scope, page.Matches, h.LocalNow(c))
	return h.Show(c, views.Search(page))
}

const notesFound = 20

// KeepClaim keeps the search that its form carries.
func (h Pages) KeepClaim(c echo.Context) error {
	query, _ := url.ParseQuery(c.FormValue("search")) // what cannot be read is left out
	scope, err := lists.ParseScope(app.ViewerOf(c), query, h.LocalNow(c))
	if err != nil {
		return err
	}
	id, err := h.Reports.KeepClaim(c.Request().Context(), scope, c.FormValue("branch_id"))
	if errs.HasCode(err, errs.CodeConflict) {
		return h.Done(c, ui.WithQuery("/search", query), page.Say(c, errs.AsError(err).Message))
	}
	if err != nil {
		return err
	}
	return h.Done(c, story.AttentionPath(id), page.Tr(c, "Kept. Add a note of how to reach the customer."))
}
