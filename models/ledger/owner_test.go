package ledger_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/reports"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// chain is three merchants of one account, which also has a fourth that is not ours.
type chain struct {
	*webtest.App
	sim     *webtest.Simulated
	shop    *webtest.Receiver
	a, b, c webtest.Branch
}

func eachChain(t *testing.T, test func(t *testing.T, c chain)) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		sim := webtest.Simulate(t, app.Clock.Now)
		shop, branches := app.NewReceiver(nil), sim.ConnectMerchants(app.API, "B", "C")
		branches[0].Secret = sim.WebhookSecret(t)
		test(t, chain{app, sim, shop, branches[0], branches[1], branches[2]})
		assert.Empty(t, webtest.Differences(app))
	}, webtest.ForwardingToLoopback)
}

func (c chain) pay(merchant string, rupees int64) string {
	return c.sim.Raast.Pay(sandbox.Sale{Amount: rupees * 100, Merchant: merchant})
}

// money is what a connection has taken, and has at the provider, on its way and unexplained, in rupees.
func money(app *webtest.App, connection string) string {
	dir, err := app.Store.Connections.Directory(app.T.Context())
	require.NoError(app.T, err)
	followed, err := app.Store.Trails.Followed(app.T.Context(), dir, reports.Span{Viewer: people.Everything, Mode: connections.Test})
	require.NoError(app.T, err)
	trails, err := app.Store.Trails.Trails(app.T.Context(), followed)
	require.NoError(app.T, err)
	for _, t := range trails {
		if t.Connection.ID.String() == connection {
			return fmt.Sprint(t.Taken/100, " ", t.AtProvider/100, " ", t.OnItsWay/100, " ", t.Unexplained()/100)
		}
	}
	return "no card"
}

func (c chain) figures() []string {
	return []string{money(c.App, c.a.ConnectionID), money(c.App, c.b.ConnectionID), money(c.App, c.c.ConnectionID)}
}

func (c chain) told(kind string) int {
	return strings.Count(strings.Join(webtest.TypesOf(webtest.Forwarded(c.App, c.shop)), " "), kind)
}

// look lets time pass, and waits for the run that it brings.
func (c chain) look(after time.Duration) {
	const ended = "reconciliations WHERE reason = 'settlement' AND state <> 'running'"
	before := c.Database.Count(ended)
	c.Clock.Advance(after)
	webtest.WaitFor(c.T, "a look at the logs", func() bool { return c.Database.Count(ended) > before })
}

func (c chain) settlement(ref string) webtest.Item {
	return c.Get("/settlements/" + c.List("/deliveries?event_type=settlement.created&q=" + ref)[0].RecordID)
}

const nothing = "0 0 0 0"

func TestASettlementIsItsPaymentsMerchantsWhicheverComesFirst(t *testing.T) {
	for _, order := range []string{"settlement first", "payments first", "named"} {
		t.Run(order, func(t *testing.T) {
			eachChain(t, func(t *testing.T, c chain) {
				c.sim.Raast.SetQuirk(sandbox.NamedSettlements, order == "named")
				c.pay(c.b.Merchant, 50000)
				if order == "payments first" {
					c.sim.Raast.SetMischief(sandbox.Drop)
				}
				ref := c.sim.Raast.PayOutTo("completed", c.b.Merchant)
				if order == "payments first" {
					c.a.Reconcile() // which reads the payments before it fetches the webhooks
				}

				assert.Equal(t, []string{nothing, "50000 0 50000 0", nothing}, c.figures())
				assert.Equal(t, []string{ref}, webtest.Refs(c.b.Records("settlements")))
				assert.Len(t, c.List("/settlements"), 1)
				assert.Empty(t, webtest.AttentionKinds(c.App))
				assert.Empty(t, c.List("/attention?state=closed"))
				assert.Equal(t, 1, c.told("settlement.completed"))
			})
		})
	}
}

func TestAWaitingSettlementIsInNoFigureUntilTheLogsHaveBeenRead(t *testing.T) {
	eachChain(t, func(t *testing.T, c chain) {
		c.sim.Raast.SetQuirk(sandbox.WebhooksWithoutLogs, true)
		c.pay(c.c.Merchant, 300)
		c.Clock.Advance(3 * 24 * time.Hour)
		c.pay(sandbox.RaastOtherMerchant, 7)
		ours, theirs := c.sim.Raast.PayOutTo("completed", c.c.Merchant), c.sim.Raast.PayOutTo("completed", sandbox.RaastOtherMerchant)
		assert.Empty(t, c.List("/settlements"))
		assert.Equal(t, "waiting true", fmt.Sprint(c.settlement(ours).Owner, " ", c.settlement(ours).Superseded))
		assert.Zero(t, c.told("settlement."))
		assert.Contains(t, c.SignedIn(people.Support).Open("/settlements/"+c.settlement(ours).ID).Words("#story"), "finds out by itself")

		c.look(ledger.FirstLookAfter)
		assert.Equal(t, []string{nothing, nothing, "300 0 300 0"}, c.figures())
		assert.Equal(t, []string{ours}, webtest.Refs(c.List("/settlements")))
		assert.Equal(t, "other_merchant", c.settlement(theirs).Owner)
		assert.Equal(t, 1, c.told("settlement."))
		assert.Empty(t, webtest.AttentionKinds(c.App))
	})
}

