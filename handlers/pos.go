package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/models/errs"
	"tillhook/models/sales"
	"tillhook/models/storage"
	"tillhook/views"
)

const screenCookie = "tillhook_screen"

func (h ScreenPages) screenOf(c echo.Context) (*sales.Screen, error) {
	cookie, err := c.Cookie(screenCookie)
	if err != nil {
		return nil, errs.NotFound("There is no such screen.")
	}
	return h.sales.ScreenByToken(c.Request().Context(), cookie.Value)
}

// ShowPOS is all that a customer's screen can read: a pairing code, or its own current charge.
func (h ScreenPages) ShowPOS(c echo.Context) error {
	ctx := c.Request().Context()
	screen, err := h.screenOf(c)
	if errs.HasCode(err, errs.CodeNotFound) {
		var token string
		if screen, token, err = h.sales.OfferPairing(ctx); err == nil {
			c.SetCookie(h.sessions.lasting(screenCookie, token, "/pos"))
		}
	}
	if err != nil {
		return err
	}
	page := views.POSPage{Screen: screen}
	if page.Display, err = h.sales.Display(ctx, screen); err != nil {
		return err
	}
	h.lookout.Notice(page.Charge)
	if page.Code, err = h.sales.StaticCode(ctx, screen.StaticCodeID); err != nil && !errs.HasCode(err, errs.CodeNotFound) {
		return err
	}
	if screen.Paired() {
		c.Set(languageKey, keptLanguage(c, screen.Language))
	}
	return h.showPublicly(c, views.POS(page))
}

// StreamPOS tells a screen when its own display has changed.
func (h ScreenPages) StreamPOS(c echo.Context) error {
	screen, err := h.screenOf(c)
	if err != nil {
		return err
	}
	return h.streams.stream(c, []storage.Topic{sales.ScreenTopic(screen.ID), storage.TopicDirectory}, func() bool {
		_, err := h.screenOf(c)
		return err == nil
	})
}
