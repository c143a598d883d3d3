package handlers

import (
	"cmp"
	"strconv"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/errs"
	"tillhook/models/reports"
	"tillhook/models/storage"
	"tillhook/models/text"
	"tillhook/views"
)

// ReadAttention reads the open items or, with state=closed, the closed ones, for the page and the API alike.
func (h ReportPages) ReadAttention(c echo.Context) (page storage.Page[reports.Attention], err error) {
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return page, err
	}
	state, err := errs.OneOf("state", cmp.Or(c.QueryParam("state"), "open"), []string{"open", "closed"})
	if err != nil {
		return page, err
	}
	return h.reports.Attention(c.Request().Context(), state == "closed", request)
}

// ListAttention is the inbox.
func (h ReportPages) ListAttention(c echo.Context) error {
	ctx := c.Request().Context()
	if state := c.QueryParam("state"); state != "" && text.Fold(state) != "open" {
		return h.listClosedAttention(c)
	}
	stakes, err := h.reports.Stakes(ctx)
	if err := cmp.Or(err, h.reports.Advise(ctx, stakes)); err != nil {
		return err
	}
	return h.show(c, views.OpenAttention(stakes))
}

func (h ReportPages) listClosedAttention(c echo.Context) error {
	page, err := h.ReadAttention(c)
	if err != nil {
		return err
	}
	stakes, err := h.reports.WithCases(c.Request().Context(), page.Items...)
	if err != nil {
		return err
	}
	return h.show(c, views.ClosedAttention(stakes, page.Position))
}

// WithItem finds the route's attention item for a handler.
func (h ReportPages) WithItem(handler func(echo.Context, *reports.Attention) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		item, err := h.reports.AttentionItem(c.Request().Context(), PathID[storage.AttentionID](c))
		if err != nil {
			return err
		}
		return handler(c, item)
	}
}

// ShowAttention lists an item's cases.
func (h ReportPages) ShowAttention(c echo.Context, item *reports.Attention) error {
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return err
	}
	stakes, err := h.reports.WithCases(c.Request().Context(), item)
	if err != nil {
		return err
	}
	cases, err := h.reports.Cases(c.Request().Context(), item.ID, request)
	if err != nil {
		return err
	}
	return h.show(c, views.AttentionItem(stakes[0], cases))
}

// chosenCase is nil where the request is about the whole item.
func (h ReportPages) chosenCase(c echo.Context, item *reports.Attention) (*reports.Case, error) {
	if c.FormValue("case") == "" {
		return nil, nil
	}
	id, _ := strconv.ParseInt(c.FormValue("case"), 10, 64) // no case has the id zero
	return h.reports.Case(c.Request().Context(), item.ID, id)
}

// CloseAttentionForm asks for a note.
func (h ReportPages) CloseAttentionForm(c echo.Context, item *reports.Attention) error {
	only, err := h.chosenCase(c, item)
	if err != nil {
		return err
	}
	return h.show(c, views.CloseAttention(item, only, views.Form{}))
}

// CloseAttention closes an item, or one of its cases, with a note.
func (h ReportPages) CloseAttention(c echo.Context, item *reports.Attention) error {
	ctx, dismissal := c.Request().Context(), reports.Dismissal{Item: item.ID, Note: c.FormValue("note"), By: ActorOf(c).Name}
	dismissal.Seen, _ = strconv.ParseInt(c.FormValue("count"), 10, 64) // without one, all of it is closed
	dismissal.SeenDigest, _ = strconv.ParseInt(c.FormValue("digest"), 10, 64)
	only, err := h.chosenCase(c, item)
	if err != nil {
		return err
	}
	if only != nil {
		dismissal.Case = only.ID
	}
	if _, err := h.reports.CloseAttention(ctx, dismissal); err != nil {
		only, caseErr := h.chosenCase(c, item) // both may have changed
		item, itemErr := h.reports.AttentionItem(ctx, item.ID)
		if err := cmp.Or(caseErr, itemErr); err != nil {
			return err
		}
		return h.showAgain(c, err, func(form views.Form) templ.Component { return views.CloseAttention(item, only, form) })
	}
	return h.Done(c, "/attention", tr(c, "Closed. It comes back if it happens again."))
}

// ReopenCase takes back the closing of one case.
func (h ReportPages) ReopenCase(c echo.Context, item *reports.Attention) error {
	id, _ := strconv.ParseInt(c.FormValue("case"), 10, 64) // no case has the id zero
	if err := h.reports.ReopenCase(c.Request().Context(), item.ID, id, ActorOf(c).Name); err != nil {
		return err
	}
	return h.Done(c, "/attention", tr(c, "It is open again."))
}
