package handlers

import (
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/views"
)

// MailChoicesForm asks what the person wants to be mailed.
func (h AccountPages) MailChoicesForm(c echo.Context) error {
	server, err := h.alerts.MailServer(c.Request().Context())
	if err != nil {
		return err
	}
	user := sessionOf(c).User
	values := url.Values{"alerts": {string(user.WantsAlerts())}}
	if user.WantsClose {
		values.Set("day_close", "true")
	}
	return h.show(c, views.MailChoices(prefilled(values), server != nil))
}

// ChooseMail saves that.
func (h AccountPages) ChooseMail(c echo.Context) error {
	err := h.people.ChooseMail(c.Request().Context(), sessionOf(c).UserID, c.FormValue("alerts"), c.FormValue("day_close") != "")
	if err != nil {
		return h.showAgain(c, err, func(form views.Form) templ.Component { return views.MailChoices(form, true) })
	}
	return h.Done(c, "/account", tr(c, "Saved."))
}
