package handlers

import (
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/models/text"
	"tillhook/views/locale"
)

// Say puts a phrase into the language of whoever is asking.
func Say(c echo.Context, phrase text.Phrase) string {
	zone := time.UTC
	if dir := Directory(c); dir != nil {
		zone = dir.Zone
	}
	return locale.Of(shownLanguage(c)).Say(phrase, zone)
}

func tr(c echo.Context, english text.Wording, values ...string) string {
	return Say(c, english.Say(values...))
}
