package banking

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/reports"
	"tillhook/models/storage"
	"tillhook/models/trails"
	views "tillhook/views/banking"
)

// ShowTrails is where each connection's money is. Only the connections on the page have their figures worked out.
func (h Pages) ShowTrails(c echo.Context) error {
	ctx := c.Request().Context()
	span, err := reports.ParseSpan(app.ViewerOf(c), c.QueryParams(), app.Directory(c), h.LocalNow(c))
	if err != nil {
		return err
	}
	page := views.TrailsPage{Mode: span.Mode}
	if page.Followed, err = h.Trails.Followed(ctx, app.Directory(c), span); err != nil {
		return err
	}
	// This reads every connection's sums, so the page asks for it apart, unless its rows depend on it.
	countOnly := c.Request().Header.Get("HX-Target") == views.LookFragment
	if countOnly || page.Filtered(c.QueryParams()) {
		if page.NeedingALook, err = h.Trails.NeedingALook(ctx, page.Followed); err != nil {
			return err
		}
	}
	if countOnly {
		return h.Show(c, views.NeedingALook(page))
	}
	if page.Trails, err = h.Trails.Trails(ctx, page.Roster(c.QueryParams()).Items); err != nil {
		return err
	}
	if page.Accounts, err = h.Bank.Accounts(ctx, app.ViewerOf(c)); err != nil {
		return err
	}
	return h.Show(c, views.Trails(page))
}

// ShowTrail is what is behind one connection's figures. The connection may have been deleted.
func (h Pages) ShowTrail(c echo.Context) error {
	connection := app.Directory(c).Current(app.PathID[storage.ConnectionID](c))
	if connection == nil {
		return errs.NotFound("There is no such connection.")
	}
	trails, err := h.Trails.Behind(c.Request().Context(), app.ViewerOf(c), connection, views.ShownPayouts(c.QueryParam("show")))
	if err != nil {
		return err
	}
	return h.Show(c, views.Trail(connection, trails))
}

func (h Pages) ReadBalance(c echo.Context, connection *connections.Connection) error {
	if !app.ViewerOf(c).Has(connection.BranchID) {
		return errs.NotFound("There is no such connection.")
	}
	if err := h.Intake.ReadBalance(c.Request().Context(), connection); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, page.LocalPath(c.FormValue("next")))
}

func (h Pages) ShowMonth(c echo.Context) error {
	span, err := trails.ParseMonth(app.ViewerOf(c), c.QueryParams(), app.Directory(c), h.LocalNow(c))
	if err != nil {
		return err
	}
	months, err := h.Trails.Months(c.Request().Context(), app.Directory(c), span)
	if err != nil {
		return err
	}
	return h.Show(c, views.Month(span, months))
}
