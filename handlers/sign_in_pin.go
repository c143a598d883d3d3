package handlers

import (
	"net/http"
	"slices"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/views"
)

const (
	deviceCookie = "tillhook_device"
	pinPath      = "/sign-in/pin"
)

// deviceToken is empty unless the browser has been enrolled. It may since have been revoked.
func deviceToken(c echo.Context) string {
	if cookie, err := c.Cookie(deviceCookie); err == nil {
		return cookie.Value
	}
	return ""
}

// WithDevice gives a handler the enrolled device, and who can use it. Any other browser is asked for a password.
func (h SignInPages) WithDevice(handler func(echo.Context, views.PINPage) error) echo.HandlerFunc {
	return func(c echo.Context) (err error) {
		var page views.PINPage
		page.Device, err = h.people.DeviceByToken(c.Request().Context(), deviceToken(c))
		if errs.HasCode(err, errs.CodeNotFound) {
			h.sessions.forget(c, deviceCookie)
			return c.Redirect(http.StatusSeeOther, "/sign-in?next=%2Ftill")
		} else if err != nil {
			return err
		}
		if page.Users, err = h.people.UsersWithPIN(c.Request().Context()); err != nil {
			return err
		}
		c.Set(languageKey, browsersLanguage(c)) // not that of the cashier who is leaving
		chosen := storage.ParseID[storage.UserID](c.FormValue("person"))
		if i := slices.IndexFunc(page.Users, func(u *people.User) bool { return u.ID == chosen }); i >= 0 {
			page.Chosen = page.Users[i]
			c.Set(languageKey, personsLanguage(c, page.Chosen))
		}
		return handler(c, page)
	}
}

// PINForm asks who is at the till, and then for their PIN.
func (h SignInPages) PINForm(c echo.Context, page views.PINPage) error {
	c.SetCookie(h.sessions.lasting(deviceCookie, deviceToken(c), "/")) // so that one in use never runs out
	return h.show(c, views.PIN(page, views.Form{}))
}

// SignInByPIN changes the cashier over.
func (h SignInPages) SignInByPIN(c echo.Context, page views.PINPage) error {
	if page.Chosen == nil {
		return c.Redirect(http.StatusSeeOther, pinPath)
	}
	token, err := h.people.SignInByPIN(c.Request().Context(), people.PINAttempt{
		Device: page.Device, User: page.Chosen.ID, PIN: c.FormValue("pin"),
		Browser: c.Request().UserAgent(), OldToken: h.sessions.value(c, tokenValue),
	})
	if err != nil {
		return h.showAgain(c, err, func(form views.Form) templ.Component { return views.PIN(page, form) })
	}
	if err := h.sessions.begin(c, token); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, "/till")
}
