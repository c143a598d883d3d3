package connections_test

import (
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/webtest"
)

func TestManagingConnectionsAndEndpoints(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin := app.SignedIn(people.Admin)
		for _, provider := range webtest.Providers {
			page := admin.Open("/connections").Follow("Add a connection").Follow("set it up by hand").
				Submit("Add the connection", webtest.Fields{"provider": provider, "name": "Shop"}).
				Submit("Add the endpoint", webtest.Fields{"name": "Till", "secret": "  " + webtest.Secret + "\t"})
			hook, body := page.Words("#webhook-url"), webtest.Paid(provider, "p")
			require.Regexp(t, `/hooks/[0-9a-f]{32}$`, hook)
			send := func() int {
				return webtest.Send(t, "POST", hook+"/?from=provider", webtest.Sign(provider, webtest.Secret, body, webtest.Epoch), body).Status
			}
			assert.Equal(t, 200, send())
			webtest.Send(t, "POST", hook, nil, body)
			page = admin.Open(page.URL.Path)
			assert.Equal(t, "Valid 1 Unproven 0 Invalid 0 Missing 1 Stale 0", page.Words("a[href*='period=24h'] > span"))
			assert.Equal(t, 1, page.Follow("See the deliveries").Find("[data-tone=good]:contains(Valid)").Length())

			refused := page.Follow("Edit").Submit("Save", webtest.Fields{"name": "Front", "allowed_addresses": "127.0.0.1\r\n10.0.0.300"})
			assert.Contains(t, refused.Words("#allowed_addresses-notes"), "10.0.0.300")
			page = refused.Submit("Save", webtest.Fields{"allowed_addresses": "127.0.0.9/8\r\n"})
			assert.Equal(t, "Front", page.Words("h1"))
			assert.Contains(t, page.Words(".facts"), "127.0.0.0/8")

			page = page.Submit("Disable", nil)
			assert.Equal(t, 403, send())
			page = page.Submit("Enable", nil)
			connection := page.Follow("Shop").Follow("Edit").Submit("Save", webtest.Fields{"name": "Renamed"}).Submit("Disable", nil)
			assert.Equal(t, 403, send())
			connection.Submit("Enable", nil)
			assert.Equal(t, 200, send())

			page.Follow("Delete").Submit("Delete the endpoint", nil).Follow("Delete").Submit("Delete the connection", nil)
			assert.Equal(t, 404, send())
			kept := admin.Open("/deliveries/" + app.List("/deliveries")[0].ID).Words(".facts")
			assert.Regexp(t, `Front ?\(deleted\).*Renamed ?\(deleted\)`, kept)
		}
		assert.Contains(t, admin.Open("/connections").Words("main"), "No connections yet")
		assert.Equal(t, 3, admin.Open("/payments").Find("tbody tr").Length())
	})
}

func TestSecretsAreNeverShownOrStoredPlain(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin, endpoint := app.SignedIn(people.Admin), app.NewEndpoint("safepays", "planted-first")
		body := webtest.Paid("safepays", "p")
		header := webtest.Sign("safepays", "another", body, webtest.Epoch)
		for _, name := range []string{"Authorization", "Cookie", "X-Api-Key", "X-SFPY-AGGREGATOR-SECRET-KEY"} {
			header.Set(name, "planted-header")
		}
		delivery := endpoint.Deliver(401, header, body)
		page := admin.Open("/endpoints/" + endpoint.ID)
		seen := []string{
			page.Follow("Change the secret").Submit("Save the secret", webtest.Fields{"secret": "planted\x01second", "leaked": "no"}).Body,
			page.Follow("Change the secret").Submit("Save the secret", webtest.Fields{"secret": "planted-second", "leaked": "no"}).Body,
			admin.Open("/connections/"+endpoint.ConnectionID+"/endpoints/new").
				Submit("Add the endpoint", webtest.Fields{"secret": "planted-third"}).Body,
			admin.Open("/deliveries/" + delivery.ID).Body,
			app.Call("GET", "/endpoints", nil).Body, app.Call("GET", "/deliveries", nil).Body, app.Database.Dump(), app.Log.String(),
		}
		for _, text := range seen {
			for _, secret := range []string{
				"planted", app.Token, webtest.Password, webtest.HMAC("planted-first", body), webtest.HMAC("planted-second", body),
			} {
				assert.NotContains(t, text, secret)
			}
		}
		assert.Contains(t, seen[3], "[masked]")
		endpoint.SendSigned(200, "planted-second", body)
	})
}

