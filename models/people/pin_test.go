package people_test

import (
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

const pin = "7391"

func setPIN(v *webtest.Visitor, typed string) webtest.Document {
	return v.Open("/account/pin").Submit("Set the PIN", webtest.Fields{"pin": typed, "current": webtest.Password})
}

// enrolled is a tablet that an admin has just handed over.
func enrolled(app *webtest.App) *webtest.Visitor {
	tablet := app.SignedIn(people.Admin)
	tablet.Open("/devices/new").Submit("Enrol it, and sign out", webtest.Fields{"name": "Front"})
	return tablet
}

func enterPIN(tablet *webtest.Visitor, name, typed string) webtest.Document {
	return tablet.Open("/sign-in/pin").Follow(name).Submit("Open the till", webtest.Fields{"pin": typed})
}

func TestAPINGivesOnlyTheCashiersRole(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin, tablet := app.SignedIn(people.Admin), enrolled(app)
		assert.False(t, webtest.IsSignedIn(tablet), "enrolling signs the admin out")
		for typed, why := range map[string]string{"123": "4 to 8", "12a45": "4 to 8", "1234": "guesser", "7777": "guesser", "2525": "guesser"} {
			assert.Contains(t, setPIN(admin, typed).Words("[role=alert]"), why)
		}
		noPassword := admin.Open("/account/pin").Submit("Set the PIN", webtest.Fields{"pin": pin, "current": "x"})
		assert.Contains(t, noPassword.Words("[role=alert]"), "not your password")
		assert.Equal(t, 403, app.SignedIn(people.Support).Open("/account/pin").Status)
		setPIN(admin, "۷۳۹۱")

		till := enterPIN(tablet, "Test admin", pin)
		require.Equal(t, "/till", till.URL.Path)
		form := url.Values{"csrf": {till.CSRF()}}
		for _, route := range app.Server.Routes() {
			forCashiers := slices.Contains(route.Access.Roles, people.Cashier)
			changesSignIn := strings.HasPrefix(route.Path, "/account") && route.Path != "/account/language" && route.Path != "/account/theme"
			if !route.Access.Public && !strings.HasPrefix(route.Path, "/api/") && (!forCashiers || changesSignIn) {
				assert.Equal(t, 403, tablet.Request(route.Method, route.Path, nil, form).Status, route.Path)
			}
		}
		assert.Equal(t, 200, admin.Open("/settings").Status, "their own session keeps its role")

		assert.Equal(t, "/sign-in/pin", till.Submit("Sign out", nil).URL.Path)
		assert.Equal(t, "/sign-in/pin", tablet.Open("/till").URL.Path)
	})
}

func TestAPINWorksOnlyOnAnEnrolledDevice(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		cashier, admin, tablet := app.SignedIn(people.Cashier), app.SignedIn(people.Admin), enrolled(app)
		setPIN(cashier, pin)
		user, err := app.Store.People.UserByEmail(t.Context(), cashier.Email)
		require.NoError(t, err)
		tryAt := func(v *webtest.Visitor) bool {
			v.Request("POST", "/sign-in/pin", nil, url.Values{"csrf": {v.Open("/sign-in").CSRF()}, "person": {user.ID.String()}, "pin": {pin}})
			return webtest.IsSignedIn(v)
		}
		stranger := webtest.NewVisitor(t, app.URL)
		assert.False(t, tryAt(stranger))
		assert.NotContains(t, stranger.Open("/sign-in/pin").Body, "Test cashier")

		for what, end := range map[string]func(ended bool) error{
			"deactivated": func(ended bool) error {
				return app.Store.People.SetActive(t.Context(), people.Everything, user.ID, !ended)
			},
			"made support": func(ended bool) error {
				role := map[bool]people.Role{true: people.Support, false: people.Cashier}[ended]
				return app.Store.People.SetAccess(t.Context(), people.Everything, user.ID, webtest.Grant(role))
			},
			"two-step required": func(ended bool) error { return app.Store.People.RequireTwoStep(t.Context(), ended) },
		} {
			require.True(t, tryAt(tablet), what)
			require.NoError(t, end(true))
			assert.False(t, webtest.IsSignedIn(tablet) || tryAt(tablet), what)
			require.NoError(t, end(false))
		}
		require.True(t, tryAt(tablet))
		admin.Open("/devices").Follow("Revoke").Submit("Revoke", nil)
		assert.False(t, webtest.IsSignedIn(tablet) || tryAt(tablet))
		assert.Equal(t, "/sign-in", tablet.Open("/till").URL.Path)
	})
}

