package selling

import (
	"github.com/labstack/echo/v4"

	"tillhook/handlers/capacity"
	"tillhook/handlers/page"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/sales"
	"tillhook/models/storage"
	views "tillhook/views/selling"
)

func (h Pages) screenOf(c echo.Context) (*sales.Screen, error) {
	return h.Sales.ScreenByToken(c.Request().Context(), h.Sessions.Token(c, page.ScreenCookie))
}

// ShowPOS is all that a customer's screen can read: a pairing code, or its own current charge.
func (h Pages) ShowPOS(c echo.Context) error {
	ctx := c.Request().Context()
	screen, err := h.screenOf(c)
	if errs.HasCode(err, errs.CodeNotFound) {
		return h.showPairing(c)
	} else if err != nil {
		return err
	}
	view := views.POSPage{Branch: screen.BranchID}
	if view.Display, err = h.Sales.Display(ctx, screen); err != nil {
		return err
	}
	h.ShownCharges.Add(view.Charge)
	if view.Code, err = h.Sales.StaticCode(ctx, people.Everything, screen.StaticCodeID); err != nil && !errs.HasCode(err, errs.CodeNotFound) {
		return err
	}
	page.ShowIn(c, page.KeptLanguage(c, screen.Language))
	return h.ShowPublicly(c, views.POS(view))
}

func (h Pages) showPairing(c echo.Context) error {
	token := h.Sessions.Token(c, page.ScreenCookie)
	pairing := h.Sales.OfferPairing(token)
	if pairing.Token != token {
		if err := h.Sessions.GiveToken(c, page.ScreenCookie, pairing.Token); err != nil {
			return err
		}
	}
	return h.ShowPublicly(c, views.POS(views.POSPage{Pairing: &pairing}))
}

// StreamPOS tells a paired screen when its own display has changed.
func (h Pages) StreamPOS(c echo.Context) error {
	screen, err := h.screenOf(c)
	if err != nil {
		return err
	}
	topics := []storage.Topic{sales.ScreenTopic(screen.ID), storage.TopicDirectory}
	return h.StreamTopics(c, capacity.ForScreen(screen.ID.String()), topics, func() bool {
		_, err := h.screenOf(c)
		if err == nil && h.Sessions.OverWiFi() {
			_, err = h.Sessions.Device(c)
		}
		return err == nil
	})
}
