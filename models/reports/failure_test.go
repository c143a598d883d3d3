package reports_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// try is a refund or a payout: when it ended, how, and for how many rupees.
type try struct {
	hours  float64
	ending string
	rupees int
}

func TestWhatToDoAboutAFailedRefundDependsOnWhatWasSentSince(t *testing.T) {
	const again, ask, wait, done = "refund it again", "Does it replace", "Wait for that", "Do not send it again"
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin := app.SignedIn(people.Admin)
		for name, c := range map[string]struct {
			others []try
			advice string
			cases  int
		}{
			"nothing":                {nil, again, 1},
			"made again":             {[]try{{3, "completed", 100}}, done, 0},
			"being made again":       {[]try{{3, "created", 100}}, wait, 1},
			"cancelled":              {[]try{{3, "canceled", 100}}, again, 1},
			"failed again":           {[]try{{3, "failed", 100}}, "Deal with the later one", 1},
			"failed, and then made":  {[]try{{3, "failed", 100}, {4, "completed", 100}}, "Deal with the later one", 0},
			"another amount":         {[]try{{3, "completed", 60}}, ask, 1},
			"an equal one before":    {[]try{{1, "completed", 100}}, ask, 1},
			"another amount before":  {[]try{{1, "completed", 60}}, again, 1},
			"too little is left":     {[]try{{1, "completed", 950}}, ask, 1},
			"all of it, in the end":  {[]try{{3, "completed", 1000}}, done, 0},
			"two fail, one is made":  {[]try{{2, "failed", 100}, {3, "completed", 100}}, "", 1},
			"made, and then another": {[]try{{3, "completed", 100}, {4, "failed", 100}}, done, 1},
		} {
			for _, backwards := range []bool{false, true} {
				raast, payment := app.NewEndpoint("raast", webtest.Secret), fmt.Sprint(name, backwards)
				bodies := []string{webtest.RaastAt(0, "payment.settled", webtest.RaastPayment(payment, 100000))}
				for i, other := range append([]try{{2, "failed", 100}}, c.others...) {
					refund := webtest.RaastRefund(fmt.Sprint(payment, i), payment, other.rupees*100)
					bodies = append(bodies, webtest.RaastAt(other.hours, "refund."+other.ending, refund))
				}
				if backwards {
					slices.Reverse(bodies)
				}
				ids := map[string]string{}
				for _, body := range bodies {
					sent := raast.Send(body)
					ids[sent.ProviderRef] = sent.RecordID
				}
				open := app.List("/refunds?attention=refund_failed&connection_id=" + raast.ConnectionID)
				if name == "two fail, one is made" { // at the same moment, so either may be taken to come first
					assert.LessOrEqual(t, len(open), c.cases, payment)
					continue
				}
				assert.Len(t, open, c.cases, payment)
				advice := admin.Open("/refunds/" + ids[payment+"0"]).Words("#story .advice")
				assert.Contains(t, advice, c.advice, payment)
				if c.cases == 0 {
					assert.NotContains(t, admin.Open("/payments/"+ids[payment]).Words("#story"), "again", payment)
				} else if open[0].ID == ids[payment+"0"] {
					inbox(app)
					its := admin.Open("/attention").Find(`.cases li:has(a[href="/refunds/` + open[0].ID + `"]) .advice`)
					assert.Equal(t, advice, its.Text(), "the case says what the page says: %s", payment)
				}
			}
		}
		assert.Empty(t, webtest.Differences(app))
	})
}

// failedRefund is a settled payment of 1,000, and a refund of 100 that failed.
func failedRefund(t *testing.T, app *webtest.App, sim *webtest.Simulated) (payment, refund webtest.Item) {
	sim.Connect(app.API, "raast")
	token := sim.Raast.Pay(sandbox.Sale{Amount: 100000})
	sim.Raast.PayOut("completed")
	sim.Raast.SetSlowRefunds(true)
	sim.Raast.FinishRefund(sim.Raast.Refund(token, 10000), "R_FAILED")
	sim.Raast.SetSlowRefunds(false)
	sim.Settle()
	require.Equal(t, "refund_failed:1", inbox(app))
	app.Clock.Advance(time.Minute)
	return app.List("/payments")[0], app.List("/refunds")[0]
}

