package page

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/labstack/echo/v4"
	"golang.org/x/text/language"

	"tillhook/handlers/app"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/views/locale"
)

const (
	languageKey    = "language"
	signedInKey    = "signedIn"
	LanguageCookie = "tillhook_language"
)

// ShowIn has the request answered in a language that is not its reader's own.
func ShowIn(c echo.Context, language people.Language) { c.Set(languageKey, language) }

// shownLanguage is that of the request's pages and messages. It may be the pseudo-language, so it is not for storing.
func shownLanguage(c echo.Context) people.Language {
	if set, is := c.Get(languageKey).(people.Language); is {
		return set
	}
	switch session := app.SessionOf(c); {
	case session != nil:
		return personsLanguage(c, session.User)
	case app.ActorOf(c).Role != "": // an API token
		return people.English
	}
	return BrowsersLanguage(c)
}

// LanguageOf is the request's language, as it may be stored.
func LanguageOf(c echo.Context) people.Language { return Storable(shownLanguage(c)) }

// Storable is English for the pseudo-language.
func Storable(shown people.Language) people.Language {
	return cmp.Or(ifOffered(string(shown)), people.English)
}

// FindLanguage settles the language of a request that nobody had to sign in for.
func (h *Site) FindLanguage(c echo.Context) {
	if ForCustomers(c) {
		c.Set(languageKey, h.customersLanguage(c))
	} else if session, err := h.Sessions.Current(c); err == nil {
		c.Set(signedInKey, true)
		c.Set(languageKey, personsLanguage(c, session.User))
	}
}

// ForCustomers goes by the address, not the route, so that a mangled link counts too.
func ForCustomers(c echo.Context) bool {
	area, _, _ := strings.Cut(strings.TrimPrefix(c.Request().URL.Path, "/"), "/")
	return area == "pay" || area == "receipts" || area == "pos"
}

func (h *Site) customersLanguage(c echo.Context) people.Language {
	if wanted := cmp.Or(languageInAddress(c), LanguageInHeader(c)); wanted != "" {
		return wanted
	}
	dir, err := h.Connections.RecentDirectory(c.Request().Context())
	if err != nil {
		return people.English // for the page that says the database is down
	}
	return dir.Shop.Language
}

func personsLanguage(c echo.Context, user *people.User) people.Language {
	if user.LanguageChosen {
		return user.Language
	}
	return BrowsersLanguage(c)
}

// BrowsersLanguage is the one that was picked in it, or else the one that it asks for.
func BrowsersLanguage(c echo.Context) people.Language {
	return cmp.Or(PickedLanguage(c), LanguageInHeader(c), people.English)
}

// PickedLanguage is the one last picked on a signed-out page, if any.
func PickedLanguage(c echo.Context) people.Language {
	var remembered people.Language
	if cookie, err := c.Cookie(LanguageCookie); err == nil {
		remembered = ifOffered(cookie.Value)
	}
	return cmp.Or(pickedSignedOut(c), remembered)
}

// picksLanguage reports that the page may offer the languages, and remember the one that is pressed.
func picksLanguage(c echo.Context) bool { return app.SessionOf(c) == nil && c.Get(signedInKey) == nil }

// pickedSignedOut is empty on a customer's page: a link sent to a cashier must not change the language of their till.
func pickedSignedOut(c echo.Context) people.Language {
	if !picksLanguage(c) || ForCustomers(c) {
		return ""
	}
	return languageInAddress(c)
}

// KeptLanguage is a sale's or a screen's own. The pseudo-language was stored as English, so it stands in for that.
func KeptLanguage(c echo.Context, stored people.Language) people.Language {
	if stored == people.English && LanguageInHeader(c) == locale.Pseudo {
		return locale.Pseudo
	}
	return stored
}

func languageInAddress(c echo.Context) people.Language { return ifOffered(c.QueryParam("language")) }

// LanguageInHeader is the first of the browser's that we have, if any.
func LanguageInHeader(c echo.Context) people.Language {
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

// Say puts a phrase into the language of whoever is asking.
func Say(c echo.Context, said phrase.Phrase) string {
	zone := time.UTC
	if dir := app.Directory(c); dir != nil {
		zone = dir.Zone
	}
	return locale.Of(shownLanguage(c)).Say(said, zone)
}

func Tr(c echo.Context, english phrase.Wording, values ...string) string {
	return Say(c, english.Say(values...))
}
