package web_test

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/web/webtest"
)

// onlyForTheMouse lists what looks as if it could be pressed, but has no control that the keyboard reaches in it or around it.
const onlyForTheMouse = `[...document.querySelectorAll("main *")].filter((e) => {
	const control = "a[href], button, input, select, textarea, summary, label, [tabindex]";
	return e.checkVisibility() && getComputedStyle(e).cursor === "pointer" && getComputedStyle(e.parentElement).cursor !== "pointer" &&
		!e.closest(control) && !e.querySelector(control);
}).map((e) => e.outerHTML.slice(0, 200))`

const loadsUrduFont = `document.fonts.ready.then((fonts) =>
	[...fonts].some((f) => f.family.includes("Naskh") && f.status === "loaded"))`

// turnedRound lists, on an Urdu page, sentences that run from the left, and ids and code that run from the right.
const turnedRound = `document.dir !== "rtl" ? [] : [...document.querySelectorAll("main :is(bdi, [dir=auto], .mono)")].filter((e) => {
	const direction = getComputedStyle(e).direction;
	return e.matches(".mono") ? direction === "rtl" : direction === "ltr" && /\p{Script=Arabic}/u.test(e.textContent);
}).map((e) => e.outerHTML.slice(0, 200))`

// rawCode is a state's or a cause's code, or Go's own words.
var rawCode = regexp.MustCompile(
	`(^|[^.\w])(partially_refunded|on_hold|static_qr|rtp_\w+|header_missing|clock_skew|says_less|not_known|other_amount|moved_forward)|%!\w|<nil>|dial tcp|context (canceled|deadline)`)

var notAPage = regexp.MustCompile(`^/api/|^/exports/|/stream$|^/evidence/|/body$|/report$|\.png$|^/till/amount$`)

// everyPage is each page of the route table, with each of its values.
func everyPage(t *testing.T, app *webtest.App, ids map[string][]string) (paths []string) {
	for _, route := range app.Server.Routes() {
		switch {
		case route.Method != "GET" || route.Access.Machine || notAPage.MatchString(route.Path):
		case !parameter.MatchString(route.Path):
			paths = append(paths, route.Path)
		default:
			require.NotEmpty(t, ids[area(route.Path)], "give %s a value in hostileShop", route.Path)
			for _, id := range ids[area(route.Path)] {
				paths = append(paths, parameter.ReplaceAllString(route.Path, id))
			}
		}
	}
	typed := url.QueryEscape(hostile)
	return append(paths, "/attention?state=closed", "/deliveries?q="+typed+"&event_type="+typed,
		"/payments?state=received&provider_ref="+typed, "/audit?q="+typed, "/search?q="+typed, "/search?q=9999999999.99", "/replays/new?q="+typed)
}

// looks are the ways in which each page is seen. Between them they have each language, both widths and both colour schemes.
var looks = []struct {
	language, scheme string
	width            int64
	withAxe          bool
}{{"en", "light", 1280, true}, {"ur", "dark", 360, true}, {"pt-BR", "light", 360, false}, {"en", "dark", 360, false}}

func TestBrowserEveryPageKeepsTextAsTextAndIsAccessible(t *testing.T) {
	t.Parallel()
	if !webtest.Thorough() {
		t.Skip("it takes minutes: set TILLHOOK_TEST_ALL")
	}
	app, tab := webtest.Start(t, webtest.SQLite(t), &webtest.Clock{}, webtest.ForwardingToLoopback), webtest.NewBrowser(t)
	email, ids := hostileShop(t, app, webtest.Simulate(t, app.Clock.Now))
	paths, showing := everyPage(t, app, ids), map[string]bool{}
	visit := func(paths ...string) {
		for _, look := range looks {
			tab.Speak(look.language)
			tab.Resize(look.width, 800)
			tab.Prefer(look.scheme)
			for _, path := range paths {
				tab.Open(app.URL + path)
				seen := fmt.Sprint(path, look)
				if strings.Contains(webtest.Evaluate[string](tab, `document.querySelector("main").textContent`), "<img src=x") {
					showing[path] = true
				}
				assert.Zero(t, webtest.Evaluate[int](tab,
					`document.querySelectorAll("[onerror], img[src=x], body script, [href^=javascript]").length + localStorage.length`), seen)
				assert.LessOrEqual(t, webtest.Evaluate[int64](tab, "document.documentElement.scrollWidth"), look.width, "%s scrolls sideways", seen)
				assert.Equal(t, look.language == "ur", webtest.Evaluate[bool](tab, loadsUrduFont), seen)
				assert.Empty(t, webtest.Evaluate[[]string](tab, turnedRound), seen)
				if look.withAxe {
					assert.Empty(t, tab.Inaccessible(), seen)
					assert.Empty(t, webtest.Evaluate[[]string](tab, onlyForTheMouse), seen)
				}
			}
		}
	}
	visit("/sign-in?next=" + url.QueryEscape(hostile))
	tab.SignIn(app.URL, email)
	visit(paths...)
	assert.Greater(t, len(showing), 55, "of %d pages", len(paths))
	assert.Empty(t, regexp.MustCompile(`.*status of 404.*\n`).ReplaceAllString(tab.Console.String(), ""),
		"the console, where a policy violation would show")

	tab.Run(`document.body.append(Object.assign(document.createElement("script"), {textContent: "window.ran = true"}))`)
	assert.False(t, webtest.Evaluate[bool](tab, "Boolean(window.ran)"))
	webtest.WaitFor(t, "a real violation to be noticed", func() bool {
		return strings.Contains(tab.Console.String(), "Content Security Policy")
	})
}

func TestEveryPageKeepsTextAsTextAndShowsNoRawCode(t *testing.T) {
	t.Parallel()
	app := webtest.Start(t, webtest.SQLite(t), &webtest.Clock{}, webtest.ForwardingToLoopback)
	email, ids := hostileShop(t, app, webtest.Simulate(t, app.Clock.Now))
	admin := webtest.NewVisitor(t, app.URL)
	webtest.SignIn(admin, email, webtest.Password)
	for _, path := range everyPage(t, app, ids) {
		page := admin.Open(path)
		assert.NotRegexp(t, "^(Something went wrong|Trouble at the provider|That did not work)", page.Words("title"), path)
		assert.Zero(t, page.Find("[onerror], img[src=x], body script, [href^=javascript]").Length(), path)
		page.Find("pre, code, .mono").Remove() // ids, bodies and headers
		assert.Empty(t, rawCode.FindString(page.Find("main").Text()), path)
	}
}
