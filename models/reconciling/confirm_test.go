package reconciling_test

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/models/reconciling"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// unsigned runs a test on an endpoint that has no secret, of a connection that has credentials.
func unsigned(t *testing.T, provider string, test func(*testing.T, *webtest.App, *webtest.Simulated, *webtest.Endpoint)) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		sim := webtest.Simulate(t, app.Clock.Now)
		test(t, app, sim, app.Connect(sim.Connection(provider), ""))
	})
}

// claimPaid says that 940.00 was paid, with the signature that anyone can make.
func claimPaid(endpoint *webtest.Endpoint, ref string) webtest.Item {
	body := webtest.Paid(endpoint.Provider, ref)
	header := http.Header{}
	if endpoint.Provider == "safefy" {
		header.Set("X-Safefy-Signature", webtest.HMAC(ref, body))
	}
	return endpoint.Deliver(200, header, body)
}

func await(app *webtest.App, delivery webtest.Item, outcome string) webtest.Item {
	app.T.Helper()
	webtest.WaitFor(app.T, "it to be "+outcome, func() bool {
		delivery = app.Get("/deliveries/" + delivery.ID)
		return delivery.Outcome == outcome
	})
	return delivery
}

func awaitQuestion(app *webtest.App, condition string) {
	app.T.Helper()
	webtest.WaitFor(app.T, condition, func() bool { return app.Database.Count("confirmations WHERE "+condition) == 1 })
}

func TestWhatTheAPISaysIsApplied(t *testing.T) {
	unsigned(t, "safepays", func(t *testing.T, app *webtest.App, sim *webtest.Simulated, endpoint *webtest.Endpoint) {
		held := claimPaid(endpoint, sim.SafePays.Pay(sandbox.Sale{Amount: 500}))
		confirmed := await(app, held, "confirmed")
		assert.Equal(t, "unproven", confirmed.Signature)
		assert.Equal(t, "SafePays says that it is paid, for USD 5.00.", confirmed.Detail)
		assert.EqualValues(t, 500, endpoint.Payment().Amount, "not the 940.00 that was claimed")
		assert.Equal(t, "fetched applied", app.List("/deliveries?origin=reconcile")[0].Verdict())

		await(app, app.Replay(held), "confirmed")
		assert.Len(t, app.List("/deliveries?origin=reconcile"), 1)
		assert.Zero(t, app.Database.Count("confirmations"))
	})
}

func TestStoredWordsAreReadInTheChosenLanguage(t *testing.T) {
	unsigned(t, "safefy", func(t *testing.T, app *webtest.App, sim *webtest.Simulated, endpoint *webtest.Endpoint) {
		support := app.SignedIn(people.Support)
		support.Request("POST", "/account/language", nil, url.Values{"csrf": {support.Open("/account").CSRF()}, "language": {"pt"}})
		verdict := func(d webtest.Item) string { return support.Open("/deliveries/" + d.ID).Words("#verdict") }

		confirmed := await(app, claimPaid(endpoint, sim.Safefy.Pay(sandbox.Sale{Amount: 123456})), "confirmed")
		assert.Equal(t, "Safefy says that it is paid, for BRL 1,234.56.", confirmed.Detail)
		assert.Regexp(t, `Safefy informa a situação “Pago”, no valor de R\$.1\.234,56\.`, verdict(confirmed))

		forged := claimPaid(endpoint, "invented")
		awaitQuestion(app, "denials = 1")
		assert.Contains(t, verdict(forged), "Na última consulta: Safefy não conhece este pagamento.")

		sim.Meddle("", webtest.Answering(401, `{}`))
		run := endpoint.Reconcile()
		assert.Contains(t, run.Problems[0], "Could not read the list of payments.")
		assert.Contains(t, support.Open("/reconciliations/"+run.ID).Words("main"), "Não foi possível ler a lista de pagamentos.")
	})
}