func TestWrongPINsAreLimitedAndAudited(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		cashier, tablets := app.SignedIn(people.Cashier), []*webtest.Visitor{enrolled(app), enrolled(app)}
		setPIN(cashier, pin)
		for i := range 5 {
			assert.Equal(t, "That PIN is wrong.", enterPIN(tablets[i%2], "Test cashier", "80417").Words("[role=alert]"))
		}
		assert.Equal(t, 429, enterPIN(tablets[1], "Test cashier", pin).Status, "on any device, and though it is right")
		app.Clock.Advance(6 * time.Second)
		assert.Equal(t, "/till", enterPIN(tablets[1], "Test cashier", pin).URL.Path)

		trail := webtest.Column(app.List("/audit?q=pin"), func(act webtest.Item) string { return act.Action + " " + act.Detail })
		require.Len(t, trail, 7)
		assert.Regexp(t, "^sign_in.succeeded .*by PIN on Front$", trail[0])
		assert.Regexp(t, "^sign_in.failed .*wrong PIN on Front$", trail[1])
		assert.NotContains(t, strings.Join(trail, " ")+app.Log.String(), "80417")

		setPIN(cashier, "58203")
		assert.False(t, webtest.IsSignedIn(tablets[1]), "a new PIN ends what the old one began")
		cashier.Open("/account").Submit("Remove", nil)
		assert.Contains(t, tablets[1].Open("/sign-in/pin").Words("main"), "Nobody has a PIN")
	})
}

func TestASharedTillKeepsItsScreenAndItsSalesForTheNextCashier(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		sim.Connect(app.API, "safefy")
		admin, tablet := app.SignedIn(people.Admin), enrolled(app)
		setPIN(admin, pin)
		setPIN(app.SignedIn(people.Cashier), pin)
		webtest.Pair(admin, webtest.NewVisitor(t, app.URL), "en")
		sale := enterPIN(tablet, "Test admin", pin).Submit("Charge", webtest.Fields{"amount": "5"})
		sale.Submit("Sign out", nil)
		taken := enterPIN(tablet, "Test cashier", pin)
		assert.Equal(t, sale.URL.Path, taken.URL.Path)
		till := taken.Submit("Cancel", nil).Submit("Next sale", nil)
		assert.Equal(t, app.List("/screens")[0].ID, till.Find("#screen_id [selected]").AttrOr("value", ""))
		sim.Respond(sim.Newest(t, "PIX"), sandbox.Pay, 500)
		assert.Contains(t, tablet.Open("/till").Words("#left-behind"), "has now been paid: BRL 5.00")
	})
}

func TestAResetRemovesThePIN(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		cashier, admin := app.SignedIn(people.Cashier), app.SignedIn(people.Admin)
		setPIN(cashier, pin)
		assert.Contains(t, admin.Open("/devices").Words("main"), "Test cashier")
		reset := webtest.LinkShownOnce(app, admin.Open("/people").Follow("Test cashier").Submit("Make a reset link", nil))
		cashier.Open(reset).Submit("Set the password", webtest.Fields{"password": webtest.OtherPassword})
		assert.Contains(t, admin.Open("/devices").Words("main"), "Nobody yet")
	})
}

