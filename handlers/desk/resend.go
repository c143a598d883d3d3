package desk

import (
	"slices"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/errs"
	"tillhook/models/forwarding"
	"tillhook/views/pieces"
)

// Resend queues a payment's messages to one destination again.
func (h Pages) Resend(c echo.Context) error {
	ctx := c.Request().Context()
	subject, err := h.Desk.Subject(ctx, app.ViewerOf(c), c.Param("id"))
	if err != nil {
		return err
	}
	all, err := h.Desk.ToldOf(ctx, subject)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(all, func(told forwarding.Told) bool { return told.Destination.ID.String() == c.FormValue("destination_id") })
	if i < 0 {
		return errs.NotFound("There is no such destination.")
	}
	if err := h.Forwarding.TellAgain(ctx, all[i], subject.ID); err != nil {
		return err
	}
	return h.Done(c, pieces.SubjectPath(subject.Kind, subject.ID), page.Tr(c, "It is being sent again, under the same ids."))
}