func TestLaggingAndRefuting(t *testing.T) {
	unsigned(t, "safefy", func(t *testing.T, app *webtest.App, sim *webtest.Simulated, endpoint *webtest.Endpoint) {
		lagging := sim.Safefy.Open(sandbox.Sale{Amount: 94000})
		early := claimPaid(endpoint, lagging)
		awaitQuestion(app, "denials = 1")
		assert.Equal(t, "pending", endpoint.Payment().State)
		sim.Safefy.Move(lagging, "Completed")
		app.Clock.Advance(5 * time.Second)
		await(app, early, "confirmed")
		assert.Equal(t, "paid", endpoint.Payment().State)

		forged := claimPaid(endpoint, "invented")
		for i, wait := range []time.Duration{5 * time.Second, 25 * time.Second, 90 * time.Second, 4 * time.Minute, 9 * time.Minute} {
			awaitQuestion(app, fmt.Sprint("denials = ", i+1))
			assert.Equal(t, "held", app.Get("/deliveries/"+forged.ID).Outcome)
			app.Clock.Advance(wait)
		}
		assert.Equal(t, "Safefy does not know this payment.", await(app, forged, "refuted").Detail)
		assert.Equal(t, 6, sim.Requests("/invented"))
		assert.Len(t, endpoint.Records("payments"), 1)

		assert.Equal(t, "held", app.Replay(forged).Outcome)
		awaitQuestion(app, "denials = 1")
	})
}

func TestStaysHeldWhileTheAPIIsDown(t *testing.T) {
	unsigned(t, "safefy", func(t *testing.T, app *webtest.App, sim *webtest.Simulated, endpoint *webtest.Endpoint) {
		sim.Safefy.SetDown(true)
		held := claimPaid(endpoint, sim.Safefy.Pay(sandbox.Sale{Amount: 94000}))
		awaitQuestion(app, "failures = 1")
		app.Clock.Advance(time.Hour)
		awaitQuestion(app, "failures = 2")
		assert.Regexp(t, "Held.*is asking Safefy.*HTTP 503", app.SignedIn(people.Support).Open("/deliveries/"+held.ID).Words("#verdict"))

		app.Stop()
		sim.Safefy.SetDown(false)
		app.Clock.Advance(time.Minute)
		await(webtest.Start(t, app.Database, app.Clock), held, "confirmed")
	})
}

func TestAddingCredentialsResolvesIt(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		sim, endpoint := webtest.Simulate(t, app.Clock.Now), app.NewEndpoint("safefy", "")
		sim.Safefy.Pay(sandbox.Sale{Amount: 500, Callback: endpoint.URL})
		held := app.List("/deliveries")[0]
		page := app.SignedIn(people.Admin).Open("/deliveries/" + held.ID)
		assert.Regexp(t, "Adding API credentials.*will resolve it.*signing secret", page.Words("#verdict"))
		fields := webtest.Fields(webtest.Credentials("safefy"))
		fields["base_url"] = sim.URL + "/safefy"
		page.Follow("Add credentials").Submit("Check and save", fields)
		await(app, held, "confirmed")
		assert.Equal(t, "paid", endpoint.Payment().State)
	})
}

func TestSignedBodyThatNamesNoState(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		sim := webtest.Simulate(t, app.Clock.Now)
		endpoint := app.Connect(sim.Connection("raast"), webtest.Secret)
		ours, theirs := sim.Raast.Pay(sandbox.Sale{Amount: 500}), sim.Raast.Pay(sandbox.Sale{Amount: 1, Merchant: sandbox.RaastOtherMerchant})
		for token, outcome := range map[string]string{ours: "confirmed", theirs: "refuted"} {
			endpoint.Send(`{"token":"` + token + `"}`)
			await(app, app.List("/deliveries?signature=valid&q=" + token)[0], outcome)
		}
		assert.Equal(t, ours+" paid", endpoint.Payment().ProviderRef+" "+endpoint.Payment().State)
	})
}

