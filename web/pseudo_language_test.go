package web_test

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/PuerkitoBio/goquery"
	"github.com/stretchr/testify/assert"

	"tillhook/models/people"
	"tillhook/views/locale"
	"tillhook/web/webtest"
)

var (
	// notOurWords is what people and providers gave, and names that no language changes.
	notOurWords = regexp.MustCompile(strings.Join([]string{
		`Habib Bank`, `Simulated (Shop|Payer)`, `The Shop Next Door`, `(Shop at )?(raast|safefy|safepays)`,
		`Example Shop`, `Test (admin|manager|bookkeeper|support|cashier)`, `Owner`, `Till\b`, `tests`, `^(Date|Details|Amount)$`,
		`Internal Server Error`,
		`Tillhook|Safepay|Raast|Safefy|SafePays|Slack|Discord|Telegram|English|Português|KiB|curl|401 Unauthorized|^mail;`,
		`\S*[@_/\d]\S*`, `\w+(\.\w+)+`, `\b[A-Z]{2,}\b`, `</?b>`,
	}, "|"))
	hostileText = regexp.MustCompile(`(?s)=1\+1".*?img src=x( onerror.*?(WWW+|…))?`)
	englishWord = regexp.MustCompile(`(?:^|[^\pL])([A-Za-z]{2,})(?:$|[^\pL])`)
)

// unmarked is the text of a page that the pseudo-language has left in English.
func unmarked(page webtest.Document) (found []string) {
	page.Find("pre, code, kbd, .mono, textarea, noscript, #listed_zone optgroup option, #unread li, #reading bdi:contains(onerror)").Remove()
	look := func(shown string) {
		if englishWord.MatchString(notOurWords.ReplaceAllString(hostileText.ReplaceAllString(shown, " "), " ")) {
			found = append(found, strings.TrimSpace(shown))
		}
	}
	page.Find("*").Each(func(_ int, element *goquery.Selection) {
		element.Contents().Each(func(_ int, child *goquery.Selection) {
			if goquery.NodeName(child) == "#text" {
				look(child.Text())
			}
		})
		for _, name := range []string{"title", "aria-label", "placeholder", "alt", "label", "data-label"} {
			look(element.AttrOr(name, ""))
		}
	})
	return found
}

func TestNoPageHasEnglishInThePseudoLanguage(t *testing.T) {
	t.Parallel()
	app := webtest.Start(t, webtest.SQLite(t), &webtest.Clock{}, webtest.ForwardingToLoopback)
	left, walked := map[string]string{}, 0
	walk := func(v *webtest.Visitor, paths []string) {
		v.Languages = string(locale.Pseudo)
		for _, path := range paths {
			walked++
			for _, english := range unmarked(v.Open(path)) {
				left[english] = path
			}
		}
	}
	var lists []string
	for _, route := range app.Server.Routes() {
		if route.Method == "GET" && !route.Access.Machine && !notAPage.MatchString(route.Path) && !parameter.MatchString(route.Path) {
			lists = append(lists, route.Path)
		}
	}
	walk(app.SignedIn(people.Admin), lists) // while they are empty
	_, ids := hostileShop(t, app, webtest.Simulate(t, app.Clock.Now))
	for _, role := range people.Roles {
		walk(app.SignedIn(role), everyPage(t, app, ids))
	}
	walk(webtest.NewVisitor(t, app.URL), everyPage(t, app, ids))
	for _, english := range slices.Sorted(maps.Keys(left)) {
		t.Errorf("%s: %q", left[english], english)
	}
	assert.Greater(t, walked, 400)
	assert.Greater(t, len(unmarked(app.SignedIn(people.Admin).Open("/"))), 20, "in English, all of it is found")
}
