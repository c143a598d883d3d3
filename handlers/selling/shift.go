package selling

import (
	"net/http"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/reports"
	"tillhook/models/storage"
	views "tillhook/views/selling"
	"tillhook/views/ui"
)

// ShowCurrentShift is the slip so far, which the cashier can then end.
func (h Pages) ShowCurrentShift(c echo.Context) error {
	shift, err := h.Reports.CurrentShift(c.Request().Context(), app.ActorOf(c).Owner, app.ViewerOf(c).Sole())
	if err != nil {
		return err
	}
	return h.showSlip(c, shift, views.CurrentShift)
}

func (h Pages) EndShift(c echo.Context) error {
	branch, err := app.Directory(c).ChooseBranch("")
	if err != nil {
		return err
	}
	id, err := h.Reports.EndShift(c.Request().Context(), app.ActorOf(c).Owner, branch, storage.ParseID[storage.ShiftID](c.FormValue("after")))
	if err != nil {
		return err
	}
	if id == 0 { // the page was another branch's
		return c.Redirect(http.StatusSeeOther, ui.ShiftPath)
	}
	return h.Done(c, ui.SlipPath(id), page.Tr(c, "Your shift has ended."))
}

func (h Pages) ShowShift(c echo.Context) error {
	shift, err := h.Reports.Shift(c.Request().Context(), app.ActorOf(c), app.PathID[storage.ShiftID](c))
	if err != nil {
		return err
	}
	return h.showSlip(c, shift, views.EndedShift)
}

func (h Pages) showSlip(c echo.Context, shift *reports.Shift, view func(*reports.Slip) templ.Component) error {
	span, err := reports.ParseSpan(app.ViewerOf(c), c.QueryParams(), app.Directory(c), h.LocalNow(c))
	if err != nil {
		return err
	}
	slip, err := h.Reports.SlipOf(c.Request().Context(), span.Viewer, shift, span.Mode)
	if err != nil {
		return err
	}
	return h.Show(c, view(slip))
}
