package api

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models/reports"
	"tillhook/models/storage"
)

func (h API) ListAttention(c echo.Context) error {
	page, err := h.ReadAttention(c)
	if err != nil {
		return err
	}
	return answerList(c, page, func(item *reports.Attention) reports.AttentionJSON { return item.JSON(h.PublicURL) })
}

type closing struct {
	Note  string `json:"note"`
	Count int64  `json:"count"`
}

func (h API) CloseAttention(c echo.Context) error {
	input, err := bind[closing](c)
	if err != nil {
		return err
	}
	item, err := h.Reports.AttentionItem(c.Request().Context(), app.ViewerOf(c), app.PathID[storage.AttentionID](c))
	if err != nil {
		return err
	}
	item, err = h.Reports.CloseAttention(c.Request().Context(), reports.Dismissal{
		Item: item.ID, Seen: input.Count, Note: input.Note, By: app.ActorOf(c).Name,
	})
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, item.JSON(h.PublicURL))
}
