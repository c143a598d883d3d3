package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/models/people"
	"tillhook/views"
)

// SetupForm is the page behind the one-time set-up link.
func (h SignInPages) SetupForm(c echo.Context) error {
	if err := h.people.CheckSetupToken(c.Request().Context(), c.Param("token")); err != nil {
		return err
	}
	return h.show(c, views.Setup(views.Form{}))
}

// Setup creates the first admin and signs them in.
func (h SignInPages) Setup(c echo.Context) error {
	admin := people.NewUser{Name: c.FormValue("name"), Email: c.FormValue("email"), Password: c.FormValue("password")}
	shop := shopFromForm(c)
	shop.Language = languageOf(c)
	user, err := h.people.Claim(c.Request().Context(), c.Param("token"), shop, admin)
	if err != nil {
		return h.showAgain(c, err, views.Setup)
	}
	if err := h.sessions.Start(c, user); err != nil {
		return err
	}
	return h.Done(c, "/", tr(c, "Tillhook is set up."))
}
