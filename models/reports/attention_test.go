package reports_test

import (
	"fmt"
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

// inbox is the open items' kinds and counts, as of now.
func inbox(app *webtest.App) string {
	require.NoError(app.T, app.Store.Reports.ReviewAttention(app.T.Context()))
	items := webtest.Column(app.List("/attention"), func(i webtest.Item) string { return fmt.Sprint(i.Kind, ":", i.Count) })
	return strings.Join(slices.Sorted(slices.Values(items)), " ")
}

func TestFailingSignaturesFoldAndCloseByThemselves(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint, admin := app.NewEndpoint("safefy", webtest.Secret), app.SignedIn(people.Admin)
		endpoint.Send(webtest.Paid("safefy", "good"))
		endpoint.Deliver(401, nil, "{}")
		assert.Empty(t, inbox(app), "one stray request")
		for _, ref := range []string{"a", "b", "c"} {
			endpoint.SendSigned(401, webtest.OtherSecret, webtest.Paid("safefy", ref))
		}
		assert.Equal(t, "signatures_failing:4", inbox(app))
		page := admin.Open("/attention")
		assert.Contains(t, page.Words("#items"), "The commonest cause: the signature does not match")
		assert.Equal(t, "1", page.Words("#sidebar [data-attention]"))
		assert.Equal(t, 4, page.Follow("See the deliveries").Find("tbody tr").Length())

		page.Follow("Change the secret").Submit("Save the secret", webtest.Fields{"secret": webtest.OtherSecret, "leaked": "no"})
		app.AwaitRun(page.Follow("Replay the rejected").Submit("Replay 4 deliveries", nil).URL.Path)
		webtest.WaitFor(t, "it to close with nobody looking", func() bool { return len(app.List("/attention")) == 0 })
		assert.Contains(t, admin.Open("/attention?state=closed").Words("#items"), "Its cause had gone")
	})
}

func TestTroubledRecordsAreClosedWithANote(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		raast, support := app.NewEndpoint("raast", webtest.Secret), app.SignedIn(people.Support)
		send := func(kind, event, ref string) { raast.Send(webtest.Raast(kind+"."+event, kind, `"token":"`+ref+`"`)) }
		send("payment", "completed", "old")
		send("payment", "reversed", "p1")
		assert.Equal(t, "payment_reversed:1", inbox(app))
		form := support.Open("/attention").Follow("Close with a note")
		send("payment", "reversed", "p2")
		assert.Contains(t, form.Submit("Close the item", webtest.Fields{"note": " "}).Words("form"), "Enter a note")
		again := form.Submit("Close the item", webtest.Fields{"note": "Rang the bank"})
		assert.Contains(t, again.Words("form"), "More has been added")
		again.Submit("Close the item", nil)
		assert.Empty(t, inbox(app))
		assert.Equal(t, "Rang the bank", app.List("/attention?state=closed")[0].Note)

		send("payment", "reversed", "old")
		assert.Equal(t, "payment_reversed:1", inbox(app))
		assert.Equal(t, 1, support.Open("/payments?attention=payment_reversed").Find("tbody tr").Length())
		send("settlement", "on_hold", "s1")
		send("settlement", "failed", "s2")
		send("settlement", "reversed", "s3")
		send("refund", "failed", "r1")
		send("payment", "completed", "both")
		send("payment", "failed", "both")
		app.NewEndpoint("safefy", webtest.Secret).Send(webtest.Safefy("e", "cashout.failed", `"id":"c1"`))
		assert.Equal(t,
			"cashout_failed:1 payment_reversed:1 provider_disagrees:1 refund_failed:1 settlement_failed:1 settlement_on_hold:1 settlement_reversed:1", inbox(app))
		for _, link := range support.Open("/attention").Find("#items a").EachIter() {
			assert.Equal(t, 200, support.Open(link.AttrOr("href", "")).Status, link.Text())
		}
		send("settlement", "completed", "s1")
		assert.NotContains(t, inbox(app), "on_hold")
	})
}

