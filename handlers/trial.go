package handlers

import (
	"context"
	"errors"
	"log/slog"
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/checkout"
	"tillhook/handlers/internal/trial"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/reconciling"
	"tillhook/models/sales"
	"tillhook/views"
)

// TrialPages run a trial on a test connection.
type TrialPages struct {
	Renderer
	sales       *sales.Store
	reconciling *reconciling.Store
	checkout    checkout.Service
	log         *slog.Logger
	outlive     func(request context.Context, work func(context.Context))
	trials      trial.Runner
}

// NewTrialPages takes what it uses from the app.
func NewTrialPages(app *App) TrialPages {
	return TrialPages{
		Renderer:    NewRenderer(app),
		sales:       app.Store.Sales,
		reconciling: app.Store.Reconciling,
		checkout:    app.Checkout.Service(),
		log:         app.Log,
		outlive:     app.Outlive,
		trials:      trial.NewRunner(app.Manager, app.Checkout),
	}
}

func (h TrialPages) readTrial(c echo.Context, connection *connections.Connection) (page views.TrialPage, err error) {
	page.Connection = connection
	if page.Trial, err = h.reconciling.LatestTrial(c.Request().Context(), connection.ID); page.Trial != nil {
		page.Charge, err = h.sales.ChargeNumbered(c.Request().Context(), page.Trial.ChargeID)
	}
	return page, err
}

// ShowTrial is the connection's latest trial, as it runs.
func (h TrialPages) ShowTrial(c echo.Context, connection *connections.Connection) error {
	page, err := h.readTrial(c, connection)
	if err != nil {
		return err
	}
	return h.show(c, views.Trial(page))
}

// BeginTrial starts one, in place of the last.
func (h TrialPages) BeginTrial(c echo.Context, connection *connections.Connection) error {
	run, err := h.trials.Begin(c.Request().Context(), connection)
	return h.runTrial(c, connection, run, err)
}

// LookAtTrialAgain reads what has since become of its payment and, if asked to, refunds it.
func (h TrialPages) LookAtTrialAgain(c echo.Context, connection *connections.Connection) error {
	run, err := h.trials.LookAgain(c.Request().Context(), connection, c.FormValue("refund") != "")
	return h.runTrial(c, connection, run, err)
}

// StopTrial ends one that is waiting to be paid, by cancelling its charge.
func (h TrialPages) StopTrial(c echo.Context, connection *connections.Connection) error {
	page, err := h.readTrial(c, connection)
	if err == nil && page.Charge != nil && page.Charge.State == sales.ChargeOpen {
		_, _, err = h.checkout.Cancel(c.Request().Context(), page.Charge)
	}
	if err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, views.TrialPath(connection.ID))
}

func (h TrialPages) runTrial(c echo.Context, connection *connections.Connection, run *trial.Run, refusal error) error {
	switch {
	case errors.Is(refusal, reconciling.ErrTrialRunning):
		return h.Done(c, views.TrialPath(connection.ID), tr(c, "This trial is still running."))
	case refusal != nil:
		return refusal
	}
	h.outlive(c.Request().Context(), func(ctx context.Context) {
		if err := run.Take(ctx); err != nil && ctx.Err() == nil {
			h.log.Error("a trial was cut short", "connection", connection.ID.String(), "error", err)
		}
	})
	return c.Redirect(http.StatusSeeOther, views.TrialPath(connection.ID))
}

// DownloadTrialReport is the latest trial, as it can be sent with a bug report.
func (h TrialPages) DownloadTrialReport(c echo.Context, connection *connections.Connection) error {
	latest, err := h.reconciling.LatestTrial(c.Request().Context(), connection.ID)
	if err != nil {
		return err
	}
	if latest == nil {
		return errs.NotFound("There is no such trial.")
	}
	file, err := trial.File(trial.ReportOf(connection, latest))
	if err != nil {
		return err
	}
	c.Response().Header().Set(echo.HeaderContentDisposition, `attachment; filename="tillhook-trial-`+connection.ProviderName+`.json"`)
	return c.JSONBlob(http.StatusOK, file)
}
