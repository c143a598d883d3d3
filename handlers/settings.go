package handlers

import (
	"net/url"

	"github.com/labstack/echo/v4"

	"tillhook/models/intake"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/views"
)

// SettingsPages are the shop's settings and its audit trail.
type SettingsPages struct {
	Renderer
	people *people.Store
	lists  *lists.Store
	intake *intake.Store
}

// NewSettingsPages takes what it uses from the app.
func NewSettingsPages(app *App) SettingsPages {
	return SettingsPages{
		Renderer: NewRenderer(app),
		people:   app.Store.People,
		lists:    app.Store.Lists,
		intake:   app.Store.Intake,
	}
}

// SettingsForm shows the shop's name, time zone and language.
func (h SettingsPages) SettingsForm(c echo.Context) error {
	shop := Directory(c).Shop
	values := url.Values{"shop_name": {shop.Name}, "time_zone": {shop.TimeZone}, "language": {string(shop.Language)}}
	return h.show(c, views.Settings(prefilled(values)))
}

// SaveSettings changes them.
func (h SettingsPages) SaveSettings(c echo.Context) error {
	if err := h.intake.SaveShop(c.Request().Context(), shopFromForm(c)); err != nil {
		return h.showAgain(c, err, views.Settings)
	}
	return h.Done(c, "/settings", tr(c, "Settings saved."))
}

func shopFromForm(c echo.Context) people.Shop {
	return people.Shop{Name: c.FormValue("shop_name"), TimeZone: c.FormValue("time_zone"), Language: people.Language(c.FormValue("language"))}
}
