package signin

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/page"
	"tillhook/models/errs"
	"tillhook/models/people"
	views "tillhook/views/signin"
	"tillhook/views/ui"
)

// SignInForm asks for an e-mail address and a password, or says how to set up an install that has no admin.
func (h Pages) SignInForm(c echo.Context) error {
	if _, err := h.Sessions.Current(c); err == nil {
		return c.Redirect(http.StatusSeeOther, page.LocalPath(c.QueryParam("next")))
	}
	next, isShared := c.QueryParam("next"), h.Sessions.Token(c, page.DeviceCookie) != ""
	if isShared && (next == "/till" || strings.HasPrefix(next, "/charges/")) {
		return c.Redirect(http.StatusSeeOther, page.PinPath)
	}
	token, err := h.People.SetupToken(c.Request().Context())
	if err != nil {
		return err
	}
	form := page.Prefilled(url.Values{"next": {c.QueryParam("next")}})
	if c.QueryParams().Has("lapsed") {
		form.Error = errs.AsError(errs.Invalid("", "The code did not come in time, or the password has changed. Sign in again."))
	}
	return h.Show(c, views.SignIn(form, token != ""))
}

// SignIn starts a session, and returns to the page that was wanted.
func (h Pages) SignIn(c echo.Context) error {
	browser := h.Sessions.Browser(c)
	user, err := h.People.Authenticate(c.Request().Context(), people.SignInAttempt{
		Email: c.FormValue("email"), Password: c.FormValue("password"), BrowserOf: browser.User, Browser: browser.ID,
	})
	if err != nil {
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.SignIn(form, false) })
	}
	return h.afterPassword(c, user)
}

// afterPassword lets a person in, or asks for their code.
func (h Pages) afterPassword(c echo.Context, user *people.User) error {
	if !user.TwoStep() {
		return h.letIn(c, user)
	}
	if err := h.Sessions.AwaitCode(c, user); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, "/sign-in/code?"+url.Values{"next": {c.FormValue("next")}}.Encode())
}

func (h Pages) letIn(c echo.Context, user *people.User) error {
	if err := h.Sessions.Start(c, user); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, page.LocalPath(c.FormValue("next")))
}

func startAgain(c echo.Context) error {
	return c.Redirect(http.StatusSeeOther, "/sign-in?"+url.Values{"next": {c.FormValue("next")}, "lapsed": {"true"}}.Encode())
}

func (h Pages) SecondStepForm(c echo.Context) error {
	if _, waiting := h.Sessions.AwaitingCode(c); !waiting {
		return startAgain(c)
	}
	return h.Show(c, views.SecondStep(page.Prefilled(url.Values{"next": {c.QueryParam("next")}})))
}

// SecondStep takes it, and starts the session.
func (h Pages) SecondStep(c echo.Context) error {
	who, waiting := h.Sessions.AwaitingCode(c)
	if !waiting {
		return startAgain(c)
	}
	user, err := h.People.PassSecondStep(c.Request().Context(), who.User, who.Stamp, c.FormValue("code"))
	if errs.HasCode(err, errs.CodeUnauthorized) {
		return startAgain(c)
	}
	if err != nil {
		return h.ShowAgain(c, err, views.SecondStep)
	}
	return h.letIn(c, user)
}

// SignOut ends the session on the server too.
func (h Pages) SignOut(c echo.Context) error {
	if err := h.Sessions.End(c); err != nil {
		return err
	}
	if h.Sessions.Token(c, page.DeviceCookie) != "" {
		return c.Redirect(http.StatusSeeOther, page.PinPath)
	}
	return h.Done(c, "/sign-in", page.Tr(c, "You are signed out."))
}
