package handlers

import (
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/people"
	"tillhook/views"
)

// TwoStepForm shows a new secret to scan. Nothing is saved until a code proves that an app has it.
func (h AccountPages) TwoStepForm(c echo.Context) error {
	user, secret := sessionOf(c).User, people.NewTOTPSecret()
	sealed, err := seal(h.sessions, user.ID.String(), secret)
	if err != nil {
		return err
	}
	return h.show(c, views.EnableTwoStep(user, secret, prefilled(url.Values{"draft": {sealed}})))
}

// EnableTwoStep saves it, and shows the recovery codes this once.
func (h AccountPages) EnableTwoStep(c echo.Context) error {
	ctx, session := c.Request().Context(), sessionOf(c)
	secret, err := unseal[string](h.sessions, session.UserID.String(), c.FormValue("draft"))
	if err != nil {
		return err
	}
	var codes []string
	if err = h.people.ConfirmPassword(ctx, session.User, "current", c.FormValue("current")); err == nil {
		codes, err = h.people.EnableTwoStep(ctx, session, secret, c.FormValue("code"))
	}
	if err != nil {
		return h.showAgain(c, err, func(form views.Form) templ.Component { return views.EnableTwoStep(session.User, secret, form) })
	}
	return h.show(c, views.RecoveryCodes(codes))
}

// ChangeTwoStepForm offers new recovery codes, or to turn it off.
func (h AccountPages) ChangeTwoStepForm(c echo.Context) error {
	return h.show(c, views.ChangeTwoStep(prefilled(url.Values{"change": {"codes"}})))
}

// ChangeTwoStep does either, given the person's password.
func (h AccountPages) ChangeTwoStep(c echo.Context) error {
	ctx, user := c.Request().Context(), sessionOf(c).User
	if err := h.people.ConfirmPassword(ctx, user, "current", c.FormValue("current")); err != nil {
		return h.showAgain(c, err, views.ChangeTwoStep)
	}
	if c.FormValue("change") == "off" {
		if err := h.people.DisableTwoStep(ctx, user.ID); err != nil {
			return h.showAgain(c, err, views.ChangeTwoStep)
		}
		return h.Done(c, "/account", tr(c, "Two-step sign-in is off."))
	}
	codes, err := h.people.RenewRecoveryCodes(ctx, user.ID)
	if err != nil {
		return h.showAgain(c, err, views.ChangeTwoStep)
	}
	return h.show(c, views.RecoveryCodes(codes))
}