func TestASettlementForMoreThanItsPaymentsHasTheOtherMerchantsLogsRead(t *testing.T) {
	eachChain(t, func(t *testing.T, c chain) {
		c.pay(c.b.Merchant, 100)
		c.pay(sandbox.RaastOtherMerchant, 7)
		c.sim.Raast.SetQuirk(sandbox.WebhooksWithoutLogs, true)
		mixed := c.sim.Raast.PayOutTo("completed", c.b.Merchant, sandbox.RaastOtherMerchant)
		c.look(ledger.FirstLookAfter)

		assert.Equal(t, "several", c.settlement(mixed).Owner)
		assert.Equal(t, []string{nothing, "100 0 0 100", nothing}, c.figures())
		assert.Equal(t, []string{"owner_unknown"}, webtest.AttentionKinds(c.App))
	})
}

func TestAnotherMerchantsMoneyIsInNoFigureUntilItIsConnected(t *testing.T) {
	for _, quirk := range []sandbox.Quirk{"none", sandbox.NamedSettlements} {
		t.Run(string(quirk), func(t *testing.T) {
			webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
				own := sim.ConnectMerchants(app.API, "B")[0]
				app.Expect(204, "DELETE", "/connections/"+app.List("/connections")[0].ID, nil)
				sim.Raast.SetQuirk(quirk, true)
				payment := sim.Raast.Pay(sandbox.Sale{Amount: 90000, Merchant: sandbox.RaastOtherMerchant})
				sim.Raast.PayOutTo("completed", sandbox.RaastOtherMerchant)
				sim.Raast.Refund(payment, 100)
				own.Reconcile()
				for _, list := range []string{"/payments", "/refunds", "/settlements", "/totals", "/attention"} {
					assert.Empty(t, app.List(list), list)
				}
				assert.Equal(t, nothing, money(app, own.ConnectionID))

				neighbour := own.Take(sandbox.RaastOtherMerchant)[0]
				neighbour.Reconcile()
				assert.Equal(t, "900 0 900 0", money(app, neighbour.ConnectionID))
				assert.Len(t, neighbour.Records("refunds"), 1)
				assert.Empty(t, webtest.Differences(app))
			})
		})
	}
}

func TestAnotherMerchantsRecordsAreNoFaultOnceTheOldestConnectionHasGone(t *testing.T) {
	eachChain(t, func(t *testing.T, c chain) {
		payment := c.pay(sandbox.RaastOtherMerchant, 900)
		c.sim.Raast.PayOutTo("completed", sandbox.RaastOtherMerchant)
		c.sim.Raast.Refund(payment, 100)
		c.Expect(204, "DELETE", "/connections/"+c.a.ConnectionID, nil)
		assert.Empty(t, webtest.Differences(c.App))
	})
}

func TestARefundIsListedOnceUnderItsPaymentsMerchant(t *testing.T) {
	eachChain(t, func(t *testing.T, c chain) {
		c.sim.Raast.SetMischief(sandbox.Drop)
		unheard := c.pay(c.c.Merchant, 20)
		c.sim.Raast.SetMischief(sandbox.Behave)
		refund := c.sim.Raast.Refund(c.pay(c.b.Merchant, 500), 100)
		assert.Equal(t, []string{refund}, webtest.Refs(c.b.Records("refunds")))
		assert.Len(t, webtest.ReadCSV(t, c.Call("GET", "/exports/refunds.csv", nil), ','), 1)
		assert.Len(t, c.List("/deliveries?q="+refund+"&connection_id="+c.b.ConnectionID), 2, "its deliveries follow it")

		c.a.Send(webtest.RaastAt(0, "refund.completed", webtest.RaastRefund("early", unheard, 300)))
		assert.Len(t, c.List("/refunds"), 1)
		c.b.Reconcile()
		assert.Equal(t, []string{"early"}, webtest.Refs(c.c.Records("refunds")))
		assert.EqualValues(t, 300, c.c.Payment().RefundedAmount)
		assert.Equal(t, 2, c.told("refund.completed"))
	})
}

