package overview

import (
	"cmp"
	"strconv"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/reports"
	"tillhook/models/storage"
	"tillhook/models/text"
	views "tillhook/views/overview"
	"tillhook/views/ui"
)

func (h Pages) ListAttention(c echo.Context) error {
	ctx := c.Request().Context()
	if state := c.QueryParam("state"); state != "" && text.Fold(state) != "open" {
		return h.listClosedAttention(c)
	}
	stakes, err := h.Reports.Stakes(ctx, app.ViewerOf(c))
	if err := cmp.Or(err, h.Reports.Advise(ctx, stakes)); err != nil {
		return err
	}
	notes, err := h.Desk.NotesOnItems(ctx, app.ViewerOf(c), stakes, nil)
	if err != nil {
		return err
	}
	return h.Show(c, views.OpenAttention(stakes, notes))
}

func (h Pages) listClosedAttention(c echo.Context) error {
	page, err := h.ReadAttention(c)
	if err != nil {
		return err
	}
	stakes, err := h.Reports.WithCases(c.Request().Context(), page.Items...)
	if err != nil {
		return err
	}
	notes, err := h.Desk.NotesOnItems(c.Request().Context(), app.ViewerOf(c), stakes, nil)
	if err != nil {
		return err
	}
	return h.Show(c, views.ClosedAttention(stakes, notes, page.Position))
}

func (h Pages) WithItem(handler func(echo.Context, *reports.Attention) error) echo.HandlerFunc {
	return app.With(handler, func(c echo.Context) (*reports.Attention, error) {
		return h.Reports.AttentionItem(c.Request().Context(), app.ViewerOf(c), app.PathID[storage.AttentionID](c))
	})
}

func (h Pages) ShowAttention(c echo.Context, item *reports.Attention) error {
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return err
	}
	stakes, err := h.Reports.WithCases(c.Request().Context(), item)
	if err != nil {
		return err
	}
	cases, err := h.Reports.Cases(c.Request().Context(), item.ID, request)
	if err != nil {
		return err
	}
	notes, notesErr := h.Desk.NotesOnItems(c.Request().Context(), app.ViewerOf(c), stakes, cases.Items)
	file, err := h.FileOn(c, item.ID.String())
	if err := cmp.Or(notesErr, err); err != nil {
		return err
	}
	return h.Show(c, views.AttentionItem(stakes[0], cases, notes, file))
}

// chosenCase is nil where the request is about the whole item.
func (h Pages) chosenCase(c echo.Context, item *reports.Attention) (*reports.Case, error) {
	if c.FormValue("case") == "" {
		return nil, nil
	}
	id, _ := strconv.ParseInt(c.FormValue("case"), 10, 64) // no case has the id zero
	return h.Reports.Case(c.Request().Context(), item.ID, id)
}

func (h Pages) CloseAttentionForm(c echo.Context, item *reports.Attention) error {
	only, err := h.chosenCase(c, item)
	if err != nil {
		return err
	}
	return h.Show(c, views.CloseAttention(item, only, ui.Form{}))
}

// CloseAttention closes an item, or one of its cases, with a note.
func (h Pages) CloseAttention(c echo.Context, item *reports.Attention) error {
	ctx, dismissal := c.Request().Context(), reports.Dismissal{Item: item.ID, Note: c.FormValue("note"), By: app.ActorOf(c).Name}
	dismissal.Seen, _ = strconv.ParseInt(c.FormValue("count"), 10, 64) // without one, all of it is closed
	dismissal.SeenDigest, _ = strconv.ParseInt(c.FormValue("digest"), 10, 64)
	only, err := h.chosenCase(c, item)
	if err != nil {
		return err
	}
	if only != nil {
		dismissal.Case = only.ID
	}
	if _, err := h.Reports.CloseAttention(ctx, dismissal); err != nil {
		only, caseErr := h.chosenCase(c, item) // both may have changed
		item, itemErr := h.Reports.AttentionItem(ctx, app.ViewerOf(c), item.ID)
		if err := cmp.Or(caseErr, itemErr); err != nil {
			return err
		}
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.CloseAttention(item, only, form) })
	}
	return h.Done(c, "/attention", page.Tr(c, "Closed. It comes back if it happens again."))
}

func (h Pages) ReopenCase(c echo.Context, item *reports.Attention) error {
	id, _ := strconv.ParseInt(c.FormValue("case"), 10, 64) // no case has the id zero
	if err := h.Reports.ReopenCase(c.Request().Context(), item.ID, id, app.ActorOf(c).Name); err != nil {
		return err
	}
	return h.Done(c, "/attention", page.Tr(c, "It is open again."))
}
