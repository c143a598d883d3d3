package handlers

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/views"
)

// SignInForm asks for an e-mail address and a password, or says how to set up an install that has no admin.
func (a *App) SignInForm(c echo.Context) error {
	if _, err := a.Sessions.Current(c); err == nil {
		return c.Redirect(http.StatusSeeOther, localPath(c.QueryParam("next")))
	}
	token, err := a.Store.People.SetupToken(c.Request().Context())
	if err != nil {
		return err
	}
	return a.show(c, views.SignIn(prefilled(url.Values{"next": {c.QueryParam("next")}}), token != ""))
}

// SignIn starts a session, and returns to the page that was wanted.
func (a *App) SignIn(c echo.Context) error {
	browser := a.Sessions.browser(c)
	user, err := a.Store.People.Authenticate(c.Request().Context(), people.SignInAttempt{
		Email: c.FormValue("email"), Password: c.FormValue("password"), BrowserOf: browser.User, Browser: browser.ID,
	})
	if err != nil {
		return a.showAgain(c, err, func(form views.Form) templ.Component { return views.SignIn(form, false) })
	}
	return a.afterPassword(c, user)
}

// afterPassword lets a person in, or asks for their code.
func (a *App) afterPassword(c echo.Context, user *people.User) error {
	if !user.TwoStep() {
		return a.letIn(c, user)
	}
	if err := a.Sessions.awaitCode(c, user); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, "/sign-in/code?"+url.Values{"next": {c.FormValue("next")}}.Encode())
}

func (a *App) letIn(c echo.Context, user *people.User) error {
	if err := a.Sessions.Start(c, user); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, localPath(c.FormValue("next")))
}

func startAgain(c echo.Context) error {
	return c.Redirect(http.StatusSeeOther, "/sign-in?"+url.Values{"next": {c.FormValue("next")}}.Encode())
}

// SecondStepForm asks for a code.
func (a *App) SecondStepForm(c echo.Context) error {
	if _, waiting := a.Sessions.awaitingCode(c); !waiting {
		return startAgain(c)
	}
	return a.show(c, views.SecondStep(prefilled(url.Values{"next": {c.QueryParam("next")}})))
}

// SecondStep takes it, and starts the session.
func (a *App) SecondStep(c echo.Context) error {
	who, waiting := a.Sessions.awaitingCode(c)
	if !waiting {
		return startAgain(c)
	}
	user, err := a.Store.People.PassSecondStep(c.Request().Context(), who.User, who.Stamp, c.FormValue("code"))
	if errs.HasCode(err, errs.CodeUnauthorized) {
		return startAgain(c)
	}
	if err != nil {
		return a.showAgain(c, err, views.SecondStep)
	}
	return a.letIn(c, user)
}

// SignOut ends the session on the server too.
func (a *App) SignOut(c echo.Context) error {
	if err := a.Sessions.end(c); err != nil {
		return err
	}
	return a.Done(c, "/sign-in", "You are signed out.")
}

// localPath keeps a return address on this site. Browsers read a backslash as a slash, and skip tabs.
func localPath(next string) string {
	if _, err := url.Parse(next); err != nil || !strings.HasPrefix(next, "/") || strings.HasPrefix(next, "//") || strings.Contains(next, `\`) {
		return "/"
	}
	return next
}
