package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/models/lists"
	"tillhook/models/storage"
	"tillhook/views"
)

// ListCorrections shows what an upgrade, or the doctor, has computed again.
func (h ReportPages) ListCorrections(c echo.Context) error {
	scope, err := lists.ParseScope(c.QueryParams(), h.LocalNow(c))
	if err != nil {
		return err
	}
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return err
	}
	page, err := h.reports.Corrections(c.Request().Context(), scope.ConnectionID, request)
	if err != nil {
		return err
	}
	return h.show(c, views.Corrections(page))
}
