package web_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/models/text"
	"tillhook/web"
	"tillhook/web/webtest"
)

func setupFields() webtest.Fields {
	return webtest.Fields{
		"shop_name": "Chai & Co",
		"time_zone": "Karachi",
		"name":      "Owner",
		"email":     " Owner@Example.com ",
		"password":  webtest.Password,
	}
}

func TestSetup(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		token, err := app.Store.People.SetupToken(t.Context())
		require.NoError(t, err)
		assert.NotContains(t, app.Database.Dump(), token)
		owner, rival := webtest.NewVisitor(t, app.URL), webtest.NewVisitor(t, app.URL)
		front := rival.Open("/")
		assert.Equal(t, "Not set up yet", front.Words("h1"))
		assert.NotContains(t, front.Body, token)
		assert.Equal(t, 404, rival.Open("/setup/guess").Status)

		form, rivalsForm := owner.Open("/setup/"+token), rival.Open("/setup/"+token)
		guess := url.Values{"csrf": {rivalsForm.CSRF()}}
		for name, value := range setupFields() {
			guess.Set(name, value)
		}
		assert.Equal(t, 404, rival.Request("POST", "/setup/guess", nil, guess).Status)

		for field, wrong := range map[string]string{
			"shop_name": " ",
			"time_zone": "Atlantis",
			"name":      strings.Repeat("n", 101),
			"email":     "owner",
			"password":  "short",
		} {
			typed := setupFields()
			typed[field] = wrong
			again := form.Submit("Create the admin", typed)
			assert.Equal(t, 422, again.Status, field)
			assert.Equal(t, field, again.Find("[aria-invalid]").AttrOr("name", ""))
			assert.Equal(t, typed["shop_name"], again.Find("#shop_name").AttrOr("value", ""), "what was typed is kept")
			assert.NotContains(t, again.Body, webtest.Password)
		}

		assert.Contains(t, form.Submit("Create the admin", setupFields()).Words("#sidebar"), "Chai & Co")
		assert.Equal(t, 404, rivalsForm.Submit("Create the admin", setupFields()).Status, "the link works once")
		assert.Equal(t, 1, app.Database.Count("users WHERE password_hash LIKE '$argon2id$%' AND email = 'owner@example.com'"))
	})
}

func TestSignInAndOut(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		email, visitor := app.NewUser(people.Support), webtest.NewVisitor(t, app.URL)
		form := visitor.Open("/deliveries?outcome=rejected")
		wrongPassword := form.Submit("Sign in", webtest.Fields{"email": email, "password": "not the password"})
		unknown := form.Submit("Sign in", webtest.Fields{"email": "nobody\x00@example.com", "password": ""})
		assert.Equal(t, 422, wrongPassword.Status)
		assert.Equal(t, wrongPassword.Words("[role=alert]"), unknown.Words("[role=alert]"))

		page := wrongPassword.Submit("Sign in", webtest.Fields{"email": " " + strings.ToUpper(email), "password": webtest.Password})
		assert.Equal(t, "/deliveries?outcome=rejected", page.URL.RequestURI())
		assert.NotEqual(t, form.CSRF(), page.CSRF())
		for _, elsewhere := range []string{"//example.com", "https://example.com", `/\example.com`, "/\t/example.com"} {
			assert.Equal(t, "/", visitor.Request("GET", "/sign-in?next="+url.QueryEscape(elsewhere), nil, nil).Header.Get("Location"))
		}

		stolen := http.Header{"Cookie": {visitor.Cookies()[0].String()}}
		assert.Equal(t, 200, webtest.Send(t, "GET", app.URL+"/payments", stolen, "").Status)
		assert.Contains(t, page.Submit("Sign out", nil).Words("main"), "You are signed out.")
		assert.Equal(t, 303, webtest.Send(t, "GET", app.URL+"/payments", stolen, "").Status, "a copy of the cookie ends too")
	})
}

