package people_test

import (
	"fmt"
	"net/netip"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/web"
	"tillhook/web/webtest"
)

var behindAProxy = webtest.WithConfig(func(c *web.Config) { c.TrustedProxies = []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")} })

func from(app *webtest.App, address string) *webtest.Visitor {
	v := webtest.NewVisitor(app.T, app.URL)
	v.From = address
	return v
}

func TestGuessingIsSlowedAcrossReplicasAndLocksNoOwnerOut(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		replicas := []*webtest.App{app, webtest.Start(t, app.Database, app.Clock, behindAProxy)}
		usual := app.SignedIn(people.Admin)
		usual.Open("/account").Submit("Sign out", nil)
		var said [2][]string
		for i, email := range []string{usual.Email, "nobody@example.com"} {
			for try := range 7 {
				answer := webtest.SignIn(from(replicas[try%2], fmt.Sprintf("2001:db8:%d::%d", i, try+1)), strings.ToUpper(email), "a wrong guess")
				said[i] = append(said[i], fmt.Sprint(answer.Status, answer.Words("[role=alert]")))
			}
		}
		assert.Equal(t, said[0], said[1], "whether or not the account exists")
		assert.Regexp(t, "^422", said[0][4])
		assert.Equal(t, "429Too many wrong tries. Wait 5 seconds, and try again.", said[0][5])
		assert.Equal(t, 429, webtest.SignIn(from(app, "2001:db8::99"), usual.Email, webtest.Password).Status,
			"a right guess learns nothing either")

		for i := range 12 { // many addresses against one account
			assert.Equal(t, 422, webtest.SignIn(from(app, fmt.Sprint("192.0.2.", i)), usual.Email, "a wrong guess").Status)
		}
		assert.Equal(t, 429, webtest.SignIn(from(app, "192.0.2.11"), usual.Email, "a second guess").Status)
		for i := range 21 { // one address against many accounts
			assert.Equal(t, i == 20, webtest.SignIn(from(app, "198.51.100.1"), fmt.Sprint(i, "@example.com"), "a wrong guess").Status == 429)
		}

		assert.Equal(t, 200, webtest.SignIn(from(app, "203.0.113.1"), usual.Email, webtest.Password).Status, "the owner on a new device")
		usual.From = "198.51.100.1"
		assert.Equal(t, 200, webtest.SignIn(usual, usual.Email, webtest.Password).Status, "the owner's usual browser, at the guesser's address")
		app.Clock.Advance(15 * time.Minute)
		assert.Equal(t, 200, webtest.SignIn(from(app, "192.0.2.11"), usual.Email, webtest.Password).Status)
	}, behindAProxy)
}

func TestTheNetworksOfAnIPv6SiteAreCountedTogether(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		app.NewUser(people.Admin)
		ask := func(address string, n int) error {
			ctx := people.WithActor(t.Context(), people.Actor{Address: address})
			request, err := app.Store.People.ReadResetRequest(ctx, fmt.Sprint(n, "@example.com"))
			if err != nil {
				return err
			}
			return app.Store.DB.Write(ctx, func(tx *storage.Tx) error {
				_, err := request.Grant(tx)
				return err
			})
		}
		for i := range 101 {
			assert.Equal(t, i == 100, ask(fmt.Sprintf("2001:db8:1:%x::1", i), i) != nil, i)
		}
		assert.NoError(t, ask("2001:db8:2::1", 0))
	})
}

// Not parallel: it fills the hashing queue, which the whole process shares.
func TestAFloodOfSignInsIsBoundedAndStallsNoWebhook(t *testing.T) {
	app := webtest.Start(t, webtest.SQLite(t), &webtest.Clock{}, behindAProxy)
	stranger, endpoint := webtest.NewVisitor(t, app.URL), app.NewEndpoint("safepays", webtest.Secret)
	app.NewUser(people.Admin)
	form := url.Values{"csrf": {stranger.Open("/sign-in").CSRF()}, "email": {"owner@example.com"}, "password": {"a wrong guess"}}
	statuses := make([]int, 200)
	var flood sync.WaitGroup
	for i := range statuses {
		flood.Go(func() { statuses[i] = stranger.Request("POST", "/sign-in", nil, form).Status })
	}
	assert.Equal(t, "applied", endpoint.Send(webtest.Paid("safepays", "during")).Outcome)
	flood.Wait()
	assert.Equal(t, 5, strings.Count(fmt.Sprint(statuses), "422"), "guesses sent together are still counted one by one")
	assert.Equal(t, 195, strings.Count(fmt.Sprint(statuses), "429"))
}

