package admin

import (
	"net/http"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/text"
	views "tillhook/views/admin"
	"tillhook/views/ui"
)

// ShowAddress calls the public address, to say whether it really answers.
func (h Pages) ShowAddress(c echo.Context) (err error) {
	var view views.AddressPage
	view.CanBeSet = h.OwnShop != nil
	if connections.IsPublic(h.PublicURL) {
		view.Fault = h.Manager.PublicURLFault(c.Request().Context())
	}
	if view.Webhooks, err = h.DB.WebhookMove(c.Request().Context()); err != nil {
		return err
	}
	return h.Show(c, views.Address(view))
}

func (h Pages) AddressForm(c echo.Context) error {
	if h.OwnShop == nil {
		return c.Redirect(http.StatusSeeOther, "/settings/address")
	}
	return h.Show(c, views.AddressForm(h.OwnShop.LocalURL, ui.Form{}))
}

// KeepAddress takes only one that already leads here. An empty one goes back to none.
func (h Pages) KeepAddress(c echo.Context) error {
	if h.OwnShop == nil {
		return c.Redirect(http.StatusSeeOther, "/settings/address")
	}
	if err := h.keepAddress(c); err != nil {
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.AddressForm(h.OwnShop.LocalURL, form) })
	}
	if text.Trim(c.FormValue("address")) == "" && h.PublicURL == h.OwnShop.LocalURL {
		return c.Redirect(http.StatusSeeOther, "/settings/address") // there is still none, so nothing needs starting again
	}
	return h.Show(c, views.AddressKept())
}

func (h Pages) keepAddress(c echo.Context) (err error) {
	ctx, candidate := c.Request().Context(), h.Manager
	if err := h.People.ConfirmPassword(ctx, app.SessionOf(c).User, "current", c.FormValue("current")); err != nil {
		return err
	}
	if candidate.PublicURL, err = connections.ReadPublicHTTPS(c.FormValue("address")); err != nil {
		return errs.InField("address", err)
	}
	said := phrase.Say("none")
	if candidate.PublicURL != "" {
		if fault := candidate.PublicURLFault(ctx); !fault.IsZero() {
			return errs.InField("address", fault)
		}
		said = phrase.Verbatim(candidate.PublicURL)
	}
	if err := h.DB.Audit(ctx, "settings.address", "", said); err != nil {
		return err
	}
	return h.OwnShop.KeepAddress(candidate.PublicURL)
}
