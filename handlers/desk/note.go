package desk

import (
	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	views "tillhook/views/desk"
	"tillhook/views/pieces"
	"tillhook/views/ui"
)

func (h Pages) AddNote(c echo.Context) error {
	subject, err := h.Desk.Subject(c.Request().Context(), app.ViewerOf(c), c.FormValue("subject_id"))
	if err != nil {
		return err
	}
	if _, err := h.Desk.AddNote(c.Request().Context(), subject, page.NoteFromForm(c)); err != nil {
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.NoteForm(subject, form) })
	}
	return h.Done(c, pieces.SubjectPath(subject.Kind, subject.ID), page.Tr(c, "The note has been saved."))
}
