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
				shop := app.NewReceiver(webtest.JSON{"event_types": []string{"payment.*", "settlement.*", "attention.*"}})
				first := sim.Connect(app.API, "raast")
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

func TestAWebhookAloneDoesNotJoinTwoAccounts(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		other := webtest.Simulate(t, app.Clock.Now)
		older, newer := app.Connect(other.Connection("safefy"), webtest.Secret), sim.Connect(app.API, "safefy")
		ref := sim.Safefy.Pay(sandbox.Sale{Amount: 100000})
		other.Safefy.Pay(sandbox.Sale{Amount: 5000})
		older.Reconcile()
		older.Send(`{"id":"evt_1","type":"payment.completed","data":{"id":"` + ref + `","amount":100000,"currency":"BRL","status":"Completed"}}`)
		newer.Reconcile()
		assert.Equal(t, []string{"50 49 0 0", "1000 990 0 0"}, []string{money(app, older.ConnectionID), money(app, newer.ConnectionID)})
	})
}

func changeMerchant(app *webtest.App, connection, merchant string) {
	credentials := webtest.Credentials("raast")
	credentials["merchant_id"] = merchant
	app.Expect(200, "PATCH", "/connections/"+connection, webtest.JSON{"credentials": credentials})
}

func TestChangingAConnectionsMerchantKeepsTheTwoMerchantsMoneyApart(t *testing.T) {
	eachChain(t, func(t *testing.T, c chain) {
		payment := c.pay(c.b.Merchant, 100)
		c.pay(c.b.Merchant, 50)
		c.sim.Raast.PayOutTo("completed", c.b.Merchant)
		c.pay(sandbox.RaastOtherMerchant, 7)

		changeMerchant(c.App, c.b.ConnectionID, sandbox.RaastOtherMerchant)
		c.b.Reconcile()
		assert.Equal(t, []string{nothing, "7 7 0 0", nothing}, c.figures())
		former := c.List("/payments?q=" + payment)[0].ConnectionID
		assert.Equal(t, "150 0 150 0", money(c.App, former))

		changeMerchant(c.App, c.b.ConnectionID, c.b.Merchant)
		assert.Equal(t, []string{nothing, "150 0 150 0", nothing}, c.figures())
		assert.Equal(t, "no card", money(c.App, former))
		assert.Equal(t, 3, c.told("payment.paid"))
	})
}

func TestASecondSetOfKeysKeepsItsMerchantWhenTheFirstTakesAnother(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		older, elsewhere := sim.Connect(app.API, "raast"), sim.Connection("raast")
		elsewhere["base_url"] = "http://localhost" + sim.URL[len("http://127.0.0.1"):] + "/raast"
		newer := app.Connect(elsewhere, webtest.Secret)
		sim.Raast.Pay(sandbox.Sale{Amount: 100000})
		newer.Reconcile()
		older.Reconcile()
		changeMerchant(app, older.ConnectionID, sandbox.RaastOtherMerchant)
		sim.Raast.Pay(sandbox.Sale{Amount: 700})
		sim.Raast.Pay(sandbox.Sale{Amount: 3000, Merchant: sandbox.RaastOtherMerchant})
		newer.Reconcile()
		assert.Equal(t, []string{"30 30 0 0", "1007 1007 0 0"}, []string{money(app, older.ConnectionID), money(app, newer.ConnectionID)})
	})
}
