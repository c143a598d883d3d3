package handlers

import (
	"cmp"
	"strconv"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/errs"
	"tillhook/models/reports"
	"tillhook/models/storage"
	"tillhook/views"
)

// ReadAttention reads the open items or, with state=closed, the closed ones, for the page and the API alike.
func (a *App) ReadAttention(c echo.Context) (page storage.Page[reports.Attention], closed bool, err error) {
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return page, false, err
	}
	state, err := errs.OneOf("state", cmp.Or(c.QueryParam("state"), "open"), []string{"open", "closed"})
	if err != nil {
		return page, false, err
	}
	page, err = a.Store.Reports.Attention(c.Request().Context(), state == "closed", request)
	return page, state == "closed", err
}

// ListAttention is the inbox.
func (a *App) ListAttention(c echo.Context) error {
	items, closed, err := a.ReadAttention(c)
	if err != nil {
		return err
	}
	return a.show(c, views.Attention(items, closed))
}

// CloseAttentionForm asks for a note.
func (a *App) CloseAttentionForm(c echo.Context) error {
	item, err := a.Store.Reports.AttentionItem(c.Request().Context(), PathID[storage.AttentionID](c))
	if err != nil {
		return err
	}
	return a.show(c, views.CloseAttention(item, views.Form{}))
}

// CloseAttention closes an item with a note.
func (a *App) CloseAttention(c echo.Context) error {
	ctx, id := c.Request().Context(), PathID[storage.AttentionID](c)
	seen, _ := strconv.ParseInt(c.FormValue("count"), 10, 64) // without one, all of it is closed
	if _, err := a.Store.Reports.CloseAttention(ctx, id, seen, c.FormValue("note"), ActorOf(c).Name); err != nil {
		item, findErr := a.Store.Reports.AttentionItem(ctx, id)
		if findErr != nil {
			return findErr
		}
		return a.showAgain(c, err, func(form views.Form) templ.Component { return views.CloseAttention(item, form) })
	}
	return a.Done(c, "/attention", "Closed. It comes back if it happens again.")
}