func TestAPasswordOnASharedTillKeepsItsSaleAndEndsWithIt(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		sim.Connect(app.API, "raast")
		first, second, tablet := app.SignedIn(people.Cashier), app.SignedIn(people.Admin), enrolled(app)
		screen := webtest.NewVisitor(t, app.URL)
		webtest.Pair(first, screen, "en")
		setPIN(first, pin)
		sale := enterPIN(tablet, "Test cashier", pin).Submit("Charge", webtest.Fields{"amount": "480", "screen_id": app.List("/screens")[0].ID})
		sale.Submit("Sign out", nil)

		webtest.SignIn(tablet, second.Email, webtest.Password)
		assert.Equal(t, 200, tablet.Open("/settings").Status, "a password gives the whole role")
		require.Equal(t, sale.URL.Path, tablet.Open("/till").URL.Path)
		till := tablet.Open("/till").Submit("Next sale", nil)
		assert.Contains(t, till.Words("#left-behind"), "Still unpaid")
		till.Submit("Charge", webtest.Fields{"amount": "20"})
		assert.Contains(t, screen.Open("/pos").Words(".stage"), "PKR 20.00")
		setPIN(second, pin)
		assert.True(t, webtest.IsSignedIn(tablet), "a new PIN ends only what a PIN began")

		second.Open("/devices").Follow("Revoke").Submit("Revoke", nil)
		assert.False(t, webtest.IsSignedIn(tablet))
		assert.True(t, webtest.IsSignedIn(second), "their own device is not the till")
		webtest.SignIn(tablet, second.Email, webtest.Password)
		assert.True(t, webtest.IsSignedIn(tablet), "it is now a browser like any other")
	})
}

func TestATillsSessionFromBeforeAnUpgradeEndsWithIt(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin, tablet := app.SignedIn(people.Admin), enrolled(app)
		webtest.SignIn(tablet, admin.Email, webtest.Password)
		app.Database.Exec("UPDATE sessions SET device_id = 0")
		assert.True(t, webtest.IsSignedIn(tablet))
		admin.Open("/devices").Follow("Revoke").Submit("Revoke", nil)
		assert.False(t, webtest.IsSignedIn(tablet))
	})
}

func TestASleepingTillsSessionFromBeforeAnUpgradeEndsWithItToo(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		tablet, admin := enrolled(app), app.SignedIn(people.Admin)
		webtest.SignIn(tablet, admin.Email, webtest.Password)
		app.Database.Exec("UPDATE sessions SET device_id = 0, may_be_on_a_till = TRUE WHERE device_id <> 0")
		admin.Open("/devices").Follow("Revoke").Submit("Revoke", nil)
		assert.False(t, webtest.IsSignedIn(tablet))
		assert.True(t, webtest.IsSignedIn(admin))
	})
}

func TestSupportOnASharedTillTakesUpNoSale(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, tablet := sim.Connect(app.API, "raast"), enrolled(app)
		webtest.SignIn(tablet, app.SignedIn(people.Cashier).Email, webtest.Password)
		sale := tablet.Open("/till").Submit("Charge", webtest.Fields{"way": raast.ConnectionID + " qr", "amount": "20"})
		sale.Submit("Next sale", nil)
		tablet.Open("/account").Submit("Sign out", nil)
		webtest.SignIn(tablet, app.SignedIn(people.Support).Email, webtest.Password)
		assert.Contains(t, tablet.Open(sale.URL.Path).Words("#story"), "waiting to be paid")
		assert.Equal(t, 1, app.Database.Count("charges WHERE set_aside"))
	})
}

func TestThePagesSayWhyRequiringTwoStepStopsAPIN(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		const why = "signed in by password and set it up: Test cashier."
		admin, tablet := app.SignedIn(people.Admin), enrolled(app)
		setPIN(app.SignedIn(people.Cashier), pin)
		assert.NotContains(t, tablet.Open("/sign-in/pin").Words("main"), why)
		assert.Contains(t, admin.Open("/people").Words("main"), why)
		webtest.Enrol(app, admin.Open("/people").Submit("Require it", nil))
		assert.Contains(t, tablet.Open("/sign-in/pin").Words("main"), why)
		assert.Contains(t, admin.Open("/devices").Words("main"), why)
	})
}
