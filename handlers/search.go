package handlers

import (
	"net/http"
	"net/url"

	"github.com/labstack/echo/v4"

	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/views"
)

// Search looks in every list at once.
func (a *App) Search(c echo.Context) error {
	ctx, role := c.Request().Context(), ActorOf(c).Role
	scope, err := lists.ParseScope(c.QueryParams(), a.LocalNow(c))
	if err != nil {
		return err
	}
	page := views.SearchPage{Typed: scope.Search}
	if page.Typed == "" {
		return a.show(c, views.Search(page))
	}
	// Before the matches, so that a run is never shown as done without what it found.
	asked := c.QueryParams()["run"]
	for _, id := range asked[:min(len(asked), len(Directory(c).Connections))] {
		if run, err := a.Store.Reconciling.Reconciliation(ctx, storage.ParseID[storage.ReconciliationID](id)); err == nil && role != people.Cashier {
			page.Runs = append(page.Runs, run)
		}
	}
	if page.Matches, err = a.Store.Reports.Search(ctx, scope, role); err != nil {
		return err
	}
	return a.show(c, views.Search(page))
}

// ReconcileAll is for someone who does not know which provider was paid. It leads back to their search, which shows the runs.
func (a *App) ReconcileAll(c echo.Context) error {
	query, _ := url.ParseQuery(c.FormValue("search")) // what cannot be read is left out
	for _, connection := range Directory(c).Connections {
		if !connection.Reconciles() {
			continue
		}
		run, err := a.Store.Reconciling.StartReconciliation(c.Request().Context(), connection.ID, "", "", ActorOf(c).Name)
		if err != nil {
			return err
		}
		query.Add("run", run.ID.String())
	}
	return c.Redirect(http.StatusSeeOther, "/search?"+query.Encode())
}
