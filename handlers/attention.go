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
func (h ReportPages) ReadAttention(c echo.Context) (page storage.Page[reports.Attention], closed bool, err error) {
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return page, false, err
	}
	state, err := errs.OneOf("state", cmp.Or(c.QueryParam("state"), "open"), []string{"open", "closed"})
	if err != nil {
		return page, false, err
	}
	page, err = h.reports.Attention(c.Request().Context(), state == "closed", request)
	return page, state == "closed", err
}

// ListAttention is the inbox.
func (h ReportPages) ListAttention(c echo.Context) error {
	if state := c.QueryParam("state"); state != "" && text.Fold(state) != "open" {
		items, closed, err := h.ReadAttention(c)
		if err != nil {
			return err
		}
		return h.show(c, views.Attention(items, closed))
	}
	stakes, err := h.reports.Stakes(c.Request().Context())
	if err != nil {
		return err
	}
	return h.show(c, views.OpenAttention(stakes))
}

// CloseAttentionForm asks for a note.
func (h ReportPages) CloseAttentionForm(c echo.Context) error {
	item, err := h.reports.AttentionItem(c.Request().Context(), PathID[storage.AttentionID](c))
	if err != nil {
		return err
	}
	return h.show(c, views.CloseAttention(item, views.Form{}))
}

// CloseAttention closes an item with a note.
func (h ReportPages) CloseAttention(c echo.Context) error {
	ctx, id := c.Request().Context(), PathID[storage.AttentionID](c)
	seen, _ := strconv.ParseInt(c.FormValue("count"), 10, 64) // without one, all of it is closed
	if _, err := h.reports.CloseAttention(ctx, id, seen, c.FormValue("note"), ActorOf(c).Name); err != nil {
		item, findErr := h.reports.AttentionItem(ctx, id)
		if findErr != nil {
			return findErr
		}
		return h.showAgain(c, err, func(form views.Form) templ.Component { return views.CloseAttention(item, form) })
	}
	return h.Done(c, "/attention", tr(c, "Closed. It comes back if it happens again."))
}
