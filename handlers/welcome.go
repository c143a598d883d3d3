package handlers

import (
	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/views"
)

// WelcomeForm is the page behind an invitation or a reset link. Opening it uses nothing up, since chats open links to preview them.
func (h SignInPages) WelcomeForm(c echo.Context) error {
	link, err := h.people.Link(c.Request().Context(), c.Param("token"))
	if err != nil {
		return err
	}
	return h.show(c, views.Welcome(link, views.Form{}))
}

// Welcome uses the link, and signs the person in.
func (h SignInPages) Welcome(c echo.Context) error {
	link, err := h.people.Link(c.Request().Context(), c.Param("token"))
	if err != nil {
		return err
	}
	user, err := h.people.UseLink(c.Request().Context(), c.Param("token"), c.FormValue("name"), c.FormValue("password"))
	if err != nil {
		return h.showAgain(c, err, func(form views.Form) templ.Component { return views.Welcome(link, form) })
	}
	return h.afterPassword(c, user)
}

// ForgottenForm asks for the address of someone who has forgotten their password.
func (h SignInPages) ForgottenForm(c echo.Context) error {
	server, err := h.alerts.MailServer(c.Request().Context())
	if err != nil {
		return err
	}
	return h.show(c, views.Forgotten(views.Form{}, server != nil))
}

// AskForReset answers the same whether or not the address is anyone's.
func (h SignInPages) AskForReset(c echo.Context) error {
	if err := h.alerts.AskForReset(c.Request().Context(), c.FormValue("email")); err != nil {
		return h.showAgain(c, err, func(form views.Form) templ.Component { return views.Forgotten(form, true) })
	}
	return h.Done(c, "/sign-in", tr(c, "If that address has an account here, a link is on its way. It works for an hour."))
}