func TestFloodNeitherSpendsTheRateLimitNorStarvesTheReal(t *testing.T) {
	unsigned(t, "safefy", func(t *testing.T, app *webtest.App, sim *webtest.Simulated, endpoint *webtest.Endpoint) {
		flood := func() {
			for range 150 {
				sim.Safefy.Forge(endpoint.URL, 100)
			}
		}
		flood()
		webtest.WaitFor(t, "the ration to be spent", func() bool { return sim.Requests("startDate") == 1 })
		assert.Equal(t, 20, sim.Requests("/v1/transactions/"))
		for range 40 { // more than the ration: real news is not rationed
			sim.Safefy.Pay(sandbox.Sale{Amount: 500, Callback: endpoint.URL})
		}
		flood()
		app.Clock.Advance(10 * time.Second)
		webtest.WaitFor(t, "the real payments", func() bool { return len(app.List("/deliveries?outcome=confirmed")) == 40 })
		assert.LessOrEqual(t, sim.Requests("/v1/transactions/"), 20+4+40)

		genuine := endpoint.Records("payments")[0].ProviderRef
		for range 100 {
			claimPaid(endpoint, genuine)
		}
		require.Equal(t, "done", endpoint.Reconcile().State)
		assert.LessOrEqual(t, sim.Requests(genuine), 1+20, "nor does repeating a real id spend it")
	})
}

func TestReconcileFollowsDeliveriesThatWereNotKept(t *testing.T) {
	unsigned(t, "safefy", func(t *testing.T, app *webtest.App, sim *webtest.Simulated, endpoint *webtest.Endpoint) {
		sim.Safefy.Pay(sandbox.Sale{Amount: 500})
		body := webtest.Paid("safefy", "x") + strings.Repeat(" ", 1<<20-1000)
		header := http.Header{"X-Safefy-Signature": {webtest.HMAC("x", body)}}
		for range 64 {
			require.Equal(t, 200, endpoint.Post(header, body).Status)
		}
		require.Equal(t, 503, endpoint.Post(header, body).Status)
		webtest.WaitFor(t, "the payment", func() bool { return len(endpoint.Records("payments")) == 1 })
		assert.Equal(t, "flood", app.List("/reconciliations")[0].Reason)
	})
}

func TestPaidDoesNotConfirmFailed(t *testing.T) {
	unsigned(t, "safefy", func(t *testing.T, app *webtest.App, sim *webtest.Simulated, pix *webtest.Endpoint) {
		invoices := app.Connect(sim.Connection("safepays"), "")
		honest := invoices.Deliver(200, nil, webtest.SafePays("payment_failed", `"id":"`+sim.SafePays.Pay(sandbox.Sale{Amount: 500})+`"`))
		assert.Contains(t, await(app, honest, "ignored").Detail, "says that it is paid")
		reopened := invoices.Deliver(200, nil, webtest.SafePays("payment_failed", `"id":"`+sim.SafePays.Open(sandbox.Sale{Amount: 500})+`"`))

		id := sim.Safefy.Pay(sandbox.Sale{Amount: 500})
		body := webtest.Safefy("whk", "payment.failed", `"id":"`+id+`"`)
		forged := pix.Deliver(200, http.Header{"X-Safefy-Signature": {webtest.HMAC(id, body)}}, body)
		webtest.WaitFor(t, "both to be denied", func() bool { return app.Database.Count("confirmations WHERE denials = 1") == 2 })
		app.Clock.Advance(reconciling.RefuteAfter)
		await(app, forged, "refuted")
		await(app, reopened, "ignored")

		require.NoError(t, app.Store.Reports.ReviewAttention(t.Context()))
		items := app.List("/attention")
		require.Len(t, items, 1, "an invoice's failed attempt raises no alarm")
		assert.Contains(t, items[0].Title, "safefy")
		assert.False(t, pix.Payment().Disputed)
	})
}
