package handlers

import (
	"context"
	"errors"
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/internal/trial"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/reconciling"
	"tillhook/models/sales"
	"tillhook/views"
)

func (a *App) trials() trial.Runner { return trial.Runner{Checkout: a.Checkout, Manager: a.Manager} }

func (a *App) readTrial(c echo.Context, connection *connections.Connection) (page views.TrialPage, err error) {
	page.Connection = connection
	if page.Trial, err = a.Store.Reconciling.LatestTrial(c.Request().Context(), connection.ID); page.Trial != nil {
		page.Charge, err = a.Store.Sales.ChargeNumbered(c.Request().Context(), page.Trial.ChargeID)
	}
	return page, err
}

// ShowTrial is the connection's latest trial, as it runs.
func (a *App) ShowTrial(c echo.Context, connection *connections.Connection) error {
	page, err := a.readTrial(c, connection)
	if err != nil {
		return err
	}
	c.Set(languageKey, people.English) // its stage is the till's, but the page is not translated
	return a.show(c, views.Trial(page))
}

// BeginTrial starts one, in place of the last.
func (a *App) BeginTrial(c echo.Context, connection *connections.Connection) error {
	run, err := a.trials().Begin(c.Request().Context(), connection)
	return a.runTrial(c, connection, run, err)
}

// LookAtTrialAgain reads what has since become of its payment and, if asked to, refunds it.
func (a *App) LookAtTrialAgain(c echo.Context, connection *connections.Connection) error {
	run, err := a.trials().LookAgain(c.Request().Context(), connection, c.FormValue("refund") != "")
	return a.runTrial(c, connection, run, err)
}

// StopTrial ends one that is waiting to be paid, by cancelling its charge.
func (a *App) StopTrial(c echo.Context, connection *connections.Connection) error {
	page, err := a.readTrial(c, connection)
	if err == nil && page.Charge != nil && page.Charge.State == sales.ChargeOpen {
		_, _, err = a.Checkout.Cancel(c.Request().Context(), page.Charge)
	}
	if err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, views.TrialPath(connection.ID))
}

func (a *App) runTrial(c echo.Context, connection *connections.Connection, run *trial.Run, refusal error) error {
	switch {
	case errors.Is(refusal, reconciling.ErrTrialRunning):
		return a.Done(c, views.TrialPath(connection.ID), "This trial is still running.")
	case refusal != nil:
		return refusal
	}
	a.Outlive(c.Request().Context(), func(ctx context.Context) {
		if err := run.Take(ctx); err != nil && ctx.Err() == nil {
			a.Log.Error("a trial was cut short", "connection", connection.ID.String(), "error", err)
		}
	})
	return c.Redirect(http.StatusSeeOther, views.TrialPath(connection.ID))
}

// DownloadTrialReport is the latest trial, as it can be sent with a bug report.
func (a *App) DownloadTrialReport(c echo.Context, connection *connections.Connection) error {
	latest, err := a.Store.Reconciling.LatestTrial(c.Request().Context(), connection.ID)
	if err != nil {
		return err
	}
	if latest == nil {
		return errs.NotFound("trial")
	}
	file, err := trial.File(trial.ReportOf(connection, latest))
	if err != nil {
		return err
	}
	c.Response().Header().Set(echo.HeaderContentDisposition, `attachment; filename="tillhook-trial-`+connection.ProviderName+`.json"`)
	return c.JSONBlob(http.StatusOK, file)
}
