package overview

import (
	"net/url"
	"strconv"
	"time"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/calendar"
	"tillhook/models/desk"
	"tillhook/models/errs"
	"tillhook/models/reports"
	"tillhook/models/storage"
	views "tillhook/views/overview"
	"tillhook/views/ui"
)

func inInbox(id storage.AttentionID) string { return "/attention#" + id.String() }

// Take gives an item to whoever presses, or with "leave" to nobody.
func (h Pages) Take(c echo.Context, item *reports.Attention) error {
	seen, _ := strconv.ParseInt(c.FormValue("seen"), 10, 64) // without it, they saw nobody have it
	take, said := c.FormValue("leave") == "", page.Tr(c, "Nobody has it now.")
	if take {
		said = page.Tr(c, "It is yours.")
	}
	err := h.Reports.Take(c.Request().Context(), item.ID, take, seen)
	if errs.HasCode(err, errs.CodeConflict) {
		said = page.Say(c, errs.AsError(err).Message)
	} else if err != nil {
		return err
	}
	return h.Done(c, inInbox(item.ID), said)
}

func (h Pages) WaitForm(c echo.Context, item *reports.Attention) error {
	tomorrow := calendar.StartOfDay(h.LocalNow(c), 1).Format(time.DateOnly)
	return h.Show(c, views.WaitForm(item, page.Prefilled(url.Values{"until": {tomorrow}})))
}

// Wait puts an item out of the way, with any note that says what for.
func (h Pages) Wait(c echo.Context, item *reports.Attention) error {
	ctx, note := c.Request().Context(), page.NoteFromForm(c)
	subject, err := h.Desk.Subject(ctx, app.ViewerOf(c), item.ID.String())
	if err != nil {
		return err
	}
	seen, _ := strconv.ParseInt(c.FormValue("digest"), 10, 64) // one that is missing fits only an item with no cases
	err = h.Reports.Wait(ctx, item.ID, c.FormValue("until"), seen, func(tx *storage.Tx) (err error) {
		if !note.Blank() {
			_, err = desk.AddNote(tx, subject, note)
		}
		return err
	})
	if err != nil {
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.WaitForm(item, form) })
	}
	return h.Done(c, "/attention", page.Tr(c, "It is waiting. It comes back on that day, or sooner if it gets a new case."))
}

func (h Pages) BringBack(c echo.Context, item *reports.Attention) error {
	if err := h.Reports.BringBack(c.Request().Context(), item.ID); err != nil {
		return err
	}
	return h.Done(c, inInbox(item.ID), page.Tr(c, "It is no longer waiting."))
}
