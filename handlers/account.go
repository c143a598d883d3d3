package handlers

import (
	"net/http"
	"strconv"

	"github.com/labstack/echo/v4"

	"tillhook/models/alerts"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/views"
)

// AccountPages are a person's own settings.
type AccountPages struct {
	Renderer
	people   *people.Store
	alerts   *alerts.Store
	sessions *Sessions
}

// NewAccountPages takes what it uses from the app.
func NewAccountPages(app *App) AccountPages {
	return AccountPages{
		Renderer: NewRenderer(app),
		people:   app.Store.People,
		alerts:   app.Store.Alerts,
		sessions: app.Sessions,
	}
}

// ShowAccount is a person's own settings and sessions.
func (h AccountPages) ShowAccount(c echo.Context) error {
	sessions, err := h.people.Sessions(c.Request().Context(), sessionOf(c).UserID)
	if err != nil {
		return err
	}
	return h.show(c, views.Account(sessionOf(c), sessions))
}

// ChooseLanguage sets the person's language, or leaves it to their browser.
func (h AccountPages) ChooseLanguage(c echo.Context) (err error) {
	ctx, id := c.Request().Context(), sessionOf(c).UserID
	if typed := c.FormValue("language"); typed == views.SameAsBrowser {
		h.sessions.forget(c, languageCookie) // or a pick at the sign-in page would go on hiding the browser's own
		err = h.people.FollowBrowser(ctx, id, storable(languageInHeader(c)))
	} else {
		err = h.people.SetLanguage(ctx, id, typed)
	}
	if err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, localPath(c.FormValue("next")))
}

const themeCookie = "theme"

// ChooseTheme remembers light, dark or, given nothing, the system's, in this browser.
func (h AccountPages) ChooseTheme(c echo.Context) error {
	theme, _ := errs.OneOf("theme", c.FormValue("theme"), []string{"light", "dark"})
	c.SetCookie(h.sessions.lasting(themeCookie, theme, "/"))
	return c.NoContent(http.StatusNoContent)
}

// EndSessions signs the person out of other browsers.
func (h AccountPages) EndSessions(c echo.Context) error {
	var ids []int64
	for _, typed := range c.Request().PostForm["id"] {
		id, _ := strconv.ParseInt(typed, 10, 64) // anything else is no session's
		ids = append(ids, id)
	}
	if err := h.people.EndSessions(c.Request().Context(), sessionOf(c).User, ids...); err != nil {
		return err
	}
	return h.Done(c, "/account", tr(c, "Signed out there."))
}

// PasswordForm asks for the current password and a new one.
func (h AccountPages) PasswordForm(c echo.Context) error {
	return h.show(c, views.ChangePassword(views.Form{}))
}

// ChangePassword ends every session of the person, and starts a new one in this browser.
func (h AccountPages) ChangePassword(c echo.Context) error {
	user := sessionOf(c).User
	if err := h.people.ChangePassword(c.Request().Context(), user, c.FormValue("current"), c.FormValue("password")); err != nil {
		return h.showAgain(c, err, views.ChangePassword)
	}
	if err := h.sessions.Start(c, user); err != nil {
		return err
	}
	return h.Done(c, "/account", tr(c, "Password changed. You are signed out everywhere else."))
}

// PINForm asks for a new PIN, and the password.
func (h AccountPages) PINForm(c echo.Context) error { return h.show(c, views.SetPIN(views.Form{})) }

// SetPIN sets the PIN that opens a shared till.
func (h AccountPages) SetPIN(c echo.Context) error {
	if err := h.people.SetPIN(c.Request().Context(), sessionOf(c).User, c.FormValue("current"), c.FormValue("pin")); err != nil {
		return h.showAgain(c, err, views.SetPIN)
	}
	return h.Done(c, "/account", tr(c, "Your PIN is set."))
}

// RemovePIN removes it.
func (h AccountPages) RemovePIN(c echo.Context) error {
	if err := h.people.RemovePIN(c.Request().Context(), sessionOf(c).User); err != nil {
		return err
	}
	return h.Done(c, "/account", tr(c, "Your PIN is removed."))
}
