package api

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models/sales"
)

func (h API) presentLink(c echo.Context) func(*sales.PayLink) sales.LinkJSON {
	return func(link *sales.PayLink) sales.LinkJSON { return link.JSON(app.Directory(c), h.PublicURL) }
}

func (h API) CreateLink(c echo.Context) error {
	input, err := bind[sales.NewLink](c)
	if err != nil {
		return err
	}
	input.Owner, input.IdempotencyKey = app.ActorOf(c).Owner, c.Request().Header.Get(idempotencyHeader)
	input.Viewer = app.ViewerOf(c)
	made, err := h.Intake.OpenLink(c.Request().Context(), input)
	if err != nil {
		return err
	}
	c.Response().Header().Set(echo.HeaderLocation, "/api/v1/links/"+made.Ref)
	return c.JSON(http.StatusCreated, h.presentLink(c)(made))
}

func (h API) ListLinks(c echo.Context) error {
	page, err := h.ReadLinks(c)
	if err != nil {
		return err
	}
	return answerList(c, page, h.presentLink(c))
}

func (h API) GetLink(c echo.Context, link *sales.PayLink) error {
	return c.JSON(http.StatusOK, h.presentLink(c)(link))
}

func (h API) CancelLink(c echo.Context, link *sales.PayLink) error {
	cancelled, err := h.Checkout.CancelLink(c.Request().Context(), link)
	if err != nil {
		return err
	}
	return h.GetLink(c, cancelled)
}
