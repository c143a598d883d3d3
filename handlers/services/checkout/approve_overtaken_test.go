package checkout_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

const toldToRefund = "dashboard, once."

// paidTwice gives the pages of two payments of 1,000.00 for one sale.
func paidTwice(t *testing.T, app *webtest.App, sim *webtest.Simulated, provider string) (one, other string) {
	endpoint := sim.Connect(app.API, provider)
	if provider == "raast" {
		sale := webtest.OpenQRSale(t, app, sim, endpoint)
		sim.Raast.Scan(sale.Code, 100000)
		sim.Raast.Scan(sale.Code, 100000)
		sim.Raast.PayOut("completed")
	} else {
		link := app.Expect(201, "POST", "/links", webtest.JSON{"connection_id": endpoint.ConnectionID, "amount": 100000})
		webtest.Send(t, "POST", link.URL, nil, "")
		first := sim.Newest(t, "PIX").ID
		sim.Safefy.Move(first, "Expired")
		webtest.Send(t, "POST", link.URL, nil, "")
		sim.Safefy.Move(sim.Newest(t, "PIX").ID, "Completed")
		sim.Safefy.Move(first, "Completed")
	}
	payments := endpoint.Records("payments")
	return "/payments/" + payments[0].ID, "/payments/" + payments[1].ID
}

func approveForDashboard(app *webtest.App, manager *webtest.Visitor, payment, amount string) webtest.Document {
	askFor(app.SignedIn(people.Cashier), payment, amount)
	return manager.Open(payment).Follow("Approve").Submit("Approve", nil)
}

func TestARequestHoldsUpEveryPaymentOfItsSale(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		one, other := paidTwice(t, app, sim, "safefy")
		manager, admin := app.SignedIn(people.Manager), app.SignedIn(people.Admin)
		cash, second := admin.Open(other+"/hand-back"), admin.Open(other+"/ask")
		assert.Contains(t, approveForDashboard(app, manager, one, "1000").Words("#asks"), toldToRefund)
		cash.Submit("Record it", webtest.Fields{"amount": "1000"})
		second.Submit("Send the request", webtest.Fields{"amount": "1000", "reason": "Paid twice"})
		assert.Equal(t, []int{0, 1}, []int{app.Database.Count("handovers"), app.Database.Count("refund_asks")})

		sim.Safefy.Move(app.Get(other).ProviderRef, "Refunded")
		card := manager.Open(one).Words("#asks")
		assert.Contains(t, card, "Refund nothing more for it.")
		assert.NotContains(t, card, toldToRefund)
	})
}

func TestNothingIsSentUntilTheProviderHasBeenAskedAboutTheWholeSale(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		one, other := paidTwice(t, app, sim, "raast")
		askFor(app.SignedIn(people.Cashier), one, "1000")
		sim.Raast.SetMischief(sandbox.Drop)
		sim.Raast.Refund(app.Get(other).ProviderRef, 100000)
		review := app.SignedIn(people.Manager).Open(one).Follow("Approve")
		sim.Meddle("/payments/", webtest.Answering(403, ""))
		assert.Contains(t, review.Submit("Refund PKR 1,000.00", nil).Words("main"), "The refund was not sent")
		sim.Meddle("", nil)
		assert.Contains(t, review.Submit("Refund PKR 1,000.00", nil).Words("#asks"), "Lapsed")
		assert.Zero(t, sim.Requests(postedRefunds))
	})
}

func TestNobodyIsToldToRefundWhileSafefyIsRefunding(t *testing.T) {
	for _, begins := range []string{"before it is asked for", "unheard of", "after the approval"} {
		t.Run(begins, func(t *testing.T) {
			webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
				pix, payment := paidBy(app, sim, "safefy")
				manager := app.SignedIn(people.Manager)
				if begins == "unheard of" {
					sim.Safefy.SetMischief(sandbox.Drop)
				}
				begin := func(when string) {
					if when == begins {
						app.Clock.Advance(time.Minute)
						sim.Safefy.Move(pix.Payment().ProviderRef, "Processing")
					}
				}
				begin("before it is asked for")
				askFor(app.SignedIn(people.Cashier), payment, "400")
				begin("unheard of")
				answer := manager.Open(payment).Follow("Approve").Submit("Approve", nil)
				if begins != "after the approval" {
					assert.Contains(t, answer.Words("main"), "already under way")
				}
				begin("after the approval")
				assert.NotContains(t, manager.Open(payment).Words("#asks"), toldToRefund)
			})
		})
	}
}

func TestAPartThatSafefyReportsIsNeverTakenForTheWhole(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		pix, payment := paidBy(app, sim, "safefy")
		manager, cashier := app.SignedIn(people.Manager), app.SignedIn(people.Cashier)
		approveForDashboard(app, manager, payment, "1000")
		sim.Safefy.Move(pix.Payment().ProviderRef, "PartiallyRefunded")
		assert.Regexp(t, "^BRL 1,000.00 Approved.*Refund nothing more for it.", manager.Open(payment).Words("#asks"))
		manager.Open(payment).Follow("Take the approval back").Submit("Take the approval back", webtest.Fields{"reason": "Only a part"})
		assert.Contains(t, askFor(cashier, payment, "1000").Words("[role=alert]"), "does not say how much")

		entry := app.SignedIn(people.Admin).Open(payment)
		entry.Follow("Enter the amount").Submit("Save the amount", webtest.Fields{"amount": "400"})
		assert.Contains(t, askFor(cashier, payment, "600.01").Words("[role=alert]"), "at most the BRL 600.00")
		cash := manager.Open(payment+"/hand-back").Submit("Record it", webtest.Fields{"amount": "600.01"})
		assert.Contains(t, cash.Words("[role=alert]"), "at most the BRL 600.00")
	})
}

func TestAnApprovalClosesOnItsReportThoughCashWasUndone(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		pix, payment := paidBy(app, sim, "safefy")
		manager := app.SignedIn(people.Manager)
		manager.Open(payment+"/hand-back").Submit("Record it", webtest.Fields{"amount": "100"})
		approveForDashboard(app, manager, payment, "400").Submit("Undo", nil)
		sim.Safefy.Move(pix.Payment().ProviderRef, "PartiallyRefunded")
		assert.Regexp(t, "^BRL 400.00 Refunded.*but not its amount.$", manager.Open(payment).Words("#asks"))
	})
}

func TestAnItemOfSeveralRequestsIsNotCalledDeclinedIfOneWasRefunded(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		raast, manager := app.NewEndpoint("raast", webtest.Secret), app.SignedIn(people.Manager) // which has no keys
		var payments []string
		for _, ref := range []string{"pm_1", "pm_2"} {
			payments = append(payments, "/payments/"+raast.Send(webtest.Paid("raast", ref)).RecordID)
			askFor(app.SignedIn(people.Cashier), payments[len(payments)-1], "5")
		}
		assert.Equal(t, []string{"refund_asked"}, webtest.AttentionKinds(app))
		manager.Open(payments[0]).Follow("Decline").Submit("Decline", webtest.Fields{"reason": "No"})
		assert.Contains(t, manager.Open(payments[1]).Follow("Approve").Submit("Approve", nil).Words("#asks"), toldToRefund)
		raast.Send(webtest.Raast("refund.completed", "refund", webtest.RaastRefund("rf_1", "pm_2", 500)))
		assert.Empty(t, webtest.AttentionKinds(app))
		assert.Equal(t, "answered", app.List("/attention?state=closed")[0].Ending)
	})
}
