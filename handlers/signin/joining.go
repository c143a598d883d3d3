package signin

import (
	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/page"
	"tillhook/models/people"
	views "tillhook/views/signin"
	"tillhook/views/ui"
)

// SetupForm is the page behind the one-time set-up link.
func (h Pages) SetupForm(c echo.Context) error {
	if err := h.People.CheckSetupToken(c.Request().Context(), c.Param("token")); err != nil {
		return err
	}
	return h.Show(c, views.Setup(h.Restoring != nil, ui.Form{}))
}

// Setup creates the first admin, signs them in, and offers them a recovery phrase.
func (h Pages) Setup(c echo.Context) error {
	admin := people.NewUser{Name: c.FormValue("name"), Email: c.FormValue("email"), Password: c.FormValue("password")}
	admin.Language = page.PickedLanguage(c)
	shop := page.ShopFromForm(c)
	shop.Language = page.LanguageOf(c)
	user, err := h.People.Claim(c.Request().Context(), c.Param("token"), shop, admin)
	if err != nil {
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.Setup(h.Restoring != nil, form) })
	}
	if err := h.Sessions.Start(c, user); err != nil {
		return err
	}
	if err := h.Sessions.KeepDraft(c, page.PhraseDraft, string(people.NewPhraseSecret())); err != nil {
		return err
	}
	return h.Done(c, ui.PhrasePath, page.Tr(c, "Tillhook is set up."))
}

// WelcomeForm is the page behind an invitation or a reset link. Opening it uses nothing up, since chats open links to preview them.
func (h Pages) WelcomeForm(c echo.Context) error {
	link, err := h.People.Link(c.Request().Context(), c.Param("token"))
	if err != nil {
		return err
	}
	return h.Show(c, views.Welcome(link, ui.Form{}))
}

// Welcome uses the link, and signs the person in.
func (h Pages) Welcome(c echo.Context) error {
	link, err := h.People.Link(c.Request().Context(), c.Param("token"))
	if err != nil {
		return err
	}
	name, password := c.FormValue("name"), c.FormValue("password")
	user, err := h.People.UseLink(c.Request().Context(), c.Param("token"), name, password, page.PickedLanguage(c))
	if err != nil {
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.Welcome(link, form) })
	}
	return h.afterPassword(c, user)
}

// ForgottenForm asks for the address of someone who has forgotten their password.
func (h Pages) ForgottenForm(c echo.Context) error {
	server, err := h.Alerts.MailServer(c.Request().Context())
	if err != nil {
		return err
	}
	return h.Show(c, views.Forgotten(ui.Form{}, server != nil))
}

// AskForReset answers the same whether or not the address is anyone's.
func (h Pages) AskForReset(c echo.Context) error {
	if err := h.Alerts.AskForReset(c.Request().Context(), c.FormValue("email")); err != nil {
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.Forgotten(form, true) })
	}
	return h.Done(c, "/sign-in", page.Tr(c, "If that address has an account here, a link is on its way. It works for an hour."))
}
