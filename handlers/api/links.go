package api

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers"
	"tillhook/handlers/checkout"
	"tillhook/models/intake"
	"tillhook/models/sales"
)

// Links answers the routes for pay links.
type Links struct {
	intake    *intake.Store
	checkout  checkout.Service
	publicURL string
	pages     handlers.LinkPages
}

// NewLinks takes what it uses from the app.
func NewLinks(app *handlers.App) Links {
	return Links{intake: app.Store.Intake, checkout: app.Checkout.Service(), publicURL: app.PublicURL, pages: handlers.NewLinkPages(app)}
}

func (h Links) present(link *sales.PayLink) sales.LinkJSON { return link.JSON(h.publicURL) }

// CreateLink is POST /links.
func (h Links) CreateLink(c echo.Context) error {
	input, err := bind[sales.NewLink](c)
	if err != nil {
		return err
	}
	input.Owner, input.IdempotencyKey = handlers.ActorOf(c).Owner, c.Request().Header.Get(idempotencyHeader)
	made, err := h.intake.OpenLink(c.Request().Context(), input)
	if err != nil {
		return err
	}
	c.Response().Header().Set(echo.HeaderLocation, "/api/v1/links/"+made.Ref)
	return c.JSON(http.StatusCreated, h.present(made))
}

// ListLinks is GET /links.
func (h Links) ListLinks(c echo.Context) error {
	page, err := h.pages.ReadLinks(c)
	if err != nil {
		return err
	}
	return answerList(c, page, h.present)
}

// GetLink is GET /links/{id}.
func (h Links) GetLink(c echo.Context, link *sales.PayLink) error {
	return c.JSON(http.StatusOK, h.present(link))
}

// CancelLink is POST /links/{id}/cancel.
func (h Links) CancelLink(c echo.Context, link *sales.PayLink) error {
	cancelled, err := h.checkout.CancelLink(c.Request().Context(), link)
	if err != nil {
		return err
	}
	return h.GetLink(c, cancelled)
}
