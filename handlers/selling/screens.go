package selling

import (
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/sales"
	"tillhook/models/storage"
	views "tillhook/views/selling"
	"tillhook/views/ui"
)

func (h Pages) ListScreens(c echo.Context) error {
	screens, err := h.Sales.Screens(c.Request().Context(), app.ViewerOf(c))
	if err != nil {
		return err
	}
	return h.Show(c, views.Screens(screens))
}

// WithScreenForm gives a handler the route's screen, or nil for one that is to be paired, and its form.
func (h Pages) WithScreenForm(handler func(echo.Context, *sales.Screen, func(ui.Form) templ.Component) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		codes, err := h.Sales.StaticCodes(c.Request().Context(), app.ViewerOf(c), false)
		var screen *sales.Screen
		if err == nil && c.Param("id") != "" {
			screen, err = h.Sales.Screen(c.Request().Context(), app.ViewerOf(c), app.PathID[storage.ScreenID](c))
		}
		if err != nil {
			return err
		}
		return handler(c, screen, func(form ui.Form) templ.Component { return views.ScreenForm(screen, codes, form) })
	}
}

// ScreenForm asks for a screen's settings, and its code if it is new.
func (h Pages) ScreenForm(c echo.Context, screen *sales.Screen, view func(ui.Form) templ.Component) error {
	values := url.Values{"language": {string(page.LanguageOf(c))}, "branch_id": {h.tillsBranch(c)}}
	if screen != nil {
		values = url.Values{"name": {screen.Name}, "language": {string(screen.Language)}, "static_code_id": {screen.StaticCodeID.String()}}
		values.Set("branch_id", screen.BranchID.String())
	}
	return h.Show(c, view(page.Prefilled(values)))
}

func (h Pages) SaveScreen(c echo.Context, screen *sales.Screen, view func(ui.Form) templ.Component) (err error) {
	settings := sales.ScreenSettings{
		Name:         c.FormValue("name"),
		Language:     c.FormValue("language"),
		StaticCodeID: storage.ParseID[storage.StaticCodeID](c.FormValue("static_code_id")),
	}
	if settings.BranchID, err = app.Directory(c).ChooseBranch(c.FormValue("branch_id")); err != nil {
		return h.ShowAgain(c, err, view)
	}
	if screen == nil {
		err = h.Sales.PairScreen(c.Request().Context(), c.FormValue("code"), settings, app.ActorOf(c).Owner)
	} else {
		err = h.Sales.UpdateScreen(c.Request().Context(), screen.ID, settings)
	}
	if err != nil {
		return h.ShowAgain(c, err, view)
	}
	if screen != nil {
		return h.Done(c, "/screens", page.Tr(c, "Screen saved."))
	}
	return h.Done(c, "/screens", page.Tr(c, "The screen is ready, and your next sale goes to it."))
}

func (h Pages) RevokeScreen(c echo.Context) error {
	if err := h.Sales.RevokeScreen(c.Request().Context(), app.ViewerOf(c), app.PathID[storage.ScreenID](c)); err != nil {
		return err
	}
	return h.Done(c, "/screens", page.Tr(c, "Screen unpaired."))
}