func TestExpiredSessionLeavesNoFormInAFragment(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		visitor := app.SignedIn(people.Cashier)
		app.Clock.Advance(people.SessionLifetime)
		answer := visitor.Request("GET", "/payments?cursor=5", http.Header{
			"Hx-Request": {"true"}, "Hx-Current-Url": {app.URL + "/payments?q=1"},
		}, nil)
		assert.Equal(t, "/sign-in?next=%2Fpayments%3Fq%3D1", answer.Header.Get("HX-Redirect"))
		assert.Empty(t, answer.Body)
	})
}

func TestCookieUnderHTTPS(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		for _, path := range []string{"/sign-in", "/pos"} {
			header := webtest.Send(t, "GET", app.URL+path, nil, "").Header
			require.NotEmpty(t, header["Set-Cookie"])
			for _, cookie := range header["Set-Cookie"] {
				assert.Contains(t, cookie, "HttpOnly; Secure; SameSite=Lax")
			}
			for name, value := range map[string]string{
				"Strict-Transport-Security": "max-age=31536000", "X-Frame-Options": "DENY", "X-Content-Type-Options": "nosniff",
				"Referrer-Policy": "same-origin", "Cache-Control": "no-store",
			} {
				assert.Equal(t, value, header.Get(name))
			}
			assert.Regexp(t, `^default-src 'self';`, header.Get("Content-Security-Policy"))
			assert.NotContains(t, header.Get("Content-Security-Policy"), "unsafe")
		}
		assert.True(t, strings.HasPrefix(app.NewEndpoint("raast", "").URL, "https://pay.example.com/hooks/"))
	}, webtest.WithConfig(func(c *web.Config) { c.PublicURL = "https://pay.example.com" }))
}

func TestCashierSeesPayersMasked(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint := app.NewEndpoint("raast", webtest.Secret)
		endpoint.Send(webtest.Raast("payment.completed", "payment",
			`"token":"pm_1","debitor":{"name":"Example Payer","iban":"PK36SCBL0000001123456702"}`))
		endpoint.Send(webtest.Raast("payment.failed", "payment", `"token":"pm_1","reason":"EXAMPLE PAYER closed PK36SCBL0000001123456702"`))
		cashier, token := app.SignedIn(people.Cashier), app.As(people.Cashier)
		path := "/payments/" + endpoint.Payment().ID
		for _, shown := range []string{
			cashier.Open("/payments").Body, cashier.Open(path).Body, token.Call("GET", "/payments", nil).Body, token.Call("GET", path, nil).Body,
		} {
			assert.Contains(t, shown, "E••• P•••")
			assert.NotContains(t, strings.ToLower(shown), "example payer")
			assert.NotContains(t, shown, "PK36")
			assert.NotContains(t, shown, "/deliveries")
		}
		assert.Contains(t, cashier.Open(path).Words(".timeline"), "E••• P••• closed •••")
		assert.Empty(t, token.List("/payments?q=payer"))
		assert.Len(t, app.List("/payments?q=payer"), 1)
	})
}

func TestEveryListedTimeZoneCanBeChosen(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		settings := app.SignedIn(people.Admin).Open("/settings")
		listed := settings.Find("#listed_zone optgroup option")
		require.Greater(t, listed.Length(), 400)
		for _, option := range listed.EachIter() {
			zone, err := text.ReadZone(option.AttrOr("value", ""))
			require.NoError(t, err)
			assert.Equal(t, option.AttrOr("value", ""), zone)
		}
		saved := settings.Submit("Save", webtest.Fields{"listed_zone": "America/Manaus"})
		assert.Equal(t, "America/Manaus", saved.Find("#time_zone").AttrOr("value", ""))
		assert.Equal(t, "America/Sao_Paulo", saved.Submit("Save", webtest.Fields{"time_zone": "Campinas"}).Find("#time_zone").AttrOr("value", ""))
	})
}
