package overview

import (
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models/lists"
	views "tillhook/views/overview"
)

// ListCorrections shows what an upgrade, or the doctor, has computed again.
func (h Pages) ListCorrections(c echo.Context) error {
	scope, err := lists.ParseScope(app.ViewerOf(c), c.QueryParams(), h.LocalNow(c))
	page, err := app.ReadList(c, h.Reports.Corrections, scope, err)
	if err != nil {
		return err
	}
	return h.Show(c, views.Corrections(page))
}
