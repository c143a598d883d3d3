package handlers

import (
	"net/http"
	"slices"

	"github.com/labstack/echo/v4"

	"tillhook/models"
)

const (
	languageKey = "language"
	// Browsers keep no cookie longer than this.
	longestCookieAge = 400 * 24 * 60 * 60
)

// languageOf is the one that a handler has set, or else the one that this browser chose at the till.
func languageOf(c echo.Context) models.Language {
	if set, ok := c.Get(languageKey).(models.Language); ok {
		return set
	}
	if cookie, err := c.Cookie(languageKey); err == nil && slices.Contains(models.Languages, models.Language(cookie.Value)) {
		return models.Language(cookie.Value)
	}
	return models.English
}

// ChooseLanguage sets the till's language in this browser.
func (a *App) ChooseLanguage(c echo.Context) error {
	language, err := models.OneOf("language", c.FormValue("language"), models.Languages)
	if err != nil {
		return err
	}
	c.SetCookie(a.Sessions.lasting(languageKey, string(language), "/"))
	return c.Redirect(http.StatusSeeOther, "/till")
}
