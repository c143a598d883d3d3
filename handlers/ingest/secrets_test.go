package ingest_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"tillhook/web/webtest"
)

func TestReplayAfterFixingTheSecret(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		for _, provider := range webtest.Providers {
			endpoint := app.NewEndpoint(provider, "d3Jvbmc=")
			rejected := endpoint.SendSigned(401, webtest.Secret, webtest.Paid(provider, "p"))
			stillRejected := app.Replay(rejected)
			assert.Equal(t, "invalid rejected mismatch", stillRejected.Verdict())

			app.Clock.Advance(48 * time.Hour)
			endpoint.Change(webtest.JSON{"secret": "\u200b " + webtest.Secret + "\r\n"})
			replay := app.Replay(stillRejected)
			assert.Equal(t, "valid applied", replay.Verdict())
			assert.Equal(t, "replay", replay.Origin)
			assert.Equal(t, rejected.ID, replay.ReplayOf)
			payment := endpoint.Payment()
			assert.Equal(t, "paid", payment.State)

			assert.Equal(t, "valid duplicate", app.Replay(rejected).Verdict())
			assert.Equal(t, payment, endpoint.Payment())
			assert.Equal(t, rejected, app.Get("/deliveries/"+rejected.ID), "a delivery is never edited")
		}
	})
}

func TestReplayOfHeld(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint := app.NewEndpoint("safepays", "")
		signed := endpoint.SendSigned(200, webtest.Secret, webtest.Paid("safepays", "real"))
		unsigned := endpoint.Deliver(200, nil, webtest.Paid("safepays", "forged"))
		assert.Equal(t, "unproven held", app.Replay(signed).Verdict())
		endpoint.Change(webtest.JSON{"secret": webtest.Secret})
		assert.Equal(t, "valid applied", app.Replay(signed).Verdict())
		assert.Equal(t, "unproven held", app.Replay(unsigned).Verdict())
		assert.Equal(t, "real", endpoint.Payment().ProviderRef)
	})
}

func TestReplayReadsOnlyWhatWasSigned(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint := app.NewEndpoint("raast", webtest.Secret)
		const payload = `{"token":"pm_1","amount":"5","status":"P_INITIATED"}`
		body := `{"identifier":"x","data":{"token":"pm_1","amount":"9","status":"P_CAPTURED"},"payload":` + payload + `}`
		assert.Equal(t, "valid duplicate", app.Replay(endpoint.Deliver(200, endpoint.Sign(payload), body)).Verdict())
		assert.Equal(t, "pending", endpoint.Payment().State)
	})
}

func TestOldSecretLastsADay(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint := app.NewEndpoint("safefy", webtest.Secret)
		endpoint.Change(webtest.JSON{"secret": webtest.OtherSecret})
		app.Clock.Advance(24*time.Hour - time.Second)
		inTime := endpoint.Send(webtest.Paid("safefy", "1"))
		endpoint.SendSigned(200, webtest.OtherSecret, webtest.Paid("safefy", "2"))
		app.Clock.Advance(time.Second)
		late := endpoint.SendSigned(401, webtest.Secret, webtest.Paid("safefy", "3"))
		assert.Equal(t, "invalid rejected retired_secret", late.Verdict())
		assert.Equal(t, "invalid rejected retired_secret", app.Replay(late).Verdict())
		assert.Equal(t, "valid duplicate", app.Replay(inTime).Verdict(), "what was valid stays so")
	})
}

