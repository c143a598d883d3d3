package handlers

import (
	"net/url"

	"github.com/labstack/echo/v4"

	"tillhook/models/people"
	"tillhook/views"
)

// SettingsForm shows the shop's name and time zone.
func (a *App) SettingsForm(c echo.Context) error {
	shop := Directory(c).Shop
	return a.show(c, views.Settings(prefilled(url.Values{"shop_name": {shop.Name}, "time_zone": {shop.TimeZone}})))
}

// SaveSettings changes them.
func (a *App) SaveSettings(c echo.Context) error {
	if err := a.Store.Intake.SaveShop(c.Request().Context(), shopFromForm(c)); err != nil {
		return a.showAgain(c, err, views.Settings)
	}
	return a.Done(c, "/settings", "Settings saved.")
}

func shopFromForm(c echo.Context) people.Shop {
	return people.Shop{Name: c.FormValue("shop_name"), TimeZone: c.FormValue("time_zone")}
}
