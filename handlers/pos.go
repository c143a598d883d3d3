package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/models/errs"
	"tillhook/models/sales"
	"tillhook/models/storage"
	"tillhook/views"
)

const screenCookie = "tillhook_screen"

func (a *App) screenOf(c echo.Context) (*sales.Screen, error) {
	cookie, err := c.Cookie(screenCookie)
	if err != nil {
		return nil, errs.NotFound("screen")
	}
	return a.Store.Sales.ScreenByToken(c.Request().Context(), cookie.Value)
}

// ShowPOS is all that a customer's screen can read: a pairing code, or its own current charge.
func (a *App) ShowPOS(c echo.Context) error {
	ctx := c.Request().Context()
	screen, err := a.screenOf(c)
	if errs.HasCode(err, errs.CodeNotFound) {
		var token string
		if screen, token, err = a.Store.Sales.OfferPairing(ctx); err == nil {
			c.SetCookie(a.Sessions.lasting(screenCookie, token, "/pos"))
		}
	}
	if err != nil {
		return err
	}
	page := views.POSPage{Screen: screen}
	if page.Display, err = a.Store.Sales.Display(ctx, screen); err != nil {
		return err
	}
	a.Lookout.Notice(page.Charge)
	if page.Code, err = a.Store.Sales.StaticCode(ctx, screen.StaticCodeID); err != nil && !errs.HasCode(err, errs.CodeNotFound) {
		return err
	}
	return a.showPublicly(c, screen.Language, views.POS(page))
}

// StreamPOS tells a screen when its own display has changed.
func (a *App) StreamPOS(c echo.Context) error {
	screen, err := a.screenOf(c)
	if err != nil {
		return err
	}
	return a.stream(c, []storage.Topic{sales.ScreenTopic(screen.ID), storage.TopicDirectory}, func() bool {
		_, err := a.screenOf(c)
		return err == nil
	})
}
