package people_test

import (
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/webtest"
)

func TestAnInvitationWorksOnceAndExpires(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin := app.SignedIn(people.Admin)
		invite := func(email string) webtest.Document {
			return admin.Open("/people").Follow("Invite someone").Submit("Make the link", webtest.Fields{"email": email, "role": "support"})
		}
		assert.Contains(t, invite(" OWNER@example.com\u00a0").Words("form"), "already has")
		replaced, link := webtest.LinkShownOnce(app, invite("sana@example.com")), webtest.LinkShownOnce(app, invite(" Sana@Example.COM "))
		withdrawn, late := webtest.LinkShownOnce(app, invite("gone@example.com")), webtest.LinkShownOnce(app, invite("late@example.com"))
		admin.Request("POST", "/people/withdraw", nil, url.Values{"csrf": {admin.Open("/people").CSRF()}, "email": {"gone@example.com"}})

		sana, rival := webtest.NewVisitor(t, app.URL), webtest.NewVisitor(t, app.URL)
		form, rivalsForm := sana.Open(link), rival.Open(link)
		for _, weak := range []string{"short", "1234567890", "Password123!", "aaaaaaaaaaaa", "abcabcabcabc"} {
			assert.Equal(t, 422, form.Submit("Join", webtest.Fields{"name": "Sana", "password": weak}).Status, weak)
		}
		assert.Regexp(t, "Sana ?Support",
			form.Submit("Join", webtest.Fields{"name": "Sana", "password": webtest.OtherPassword}).Words("#sidebar"))
		assert.Equal(t, 404, rivalsForm.Submit("Join", webtest.Fields{"name": "Rival", "password": webtest.OtherPassword}).Status)
		assert.Equal(t, 200, rival.Open(late).Status)
		assert.Equal(t, 404, rival.Open(replaced).Status)
		assert.Equal(t, 404, rival.Open(withdrawn).Status)
		app.Clock.Advance(7 * 24 * time.Hour)
		assert.Equal(t, 404, rival.Open(late).Status)
	})
}

func TestTheLastAdminStays(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		second, owner := app.SignedIn(people.Admin), webtest.NewVisitor(t, app.URL)
		backDoor := webtest.LinkShownOnce(app, second.Open("/people/invite").
			Submit("Make the link", webtest.Fields{"email": "me-again@example.com", "role": "admin"}))
		webtest.SignIn(owner, "owner@example.com", webtest.Password)
		owner.Open("/people").Follow("Test admin").Follow("Deactivate").Submit("Deactivate", nil)
		assert.Equal(t, 404, second.Open(backDoor).Status)
		self := owner.Open("/people").Follow("Owner")
		assert.Contains(t, self.Follow("Deactivate").Submit("Deactivate", nil).Words("main"), "This is the last admin")
		assert.Contains(t, self.Submit("Save", webtest.Fields{"role": "support"}).Words("main"), "This is the last admin")
		assert.Contains(t, webtest.SignIn(second, second.Email, webtest.Password).Words("form"), "do not match")
		owner.Open("/people").Follow("Test admin").Submit("Reactivate", nil)
		assert.False(t, webtest.IsSignedIn(second), "their old session stays ended")
		assert.Equal(t, "/till", self.Submit("Save", webtest.Fields{"role": "cashier"}).URL.Path)
	})
}

