package sales_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

func eachWithReceiver(t *testing.T, test func(t *testing.T, app *webtest.App, sim *webtest.Simulated, shop *webtest.Receiver)) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		test(t, app, webtest.Simulate(t, app.Clock.Now), app.NewReceiver(nil))
	}, webtest.ForwardingToLoopback)
}

func paidOnACode(t *testing.T, app *webtest.App, sim *webtest.Simulated, asked, paid int64) (charge string) {
	raast := sim.Connect(app.API, "raast")
	id := app.Expect(201, "POST", "/charges", webtest.JSON{"connection_id": raast.ConnectionID, "kind": "qr", "amount": asked}).ID
	sim.Respond(sim.Newest(t, "dynamic"), sandbox.Pay, paid)
	return "/charges/" + id
}

func TestAShortSaleIsMadeUpInCash(t *testing.T) {
	eachWithReceiver(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated, shop *webtest.Receiver) {
		sale := paidOnACode(t, app, sim, 90000, 40000)
		cashier, support := app.SignedIn(people.Cashier), app.SignedIn(people.Support)
		stale := cashier.Open(sale)
		rest := stale.Submit("Ask for the rest", nil).URL.Path
		figures := func() []int64 {
			c := app.Get(sale)
			return []int64{c.PaidAmount, c.Due, c.SalePaid, app.List("/totals")[0].Received}
		}
		before := figures()
		assert.Zero(t, support.Open(sale).Find(`a[href$="/settle"]`).Length())

		form := cashier.Open(sale).Follow("Settled another way")
		assert.Contains(t, form.Submit("Record it", webtest.Fields{"amount": "501"}).Words("form"), "at most the PKR 500.00")
		form.Submit("Record it", webtest.Fields{"amount": "200"})
		assert.Contains(t, form.Submit("Record it", webtest.Fields{"amount": "200"}).Words("form"), "nothing was recorded")
		assert.Contains(t, support.Open(sale).Words("#reply"), "PKR 300.00 is still to pay")
		webtest.WaitFor(t, "the code for 500 to be withdrawn", func() bool {
			app.Clock.Advance(time.Second)
			return app.Database.Count("charges WHERE withdrawn AND rest_of <> 0") == 1
		})
		assert.Equal(t, "cancelled", app.Get(rest).State)
		assert.Equal(t, []string{"charge_underpaid"}, webtest.AttentionKinds(app))
		assert.Contains(t, support.Open("/attention").Words("#items h2"), "PKR 300.00 is still owed")

		page := cashier.Open(sale).Follow("Settled another way").Submit("Record it", webtest.Fields{"note": "Cash"})
		assert.Regexp(t, "^Settled another way PKR 900.00 PKR 500.00 paid another way", page.Words(".stage-words *"))
		assert.Regexp(t, "PKR 200.00 taken by .*PKR 300.00 taken by .*Cash", page.Words("#handovers"))
		assert.Empty(t, webtest.AttentionKinds(app))
		assert.Equal(t, "Mended", webtest.LastEnding(support))
		for _, words := range []string{
			support.Open(sale).Words("#story, #sale"), page.Follow("Receipt").Words("article"), cashier.Open("/till").Words("main"),
			support.Open("/payments/" + app.List("/payments")[0].ID).Words("#story"),
		} {
			assert.NotRegexp(t, `\d left to pay|still to pay|Ask for the rest|Try again|Still unpaid`, words)
		}
		assert.Contains(t, stale.Submit("Ask for the rest", nil).Words("main"), "Settled another way")
		assert.Len(t, app.List("/charges"), 2)
		assert.Empty(t, support.Open("/search?q=Rs+500+today").Words("#unpaid"))
		assert.Equal(t, before, figures())
		assert.Equal(t, "underpaid", app.Get(sale).State)
		assert.NotContains(t, webtest.TypesOf(webtest.Forwarded(app, shop)), "charge.paid")
		assert.Empty(t, webtest.Differences(app))
		day := support.Open("/day-close")
		assert.Regexp(t, "Taken: PKR 500.00. Handed back: PKR 0.00.*PKR 300.00 taken by .*Cash", day.Words("#handovers"))
		assert.Equal(t, "PKR 400.00", day.Words("#all [data-answer]"))
		assert.Empty(t, support.Open("/day-close?mode=live").Words("#handovers"))

		assert.Empty(t, app.SignedIn(people.Cashier).Open(sale).Words("#handovers button"), "only their own")
		page.Submit("Undo", nil)
		assert.Contains(t, support.Open("/day-close").Words("#handovers"), "Taken: PKR 300.00.")
		assert.Equal(t, 409, page.Submit("Undo", nil).Status)
		assert.Equal(t, []string{"charge_underpaid"}, webtest.AttentionKinds(app))
		assert.Contains(t, cashier.Open(sale).Submit("Ask for the rest", nil).Words("#sale"), "Received PKR 700.00, PKR 200.00 left to pay")
		assert.Regexp(t, "settling another way undone.*settled another way.*Cash", app.SignedIn(people.Admin).Open("/audit").Words("tbody"))
	})
}

