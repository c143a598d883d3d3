package overview

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models/calendar"
	"tillhook/models/people"
	"tillhook/models/reports"
	views "tillhook/views/overview"
)

// ReadSpan reads the days and the mode that the URL asks for.
func (h Pages) ReadSpan(c echo.Context) (reports.Span, error) {
	return reports.ParseSpan(app.ViewerOf(c), c.QueryParams(), app.Directory(c), h.LocalNow(c))
}

// Home is the overview or, for a cashier, the till.
func (h Pages) Home(c echo.Context) error {
	if app.ActorOf(c).Role == people.Cashier {
		return c.Redirect(http.StatusSeeOther, "/till")
	}
	ctx, page := c.Request().Context(), views.OverviewPage{}
	span, err := h.ReadSpan(c)
	if err != nil {
		return err
	}
	if page.Trading, err = h.Reports.HasTakenMoney(ctx, app.ViewerOf(c)); err != nil {
		return err
	}
	stakes, err := h.Reports.Stakes(ctx, app.ViewerOf(c))
	if err != nil {
		return err
	}
	stakes, waiting := reports.PartWaiting(stakes)
	page.Open, page.Waiting = int64(len(stakes)), int64(len(waiting))
	if page.Overview, err = h.Reports.Overview(ctx, span, h.LocalNow(c), stakes); err != nil {
		return err
	}
	if len(stakes) > 0 {
		if err := h.Reports.Advise(ctx, stakes[:1]); err != nil {
			return err
		}
		page.Pressing = &stakes[0]
	}
	return h.Show(c, views.Overview(page))
}

// ShowStatus is the plumbing: each connection's health, and the signatures of what has arrived.
func (h Pages) ShowStatus(c echo.Context) error {
	ctx, page := c.Request().Context(), views.OverviewPage{}
	span, err := h.ReadSpan(c)
	if err != nil {
		return err
	}
	page.Span = span
	if page.Traffic, err = h.Reports.Traffic(ctx, span); err != nil {
		return err
	}
	if page.Health, err = h.Reports.Health(ctx, app.Directory(c), span.Mode); err != nil {
		return err
	}
	return h.Show(c, views.Status(page))
}

func (h Pages) ShowDayClose(c echo.Context) error {
	span, err := h.ReadSpan(c)
	if err != nil {
		return err
	}
	span.Before = calendar.StartOfDay(span.From, 1)
	report, err := h.Reports.DayClose(c.Request().Context(), span)
	if err != nil {
		return err
	}
	return h.Show(c, views.DayClose(report))
}