func TestWhatCannotBePlacedIsOneItemAndAPersonMaySayWhoseItIs(t *testing.T) {
	eachChain(t, func(t *testing.T, c chain) {
		c.pay(c.b.Merchant, 100)
		c.pay(c.c.Merchant, 20)
		mixed := c.sim.Raast.PayOutTo("completed", c.b.Merchant, c.c.Merchant)
		c.pay(c.c.Merchant, 3)
		failed := c.sim.Raast.PayOutTo("failed", c.c.Merchant)
		c.look(ledger.FirstLookAfter)
		assert.Equal(t, "waiting", c.settlement(failed).Owner, "the logs may lag")
		c.look(ledger.LastLookAfter)

		require.Equal(t, []string{"owner_unknown"}, webtest.AttentionKinds(c.App))
		assert.Equal(t, "2 sums of money on “Safepay Raast agg_simulated” have no known owner", c.List("/attention")[0].Title)
		assert.Equal(t, []string{nothing, "100 0 0 100", "23 3 0 20"}, c.figures())
		assert.Equal(t, []int{1, 1}, []int{c.told("settlement.completed"), c.told("settlement.updated")}, "it was B's until C's payment came")

		admin := c.SignedIn(people.Admin)
		assert.Equal(t, 2, admin.Open("/settlements?attention=owner_unknown").Find("tbody tr").Length())
		page := admin.Open("/settlements/" + c.settlement(mixed).ID)
		assert.Contains(t, page.Words("#story"), "has several merchants' payments")
		page = page.Submit("Save", webtest.Fields{"connection_id": c.b.ConnectionID})
		assert.Contains(t, page.Words("#owner"), "An admin said that it belongs to “B”")
		assert.Equal(t, []string{nothing, "100 0 120 -20", "23 3 0 20"}, c.figures())
		assert.Equal(t, 2, c.told("settlement.completed"), "under another id, or a receiver would drop it")
		page.Submit("Save", webtest.Fields{"connection_id": ""})
		assert.Equal(t, "several", c.settlement(mixed).Owner)

		stranger := c.NewEndpoint("raast", webtest.Secret).ConnectionID
		page = admin.Open("/settlements/" + c.settlement(failed).ID)
		assert.Equal(t, 400, page.Submit("Save", webtest.Fields{"connection_id": stranger}).Status)
		page.Submit("Save", webtest.Fields{"connection_id": c.c.ConnectionID})
		assert.ElementsMatch(t, []string{"owner_unknown", "settlement_failed"}, webtest.AttentionKinds(c.App))
	})
}

func TestAnOwnerThatCannotBeLookedForIsPutBeforeAPersonInTime(t *testing.T) {
	eachChain(t, func(t *testing.T, c chain) {
		c.sim.Raast.SetQuirk(sandbox.WebhooksWithoutLogs, true)
		c.pay(c.b.Merchant, 100)
		c.sim.Raast.PayOutTo("completed", c.b.Merchant)
		c.sim.Meddle("/payments", webtest.Answering(400, ""))
		c.look(ledger.LastLookAfter)
		assert.Empty(t, webtest.AttentionKinds(c.App))
		c.Clock.Advance(ledger.GiveUpAfter)
		webtest.WaitFor(t, "the item", func() bool { return len(webtest.AttentionKinds(c.App)) == 1 })

		c.sim.Meddle("", nil)
		c.a.Reconcile()
		assert.Empty(t, webtest.AttentionKinds(c.App))
		assert.Equal(t, "mended", c.List("/attention?state=closed")[0].Ending)
		assert.Equal(t, []string{nothing, "100 0 100 0", nothing}, c.figures())
	})
}

func TestAnAccountsOnlyMerchantOwnsWhatNamesNoOtherWhileItIsAlone(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		sim.Raast.SetQuirk(sandbox.OneMerchant, true)
		own := sim.Connect(app.API, "raast")
		early := sim.Raast.PayOut("failed")
		assert.Equal(t, []string{"settlement_failed"}, webtest.AttentionKinds(app))
		own.Reconcile()

		sim.Raast.SetQuirk(sandbox.OneMerchant, false)
		sim.Raast.SetQuirk(sandbox.WebhooksWithoutLogs, true)
		sim.Raast.Pay(sandbox.Sale{Amount: 999900, Merchant: sandbox.RaastOtherMerchant})
		sim.Raast.PayOutTo("completed", sandbox.RaastOtherMerchant) // before Tillhook knows of that merchant
		own.Reconcile()
		webtest.WaitFor(t, "the new merchant's settlement to go", func() bool { return len(own.Records("settlements")) == 1 })
		sim.Raast.PayOut("failed")
		assert.Equal(t, []string{early}, webtest.Refs(own.Records("settlements")))
		assert.Empty(t, webtest.Differences(app))
	})
}

