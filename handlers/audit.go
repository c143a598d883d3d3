package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/models/lists"
	"tillhook/models/storage"
	"tillhook/views"
)

// ReadActs reads the page of the audit trail that the URL asks for, for the page and the API alike.
func (h SettingsPages) ReadActs(c echo.Context) (page storage.Page[storage.Act], err error) {
	filter, err := lists.ParseActFilter(c.QueryParams(), h.LocalNow(c))
	if err != nil {
		return page, err
	}
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return page, err
	}
	return h.lists.Acts(c.Request().Context(), filter, request)
}

// ShowAudit is the live audit trail.
func (h SettingsPages) ShowAudit(c echo.Context) error {
	acts, err := h.ReadActs(c)
	if err != nil {
		return err
	}
	users, err := h.people.Users(c.Request().Context())
	if err != nil {
		return err
	}
	return h.show(c, views.Audit(acts, users))
}
