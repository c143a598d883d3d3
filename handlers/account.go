package handlers

import (
	"net/http"
	"strconv"

	"github.com/labstack/echo/v4"

	"tillhook/models/errs"
	"tillhook/views"
)

// ShowAccount is a person's own settings and sessions.
func (a *App) ShowAccount(c echo.Context) error {
	sessions, err := a.Store.People.Sessions(c.Request().Context(), sessionOf(c).UserID)
	if err != nil {
		return err
	}
	return a.show(c, views.Account(sessionOf(c), sessions))
}

// ChooseLanguage sets the language of the person's till.
func (a *App) ChooseLanguage(c echo.Context) error {
	if err := a.Store.People.SetLanguage(c.Request().Context(), sessionOf(c).UserID, c.FormValue("language")); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, localPath(c.FormValue("next")))
}

const themeCookie = "theme"

// ChooseTheme remembers light, dark or, given nothing, the system's, in this browser.
func (a *App) ChooseTheme(c echo.Context) error {
	theme, _ := errs.OneOf("theme", c.FormValue("theme"), []string{"light", "dark"})
	c.SetCookie(a.Sessions.lasting(themeCookie, theme, "/"))
	return c.NoContent(http.StatusNoContent)
}

// EndSessions signs the person out of other browsers.
func (a *App) EndSessions(c echo.Context) error {
	var ids []int64
	for _, typed := range c.Request().PostForm["id"] {
		id, _ := strconv.ParseInt(typed, 10, 64) // anything else is no session's
		ids = append(ids, id)
	}
	if err := a.Store.People.EndSessions(c.Request().Context(), sessionOf(c).User, ids...); err != nil {
		return err
	}
	return a.Done(c, "/account", "Signed out there.")
}

// PasswordForm asks for the current password and a new one.
func (a *App) PasswordForm(c echo.Context) error {
	return a.show(c, views.ChangePassword(views.Form{}))
}

// ChangePassword ends every session of the person, and starts a new one in this browser.
func (a *App) ChangePassword(c echo.Context) error {
	user := sessionOf(c).User
	if err := a.Store.People.ChangePassword(c.Request().Context(), user, c.FormValue("current"), c.FormValue("password")); err != nil {
		return a.showAgain(c, err, views.ChangePassword)
	}
	if err := a.Sessions.Start(c, user); err != nil {
		return err
	}
	return a.Done(c, "/account", "Password changed. You are signed out everywhere else.")
}
