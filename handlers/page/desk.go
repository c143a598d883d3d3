package page

import (
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models/desk"
)

// FileOn is what the desk has on a page's subject. The shop's Wi-Fi is plain HTTP, and is sent none of it.
func (h *Site) FileOn(c echo.Context, subjectID string) (desk.File, error) {
	if h.Sessions.OverWiFi() {
		return desk.File{}, nil
	}
	return h.Desk.FileOn(c.Request().Context(), app.ViewerOf(c), subjectID)
}

// NoteFromForm reads pieces.NoteFields.
func NoteFromForm(c echo.Context) desk.NewNote {
	return desk.NewNote{Text: c.FormValue("text"), AskedProvider: c.FormValue("asked_provider") != ""}
}
