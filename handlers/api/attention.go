package api

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers"
	"tillhook/models/reports"
	"tillhook/models/storage"
)

// Attention answers the routes for the attention inbox.
type Attention struct {
	reports     *reports.Store
	publicURL   string
	reportPages handlers.ReportPages
}

// NewAttention takes what it uses from the app.
func NewAttention(app *handlers.App) Attention {
	return Attention{
		reports:     app.Store.Reports,
		publicURL:   app.PublicURL,
		reportPages: handlers.NewReportPages(app),
	}
}

// ListAttention is GET /attention.
func (h Attention) ListAttention(c echo.Context) error {
	page, err := h.reportPages.ReadAttention(c)
	if err != nil {
		return err
	}
	return answerList(c, page, func(item *reports.Attention) reports.AttentionJSON { return item.JSON(h.publicURL) })
}

type closing struct {
	Note  string `json:"note"`
	Count int64  `json:"count"`
}

// CloseAttention is POST /attention/{id}/close.
func (h Attention) CloseAttention(c echo.Context) error {
	input, err := bind[closing](c)
	if err != nil {
		return err
	}
	item, err := h.reports.CloseAttention(c.Request().Context(), reports.Dismissal{
		Item: handlers.PathID[storage.AttentionID](c), Seen: input.Count, Note: input.Note, By: handlers.ActorOf(c).Name,
	})
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, item.JSON(h.publicURL))
}