func TestTheRestComingAfterItWasMadeUpInCashIsOwedBack(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, admin := app.Connect(sim.Connection("raast"), webtest.Secret), app.SignedIn(people.Admin)
		sale := webtest.OpenQRSale(t, app, sim, raast)
		raast.Send(sale.Payment(0, "settled", "a", 40000))
		admin.Open("/charges/"+sale.ID).Follow("Settled another way").Submit("Record it", nil)
		raast.Send(sale.Payment(0, "settled", "b", 60000))
		assert.Equal(t, []string{"charge_overpaid"}, webtest.AttentionKinds(app))
		assert.Contains(t, admin.Open("/charges/"+sale.ID).Words("#refund"), "The customer is owed PKR 600.00")
		raast.Send(sale.Refund(0, "b", 60000))
		assert.Empty(t, webtest.AttentionKinds(app))
		assert.Contains(t, admin.Open("/charges/"+sale.ID).Words("#story"), "nothing to do")
	})
}

func TestTooMuchIsHandedBackInCash(t *testing.T) {
	eachWithReceiver(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated, shop *webtest.Receiver) {
		sale := paidOnACode(t, app, sim, 90000, 120000)
		admin, cashier, payment := app.SignedIn(people.Admin), app.SignedIn(people.Cashier), "/payments/"+app.List("/payments")[0].ID
		assert.NotContains(t, cashier.Open(sale).Words("main"), "Settled another way")
		assert.Equal(t, 403, cashier.Open(payment+"/hand-back").Status)
		told := len(webtest.Forwarded(app, shop))

		stale := admin.Open(sale)
		form := stale.Follow("Settled another way")
		page := form.Submit("Record it", nil)
		assert.Contains(t, stale.Follow("Settled another way").Words("form"), "has been dealt with meanwhile")
		assert.Contains(t, page.Words("#handovers"), "PKR 300.00 handed back by")
		assert.Contains(t, form.Submit("Record it", nil).Words("form"), "nothing was done")
		assert.Empty(t, webtest.AttentionKinds(app))
		for _, path := range []string{sale, payment} {
			assert.Regexp(t, "nothing (more )?to do.*We have handed PKR 300.00 back", admin.Open(path).Words("#story"), path)
			assert.NotContains(t, admin.Open(path).Words("main"), "is owed", path)
		}
		assert.Equal(t, "overpaid", app.Get(sale).State)
		assert.Zero(t, app.Get(payment).RefundedAmount)
		assert.Len(t, webtest.Forwarded(app, shop), told)
		undo := page.Find("#handovers form").AttrOr("action", "")
		assert.Equal(t, 403, cashier.Request("POST", undo, nil, map[string][]string{"csrf": {cashier.Open(sale).CSRF()}}).Status)

		sim.Raast.PayOut("completed")
		sim.Settle()
		refund := admin.Open(payment + "/refund")
		assert.Regexp(t, "Handed back ?PKR 300.00.*At most PKR 900.00", refund.Words("form"))
		assert.Contains(t, refund.Submit("Review the refund", webtest.Fields{"amount": "300"}).Words("#equal-refund"), "already made")
		assert.Equal(t, 400, app.Call("POST", payment+"/refund", webtest.JSON{"amount": 90001, "reason": "DuplicatePayment"}).Status)
		assert.Empty(t, webtest.Differences(app))

		sim.Raast.Refund(app.Get(payment).ProviderRef, 120000)
		sim.Settle()
		assert.Contains(t, admin.Open(payment).Words("#story"), "has had more than they paid")
		assert.Equal(t, []string{"returned_twice"}, webtest.AttentionKinds(app))
		assert.Contains(t, admin.Open("/attention").Words("#items h2"), "PKR 300.00 was given back twice")
		admin.Open(payment).Submit("Undo", nil)
		assert.Contains(t, admin.Open(payment).Words("#story"), "all of it has been refunded")
		assert.Empty(t, webtest.AttentionKinds(app))
		assert.Equal(t, "withdrawn", app.List("/attention?state=closed")[0].Ending)
	})
}

