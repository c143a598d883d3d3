package handlers

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/alerts"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/views"
)

// SignInPages let people in: the first set-up, invitations and signing in.
type SignInPages struct {
	Renderer
	people   *people.Store
	alerts   *alerts.Store
	sessions *Sessions
}

// NewSignInPages takes what it uses from the app.
func NewSignInPages(app *App) SignInPages {
	return SignInPages{
		Renderer: NewRenderer(app),
		people:   app.Store.People,
		alerts:   app.Store.Alerts,
		sessions: app.Sessions,
	}
}

// SignInForm asks for an e-mail address and a password, or says how to set up an install that has no admin.
func (h SignInPages) SignInForm(c echo.Context) error {
	if _, err := h.sessions.Current(c); err == nil {
		return c.Redirect(http.StatusSeeOther, localPath(c.QueryParam("next")))
	}
	if next := c.QueryParam("next"); deviceToken(c) != "" && (next == "/till" || strings.HasPrefix(next, "/charges/")) {
		return c.Redirect(http.StatusSeeOther, pinPath)
	}
	token, err := h.people.SetupToken(c.Request().Context())
	if err != nil {
		return err
	}
	return h.show(c, views.SignIn(prefilled(url.Values{"next": {c.QueryParam("next")}}), token != ""))
}

// SignIn starts a session, and returns to the page that was wanted.
func (h SignInPages) SignIn(c echo.Context) error {
	browser := h.sessions.browser(c)
	user, err := h.people.Authenticate(c.Request().Context(), people.SignInAttempt{
		Email: c.FormValue("email"), Password: c.FormValue("password"), BrowserOf: browser.User, Browser: browser.ID,
	})
	if err != nil {
		return h.showAgain(c, err, func(form views.Form) templ.Component { return views.SignIn(form, false) })
	}
	return h.afterPassword(c, user)
}

// afterPassword lets a person in, or asks for their code.
func (h SignInPages) afterPassword(c echo.Context, user *people.User) error {
	if !user.TwoStep() {
		return h.letIn(c, user)
	}
	if err := h.sessions.awaitCode(c, user); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, "/sign-in/code?"+url.Values{"next": {c.FormValue("next")}}.Encode())
}

func (h SignInPages) letIn(c echo.Context, user *people.User) error {
	if err := h.sessions.Start(c, user); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, localPath(c.FormValue("next")))
}

func startAgain(c echo.Context) error {
	return c.Redirect(http.StatusSeeOther, "/sign-in?"+url.Values{"next": {c.FormValue("next")}}.Encode())
}

// SecondStepForm asks for a code.
func (h SignInPages) SecondStepForm(c echo.Context) error {
	if _, waiting := h.sessions.awaitingCode(c); !waiting {
		return startAgain(c)
	}
	return h.show(c, views.SecondStep(prefilled(url.Values{"next": {c.QueryParam("next")}})))
}

// SecondStep takes it, and starts the session.
func (h SignInPages) SecondStep(c echo.Context) error {
	who, waiting := h.sessions.awaitingCode(c)
	if !waiting {
		return startAgain(c)
	}
	user, err := h.people.PassSecondStep(c.Request().Context(), who.User, who.Stamp, c.FormValue("code"))
	if errs.HasCode(err, errs.CodeUnauthorized) {
		return startAgain(c)
	}
	if err != nil {
		return h.showAgain(c, err, views.SecondStep)
	}
	return h.letIn(c, user)
}

// SignOut ends the session on the server too.
func (h SignInPages) SignOut(c echo.Context) error {
	if err := h.sessions.end(c); err != nil {
		return err
	}
	if deviceToken(c) != "" {
		return c.Redirect(http.StatusSeeOther, pinPath)
	}
	return h.Done(c, "/sign-in", tr(c, "You are signed out."))
}

// localPath keeps a return address on this site. Browsers read a backslash as a slash, and skip tabs.
func localPath(next string) string {
	if _, err := url.Parse(next); err != nil || !strings.HasPrefix(next, "/") || strings.HasPrefix(next, "//") || strings.Contains(next, `\`) {
		return "/"
	}
	return next
}