func TestChangesOfAccessHoldAtOnceAndCloseStreams(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin, laptop := app.SignedIn(people.Admin), app.SignedIn(people.Support)
		person, password := admin.Open("/people").Follow("Test support"), webtest.Password
		for _, change := range []func(phone *webtest.Visitor){
			func(phone *webtest.Visitor) { phone.Open("/account").Submit("Sign out", nil) },
			func(*webtest.Visitor) { laptop.Open("/account").Submit("End", nil) },
			func(*webtest.Visitor) {
				form := laptop.Open("/account/password")
				assert.Equal(t, 422, form.Submit("Change the password", webtest.Fields{"current": "wrong", "password": webtest.OtherPassword}).Status)
				form.Submit("Change the password", webtest.Fields{"current": password, "password": webtest.OtherPassword})
				password = webtest.OtherPassword
				assert.True(t, webtest.IsSignedIn(laptop))
			},
			func(*webtest.Visitor) {
				laptop.Open(webtest.LinkShownOnce(app, person.Submit("Make a reset link", nil))).
					Submit("Set the password", webtest.Fields{"password": webtest.Password})
				password = webtest.Password
			},
			func(phone *webtest.Visitor) {
				lowered := phone.Stream("/stream").AwaitEnd
				person.Submit("Save", webtest.Fields{"role": "cashier"})
				lowered()
				assert.Equal(t, 403, phone.Open("/deliveries").Status)
				person.Follow("Deactivate").Submit("Deactivate", nil)
			},
		} {
			phone := webtest.NewVisitor(t, app.URL)
			webtest.SignIn(phone, laptop.Email, password)
			awaitEnd := phone.Stream("/stream").AwaitEnd
			change(phone)
			awaitEnd()
			assert.False(t, webtest.IsSignedIn(phone))
		}
	})
}

func TestSessionsExpireWhenIdleAndAbsolutely(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		busy, idle := app.SignedIn(people.Cashier), app.SignedIn(people.Cashier)
		form := idle.Open("/account")
		for range 2 {
			app.Clock.Advance(people.SessionIdle/2 - time.Second)
			assert.True(t, webtest.IsSignedIn(busy))
			assert.Equal(t, 200, idle.Request("GET", "/payments", http.Header{"Hx-Request": {"true"}}, nil).Status, "a page refreshing itself")
		}
		app.Clock.Advance(2 * time.Second)
		late := idle.Request("POST", "/account/language", http.Header{"Referer": {app.URL + "/till"}}, url.Values{"csrf": {form.CSRF()}})
		assert.Equal(t, "/sign-in?next=%2Ftill", late.Header.Get("Location"))
		for app.Clock.Now().Sub(webtest.Epoch) < people.SessionLifetime {
			require.True(t, webtest.IsSignedIn(busy))
			app.Clock.Advance(6 * time.Hour)
		}
		assert.False(t, webtest.IsSignedIn(busy))
	})
}

func TestTokensExpireAndAreRevoked(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin := app.SignedIn(people.Admin)
		create := func(fields webtest.Fields) webtest.Document {
			return admin.Open("/tokens").Follow("Make a token").Submit("Make the token", fields)
		}
		assert.Equal(t, 422, create(webtest.Fields{"name": "n", "expires": "2026-01-14"}).Status)
		brief := &webtest.API{T: t, URL: app.URL, Token: create(webtest.Fields{"name": "Brief", "expires": "2026-01-15"}).Words("#shown-once")}
		shop := &webtest.API{T: t, URL: app.URL, Token: create(webtest.Fields{"name": "Web shop"}).Words("#shown-once")}
		assert.Contains(t, admin.Open("/tokens").Words("#tokens li:first-child"), "Cashier. Never used")
		shop.Expect(403, "GET", "/deliveries", nil)
		page := admin.Open("/tokens")
		assert.Contains(t, page.Words("#tokens li:first-child"), "Last used: Just now")
		page.Follow("Revoke").Submit("Revoke", nil)
		shop.Expect(401, "GET", "/payments", nil)
		assert.Contains(t, admin.Open("/audit?q=revoked").Words("tbody"), "Web shop; last used on 15 Jan 2026, 15:30")
		app.Clock.Advance(8*time.Hour + 29*time.Minute) // to 23:59 in Karachi
		brief.Get("/payments")
		app.Clock.Advance(time.Minute)
		assert.Contains(t, brief.Expect(401, "GET", "/payments", nil).Error.Message, "expired")
	})
}
