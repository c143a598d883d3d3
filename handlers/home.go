package handlers

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/models/calendar"
	"tillhook/models/people"
	"tillhook/models/reconciling"
	"tillhook/models/reports"
	"tillhook/views"
)

// ReportPages are the overview, the day close, the attention inbox and search.
type ReportPages struct {
	Renderer
	reconciling *reconciling.Store
	reports     *reports.Store
}

// NewReportPages takes what it uses from the app.
func NewReportPages(app *App) ReportPages {
	return ReportPages{
		Renderer:    NewRenderer(app),
		reconciling: app.Store.Reconciling,
		reports:     app.Store.Reports,
	}
}

// ReadSpan reads the days and the mode that the URL asks for.
func (h ReportPages) ReadSpan(c echo.Context) (reports.Span, error) {
	return reports.ParseSpan(c.QueryParams(), Directory(c), h.LocalNow(c))
}

// Home is the overview or, for a cashier, the till.
func (h ReportPages) Home(c echo.Context) error {
	if ActorOf(c).Role == people.Cashier {
		return c.Redirect(http.StatusSeeOther, "/till")
	}
	ctx, page := c.Request().Context(), views.OverviewPage{}
	span, err := h.ReadSpan(c)
	if err != nil {
		return err
	}
	if page.Overview, err = h.reports.Overview(ctx, span); err != nil {
		return err
	}
	if page.WeekBefore, err = h.reports.WeekBefore(ctx, span, h.LocalNow(c)); err != nil {
		return err
	}
	if page.Trading, err = h.reports.HasTakenMoney(ctx); err != nil {
		return err
	}
	stakes, err := h.reports.Stakes(ctx)
	if err != nil {
		return err
	}
	if len(stakes) > 0 {
		if err := h.reports.Advise(ctx, stakes[:1]); err != nil {
			return err
		}
		page.Pressing = &stakes[0]
	}
	return h.show(c, views.Overview(page))
}

// ShowStatus is the plumbing: each connection's health, and the signatures of what has arrived.
func (h ReportPages) ShowStatus(c echo.Context) error {
	ctx, page := c.Request().Context(), views.OverviewPage{}
	span, err := h.ReadSpan(c)
	if err != nil {
		return err
	}
	if page.Overview, err = h.reports.Overview(ctx, span); err != nil {
		return err
	}
	if page.Health, err = h.reports.Health(ctx, Directory(c), span.Mode); err != nil {
		return err
	}
	return h.show(c, views.Status(page))
}

// ShowDayClose is a day's printable report.
func (h ReportPages) ShowDayClose(c echo.Context) error {
	span, err := h.ReadSpan(c)
	if err != nil {
		return err
	}
	span.Before = calendar.StartOfDay(span.From, 1)
	report, err := h.reports.DayClose(c.Request().Context(), span)
	if err != nil {
		return err
	}
	return h.show(c, views.DayClose(report))
}
