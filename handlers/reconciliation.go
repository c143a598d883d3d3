package handlers

import (
	"net/http"
	"net/url"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/models/ledger"
	"tillhook/models/reconciling"
	"tillhook/models/storage"
	"tillhook/views"
)

// ListReconciliations shows past runs, with the quiet ones folded away.
func (a *App) ListReconciliations(c echo.Context) error {
	ctx, connection := c.Request().Context(), storage.ParseID[storage.ConnectionID](c.QueryParam("connection_id"))
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return err
	}
	runs, err := a.Store.Reconciling.Reconciliations(ctx, connection, c.QueryParam("quiet") != "", request)
	if err != nil {
		return err
	}
	quiet, err := a.Store.Reconciling.QuietReconciliations(ctx, connection)
	if err != nil {
		return err
	}
	return a.show(c, views.Reconciliations(runs, quiet))
}

// ReconcileForm asks for a connection and a range of days.
func (a *App) ReconcileForm(c echo.Context) error {
	now := a.LocalNow(c)
	return a.show(c, views.Reconcile(prefilled(url.Values{
		"connection_id": {c.QueryParam("connection_id")},
		"from":          {now.AddDate(0, 0, -3).Format(time.DateOnly)},
		"to":            {now.Format(time.DateOnly)},
	})))
}

// Reconcile queues a run, and shows its progress.
func (a *App) Reconcile(c echo.Context) error {
	connection := storage.ParseID[storage.ConnectionID](c.FormValue("connection_id"))
	run, err := a.Store.Reconciling.StartReconciliation(c.Request().Context(), connection, c.FormValue("from"), c.FormValue("to"), ActorOf(c).Name)
	if err != nil {
		return a.showAgain(c, err, views.Reconcile)
	}
	return c.Redirect(http.StatusSeeOther, views.ReconciliationPath(run.ID))
}

// ReadFindings reads the page of a run's report that the URL asks for, for the page and the API alike.
func (a *App) ReadFindings(c echo.Context, run *reconciling.Reconciliation, results []ledger.Result) (storage.Page[reconciling.Finding], error) {
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return storage.Page[reconciling.Finding]{}, err
	}
	return a.Store.Reconciling.Findings(c.Request().Context(), run.ID, results, request)
}

// ShowReconciliation is a run's progress and report.
func (a *App) ShowReconciliation(c echo.Context) error {
	run, err := a.Store.Reconciling.Reconciliation(c.Request().Context(), PathID[storage.ReconciliationID](c))
	if err != nil {
		return err
	}
	section := views.ReportSection(run, c.QueryParam("show"))
	findings, err := a.ReadFindings(c, run, section.Results)
	if err != nil {
		return err
	}
	return a.show(c, views.Reconciliation(run, section, findings))
}
