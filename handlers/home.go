package handlers

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/models/calendar"
	"tillhook/models/people"
	"tillhook/models/reports"
	"tillhook/models/storage"
	"tillhook/views"
)

// ReadSpan reads the days and the mode that the URL asks for.
func (a *App) ReadSpan(c echo.Context) (reports.Span, error) {
	return reports.ParseSpan(c.QueryParams(), Directory(c), a.LocalNow(c))
}

// Home is the overview or, for a cashier, the till.
func (a *App) Home(c echo.Context) error {
	if ActorOf(c).Role == people.Cashier {
		return c.Redirect(http.StatusSeeOther, "/till")
	}
	ctx, page := c.Request().Context(), views.OverviewPage{}
	span, err := a.ReadSpan(c)
	if err != nil {
		return err
	}
	if page.Overview, err = a.Store.Reports.Overview(ctx, span); err != nil {
		return err
	}
	if page.Health, err = a.Store.Reports.Health(ctx, Directory(c), span.Mode); err != nil {
		return err
	}
	if page.Trading, err = a.Store.Reports.HasTakenMoney(ctx); err != nil {
		return err
	}
	attention, err := a.Store.Reports.Attention(ctx, false, storage.PageRequest{Limit: 3})
	if err != nil {
		return err
	}
	page.Attention = attention.Items
	return a.show(c, views.Overview(page))
}

// ShowDayClose is a day's printable report.
func (a *App) ShowDayClose(c echo.Context) error {
	span, err := a.ReadSpan(c)
	if err != nil {
		return err
	}
	span.Before = calendar.StartOfDay(span.From, 1)
	report, err := a.Store.Reports.DayClose(c.Request().Context(), span)
	if err != nil {
		return err
	}
	return a.show(c, views.DayClose(report))
}
