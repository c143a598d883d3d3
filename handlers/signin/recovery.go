package signin

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	views "tillhook/views/signin"
	"tillhook/views/ui"
)

// RecoverForm asks for the phrase at the computer itself. Anywhere else it says how to get there.
func (h Pages) RecoverForm(c echo.Context) error {
	if app.IsAtTheComputer(c) {
		return h.Show(c, views.Recover(ui.Form{}))
	}
	known, err := h.People.RecoveryPhrase(c.Request().Context())
	if err != nil {
		return err
	}
	door := ""
	if known != nil && app.MayBeAtTheComputer(c) {
		if door, err = h.OpenOwnDoor(); err != nil {
			return err
		}
	}
	return h.Show(c, views.WayToRecover(known != nil, door))
}

// Recover gives the phrase's admin a new password.
func (h Pages) Recover(c echo.Context) error {
	if !app.IsAtTheComputer(c) {
		return errs.New(errs.CodeForbidden, "", phrase.Say("The recovery phrase works only at the computer that runs Tillhook."))
	}
	user, err := h.Alerts.Recover(c.Request().Context(), c.FormValue("phrase"), c.FormValue("password"))
	if err != nil {
		return h.ShowAgain(c, err, views.Recover)
	}
	return h.Render(c, http.StatusOK, views.Recovered(user))
}