func TestAPaymentThatNamesNoMerchantIsAskedAbout(t *testing.T) {
	eachChain(t, func(t *testing.T, c chain) {
		c.sim.Raast.SetMischief(sandbox.Drop)
		c.a.Send(webtest.RaastAt(0, "payment.completed", webtest.RaastPayment(c.pay(c.c.Merchant, 9), 900)))
		assert.Empty(t, c.List("/totals"))
		c.look(ledger.FirstLookAfter)
		assert.Equal(t, []string{nothing, nothing, "9 9 0 0"}, c.figures())
		assert.Equal(t, 1, c.told("payment.paid"))
	})
}

func TestVoidingAForgedPaymentTakesBackWhatItSaidOfASettlement(t *testing.T) {
	eachChain(t, func(t *testing.T, c chain) {
		c.pay(c.b.Merchant, 100)
		ref := c.sim.Raast.PayOutTo("completed", c.b.Merchant)
		forged := c.a.Send(webtest.RaastAt(0, "payment.settled", webtest.RaastPayment("forged", 1)+
			`,"aggregator_merchant_id":"`+c.c.Merchant+`","txn_logs":[{"settlement_id":"`+ref+`"}]`))
		require.Equal(t, "several", c.settlement(ref).Owner)
		c.SignedIn(people.Admin).Open("/payments/"+forged.RecordID).Follow("Void").Submit("Void the event", webtest.Fields{"reason": "Forged"})
		assert.Equal(t, []string{nothing, "100 0 100 0", nothing}, c.figures())
	})
}

func TestTheProvidersWordReplacesAnAdmins(t *testing.T) {
	eachChain(t, func(t *testing.T, c chain) {
		ref := c.sim.Raast.PayOut("completed")
		c.look(ledger.LastLookAfter)
		path, admin := "/settlements/"+c.settlement(ref).ID, c.SignedIn(people.Admin)
		admin.Open(path).Submit("Save", webtest.Fields{"connection_id": c.b.ConnectionID})
		c.a.Send(webtest.RaastAt(0, "payment.settled", webtest.RaastPayment("late", 100)+
			`,"aggregator_merchant_id":"`+c.c.Merchant+`","txn_logs":[{"settlement_id":"`+ref+`"}]`))

		assert.Equal(t, c.c.ConnectionID, c.settlement(ref).ConnectionID)
		assert.NotContains(t, admin.Open(path).Words("main"), "An admin said")
		assert.Equal(t, 1, c.told("settlement.updated"), "a receiver has it under B")
	})
}

func TestADeletedMerchantsNewMoneyIsNotOurs(t *testing.T) {
	eachChain(t, func(t *testing.T, c chain) {
		c.pay(c.b.Merchant, 100)
		c.sim.Raast.PayOutTo("completed", c.b.Merchant)
		c.Expect(204, "DELETE", "/connections/"+c.b.ConnectionID, nil)
		c.pay(c.b.Merchant, 777)
		later := c.sim.Raast.PayOutTo("completed", c.b.Merchant)
		assert.Equal(t, "other_merchant", c.settlement(later).Owner)
		assert.Equal(t, []string{nothing, "100 0 100 0", nothing}, c.figures())

		c.a.Take(c.b.Merchant)
		c.a.Reconcile()
		assert.Equal(t, []string{nothing, "877 0 877 0", nothing}, c.figures())
	})
}

func TestAPaymentThatNamesNoMerchantDoesNotFallToTheLastConnectionLeft(t *testing.T) {
	eachChain(t, func(t *testing.T, c chain) {
		sale := webtest.OpenQRSale(t, c.App, c.sim, c.b.Endpoint)
		c.a.Send(sale.Payment(0, "completed", "x", 100000))
		c.sim.Raast.SetMischief(sandbox.Drop)
		c.a.Send(webtest.RaastAt(0, "payment.completed", webtest.RaastPayment(c.pay(sandbox.RaastOtherMerchant, 9), 900)))
		c.Expect(204, "DELETE", "/connections/"+c.c.ConnectionID, nil)
		c.Expect(204, "DELETE", "/connections/"+c.a.ConnectionID, nil)
		c.a.Send(sale.Refund(1, "x", 100))
		assert.Equal(t, []string{"no card", "1000 999 0 0", "no card"}, c.figures())
	})
}
