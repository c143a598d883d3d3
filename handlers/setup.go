package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/models/people"
	"tillhook/views"
)

// SetupForm is the page behind the one-time set-up link.
func (a *App) SetupForm(c echo.Context) error {
	if err := a.Store.People.CheckSetupToken(c.Request().Context(), c.Param("token")); err != nil {
		return err
	}
	return a.show(c, views.Setup(views.Form{}))
}

// Setup creates the first admin and signs them in.
func (a *App) Setup(c echo.Context) error {
	admin := people.NewUser{Name: c.FormValue("name"), Email: c.FormValue("email"), Password: c.FormValue("password")}
	user, err := a.Store.People.Claim(c.Request().Context(), c.Param("token"), shopFromForm(c), admin)
	if err != nil {
		return a.showAgain(c, err, views.Setup)
	}
	if err := a.Sessions.Start(c, user); err != nil {
		return err
	}
	return a.Done(c, "/", "Tillhook is set up.")
}
