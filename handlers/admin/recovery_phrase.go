package admin

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/people"
	views "tillhook/views/admin"
	"tillhook/views/ui"
)

// ShowPhrase shows the phrase that is waiting to be typed back or, with none, asks for the password to make one.
func (h Pages) ShowPhrase(c echo.Context) error {
	if shown := h.Sessions.Draft(c, page.PhraseDraft); shown != "" {
		return h.Show(c, views.Phrase(people.PhraseSecret(shown)))
	}
	return h.Show(c, views.NewPhrase(ui.Form{}))
}

// DraftPhrase stores nothing on the server. Any earlier phrase holds until this one has been typed back.
func (h Pages) DraftPhrase(c echo.Context) error {
	if err := h.confirmPassword(c); err != nil {
		return h.ShowAgain(c, err, views.NewPhrase)
	}
	if err := h.Sessions.KeepDraft(c, page.PhraseDraft, string(people.NewPhraseSecret())); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, ui.PhrasePath)
}

func (h Pages) TypePhraseForm(c echo.Context) error { return h.Show(c, views.TypePhrase(ui.Form{})) }

// SavePhrase makes it the shop's, and has a copy made that it opens.
func (h Pages) SavePhrase(c echo.Context) error {
	ctx, shown := c.Request().Context(), people.PhraseSecret(h.Sessions.Draft(c, page.PhraseDraft))
	isSet := page.Tr(c, "The recovery phrase is set. Keep it away from this computer.")
	old, err := h.People.RecoveryPhrase(ctx)
	switch {
	case err != nil:
		return err
	case shown == "" && old != nil && old.Is(c.FormValue("phrase")): // the form was sent twice
		return h.Done(c, ui.BackupsPath, isSet)
	case shown == "":
		return h.Done(c, ui.PhrasePath, page.Tr(c, "That phrase waited for over an hour, and is not in use. Throw it away, and make another."))
	}
	if err := h.Upkeep.SavePhrase(ctx, app.SessionOf(c).User, shown, c.FormValue("phrase")); err != nil {
		return h.ShowAgain(c, err, views.TypePhrase)
	}
	if err := h.Sessions.KeepDraft(c, page.PhraseDraft, ""); err != nil {
		return err
	}
	if old == nil {
		return h.Done(c, ui.BackupsPath, isSet)
	}
	h.backUpSoon(c)
	return h.Done(c, ui.BackupsPath, page.Tr(c, "The new phrase is set. Copies from before now still need the old one."))
}
