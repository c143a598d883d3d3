package api

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers"
	"tillhook/models/reports"
	"tillhook/models/storage"
)

// ListAttention is GET /attention.
func (a API) ListAttention(c echo.Context) error {
	page, _, err := a.ReadAttention(c)
	if err != nil {
		return err
	}
	return answerList(c, page, func(item *reports.Attention) reports.AttentionJSON { return item.JSON(a.PublicURL) })
}

type closing struct {
	Note  string `json:"note"`
	Count int64  `json:"count"`
}

// CloseAttention is POST /attention/{id}/close.
func (a API) CloseAttention(c echo.Context) error {
	input, err := bind[closing](c)
	if err != nil {
		return err
	}
	item, err := a.Store.Reports.CloseAttention(c.Request().Context(), handlers.PathID[storage.AttentionID](c), input.Count, input.Note, handlers.ActorOf(c).Name)
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, item.JSON(a.PublicURL))
}
