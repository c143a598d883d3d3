package signin

import (
	"cmp"
	"net/http"
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/people"
	views "tillhook/views/signin"
	"tillhook/views/ui"
)

// TwoStepForm shows a secret to scan, and the same one again until a code proves that an app has it. Only then is it saved.
func (h Pages) TwoStepForm(c echo.Context) error {
	secret := cmp.Or(h.Sessions.Draft(c, page.TwoStepDraft), people.NewTOTPSecret())
	if err := h.Sessions.KeepDraft(c, page.TwoStepDraft, secret); err != nil {
		return err
	}
	return h.Show(c, views.EnableTwoStep(app.SessionOf(c).User, secret, ui.Form{}))
}

// EnableTwoStep saves it, and shows the recovery codes this once.
func (h Pages) EnableTwoStep(c echo.Context) (err error) {
	ctx, session := c.Request().Context(), app.SessionOf(c)
	secret := h.Sessions.Draft(c, page.TwoStepDraft)
	if secret == "" && session.User.TwoStep() { // the page of codes was loaded again
		return c.Redirect(http.StatusSeeOther, "/account/two-step/change")
	} else if secret == "" {
		return h.Done(c, "/account/two-step", page.Tr(c, "That key has lapsed, so here is a new one."))
	}
	var codes []string
	if err = h.People.ConfirmPassword(ctx, session.User, "current", c.FormValue("current")); err == nil {
		codes, err = h.People.EnableTwoStep(ctx, session, secret, c.FormValue("code"))
	}
	if err != nil {
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.EnableTwoStep(session.User, secret, form) })
	}
	if err := h.Sessions.KeepDraft(c, page.TwoStepDraft, ""); err != nil {
		return err
	}
	return h.Show(c, views.RecoveryCodes(codes))
}

// ChangeTwoStepForm offers new recovery codes, or to turn it off.
func (h Pages) ChangeTwoStepForm(c echo.Context) error {
	return h.Show(c, views.ChangeTwoStep(page.Prefilled(url.Values{"change": {"codes"}})))
}

// ChangeTwoStep does either, given the person's password.
func (h Pages) ChangeTwoStep(c echo.Context) error {
	ctx, user := c.Request().Context(), app.SessionOf(c).User
	if err := h.People.ConfirmPassword(ctx, user, "current", c.FormValue("current")); err != nil {
		return h.ShowAgain(c, err, views.ChangeTwoStep)
	}
	if c.FormValue("change") == "off" {
		if err := h.People.DisableTwoStep(ctx, user.ID); err != nil {
			return h.ShowAgain(c, err, views.ChangeTwoStep)
		}
		return h.Done(c, "/account", page.Tr(c, "Two-step sign-in is off."))
	}
	codes, err := h.People.RenewRecoveryCodes(ctx, user.ID)
	if err != nil {
		return h.ShowAgain(c, err, views.ChangeTwoStep)
	}
	return h.Show(c, views.RecoveryCodes(codes))
}