func TestEndingTheOldSecretSooner(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin, endpoint := app.SignedIn(people.Admin), app.NewEndpoint("safepays", webtest.Secret)
		page := admin.Open("/endpoints/"+endpoint.ID+"/secret").Submit("Save the secret", webtest.Fields{"secret": "new", "leaked": "no"})
		assert.Contains(t, page.Words("main"), "Until 16 Jan 2026, 15:30:00 PKT")
		signed := endpoint.Send(webtest.Paid("safepays", "1"))
		page = page.Submit("Stop accepting it", nil)
		assert.Equal(t, "retired_secret", endpoint.SendSigned(401, webtest.Secret, "{}").Cause)
		assert.Equal(t, "valid", app.Replay(signed).Signature)

		review := page.Follow("See what it signed")
		sharing := app.NewEndpoint("safepays", webtest.Secret)
		assert.Contains(t, review.Submit("Mark it as leaked", nil).Words("main"), sharing.Name)
		sharing.Change(webtest.JSON{"secret": "new"})
		review.Submit("Mark it as leaked", nil)
		assert.Equal(t, "unproven held", app.Replay(signed).Verdict())
		sharing.SendSigned(401, webtest.Secret, "{}")
	})
}

func TestLeakReviewAndVoid(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin := app.SignedIn(people.Admin)
		endpoint, sharing := app.NewEndpoint("safepays", webtest.Secret), app.NewEndpoint("safepays", webtest.Secret)
		endpoint.Send(webtest.Paid("safepays", "genuine"))
		forged := sharing.Send(webtest.Paid("safepays", "forged"))
		app.NewEndpoint("safepays", webtest.OtherSecret).Send(webtest.Paid("safepays", "unrelated"))

		form := admin.Open("/endpoints/" + endpoint.ID + "/secret")
		assert.Contains(t, form.Words("main"), sharing.Name)
		review := form.Submit("Save the secret", webtest.Fields{"secret": "new", "leaked": "yes"})
		assert.Equal(t, "forged genuine", review.Words("tbody bdi.mono"))
		assert.Contains(t, admin.Open("/deliveries/"+forged.ID).Words("#verdict"), "leaked")

		payment := review.Follow("Void").Submit("Void the event", webtest.Fields{"reason": "Not at SafePays"})
		assert.Regexp(t, "Voided by Test admin on .*: Not at SafePays", payment.Words(".timeline"))
		assert.Equal(t, []string{"unrelated", "genuine"}, webtest.Refs(app.List("/payments")))
		assert.Contains(t, admin.Open("/deliveries/"+forged.ID).Words("#verdict"), "voided")
		assert.Contains(t, admin.Open("/deliveries").Words("#"+forged.ID), "Voided")
	})
}

func TestTestEvents(t *testing.T) {
	causes := map[string]string{
		"wrong_secret":  "mismatch",
		"unsigned":      "header_missing",
		"altered_body":  "body_changed",
		"old_timestamp": "clock_skew",
	}
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin := app.SignedIn(people.Admin)
		newest := func() webtest.Item { return app.Page("/deliveries?limit=1").Items[0] }
		for provider, events := range map[string]int{"raast": 21, "safefy": 11, "safepays": 7} {
			endpoint := app.NewEndpoint(provider, "not base64!")
			endpoint.Change(webtest.JSON{"allowed_addresses": []string{"203.0.113.1"}})
			form := admin.Open("/endpoints/" + endpoint.ID).Follow("Send a test event")
			types := strings.Fields(form.Words("#event_type option"))
			require.Len(t, types, events)
			for _, eventType := range types {
				form.Submit("Send the event", webtest.Fields{"event_type": eventType})
				want := "valid applied"
				if strings.HasPrefix(eventType, "customer.") {
					want = "valid ignored"
				}
				assert.Equal(t, want+" "+eventType, newest().Verdict()+" "+newest().EventType)
			}
			for flaw, cause := range causes {
				if provider == "safepays" && flaw == "old_timestamp" {
					assert.Equal(t, 422, form.Submit("Send the event", webtest.Fields{"flaw": flaw}).Status)
					continue
				}
				form.Submit("Send the event", webtest.Fields{"flaw": flaw})
				assert.Equal(t, cause, newest().Cause)
			}
		}
		for _, payment := range app.List("/payments") {
			assert.True(t, payment.Sample)
			assert.EqualValues(t, 12500, payment.Amount)
		}

		endpoint := app.NewEndpoint("raast", webtest.Secret)
		path := "/endpoints/" + endpoint.ID + "/test"
		admin.Open(path).Submit("Send the event", webtest.Fields{"amount": "Rs 1,250"})
		admin.Open(path).Submit("Send the event", webtest.Fields{
			"event_type":  "refund.completed",
			"amount":      "50",
			"payment_ref": endpoint.Payment().ProviderRef,
		})
		assert.EqualValues(t, 5000, endpoint.Payment().RefundedAmount)
		assert.False(t, app.Get("/payments/"+endpoint.Send(webtest.Paid("raast", "real")).RecordID).Sample)
		assert.Equal(t, 422, admin.Open(path).Submit("Send the event", webtest.Fields{"payment_ref": "real"}).Status)

		live := app.Connect(webtest.JSON{"provider": "raast", "name": "L", "mode": "live"}, webtest.OtherSecret)
		page := admin.Open("/endpoints/" + live.ID)
		assert.NotContains(t, page.Words("main"), "Send a test event")
		forced := url.Values{"csrf": {page.CSRF()}, "event_type": {"payment.completed"}, "amount": {"1"}}
		assert.Equal(t, 409, admin.Request("POST", page.URL.Path+"/test", nil, forced).Status)
	})
}
