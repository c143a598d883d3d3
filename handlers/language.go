package handlers

import (
	"cmp"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"
	"golang.org/x/text/language"

	"tillhook/models/people"
	"tillhook/views/locale"
)

const (
	languageKey    = "language"
	signedInKey    = "signedIn"
	languageCookie = "tillhook_language"
)

// shownLanguage is that of the request's pages and messages. It may be the pseudo-language, so it is not for storing.
func shownLanguage(c echo.Context) people.Language {
	if set, is := c.Get(languageKey).(people.Language); is {
		return set
	}
	switch session := sessionOf(c); {
	case session != nil:
		return personsLanguage(c, session.User)
	case ActorOf(c).Role != "": // an API token
		return people.English
	}
	return browsersLanguage(c)
}

// languageOf is the request's language, as it may be stored.
func languageOf(c echo.Context) people.Language { return storable(shownLanguage(c)) }

func storable(shown people.Language) people.Language {
	return cmp.Or(ifOffered(string(shown)), people.English)
}

// FindLanguage settles the language of a request that nobody had to sign in for.
func (h Renderer) FindLanguage(c echo.Context) {
	if forCustomers(c) {
		c.Set(languageKey, h.customersLanguage(c))
	} else if session, err := h.sessions.Current(c); err == nil {
		c.Set(signedInKey, true)
		c.Set(languageKey, personsLanguage(c, session.User))
	}
}

// forCustomers goes by the address, not the route, so that a mangled link counts too.
func forCustomers(c echo.Context) bool {
	area, _, _ := strings.Cut(strings.TrimPrefix(c.Request().URL.Path, "/"), "/")
	return area == "pay" || area == "receipts" || area == "pos"
}

func (h Renderer) customersLanguage(c echo.Context) people.Language {
	if wanted := cmp.Or(languageInAddress(c), languageInHeader(c)); wanted != "" {
		return wanted
	}
	dir, err := h.connections.RecentDirectory(c.Request().Context())
	if err != nil {
		return people.English // for the page that says the database is down
	}
	return dir.Shop.Language
}

func personsLanguage(c echo.Context, user *people.User) people.Language {
	if user.LanguageChosen {
		return user.Language
	}
	return browsersLanguage(c)
}

// browsersLanguage is the one last picked on a signed-out page, or else the one that the browser asks for.
func browsersLanguage(c echo.Context) people.Language {
	var remembered people.Language
	if cookie, err := c.Cookie(languageCookie); err == nil {
		remembered = ifOffered(cookie.Value)
	}
	return cmp.Or(pickedSignedOut(c), remembered, languageInHeader(c), people.English)
}

// picksLanguage reports that the page may offer the languages, and remember the one that is pressed.
func picksLanguage(c echo.Context) bool { return sessionOf(c) == nil && c.Get(signedInKey) == nil }

// pickedSignedOut is empty on a customer's page: a link sent to a cashier must not change the language of their till.
func pickedSignedOut(c echo.Context) people.Language {
	if !picksLanguage(c) || forCustomers(c) {
		return ""
	}
	return languageInAddress(c)
}

// keptLanguage is a sale's or a screen's own. The pseudo-language was stored as English, so it stands in for that.
func keptLanguage(c echo.Context, stored people.Language) people.Language {
	if stored == people.English && languageInHeader(c) == locale.Pseudo {
		return locale.Pseudo
	}
	return stored
}

func languageInAddress(c echo.Context) people.Language { return ifOffered(c.QueryParam("language")) }

// languageInHeader is the first of the browser's that we have, if any.
func languageInHeader(c echo.Context) people.Language {
	const longestHeader = 512
	header := c.Request().Header.Get("Accept-Language")
	if header == string(locale.Pseudo) {
		return locale.Pseudo
	} else if len(header) > longestHeader {
		return ""
	}
	tags, _, _ := language.ParseAcceptLanguage(header) // one that cannot be read asks for nothing
	for _, tag := range tags {
		base, _ := tag.Base()
		if offered := ifOffered(base.String()); offered != "" {
			return offered
		}
	}
	return ""
}

func ifOffered(code string) people.Language {
	if slices.Contains(people.Languages, people.Language(code)) {
		return people.Language(code)
	}
	return ""
}
