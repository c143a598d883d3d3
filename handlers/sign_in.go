package handlers

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/views"
)

// SignInForm asks for an e-mail address and a password, or says how to set up an install that has no admin.
func (a *App) SignInForm(c echo.Context) error {
	if _, err := a.Sessions.User(c); err == nil {
		return c.Redirect(http.StatusSeeOther, localPath(c.QueryParam("next")))
	}
	token, err := a.Store.SetupToken(c.Request().Context())
	if err != nil {
		return err
	}
	return a.show(c, views.SignIn(prefilled(url.Values{"next": {c.QueryParam("next")}}), token != ""))
}

// SignIn starts a session, and returns to the page that was wanted.
func (a *App) SignIn(c echo.Context) error {
	user, err := a.Store.Authenticate(c.Request().Context(), c.FormValue("email"), c.FormValue("password"))
	if err != nil {
		return a.showAgain(c, err, func(form views.Form) templ.Component { return views.SignIn(form, false) })
	}
	if err := a.Sessions.Start(c, user); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, localPath(c.FormValue("next")))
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
