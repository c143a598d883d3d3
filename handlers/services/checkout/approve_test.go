package checkout_test

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

const postedRefunds = "POST /raast/v1/aggregators/agg_simulated/refunds"

// paidBy is the page of a payment of 1,000.00 that can be refunded.
func paidBy(app *webtest.App, sim *webtest.Simulated, provider string) (*webtest.Endpoint, string) {
	endpoint := sim.Connect(app.API, provider)
	sale := sandbox.Sale{Amount: 100000, Callback: endpoint.URL}
	switch provider {
	case "raast":
		sim.Raast.Pay(sandbox.Sale{Amount: 100000})
		sim.Raast.PayOut("completed")
	case "safefy":
		sim.Safefy.Pay(sale)
	default:
		sim.SafePays.Pay(sale)
	}
	return endpoint, "/payments/" + endpoint.Payment().ID
}

func askFor(asker *webtest.Visitor, payment, amount string) webtest.Document {
	return asker.Open(payment).Follow("Ask for a refund").Submit("Send the request", webtest.Fields{"amount": amount, "reason": "Cold tea"})
}

func TestARefundThatIsAskedForMovesNothingUntilItIsApprovedAndThenOnce(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, payment := paidBy(app, sim, "raast")
		cashier, manager, admin := app.SignedIn(people.Cashier), app.SignedIn(people.Manager), app.SignedIn(people.Admin)
		second := app.SignedIn(people.Support).Open(payment).Follow("Ask for a refund")
		assert.Contains(t, askFor(cashier, payment, "1,000.01").Words("[role=alert]"), "at most the PKR 1,000.00")
		asked := askFor(cashier, payment, "250")
		assert.Regexp(t, "PKR 250.00 Waiting for approval ?Asked for by Test cashier on .*: Cold tea$", asked.Words("#asks"))
		assert.Contains(t, second.Submit("Send the request", webtest.Fields{"reason": "Mine"}).Words("main"), "already been asked for")
		assert.Zero(t, sim.Requests(postedRefunds))
		assert.Equal(t, []string{"refund_asked"}, webtest.AttentionKinds(app))
		app.Expect(409, "POST", "/attention/"+app.List("/attention")[0].ID+"/close", webtest.JSON{"note": "Later"})
		assert.Contains(t, admin.Open(payment+"/refund").Words("main"), "Waiting for approval")

		var approvers sync.WaitGroup
		for _, review := range []webtest.Document{
			manager.Open("/attention").Follow("See the request").Follow("Approve"), admin.Open(payment).Follow("Approve"),
		} {
			approvers.Go(func() { assert.Contains(t, []int{200, 409}, review.Submit("Refund PKR 250.00", nil).Status) })
		}
		approvers.Wait()
		assert.Len(t, raast.Records("refunds"), 1)
		assert.EqualValues(t, 25000, raast.Payment().RefundedAmount)
		assert.Regexp(t, "Refunded ?Asked for by Test cashier .*Approved by Test (manager|admin) on", cashier.Open(payment).Words("#asks"))
		assert.Empty(t, webtest.AttentionKinds(app))
		assert.Equal(t, "mended", app.List("/attention?state=closed")[0].Ending)

		askFor(cashier, payment, "250")
		review := manager.Open(payment).Follow("Approve")
		assert.Contains(t, review.Words("#equal-refund"), "already made")
		declined := admin.Open(payment).Follow("Decline").Submit("Decline", webtest.Fields{"reason": "They have had it"})
		assert.Regexp(t, "^PKR 250.00 Declined.*Declined by Test admin on .*: They have had it", declined.Words("#asks"))
		assert.Equal(t, 409, review.Submit("Refund PKR 250.00", nil).Status)
		assert.Len(t, raast.Records("refunds"), 1)
	})
}

func TestARequestCannotBeApprovedBeforeItsPaymentHasSettled(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, manager := sim.Connect(app.API, "raast"), app.SignedIn(people.Manager)
		sim.Raast.Pay(sandbox.Sale{Amount: 100000})
		payment := "/payments/" + raast.Payment().ID
		askFor(app.SignedIn(people.Support), payment, "1000")
		assert.Contains(t, manager.Open(payment).Words("#asks"), "It can be refunded once")
		assert.Zero(t, manager.Open(payment).Find("a[href*='/approve']").Length())
		sim.Raast.PayOut("completed")
		manager.Open(payment).Follow("Approve").Submit("Refund PKR 1,000.00", nil)
		assert.Equal(t, "refunded", raast.Payment().State)
	})
}