func TestObeyingAFailedRefundsAdviceTwiceRefundsOnce(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		payment, failed := failedRefund(t, app, sim)
		first, second := app.SignedIn(people.Admin), app.SignedIn(people.Admin)
		stale := second.Open("/attention")
		overtaken := stale.Follow("Refund it again").Submit("Review the refund", nil)
		form := first.Open("/attention").Follow("Refund it again")
		assert.Regexp(t, "PKR 100.00 Failed", form.Words("#earlier"))
		review := form.Submit("Review the refund", nil)
		assert.Empty(t, review.Words("#equal-refund"), "one that failed is no reason to stop")
		review.Submit("Refund PKR 100.00", nil)
		sim.Settle()

		assert.Contains(t, overtaken.Submit("Refund PKR 100.00", nil).Words("main"), "nothing was done")
		late := stale.Follow("Refund it again")
		assert.Contains(t, late.Words("main"), "has been dealt with meanwhile")
		assert.Empty(t, late.Find("[name=amount]").AttrOr("value", ""))
		assert.Contains(t, late.Submit("Review the refund", webtest.Fields{"amount": "100"}).Words("#equal-refund"), "was already made")
		assert.EqualValues(t, 10000, app.Get("/payments/"+payment.ID).RefundedAmount)

		assert.Empty(t, inbox(app))
		assert.Regexp(t, "Mended.*PKR 100.00", first.Open("/attention?state=closed").Words("#items"))
		assert.Regexp(t, "Do not send it again.*PKR 100.00 Completed", first.Open("/refunds/"+failed.ID).Words("#story"))
		page := first.Open("/payments/" + payment.ID)
		assert.Contains(t, page.Words("#story"), "PKR 100.00 of it has been refunded")
		entries := page.Words(".timeline > li > div > div:first-child")
		assert.Equal(t, 2, strings.Count(strings.ToLower(entries), "refund"), "one entry for each refund: %s", entries)

		for _, event := range page.Find(`.timeline > li:contains("Refund completed") a[href$="/void"]`).EachIter() {
			first.Open(event.AttrOr("href", "")).Submit("Void the event", webtest.Fields{"reason": "False"})
		}
		assert.Equal(t, "refund_failed:1", inbox(app), "with the later one voided, the failure stands again")
	})
}

func TestAPersonSaysWhetherAnotherRefundReplacesTheFailedOne(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		payment, failed := failedRefund(t, app, sim)
		sim.Raast.Refund(payment.ProviderRef, 9000)
		sim.Settle()
		admin := app.SignedIn(people.Admin)
		page := admin.Open("/payments/" + payment.ID)
		assert.Regexp(t, "Does it replace.*PKR 100.00 Failed.*PKR 90.00 Completed", page.Words("#story"))
		assert.Equal(t, "100.00", page.Follow("No, it is still owed").Find("[name=amount]").AttrOr("value", ""))
		page.Follow("Yes, close the case").Submit("Close the case", webtest.Fields{"note": "Less a fee"})
		assert.Empty(t, inbox(app))
		assert.NotContains(t, admin.Open("/payments/"+payment.ID).Words("#story"), "fail")
		assert.Contains(t, admin.Open("/refunds/"+failed.ID).Follow("Read the note").Words("#items"), "Less a fee")
	})
}

func TestASurplusThatWentBackFromAnotherPaymentIsNotRefundedAgain(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, admin := app.Connect(sim.Connection("raast"), webtest.Secret), app.SignedIn(people.Admin)
		sale := webtest.OpenQRSale(t, app, sim, raast)
		a, b := raast.Send(sale.Payment(0, "settled", "a", 100000)), raast.Send(sale.Payment(0.1, "settled", "b", 100000))
		stale := admin.Open("/charges/" + sale.ID)
		form := stale.Follow("Refund PKR 1,000.00")
		raast.Send(webtest.RaastAt(1, "refund.failed", webtest.RaastRefund("failed", b.ProviderRef, 100000)))
		raast.Send(webtest.RaastAt(2, "refund.created", webtest.RaastRefund("other", a.ProviderRef, 100000)))
		assert.Equal(t, "charge_overpaid:1 refund_failed:1", inbox(app))
		assert.Regexp(t, "^(Wait for it to complete|More money is on its way out)[^?]*$", admin.Open("/attention").Words(".advice"))
		assert.NotContains(t, admin.Open("/attention").Words("#items a"), "Give it back")
		raast.Send(webtest.RaastAt(3, "refund.completed", webtest.RaastRefund("other", a.ProviderRef, 100000)))
		assert.Equal(t, "refund_failed:1", inbox(app))
		assert.Contains(t, admin.Open("/attention").Words(".advice"), "Does it replace")
		assert.Contains(t, form.Submit("Review the refund", nil).Words("form"), "nothing was done")
		assert.Empty(t, stale.Follow("Refund PKR 1,000.00").Find("[name=amount]").AttrOr("value", ""))
	})
}

