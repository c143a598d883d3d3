package signin

import (
	"net/http"
	"slices"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/page"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/storage"
	views "tillhook/views/signin"
	"tillhook/views/ui"
)

// WithDevice gives a handler the enrolled device, and who can use it. Any other browser is asked for a password.
func (h Pages) WithDevice(handler func(echo.Context, views.PINPage) error) echo.HandlerFunc {
	return func(c echo.Context) (err error) {
		var view views.PINPage
		view.Device, err = h.Sessions.Device(c)
		if errs.HasCode(err, errs.CodeNotFound) {
			h.Sessions.ForgetDevice(c)
			return c.Redirect(http.StatusSeeOther, "/sign-in?next=%2Ftill")
		} else if err != nil {
			return err
		}
		if view.PINHolders, err = h.People.PINHolders(c.Request().Context()); err != nil {
			return err
		}
		view.PINHolders = view.On(view.Device)
		dir, err := h.Connections.RecentDirectory(c.Request().Context())
		if err != nil {
			return err
		}
		page.ShowIn(c, page.KeptLanguage(c, dir.Shop.Language)) // not that of the cashier who is leaving
		chosen := storage.ParseID[storage.UserID](c.FormValue("person"))
		if i := slices.IndexFunc(view.LetIn, func(u *people.User) bool { return u.ID == chosen }); i >= 0 {
			if view.Chosen = view.LetIn[i]; view.Chosen.LanguageChosen {
				page.ShowIn(c, view.Chosen.Language)
			}
		}
		return handler(c, view)
	}
}

// PINPad asks who is at the till, and then for their PIN.
func (h Pages) PINPad(c echo.Context, view views.PINPage) error {
	// It is given again, so that one in use never runs out.
	if err := h.Sessions.GiveToken(c, page.DeviceCookie, h.Sessions.Token(c, page.DeviceCookie)); err != nil {
		return err
	}
	return h.Show(c, views.PIN(view, ui.Form{}))
}

// SignInByPIN changes the cashier over.
func (h Pages) SignInByPIN(c echo.Context, view views.PINPage) error {
	if view.Chosen == nil {
		return c.Redirect(http.StatusSeeOther, page.PinPath)
	}
	token, err := h.People.SignInByPIN(c.Request().Context(), people.PINAttempt{
		Device: view.Device, User: view.Chosen.ID, PIN: c.FormValue("pin"),
		Browser: c.Request().UserAgent(), OldToken: h.Sessions.Value(c, page.TokenValue),
	})
	if err != nil {
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.PIN(view, form) })
	}
	if err := h.Sessions.Begin(c, token); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, "/till")
}
