package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/views"
)

// ListConnections shows every connection with its endpoints.
func (a *App) ListConnections(c echo.Context) error {
	last, err := a.Store.Ledger.LastWebhooks(c.Request().Context())
	if err != nil {
		return err
	}
	return a.show(c, views.Connections(last))
}
