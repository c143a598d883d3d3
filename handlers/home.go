package handlers

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/models"
)

// Home leads each role to where its work is.
func (a *App) Home(c echo.Context) error {
	if ActorOf(c).Role == models.Cashier {
		return c.Redirect(http.StatusSeeOther, "/till")
	}
	return c.Redirect(http.StatusSeeOther, "/deliveries")
}
