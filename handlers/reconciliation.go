package handlers

import (
	"net/http"
	"net/url"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/reconciling"
	"tillhook/models/storage"
	"tillhook/views"
)

// ReconcilePages start reconciliations, and show what they found.
type ReconcilePages struct {
	Renderer
	reconciling *reconciling.Store
}

// NewReconcilePages takes what it uses from the app.
func NewReconcilePages(app *App) ReconcilePages {
	return ReconcilePages{
		Renderer:    NewRenderer(app),
		reconciling: app.Store.Reconciling,
	}
}

// ListReconciliations shows past runs, with the quiet ones folded away.
func (h ReconcilePages) ListReconciliations(c echo.Context) error {
	ctx, connection := c.Request().Context(), storage.ParseID[storage.ConnectionID](c.QueryParam("connection_id"))
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return err
	}
	runs, err := h.reconciling.Reconciliations(ctx, connection, c.QueryParam("quiet") != "", request)
	if err != nil {
		return err
	}
	quiet, err := h.reconciling.QuietReconciliations(ctx, connection)
	if err != nil {
		return err
	}
	return h.show(c, views.Reconciliations(runs, quiet))
}

// ReconcileForm asks for a connection and a range of days.
func (h ReconcilePages) ReconcileForm(c echo.Context) error {
	now := h.LocalNow(c)
	return h.show(c, views.Reconcile(prefilled(url.Values{
		"connection_id": {c.QueryParam("connection_id")},
		"from":          {now.AddDate(0, 0, -3).Format(time.DateOnly)},
		"to":            {now.Format(time.DateOnly)},
	})))
}

// Reconcile queues a run, and shows its progress.
func (h ReconcilePages) Reconcile(c echo.Context) error {
	connection := storage.ParseID[storage.ConnectionID](c.FormValue("connection_id"))
	run, err := h.reconciling.StartReconciliation(c.Request().Context(), connection, c.FormValue("from"), c.FormValue("to"), ActorOf(c).Name)
	if err != nil {
		return h.showAgain(c, err, views.Reconcile)
	}
	return c.Redirect(http.StatusSeeOther, views.ReconciliationPath(run.ID))
}

// ReadFindings reads the page of a run's report that the URL asks for, for the page and the API alike.
func (h ReconcilePages) ReadFindings(
	c echo.Context, run *reconciling.Reconciliation, results []ledger.Result,
) (storage.Page[reconciling.Finding], error) {
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return storage.Page[reconciling.Finding]{}, err
	}
	return h.reconciling.Findings(c.Request().Context(), run.ID, results, request)
}

// ShowReconciliation is a run's progress and report.
func (h ReconcilePages) ShowReconciliation(c echo.Context) error {
	run, err := h.reconciling.Reconciliation(c.Request().Context(), PathID[storage.ReconciliationID](c))
	if err != nil {
		return err
	}
	section := views.ReportSection(run, c.QueryParam("show"))
	findings, err := h.ReadFindings(c, run, section.Results)
	if err != nil {
		return err
	}
	return h.show(c, views.Reconciliation(run, section, findings))
}

// ReconcileAll is for someone who does not know which provider was paid. It leads back to their search, which shows the runs.
func (h ReconcilePages) ReconcileAll(c echo.Context) error {
	query, _ := url.ParseQuery(c.FormValue("search")) // what cannot be read is left out
	scope, err := lists.ParseScope(query, h.LocalNow(c))
	if err != nil {
		return err
	}
	var from, to string
	if days := scope.DaysToReconcile(h.LocalNow(c)); !days.First.IsZero() {
		from, to = days.First.Format(time.DateOnly), days.Last.Format(time.DateOnly)
	}
	for _, account := range Directory(c).Accounts {
		connection := account.Lead()
		if !connection.Reconciles() {
			continue
		}
		run, err := h.reconciling.StartReconciliation(c.Request().Context(), connection.ID, from, to, ActorOf(c).Name)
		if err != nil {
			return err
		}
		query.Add("run", run.ID.String())
	}
	return c.Redirect(http.StatusSeeOther, "/search?"+query.Encode())
}