func TestDeliveriesThatDidNotCount(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		signed, unsigned := app.NewEndpoint("safepays", webtest.Secret), app.NewEndpoint("safepays", "")
		signed.Send(webtest.SafePays("payment_success", `"id":"odd","amount":"a lot","currency":"USD"`))
		unsigned.Deliver(200, nil, webtest.Paid("safepays", "forged"))
		assert.Equal(t, "deliveries_unreadable:1", inbox(app))
		app.Clock.Advance(21 * time.Minute)
		signed.Send(webtest.Paid("safepays", "odd"))
		assert.Equal(t, "deliveries_held:1", inbox(app))

		app.Expect(200, "PATCH", "/connections/"+unsigned.ConnectionID, webtest.JSON{
			"base_url": sim.URL + "/safepays", "credentials": webtest.Credentials("safepays"),
		})
		webtest.WaitFor(t, "a first denial", func() bool { return app.Database.Count("confirmations WHERE denials > 0") == 1 })
		app.Clock.Advance(16 * time.Minute)
		webtest.WaitFor(t, "it to be refuted", func() bool { return inbox(app) == "deliveries_refuted:1" })
		app.Expect(200, "POST", "/attention/"+app.List("/attention")[0].ID+"/close", webtest.JSON{"note": "A forgery"})
		assert.Empty(t, inbox(app))
	})
}

func TestWhatOnlyTheProviderCanShow(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		pix := sim.Connect(app.API, "safefy")
		sim.Safefy.SetMischief(sandbox.Drop)
		for _, expected := range []string{"", "webhooks_missed:2"} {
			sim.Safefy.Pay(sandbox.Sale{Amount: 500, Callback: pix.URL})
			pix.Reconcile()
			assert.Equal(t, expected, inbox(app))
		}
		sim.Safefy.SetMischief(sandbox.Behave)
		sim.Safefy.Pay(sandbox.Sale{Amount: 700, Callback: pix.URL})
		sim.Settle()
		pix.Reconcile()
		assert.Empty(t, inbox(app))

		for _, status := range []int{401, 403} {
			sim.Meddle("/safefy", webtest.Answering(status, "{}"))
			pix.Reconcile()
			assert.Equal(t, "credentials_refused:1", inbox(app), status)
			sim.Meddle("/cashouts", webtest.Answering(403, "{}"))
			pix.Reconcile()
			assert.Empty(t, inbox(app))
		}
		app.Expect(400, "PATCH", "/connections/"+pix.ConnectionID, webtest.JSON{
			"credentials": webtest.JSON{"public_key": "pk_sandbox_x", "secret_key": "mistyped"},
		})
		assert.Empty(t, inbox(app), "the saved ones still work")

		sim.Meddle("/transactions", webtest.Rewriting(`"Completed"`, `"Expired"`))
		pix.Reconcile()
		assert.Equal(t, "provider_disagrees:3", inbox(app))
		sim.Meddle("", nil)
		pix.Reconcile()
		assert.Empty(t, inbox(app))
	})
}

func TestChargesThatWereNotPaidAsAsked(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, admin := sim.Connect(app.API, "raast"), app.SignedIn(people.Admin)
		for _, paid := range []int64{1200, 600} {
			app.Expect(201, "POST", "/charges", webtest.JSON{"connection_id": raast.ConnectionID, "kind": "qr", "amount": 1000})
			sim.Respond(sim.Newest(t, "dynamic"), sandbox.Pay, paid)
		}
		assert.Equal(t, "charge_overpaid:1 charge_underpaid:1", inbox(app))
		admin.Open("/charges?attention=charge_underpaid").Follow("PKR 10.00").Submit("Ask for the rest", nil)
		sim.Respond(sim.Newest(t, "dynamic"), sandbox.Pay, 400)
		assert.Equal(t, "charge_overpaid:1", inbox(app))
		sim.Raast.PayOut("completed")
		sim.Raast.Refund(app.List("/payments?q=12.00")[0].ProviderRef, 200)
		sim.Settle()
		assert.Empty(t, inbox(app))
	})
}
