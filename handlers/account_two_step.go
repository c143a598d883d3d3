package handlers

import (
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/people"
	"tillhook/views"
)

// TwoStepForm shows a new secret to scan. Nothing is saved until a code proves that an app has it.
func (a *App) TwoStepForm(c echo.Context) error {
	user, secret := sessionOf(c).User, people.NewTOTPSecret()
	sealed, err := seal(a.Sessions, user.ID.String(), secret)
	if err != nil {
		return err
	}
	return a.show(c, views.EnableTwoStep(user, secret, prefilled(url.Values{"draft": {sealed}})))
}

// EnableTwoStep saves it, and shows the recovery codes this once.
func (a *App) EnableTwoStep(c echo.Context) error {
	ctx, session := c.Request().Context(), sessionOf(c)
	secret, err := unseal[string](a.Sessions, session.UserID.String(), c.FormValue("draft"))
	if err != nil {
		return err
	}
	var codes []string
	if err = a.Store.People.ConfirmPassword(ctx, session.User, "current", c.FormValue("current")); err == nil {
		codes, err = a.Store.People.EnableTwoStep(ctx, session, secret, c.FormValue("code"))
	}
	if err != nil {
		return a.showAgain(c, err, func(form views.Form) templ.Component { return views.EnableTwoStep(session.User, secret, form) })
	}
	return a.show(c, views.RecoveryCodes(codes))
}

// ChangeTwoStepForm offers new recovery codes, or to turn it off.
func (a *App) ChangeTwoStepForm(c echo.Context) error {
	return a.show(c, views.ChangeTwoStep(prefilled(url.Values{"change": {"codes"}})))
}

// ChangeTwoStep does either, given the person's password.
func (a *App) ChangeTwoStep(c echo.Context) error {
	ctx, user := c.Request().Context(), sessionOf(c).User
	if err := a.Store.People.ConfirmPassword(ctx, user, "current", c.FormValue("current")); err != nil {
		return a.showAgain(c, err, views.ChangeTwoStep)
	}
	if c.FormValue("change") == "off" {
		if err := a.Store.People.DisableTwoStep(ctx, user.ID); err != nil {
			return a.showAgain(c, err, views.ChangeTwoStep)
		}
		return a.Done(c, "/account", "Two-step sign-in is off.")
	}
	codes, err := a.Store.People.RenewRecoveryCodes(ctx, user.ID)
	if err != nil {
		return a.showAgain(c, err, views.ChangeTwoStep)
	}
	return a.show(c, views.RecoveryCodes(codes))
}