func TestTwoStepSignIn(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin, cashier := app.SignedIn(people.Admin), app.SignedIn(people.Cashier)
		awaitEnd := cashier.Stream("/stream").AwaitEnd
		form := admin.Open("/people").Submit("Require it", nil)
		awaitEnd()
		assert.Equal(t, "/account/two-step", cashier.Open("/payments").URL.Path)
		assert.Equal(t, 422, form.Submit("Turn it on", webtest.Fields{"code": "000000", "current": webtest.Password}).Status)
		key, recovery := webtest.Enrol(app, form)
		require.Len(t, recovery, 10)
		assert.Contains(t, admin.Open("/account/two-step/change").
			Submit("Confirm", webtest.Fields{"change": "off", "current": webtest.Password}).Words("form"), "requires")

		enter := func(code string) (webtest.Document, bool) {
			v := webtest.NewVisitor(t, app.URL)
			asked := v.Open("/refunds").Submit("Sign in", webtest.Fields{"email": admin.Email, "password": webtest.Password})
			require.False(t, webtest.IsSignedIn(v), "the password alone")
			return asked.Submit("Sign in", webtest.Fields{"code": code}), webtest.IsSignedIn(v)
		}
		lets := func(code string) bool {
			_, in := enter(code)
			return in
		}
		assert.False(t, lets(webtest.CodeNow(app, key)), "the code that turned it on")
		app.Clock.Advance(30 * time.Second)
		code := webtest.CodeNow(app, key)
		page, _ := enter(code[:3] + " " + code[3:])
		assert.Equal(t, "/refunds", page.URL.Path)
		assert.False(t, lets(code))
		assert.True(t, lets(" "+strings.ToUpper(recovery[3])))
		assert.False(t, lets(recovery[3]))
		for range 4 {
			lets("123456")
		}
		page, _ = enter(recovery[4])
		assert.Equal(t, 429, page.Status)

		app.Clock.Advance(time.Minute)
		slow := webtest.SignIn(webtest.NewVisitor(t, app.URL), admin.Email, webtest.Password)
		app.Clock.Advance(6 * time.Minute)
		assert.Equal(t, "/sign-in", slow.Submit("Sign in", webtest.Fields{"code": webtest.CodeNow(app, key)}).URL.Path)

		webtest.Enrol(app, cashier.Open("/till"))
		person := admin.Open("/people").Follow("Test cashier")
		after := func(button string) string {
			return cashier.Open(webtest.LinkShownOnce(app, person.Submit(button, nil))).
				Submit("Set the password", webtest.Fields{"password": webtest.OtherPassword}).URL.Path
		}
		assert.Equal(t, "/sign-in/code", after("Make a reset link"))
		assert.Equal(t, "/account/two-step", after("Reset both"))
	})
}

func TestTheTwoStepKeyStaysUntilItIsConfirmedAndALapsedCodePageSaysSo(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin := app.SignedIn(people.Admin)
		first, again := admin.Open("/account/two-step"), admin.Open("/account/two-step")
		key, recovery := webtest.Enrol(app, first)
		require.Len(t, recovery, 10)
		assert.Equal(t, key, again.Words("#totp-key"))
		assert.Contains(t, again.Find(`a[href^="otpauth:"]`).AttrOr("href", ""), "secret="+key)
		assert.NotEqual(t, key, admin.Open("/account/two-step").Words("#totp-key"), "a saved key is never shown")

		asked := webtest.SignIn(webtest.NewVisitor(t, app.URL), admin.Email, webtest.Password)
		app.Clock.Advance(time.Hour)
		assert.Contains(t, asked.Submit("Sign in", webtest.Fields{"code": webtest.CodeNow(app, key)}).Words("[role=alert]"), "in time")
	})
}
