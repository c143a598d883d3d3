package admin

import (
	"github.com/labstack/echo/v4"

	"tillhook/models/people"
	views "tillhook/views/admin"
)

func (h Pages) ShowAudit(c echo.Context) error {
	acts, err := h.ReadActs(c)
	if err != nil {
		return err
	}
	users, err := h.People.Users(c.Request().Context(), people.Everything)
	if err != nil {
		return err
	}
	return h.Show(c, views.Audit(acts, users))
}