func TestLeakedSecret(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		first, sharing, rotated := app.NewEndpoint("safepays", webtest.Secret), app.NewEndpoint("safepays",
			webtest.Secret), app.NewEndpoint("safepays", webtest.Secret)
		rotated.Change(webtest.JSON{"secret": "its own"})
		before := sharing.Send(webtest.Paid("safepays", "before"))

		first.Change(webtest.JSON{"secret": webtest.OtherSecret, "secret_leaked": true})
		for _, endpoint := range []*webtest.Endpoint{first, sharing, rotated} {
			after := endpoint.SendSigned(401, webtest.Secret, webtest.Paid("safepays", "after"))
			assert.Equal(t, "invalid rejected retired_secret", after.Verdict())
			assert.Equal(t, "unproven held", app.Replay(after).Verdict())
		}
		held := app.Replay(before)
		assert.Equal(t, "unproven held", held.Verdict())
		assert.Equal(t, "unproven held", app.Replay(held).Verdict())
		assert.Equal(t, []string{"before"}, webtest.Refs(app.List("/payments")))

		sharing.SendSigned(200, webtest.OtherSecret, webtest.Paid("safepays", "new"))
		rotated.SendSigned(200, "its own", webtest.Paid("safepays", "new"))
		assert.Contains(t, app.Expect(400, "PATCH", "/endpoints/"+first.ID, webtest.JSON{"secret": webtest.Secret}).Error.Message, "leaked")
	})
}

func TestVoiding(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		void := func(status int, delivery webtest.Item, reason string) {
			app.Expect(status, "POST", "/events/"+delivery.EventID+"/void", webtest.JSON{"reason": reason})
		}
		endpoint := app.NewEndpoint("safefy", webtest.Secret)
		expired := endpoint.Send(webtest.Safefy("e1", "payment.expired", `"id":"t","amount":100`))
		forgery := webtest.Safefy("e2", "payment.completed", `"id":"t","amount":999,"pix":{"payerName":"Forger"}`)
		forged, forgedAgain := endpoint.Send(forgery), endpoint.Send(forgery)
		genuine := endpoint.Send(webtest.Safefy("e2", "payment.completed", `"id":"t","amount":100`))
		assert.Equal(t, "duplicate", genuine.Outcome)

		void(400, forged, " ")
		void(204, forged, "Safefy has no such event")
		void(409, forged, "twice")
		for _, copyOfForgery := range []webtest.Item{forged, forgedAgain} {
			assert.Equal(t, "ignored", app.Replay(copyOfForgery).Outcome)
		}
		payment := endpoint.Payment()
		assert.Equal(t, "expired", payment.State)
		assert.EqualValues(t, 100, payment.Amount)
		assert.Empty(t, payment.PayerName)

		void(204, expired, "nor this")
		assert.Empty(t, endpoint.Records("payments"))
		assert.Equal(t, "applied", app.Replay(genuine).Outcome, "the key is free for the genuine event")
		assert.Equal(t, "paid "+payment.ID, endpoint.Payment().State+" "+endpoint.Payment().ID)

		raast := app.NewEndpoint("raast", webtest.Secret)
		raast.Send(webtest.Paid("raast", "pm_1"))
		void(204, raast.Send(webtest.Raast("refund.completed", "refund", `"token":"r","payment_id":"pm_1","amount":"5"`)), "forged")
		assert.Equal(t, "paid", raast.Payment().State)
		assert.Zero(t, raast.Payment().RefundedAmount)
	})
}

func TestAnotherProcessChangesTheSecret(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		other := webtest.Start(t, app.Database, app.Clock)
		endpoint := app.NewEndpoint("safepays", webtest.Secret)
		endpoint.Send(webtest.Paid("safepays", "1"))
		other.Expect(200, "PATCH", "/endpoints/"+endpoint.ID, webtest.JSON{"secret": webtest.OtherSecret, "secret_leaked": true})
		assert.Equal(t, "retired_secret", endpoint.SendSigned(401, webtest.Secret, webtest.Paid("safepays", "2")).Cause)
	})
}

func TestLeakEndsOlderSecretsToo(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint := app.NewEndpoint("safepays", "first")
		endpoint.Change(webtest.JSON{"secret": "second"})
		endpoint.Change(webtest.JSON{"secret": "third", "secret_leaked": true})
		assert.Equal(t, "retired_secret", endpoint.SendSigned(401, "first", "{}").Cause)
	})
}
