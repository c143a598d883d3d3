package handlers

import (
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/sales"
	"tillhook/models/storage"
	"tillhook/views"
)

// ListScreens shows which screens are online.
func (a *App) ListScreens(c echo.Context) error {
	screens, err := a.Store.Sales.Screens(c.Request().Context())
	if err != nil {
		return err
	}
	return a.show(c, views.Screens(screens))
}

// WithScreenForm gives a handler the route's screen, or nil for one that is to be paired, and its form.
func (a *App) WithScreenForm(handler func(echo.Context, *sales.Screen, func(views.Form) templ.Component) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		codes, err := a.Store.Sales.StaticCodes(c.Request().Context(), false)
		var screen *sales.Screen
		if err == nil && c.Param("id") != "" {
			screen, err = a.Store.Sales.Screen(c.Request().Context(), PathID[storage.ScreenID](c))
		}
		if err != nil {
			return err
		}
		return handler(c, screen, func(form views.Form) templ.Component { return views.ScreenForm(screen, codes, form) })
	}
}

// ScreenForm asks for a screen's settings, and its code if it is new.
func (a *App) ScreenForm(c echo.Context, screen *sales.Screen, page func(views.Form) templ.Component) error {
	values := url.Values{"language": {string(languageOf(c))}}
	if screen != nil {
		values = url.Values{"name": {screen.Name}, "language": {string(screen.Language)}, "static_code_id": {screen.StaticCodeID.String()}}
	}
	return a.show(c, page(prefilled(values)))
}

// SaveScreen pairs or changes it.
func (a *App) SaveScreen(c echo.Context, screen *sales.Screen, page func(views.Form) templ.Component) (err error) {
	settings := sales.ScreenSettings{
		Name: c.FormValue("name"), Language: c.FormValue("language"), StaticCodeID: storage.ParseID[storage.StaticCodeID](c.FormValue("static_code_id")),
	}
	if screen == nil {
		err = a.Store.Sales.PairScreen(c.Request().Context(), c.FormValue("code"), settings, ActorOf(c).Owner)
	} else {
		err = a.Store.Sales.UpdateScreen(c.Request().Context(), screen.ID, settings)
	}
	if err != nil {
		return a.showAgain(c, err, page)
	}
	return a.Done(c, "/screens", "The screen is ready. Choose it at the till.")
}

// RevokeScreen unpairs it.
func (a *App) RevokeScreen(c echo.Context) error {
	if err := a.Store.Sales.RevokeScreen(c.Request().Context(), PathID[storage.ScreenID](c)); err != nil {
		return err
	}
	return a.Done(c, "/screens", "Screen unpaired.")
}