func TestFailedPayoutsAreReplacedOnlyWhereThatIsSure(t *testing.T) {
	const ask, done = "Does it replace", "Do not send it again"
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		support := app.SignedIn(people.Support)
		for name, c := range map[string]struct {
			others []try
			advice string
		}{
			"nothing":          {nil, "cash out again|Check your bank details"},
			"an earlier one":   {[]try{{-5, "completed", 700}}, "cash out again|Check your bank details"},
			"made again":       {[]try{{6, "completed", 500}}, done},
			"another amount":   {[]try{{6, "completed", 800}}, ask},
			"much later":       {[]try{{200, "completed", 500}}, ask},
			"the usual amount": {[]try{{-24, "completed", 500}, {24, "completed", 500}}, ask},
		} {
			for kind, provider := range map[string]string{"settlement": "raast", "cashout": "safefy"} {
				endpoint, failed := app.NewEndpoint(provider, webtest.Secret), ""
				for i, p := range append([]try{{0, "failed", 500}}, c.others...) {
					ref := fmt.Sprint(name, i)
					body := webtest.RaastAt(p.hours, "settlement."+p.ending, webtest.RaastPayment(ref, p.rupees*100))
					if kind == "cashout" {
						at := webtest.Epoch.Add(time.Duration(p.hours) * time.Hour).Format(time.RFC3339)
						body = fmt.Sprintf(`{"id":%q,"type":"cashout.%s","createdAt":%q,"data":{"id":%[1]q,"amount":%[4]d}}`, ref, p.ending, at, p.rupees*100)
					}
					if sent := endpoint.Send(body); i == 0 {
						failed = sent.RecordID
					}
				}
				story := support.Open("/" + kind + "s/" + failed).Words("#story")
				assert.Regexp(t, c.advice, story, "%s: %s", kind, name)
				open := app.List("/" + kind + "s?attention=" + kind + "_failed&connection_id=" + endpoint.ConnectionID)
				assert.Equal(t, c.advice == done, len(open) == 0, "%s: %s", kind, name)
				if kind == "settlement" && c.advice != done {
					inbox(app)
					assert.Contains(t, story, name+"0", "the reference to give the provider")
					assert.Contains(t, support.Open("/attention").Words(".cases"), name+"0")
				}
			}
		}
	})
}

func TestAFailedPayoutIsNotSentAgainWhenOnlyTheAccountsOtherConnectionHeardOfItsRepeat(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		support := app.SignedIn(people.Support)
		first, second := app.NewEndpoint("raast", webtest.Secret), app.NewEndpoint("raast", webtest.Secret)
		failed := "/settlements/" + first.Send(webtest.RaastAt(-9, "settlement.failed", webtest.RaastPayment("s1", 50000))).RecordID
		second.Send(webtest.RaastAt(-3, "settlement.completed", webtest.RaastPayment("s2", 50000)))
		assert.Contains(t, support.Open(failed).Words("#story"), "Check your bank details", "nothing shows them to be one account")

		heardByBoth := webtest.RaastAt(-20, "payment.settled", webtest.RaastPayment("p", 50000))
		first.Send(heardByBoth)
		second.Send(heardByBoth)
		assert.Contains(t, support.Open(failed).Words("#story"), "Does it replace")
	})
}

func TestOneTroubleIsOneCaseHoweverManyConnectionsHearOfIt(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		for range 2 {
			raast := app.NewEndpoint("raast", webtest.Secret)
			raast.Send(webtest.RaastAt(0, "payment.reversed", webtest.RaastPayment("p", 900)))
			raast.Send(webtest.RaastAt(0, "refund.failed", webtest.RaastRefund("r", "q", 900)))
		}
		assert.Equal(t, "payment_reversed:1 refund_failed:1", inbox(app))
		for _, item := range app.List("/attention") {
			app.Expect(200, "POST", "/attention/"+item.ID+"/close", webtest.JSON{"note": "Paid in cash"})
		}
		app.NewEndpoint("raast", webtest.Secret).Send(webtest.RaastAt(0, "refund.failed", webtest.RaastRefund("r", "q", 900)))
		assert.Empty(t, inbox(app), "what was dealt with stays so")
	})
}

