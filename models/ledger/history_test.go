package ledger_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

func TestConnectingAMerchantAgainContinuesItsHistory(t *testing.T) {
	byHand := func(app *webtest.App, sim *webtest.Simulated) *webtest.Endpoint {
		endpoint := app.NewEndpoint("raast", webtest.Secret)
		app.Expect(200, "PATCH", "/connections/"+endpoint.ConnectionID,
			webtest.JSON{"base_url": sim.URL + "/raast", "credentials": webtest.Credentials("raast")})
		return endpoint
	}
	for name, again := range map[string]func(*webtest.App, *webtest.Simulated) *webtest.Endpoint{
		"with its keys": func(app *webtest.App, sim *webtest.Simulated) *webtest.Endpoint { return sim.Connect(app.API, "raast") },
		"by hand":       byHand,
		"naming no merchant": func(app *webtest.App, sim *webtest.Simulated) *webtest.Endpoint {
			connection := sim.Connection("raast")
			connection["credentials"] = webtest.JSON{"aggregator_id": sandbox.RaastAggregator, "secret_key": sandbox.RaastKey}
			return app.Connect(connection, webtest.Secret)
		},
	} {
		t.Run(name, func(t *testing.T) {
			webtest.Each(t, func(t *testing.T, app *webtest.App) {
				sim := webtest.Simulate(t, app.Clock.Now)
				shop, first := app.NewReceiver(webtest.JSON{"event_types": []string{"payment.*", "settlement.*", "attention.*"}}), sim.Connect(app.API, "raast")
				sim.Raast.Pay(sandbox.Sale{Amount: 700})
				app.Clock.Advance(10 * 24 * time.Hour)
				reversed := sim.Raast.Pay(sandbox.Sale{Amount: 50000})
				sim.Raast.Move(reversed, "P_REVERSED")
				sim.Raast.PayOut("completed")
				require.Equal(t, []string{"payment_reversed"}, webtest.AttentionKinds(app))
				app.Expect(200, "POST", "/attention/"+app.List("/attention")[0].ID+"/close", webtest.JSON{"note": "Rang them"})
				ids, told, before := app.List("/payments"), len(webtest.Forwarded(app, shop)), money(app, first.ConnectionID)

				app.Expect(204, "DELETE", "/connections/"+first.ConnectionID, nil)
				second := again(app, sim)
				second.Reconcile()
				webtest.WaitFor(t, "the history to be taken over", func() bool { return len(second.Records("payments")) == 2 })

				assert.Equal(t, before, money(app, second.ConnectionID))
				assert.Equal(t, 1, app.SignedIn(people.Support).Open("/month").Find(".month").Length())
				assert.Empty(t, webtest.AttentionKinds(app))
				assert.Len(t, webtest.Forwarded(app, shop), told)
				assert.Equal(t, reversed, app.Get("/payments/"+ids[0].ID).ProviderRef)
				assert.Empty(t, webtest.Differences(app))
			}, webtest.ForwardingToLoopback)
		})
	}
}

func TestAnHeirHasTheSalesAndOpenItemsOfTheConnectionThatItReplaces(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		first := sim.Connect(app.API, "raast")
		sale, code := webtest.OpenQRSale(t, app, sim, first), sim.Newest(t, "dynamic").ID
		sim.Raast.Move(sim.Raast.Pay(sandbox.Sale{Amount: 500}), "P_REVERSED")
		require.Len(t, webtest.AttentionKinds(app), 1)
		item, second := app.List("/attention")[0], app.NewEndpoint("raast", webtest.Secret)
		app.Expect(204, "DELETE", "/connections/"+first.ConnectionID, nil)
		sim.Raast.Scan(code, 100000)

		app.Expect(200, "PATCH", "/connections/"+second.ConnectionID,
			webtest.JSON{"base_url": sim.URL + "/raast", "credentials": webtest.Credentials("raast")})
		second.Reconcile()
		assert.Contains(t, sale.Standing(), "paid, 100000 paid")
		assert.Len(t, app.List("/charges?connection_id="+second.ConnectionID), 1)
		require.Len(t, webtest.AttentionKinds(app), 1)
		assert.Equal(t, item.ID, app.List("/attention")[0].ID, "or everyone would be told again")
	})
}

func TestTwoSetsOfKeysToOneMerchantHaveOneCard(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		older, elsewhere := sim.Connect(app.API, "safefy"), sim.Connection("safefy")
		elsewhere["base_url"] = "http://localhost" + sim.URL[len("http://127.0.0.1"):] + "/safefy"
		newer := app.Connect(elsewhere, sandbox.SafefyWebhookSecret)
		sim.Safefy.Pay(sandbox.Sale{Amount: 100000})
		newer.Reconcile()
		older.Reconcile()
		newer.Reconcile()
		assert.Equal(t, []string{"1000 990 0 0", "no card"}, []string{money(app, older.ConnectionID), money(app, newer.ConnectionID)})
		assert.Contains(t, app.SignedIn(people.Admin).Open("/connections/"+newer.ConnectionID).Words("main"), "its money is counted there")

		app.Expect(204, "DELETE", "/connections/"+older.ConnectionID, nil)
		assert.Equal(t, []string{"no card", "1000 990 0 0"}, []string{money(app, older.ConnectionID), money(app, newer.ConnectionID)})
	})
}
