package web_test

import (
	"bytes"
	"image"
	"image/png"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/webtest"
)

// The policy, stated apart from the route table so that each checks the other. An admin may use everything.
var (
	publicAreas = []string{
		"hooks", "healthz", "readyz", "static", "setup", "sign-in", "welcome", "pos", "receipts", "logo", "pay", "openapi.yaml",
	}
	policy = map[people.Role]*regexp.Regexp{
		people.Cashier:    regexp.MustCompile(anyone + selling + asking + `|^(GET|POST) /account/pin`),
		people.Support:    regexp.MustCompile(anyone + reading + investigating + importing + asking),
		people.Bookkeeper: regexp.MustCompile(anyone + reading + importing),
		people.Manager: regexp.MustCompile(anyone + selling + reading + investigating + asking +
			`|^(GET|POST) /account/pin|/(refund|refund/settle|hand-back|return|approve|decline|refunded)$|^\w+ /people(/[^t].*)?$`),
	}
)

const (
	anyone  = `^(GET|POST) /(sign-out|stream|search|account(/([^mp]|pass).*)?|)$|^GET /(payments|charges|links|shifts)(/none)?$|/refresh$|^GET /branches#`
	selling = `|^\w+ /(till|charges|handovers/none/undo|links|screens)|^GET /codes(/none(/poster)?)?$|^GET /connections#`
	reading = `|/account/mail|^GET /(refunds|settlements|cashouts|attention)(/none)?$|^\w+ /(corrections|day-close|totals|month|notes|bank(/.*)?$)|` +
		`/exports/(money|month|journal|payments|refunds|settlements|cashouts)`
	investigating = `|/check$|^\w+ /(deliveries|replays|reconciliations|sent|attention|status|claims|evidence)|/exports/deliveries|` +
		`^POST /payments/none/resend`
	asking    = `|/ask$`
	importing = `|^\w+ /(exports/)?(bank-|uploads|statements|payouts)`
)

func area(path string) string { return strings.Split(strings.TrimPrefix(path, "/api/v1"), "/")[1] }

func mayUse(role people.Role, method, path string) bool {
	forAdmins := strings.HasSuffix(path, "/owner") || area(path) == "backups" || path == "/bank-accounts/none/branch"
	route, isAPI := strings.CutPrefix(path, "/api/v1")
	isAllowed := func(asked string) bool { return !forAdmins && policy[role].MatchString(method+" "+asked) }
	return role == people.Admin || isAllowed(route) || (isAPI && isAllowed(route+"#")) // which marks what only the API allows
}

// mayUseByPIN is the cashier's policy, without what changes how someone signs in.
func mayUseByPIN(method, path string) bool {
	return mayUse(people.Cashier, method, path) && (area(path) != "account" || path == "/account/language" || path == "/account/theme")
}

// sharedTablet is a browser that an admin has enrolled, and in which nobody is signed in.
func sharedTablet(app *webtest.App) *webtest.Visitor {
	tablet := app.SignedIn(people.Admin)
	tablet.Open("/devices/new").Submit("Enrol it, and sign out", webtest.Fields{"name": "Counter"})
	return tablet
}

var parameter = regexp.MustCompile(`:\w+|\*`)

