package handlers

import (
	"cmp"
	"slices"

	"github.com/labstack/echo/v4"
	"golang.org/x/text/language"

	"tillhook/models/people"
)

const languageKey = "language"

// languageOf is the one that a handler has set, or else the person's own.
func languageOf(c echo.Context) people.Language {
	set, _ := c.Get(languageKey).(people.Language)
	return cmp.Or(set, ActorOf(c).Language, people.English)
}

// browsersLanguage is the one that the address asks for, or else the first of the browser's that we have.
func browsersLanguage(c echo.Context, otherwise people.Language) people.Language {
	const longestHeader = 512
	wanted := []people.Language{people.Language(c.QueryParam("language"))}
	if header := c.Request().Header.Get("Accept-Language"); len(header) <= longestHeader {
		tags, _, _ := language.ParseAcceptLanguage(header) // one that cannot be read asks for nothing
		for _, tag := range tags {
			base, _ := tag.Base()
			wanted = append(wanted, people.Language(base.String()))
		}
	}
	for _, one := range wanted {
		if slices.Contains(people.Languages, one) {
			return one
		}
	}
	return otherwise
}