func TestCashTakesThePlaceOfAFailedRefundUntilItIsUndone(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		raast, admin := app.NewEndpoint("raast", webtest.Secret), app.SignedIn(people.Admin)
		payment := "/payments/" + raast.Send(webtest.RaastAt(-2, "payment.settled", webtest.RaastPayment("p", 100000))).RecordID
		raast.Send(webtest.RaastAt(-1, "refund.failed", webtest.RaastRefund("r", "p", 10000)))
		require.Equal(t, []string{"refund_failed"}, webtest.AttentionKinds(app))
		page := admin.Open(payment).Follow("Settled another way").Submit("Record it", nil)
		assert.Contains(t, page.Words("#story"), "PKR 100.00 of it has been handed back")
		assert.Empty(t, webtest.AttentionKinds(app))
		page.Submit("Undo", nil)
		assert.Equal(t, []string{"refund_failed"}, webtest.AttentionKinds(app))
	})
}

func eachShortSale(t *testing.T, test func(t *testing.T, sale webtest.QRSale, admin *webtest.Visitor, payment webtest.Item)) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		sale := webtest.OpenQRSale(t, app, sim, app.Connect(sim.Connection("raast"), webtest.Secret))
		test(t, sale, app.SignedIn(people.Admin), sale.Raast.Send(sale.Payment(0, "settled", "a", 40000)))
	})
}

func TestCashThatWasHandedBackBeforeTheRestCamePaysNothing(t *testing.T) {
	eachShortSale(t, func(t *testing.T, sale webtest.QRSale, admin *webtest.Visitor, _ webtest.Item) {
		path := "/charges/" + sale.ID
		rest := admin.Open(path).Submit("Ask for the rest", nil).URL.Path
		admin.Open(path).Follow("Handed back another way").Submit("Record it", webtest.Fields{"amount": "100"})
		assert.Equal(t, "cancelled", sale.App.Get(rest).State, "600 is no longer the rest")
		sale.Raast.Send(sale.Payment(1, "completed", "b", 60000))
		assert.Equal(t, "paid, 100000 paid, 0 due, 0 refunded", sale.Standing())
		assert.Contains(t, admin.Open(path).Words("#sale"), "PKR 100.00 left to pay")
		assert.Equal(t, []string{"charge_underpaid"}, webtest.AttentionKinds(sale.App))
		assert.Contains(t, admin.Open(path).Submit("Ask for the rest", nil).Words("#sale"), "Scan to pay")
	})
}

func TestARestThatWasOnlyPendingWhenCashWasHandedBackCameAfterIt(t *testing.T) {
	eachShortSale(t, func(t *testing.T, sale webtest.QRSale, admin *webtest.Visitor, _ webtest.Item) {
		path := "/charges/" + sale.ID
		sale.Raast.Send(sale.Payment(0, "created", "b", 60000))
		admin.Open(path).Follow("Handed back another way").Submit("Record it", webtest.Fields{"amount": "400"})
		sale.App.Clock.Advance(2 * time.Hour)
		sale.Raast.Send(sale.Payment(1, "completed", "b", 60000))
		assert.Contains(t, admin.Open(path).Words("#sale"), "PKR 400.00 left to pay")
		assert.Equal(t, []string{"charge_underpaid"}, webtest.AttentionKinds(sale.App))
	})
}