func TestAnUpgradeClosesTheItemOfARefundThatWasMadeAgainAndKeepsTheOthers(t *testing.T) {
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		app := webtest.Start(t, db, &webtest.Clock{})
		raast := app.NewEndpoint("raast", webtest.Secret)
		raast.Send(webtest.RaastAt(-3, "payment.reversed", webtest.RaastPayment("other", 900)))
		raast.Send(webtest.RaastAt(-2, "refund.failed", webtest.RaastRefund("r1", "p", 900)))
		require.Equal(t, "payment_reversed:1 refund_failed:1", inbox(app))
		raast.Send(webtest.RaastAt(-1, "refund.completed", webtest.RaastRefund("r2", "p", 900)))
		require.NoError(t, app.Store.DB.Write(t.Context(), func(tx *storage.Tx) error { // as the migrations leave it
			return errors.Join(
				tx.DB.Exec("UPDATE records SET replaced = FALSE, trouble = 'refund_failed' WHERE replaced").Error,
				tx.DB.Exec("UPDATE attentions SET digest = 0, ending = '', closed_at = 0").Error,
				tx.DB.Exec("DELETE FROM cases").Error,
				tx.DB.Exec("UPDATE install SET upgrade_steps_left = 4, upgrade_reached = 0").Error)
		}))
		app.Stop()

		app = webtest.Start(t, db, app.Clock)
		assert.Equal(t, "payment_reversed:1", inbox(app))
		assert.Contains(t, app.SignedIn(people.Support).Open("/attention").Words(".cases"), "PKR 9.00")
	})
}

func TestClosingEitherCaseOfOneDebtStopsTheOthersAdvice(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		admin := app.SignedIn(people.Admin)
		raast := app.Connect(sim.Connection("raast"), webtest.Secret)
		for _, closed := range []string{"refund_failed", "charge_overpaid"} {
			sale := webtest.OpenQRSale(t, app, sim, raast)
			paid := raast.Send(sale.Payment(0, "settled", "a", 150000))
			stale := admin.Open("/charges/" + sale.ID)
			raast.Send(webtest.RaastAt(0, "refund.failed", webtest.RaastRefund(closed, paid.ProviderRef, 50000)))
			inbox(app)
			items := app.List("/attention")
			item := items[slices.IndexFunc(items, func(i webtest.Item) bool { return i.Kind == closed })]
			app.Expect(200, "POST", "/attention/"+item.ID+"/close", webtest.JSON{"note": "By bank transfer"})
			for _, path := range []string{"/attention", "/charges/" + sale.ID, "/payments/" + paid.RecordID} {
				advice := admin.Open(path).Words(".advice")
				assert.Regexp(t, `^(Someone has closed this as dealt with\.[^.]*\. ?)+$`, advice, "%s at %s", closed, path)
			}
			assert.Contains(t, admin.Open("/charges/"+sale.ID).Follow("Read the note").Words("#items"), "By bank transfer", closed)
			assert.Empty(t, stale.Follow("Refund PKR 500.00").Find("[name=amount]").AttrOr("value", ""), closed)
		}
	})
}

func TestTwoEqualSettlementsThatFailAreTwoCases(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		raast := app.NewEndpoint("raast", webtest.Secret)
		raast.Send(webtest.RaastAt(-48, "settlement.failed", webtest.RaastPayment("monday", 50000)))
		raast.Send(webtest.RaastAt(-24, "settlement.failed", webtest.RaastPayment("tuesday", 50000)))
		assert.Equal(t, "settlement_failed:2", inbox(app))
		form := app.SignedIn(people.Support).Open("/attention").Follow("Close with a note")
		raast.Send(webtest.RaastAt(0, "settlement.completed", webtest.RaastPayment("today", 50000)))
		assert.Equal(t, "settlement_failed:1", inbox(app))
		raast.Send(webtest.RaastAt(0, "settlement.failed", webtest.RaastPayment("unseen", 70000)))
		assert.Contains(t, form.Submit("Close the item", webtest.Fields{"note": "Asked"}).Words("form"), "has changed meanwhile")
	})
}

func TestASecondTryThatFailsBesideOneThatWentThroughIsAskedAbout(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		support := app.SignedIn(people.Support)
		raast, safefy := app.NewEndpoint("raast", webtest.Secret), app.NewEndpoint("safefy", webtest.Secret)
		raast.Send(webtest.RaastAt(0, "payment.settled", webtest.RaastPayment("p", 100000)))
		var refund, cashout webtest.Item
		for i, ending := range []string{"failed", "completed", "failed"} {
			ref, at := fmt.Sprint("try", i), webtest.Epoch.Add(time.Duration(i+1)*time.Hour).Format(time.RFC3339)
			refund = raast.Send(webtest.RaastAt(float64(i+1), "refund."+ending, webtest.RaastRefund(ref, "p", 10000)))
			cashout = safefy.Send(fmt.Sprintf(`{"id":%q,"type":"cashout.%s","createdAt":%q,"data":{"id":%[1]q,"amount":500}}`, ref, ending, at))
		}
		assert.Contains(t, support.Open("/refunds/"+refund.RecordID).Words(".advice"), "Does it replace")
		assert.Contains(t, support.Open("/cashouts/"+cashout.RecordID).Words(".advice"), "Does it replace")
	})
}