func TestEveryRouteTurnsAwayWhomItShould(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		visitors, tokens, csrf := map[people.Role]*webtest.Visitor{}, map[people.Role]http.Header{}, map[people.Role]url.Values{}
		signIn := func(role people.Role) {
			visitors[role] = app.SignedIn(role)
			csrf[role] = url.Values{"csrf": {visitors[role].Open("/payments").CSRF()}}
		}
		for _, role := range people.Roles {
			signIn(role)
			tokens[role] = http.Header{"Authorization": {"Bearer " + app.As(role).Token}}
		}
		stranger, screen := webtest.NewVisitor(t, app.URL), webtest.NewVisitor(t, app.URL)
		pairing := screen.Open("/pos")
		visitors[people.Cashier].Open("/screens/new").Submit("Pair it", webtest.Fields{"code": pairing.Words("#pairing-code"), "name": "Front"})
		require.Contains(t, screen.Open("/pos").Words("main"), "Welcome")
		screensCookie := http.Header{"Cookie": pairing.Header["Set-Cookie"][:1]}
		require.Contains(t, screensCookie.Get("Cookie"), "tillhook_screen=")
		screensForm := url.Values{"csrf": {screen.Open("/sign-in").CSRF()}}
		idleTablet, tablet := sharedTablet(app), sharedTablet(app)
		webtest.SetPIN(visitors[people.Admin])
		idleForm := url.Values{"csrf": {idleTablet.Open("/sign-in/pin").CSRF()}}
		pinForm := url.Values{"csrf": {webtest.EnterPIN(tablet, "Test admin").CSRF()}}
		routes := app.Server.Routes()
		require.Greater(t, len(routes), 50)

		for _, route := range routes {
			path, name := parameter.ReplaceAllString(route.Path, "none"), route.Method+" "+route.Path
			require.Equal(t, slices.Contains(publicAreas, area(path)), route.Access.Public, name)
			if route.Access.Public {
				restsOnItsAddress := area(path) == "hooks" || area(path) == "pay" || path == "/setup/none/restore"
				if route.Method != "GET" && !restsOnItsAddress {
					assert.Equal(t, 403, stranger.Request(route.Method, path, nil, nil).Status, "%s without a CSRF token", name)
				}
				if path != route.Path && area(path) != "static" {
					for _, v := range append(slices.Collect(maps.Values(visitors)), stranger, screen, idleTablet, tablet) {
						form := url.Values{"csrf": {v.Open("/sign-in").CSRF()}}
						status := v.Request(route.Method, path, nil, form).Status
						assert.Equal(t, 404, status, "%s: no role stands in for the secret in its address", name)
					}
				}
				continue
			}
			isAPI := strings.HasPrefix(path, "/api/")
			turnedAway := func(answer webtest.Answer) bool {
				if isAPI {
					return answer.Status == 401
				}
				return answer.Status == 303 && strings.HasPrefix(answer.Header.Get("Location"), "/sign-in")
			}
			assert.True(t, turnedAway(stranger.Request(route.Method, path, nil, nil)), "%s, signed out", name)
			for _, form := range []url.Values{nil, screensForm} {
				assert.True(t, turnedAway(screen.Request(route.Method, path, screensCookie, form)), "%s, as a screen", name)
			}
			assert.True(t, turnedAway(stranger.Request(route.Method, path, http.Header{"Authorization": {"Bearer thk_guess"}}, nil)), name)
			assert.True(t, turnedAway(idleTablet.Request(route.Method, path, nil, idleForm)), "%s, on a shared tablet with no PIN entered", name)
			if byPIN := tablet.Request(route.Method, path, nil, pinForm); isAPI {
				assert.True(t, turnedAway(byPIN), "%s, by PIN", name)
			} else {
				assert.False(t, turnedAway(byPIN) && path != "/sign-out", "%s: the PIN's session has ended", name)
				assert.Equal(t, !mayUseByPIN(route.Method, path), byPIN.Status == 403, "%s, as an admin by PIN, answered %d", name, byPIN.Status)
			}
			if path == "/sign-out" {
				pinForm.Set("csrf", webtest.EnterPIN(tablet, "Test admin").CSRF())
			}

			for _, role := range people.Roles {
				byToken := func() webtest.Answer { return stranger.Request(route.Method, path, tokens[role], nil) }
				byCookie := func() webtest.Answer { return visitors[role].Request(route.Method, path, nil, csrf[role]) }
				right, wrong := byCookie, byToken
				if isAPI {
					right, wrong = byToken, byCookie
				}
				assert.True(t, turnedAway(wrong()), "%s, with the other kind of credential", name)
				if !isAPI && route.Method != "GET" {
					for _, form := range []url.Values{nil, {"csrf": {stranger.Open("/sign-in").CSRF()}}} {
						assert.Equal(t, 403, visitors[role].Request(route.Method, path, nil, form).Status, "%s without its CSRF token", name)
					}
				}
				status := right().Status
				assert.Equal(t, !mayUse(role, route.Method, path), status == 403, "%s as %s answered %d", name, role, status)
				assert.NotContains(t, []int{401, 405, 500, 503}, status, name)
				if path == "/sign-out" {
					signIn(role)
				}
			}
		}
	})
}

func TestAFormsAddressLeadsToAPageWhenItIsLoaded(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin := app.SignedIn(people.Admin)
		for _, route := range app.Server.Routes() {
			path := parameter.ReplaceAllString(route.Path, "none")
			if route.Method == "POST" && !route.Access.Machine && !strings.HasPrefix(path, "/api/") {
				assert.NotEqual(t, 405, admin.Open(path).Status, path)
			}
		}
		reset := admin.Open("/people").Follow("Owner").Submit("Make a reset link", nil)
		assert.Equal(t, "Owner", admin.Open(reset.URL.Path).Words("h1"))
	})
}

func logoFile(t *testing.T) []byte {
	var file bytes.Buffer
	require.NoError(t, png.Encode(&file, image.NewGray(image.Rect(0, 0, 40, 20))))
	return file.Bytes()
}

// A file's form is read in another way than the rest, so its guards are tried with a file.
func TestAFileIsTakenOnlyFromWhoMaySendIt(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		account := app.Expect(201, "POST", "/bank-accounts", webtest.JSON{"name": "Current", "currency": "PKR", "mode": "live"}).ID
		callers := map[people.Role]*webtest.Visitor{"": webtest.NewVisitor(t, app.URL)}
		for _, role := range people.Roles {
			callers[role] = app.SignedIn(role)
		}
		for _, c := range []struct {
			path, field, table string
			file               []byte
		}{
			{"/settings/logo", "logo", "logos", logoFile(t)},
			{"/bank-accounts/" + account, "file", "uploads", []byte("Date,Description,Amount\n13-Jan-2026,Tea,-1.00\n")},
		} {
			for role, v := range callers {
				own := v.Open("/sign-in").CSRF()
				for _, csrf := range []string{"", "guess", own} {
					app.Database.Exec("DELETE FROM " + c.table)
					v.Upload(c.path, csrf, c.field, c.file)
					allowed := role != "" && csrf == own && mayUse(role, "POST", c.path)
					assert.Equal(t, allowed, app.Database.Count(c.table) == 1, "%s as %q, with the CSRF token %q", c.path, role, csrf)
				}
			}
		}
	})
}