func TestTheRestIsNotTakenWhileThePartIsGoingBack(t *testing.T) {
	eachShortSale(t, func(t *testing.T, sale webtest.QRSale, admin *webtest.Visitor, payment webtest.Item) {
		page, refund := admin.Open("/charges/"+sale.ID), webtest.RaastRefund("r", payment.ProviderRef, 40000)
		cash := page.Follow("Settled another way")
		sale.Raast.Send(webtest.RaastAt(0, "refund.created", refund))
		assert.Contains(t, cash.Submit("Record it", nil).Words("form"), "A refund of this sale is under way")
		assert.Contains(t, page.Submit("Ask for the rest", nil).Words(".toast"), "A refund of this sale is under way")

		sale.Raast.Send(webtest.RaastAt(0, "refund.failed", refund))
		stale := admin.Open("/charges/" + sale.ID)
		form := stale.Follow("Refund it again")
		cash.Submit("Record it", nil)
		assert.Contains(t, form.Submit("Review the refund", nil).Words("form"), "nothing was done")
		assert.Empty(t, stale.Follow("Refund it again").Find("[name=amount]").AttrOr("value", ""))
		assert.Contains(t, admin.Open("/charges/"+sale.ID).Words("#story"), "would leave their sale short")
	})
}

func TestCashThatWasTakenCanGoBackWithTheRest(t *testing.T) {
	eachShortSale(t, func(t *testing.T, sale webtest.QRSale, admin *webtest.Visitor, _ webtest.Item) {
		page := admin.Open("/charges/"+sale.ID).Follow("Settled another way").Submit("Record it", webtest.Fields{"amount": "200"})
		sale.Raast.Send(sale.Refund(0, "a", 40000))
		assert.Contains(t, page.Submit("It was handed back", nil).Words("#story"), "What was paid for this sale has been refunded")
		assert.Equal(t, 409, page.Submit("It was handed back", nil).Status)
		assert.Equal(t, 409, page.Submit("Undo", nil).Status)
		assert.Empty(t, webtest.AttentionKinds(sale.App))
	})
}

func TestNotAllOfAPaymentIsHandedBackAfterARefundOfUnknownAmount(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		safefy, admin := app.NewEndpoint("safefy", webtest.Secret), app.SignedIn(people.Admin)
		path := "/payments/" + safefy.Send(webtest.Safefy("e1", "payment.completed", `"id":"p","amount":100000`)).RecordID + "/hand-back"
		stale := admin.Open(path)
		safefy.Send(webtest.Safefy("e2", "payment.partially_refunded", `"id":"p","amount":100000`))
		assert.Contains(t, stale.Submit("Record it", webtest.Fields{"amount": "100"}).Words("form"), "nothing was done")
		assert.Contains(t, admin.Open(path).Submit("Record it", webtest.Fields{"amount": "1000"}).Words("[role=alert]"), "take that off")
		assert.Zero(t, app.Database.Count("handovers"))
	})
}

func TestAShortSaleWhoseLinkHasEndedIsNotAskedForTheRest(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		admin := app.SignedIn(people.Admin)
		link := app.Expect(201, "POST", "/links", webtest.JSON{"connection_id": sim.Connect(app.API, "raast").ConnectionID, "amount": 90000})
		webtest.Send(t, "POST", link.URL, nil, "")
		sim.Respond(sim.Newest(t, "dynamic"), sandbox.Pay, 60000)
		app.Expect(200, "POST", "/links/"+link.ID+"/cancel", nil)
		require.Equal(t, []string{"charge_underpaid"}, webtest.AttentionKinds(app))
		inbox := admin.Open("/attention")
		assert.Contains(t, inbox.Words(".advice"), "Its link has ended")
		inbox.Follow("See the sale").Follow("Settled another way").Submit("Record it", nil)
		assert.Empty(t, webtest.AttentionKinds(app))
	})
}
