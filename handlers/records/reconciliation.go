package records

import (
	"net/http"
	"net/url"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/lists"
	"tillhook/models/storage"
	views "tillhook/views/records"
	"tillhook/views/ui"
)

// ListReconciliations shows past runs, with the quiet ones folded away.
func (h Pages) ListReconciliations(c echo.Context) error {
	ctx, connection := c.Request().Context(), storage.ParseID[storage.ConnectionID](c.QueryParam("connection_id"))
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return err
	}
	runs, err := h.Reconciling.Reconciliations(ctx, app.ViewerOf(c), connection, c.QueryParam("quiet") != "", request)
	if err != nil {
		return err
	}
	quiet, err := h.Reconciling.QuietReconciliations(ctx, app.ViewerOf(c), connection)
	if err != nil {
		return err
	}
	return h.Show(c, views.Reconciliations(runs, quiet))
}

func (h Pages) ReconcileForm(c echo.Context) error {
	now := h.LocalNow(c)
	return h.Show(c, views.Reconcile(page.Prefilled(url.Values{
		"connection_id": {c.QueryParam("connection_id")},
		"from":          {now.AddDate(0, 0, -3).Format(time.DateOnly)},
		"to":            {now.Format(time.DateOnly)},
	})))
}

func (h Pages) Reconcile(c echo.Context) error {
	connection := storage.ParseID[storage.ConnectionID](c.FormValue("connection_id"))
	run, err := h.Reconciling.StartReconciliation(c.Request().Context(), app.ViewerOf(c), connection, c.FormValue("from"), c.FormValue("to"),
		app.ActorOf(c).Name)
	if err != nil {
		return h.ShowAgain(c, err, views.Reconcile)
	}
	return c.Redirect(http.StatusSeeOther, ui.ReconciliationPath(run.ID))
}

func (h Pages) ShowReconciliation(c echo.Context) error {
	run, err := h.Reconciling.Reconciliation(c.Request().Context(), app.ViewerOf(c), app.PathID[storage.ReconciliationID](c))
	if err != nil {
		return err
	}
	section := views.ReportSection(run, c.QueryParam("show"))
	findings, err := h.ReadFindings(c, run, section.Results)
	if err != nil {
		return err
	}
	return h.Show(c, views.Reconciliation(run, section, findings))
}

// ReconcileAll is for someone who does not know which provider was paid. It leads back to their search, which shows the runs.
func (h Pages) ReconcileAll(c echo.Context) error {
	query, _ := url.ParseQuery(c.FormValue("search")) // what cannot be read is left out
	scope, err := lists.ParseScope(app.ViewerOf(c), query, h.LocalNow(c))
	if err != nil {
		return err
	}
	var from, to string
	if days := scope.DaysToReconcile(h.LocalNow(c)); !days.First.IsZero() {
		from, to = days.First.Format(time.DateOnly), days.Last.Format(time.DateOnly)
	}
	for _, connection := range app.Directory(c).OnePerAccount() {
		if !connection.Reconciles() {
			continue
		}
		run, err := h.Reconciling.StartReconciliation(c.Request().Context(), app.ViewerOf(c), connection.ID, from, to, app.ActorOf(c).Name)
		if err != nil {
			return err
		}
		query.Add("run", run.ID.String())
	}
	return c.Redirect(http.StatusSeeOther, "/search?"+query.Encode())
}