func TestARequestLapsesOnceOtherMoneyHasGoneBack(t *testing.T) {
	for name, overtake := range map[string]func(app *webtest.App, sim *webtest.Simulated, payment string){
		"by API": func(app *webtest.App, _ *webtest.Simulated, payment string) {
			app.Expect(201, "POST", payment+"/refund", refundOf(1))
		},
		"in the dashboard, unheard of": func(app *webtest.App, sim *webtest.Simulated, payment string) {
			sim.Raast.SetMischief(sandbox.Drop)
			sim.Raast.Refund(app.Get(payment).ProviderRef, 100)
		},
		"in cash, since undone": func(app *webtest.App, _ *webtest.Simulated, payment string) {
			form := app.SignedIn(people.Admin).Open(payment).Follow("Handed back another way")
			assert.Contains(app.T, form.Words("main"), "That request lapses")
			form.Submit("Record it", webtest.Fields{"amount": "1"}).Submit("Undo", nil)
		},
	} {
		t.Run(name, func(t *testing.T) {
			webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
				_, payment := paidBy(app, sim, "raast")
				askFor(app.SignedIn(people.Cashier), payment, "250")
				review := app.SignedIn(people.Manager).Open(payment).Follow("Approve")
				overtake(app, sim, payment)
				sent := sim.Requests(postedRefunds)
				refused := review.Submit("Refund PKR 250.00", nil)
				assert.Equal(t, 409, refused.Status)
				assert.Contains(t, refused.Words("#asks"), "Lapsed")
				assert.Equal(t, sent, sim.Requests(postedRefunds))
				assert.NotContains(t, webtest.AttentionKinds(app), "refund_asked")
			})
		})
	}
}

func TestAnApprovalAfterARestoreMakesNoSecondRefund(t *testing.T) {
	for name, askedBefore := range map[string]bool{"of the request": true, "from before the request": false} {
		t.Run(name, func(t *testing.T) {
			webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
				raast, payment := paidBy(app, sim, "raast")
				ask := func() { askFor(app.SignedIn(people.Cashier), payment, "250") }
				approve := func() { app.SignedIn(people.Manager).Open(payment).Follow("Approve").Submit("Refund PKR 250.00", nil) }
				if askedBefore {
					ask()
				}
				app.Stop()
				backup := app.Database.Copy()
				sim.Raast.SetMischief(sandbox.Drop)
				for _, db := range []*webtest.Database{app.Database, backup} {
					app = webtest.Start(t, db, app.Clock, webtest.InPlaceOf(app))
					if db == backup { // so that only the key stands in the way
						sim.Meddle("/payments/", webtest.Rewriting("P_PARTIALLY_REFUNDED", "P_SETTLED"))
					}
					if !askedBefore && db != backup { // which the restore forgets too
						ask()
						app.SignedIn(people.Manager).Open(payment).Follow("Decline").Submit("Decline", webtest.Fields{"reason": "Not yet"})
					}
					if !askedBefore {
						ask()
					}
					approve()
					app.Stop()
				}
				sim.Meddle("", nil)
				app = webtest.Start(t, backup, app.Clock, webtest.InPlaceOf(app))
				app.AwaitRun("/reconciliations/" + app.Expect(202, "POST", "/reconciliations", webtest.JSON{"connection_id": raast.ConnectionID}).ID)
				assert.Len(t, app.List("/refunds"), 1)
				assert.EqualValues(t, 25000, app.Get(payment).RefundedAmount)
			})
		})
	}
}

func TestOnlyWhoeverApprovesIsToldToRefundInTheDashboard(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		pix, payment := paidBy(app, sim, "safefy")
		askFor(app.SignedIn(people.Cashier), payment, "1000")
		manager, admin := app.SignedIn(people.Manager), app.SignedIn(people.Admin)
		late, cash := admin.Open(payment).Follow("Approve"), admin.Open(payment).Follow("Handed back another way")
		assert.Contains(t, manager.Open(payment).Follow("Approve").Submit("Approve", nil).Words("#asks"), "in the Safefy dashboard, once.")
		assert.Contains(t, cash.Submit("Record it", webtest.Fields{"amount": "1"}).Words("main"), "Nobody else should")
		for _, page := range []webtest.Document{late.Submit("Approve", nil), admin.Open(payment), admin.Open(payment + "/refund")} {
			assert.Contains(t, page.Words("#asks"), "Test manager is making this refund. Nobody else should.")
			assert.NotContains(t, page.Words("main"), "dashboard")
		}
		assert.Zero(t, app.Database.Count("handovers"))
		assert.Equal(t, []string{"refund_asked"}, webtest.AttentionKinds(app))

		sim.Safefy.Move(pix.Payment().ProviderRef, "Refunded")
		assert.Regexp(t, "^BRL 1,000.00 Refunded ?Asked .*Approved by Test manager", admin.Open(payment).Words("#asks"))
		assert.Empty(t, webtest.AttentionKinds(app))
	})
}

func TestARefundThatIsNeverReportedClosesOnAPersonsWord(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		_, payment := paidBy(app, sim, "safepays")
		support, manager := app.SignedIn(people.Support), app.SignedIn(people.Manager)
		askFor(support, payment, "400")
		approved := manager.Open(payment).Follow("Approve").Submit("Approve", nil)
		takenBack := approved.Follow("Take the approval back").Submit("Take the approval back", webtest.Fields{"reason": "By mistake"})
		require.Contains(t, takenBack.Words("#asks"), "Declined")
		assert.Equal(t, 409, approved.Submit("It has been refunded", nil).Status)

		askFor(support, payment, "400")
		done := manager.Open(payment).Follow("Approve").Submit("Approve", nil).Submit("It has been refunded", nil)
		assert.Regexp(t, "USD 400.00 handed back by Test manager.*Refunded in the SafePays dashboard", done.Words("#handovers"))
		assert.Contains(t, manager.Open("/day-close").Words("#handovers"), "USD 400.00")
		assert.Contains(t, askFor(support, payment, "600.01").Words("[role=alert]"), "at most the USD 600.00")
		assert.Empty(t, webtest.AttentionKinds(app))
	})
}
