package reports_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

func TestOneCaseIsClosedOrOpenedAgainAndAClosedItemKeepsThemAll(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		raast, support := app.NewEndpoint("raast", webtest.Secret), app.SignedIn(people.Support)
		for i := 1; i <= 14; i++ {
			payment := webtest.RaastPayment(fmt.Sprint("p", i), i*10000) + fmt.Sprintf(`,"debitor":{"name":"Payer %d"}`, i)
			raast.Send(webtest.RaastAt(-72, "payment.completed", payment))
			raast.Send(webtest.RaastAt(-24, "payment.reversed", payment))
		}
		assert.Equal(t, "payment_reversed:14", inbox(app))
		page := support.Open("/attention")
		assert.Regexp(t, "^PKR 1,400.00 Payer 14 ?Yesterday 15:30", page.Words(".cases"), "the day of the reversal, not of the payment")
		assert.Contains(t, page.Follow("See the payment").Words("#story"), "reversed on 14 Jan, 15:30")

		form := page.Follow("Close this case")
		form.Submit("Close the case", webtest.Fields{"note": "Paid in cash"})
		assert.Contains(t, form.Submit("Close the case", webtest.Fields{"note": "Twice"}).Words("form"), "already been closed")
		assert.Equal(t, "payment_reversed:13", inbox(app))
		page = support.Open("/attention")
		assert.Contains(t, page.Words("#items h2"), "PKR 9,100.00 was taken back")
		all := page.Follow("See all 14 cases")
		assert.Regexp(t, "Payer 14.*Paid in cash", all.Words(".cases"))
		all.Submit("Open it again", nil)
		assert.Equal(t, "payment_reversed:14", inbox(app))
		assert.Equal(t, 409, all.Submit("Open it again", nil).Status)

		support.Open("/attention").Follow("Close with a note").Submit("Close the item", webtest.Fields{"note": "Rang the bank"})
		assert.Empty(t, inbox(app))
		closed := support.Open("/attention?state=closed")
		assert.Regexp(t, "came to PKR 10,500.00.*Rang the bank.*PKR 1,400.00 Payer 14", closed.Words("#items"))
		assert.Contains(t, closed.Follow("See the payment").Words("main"), "p14")
		assert.Equal(t, 14, closed.Follow("See all 14 cases").Find(".cases li").Length())

		closed.Submit("Open it again", nil)
		assert.Equal(t, "payment_reversed:1", inbox(app))
		assert.Contains(t, support.Open("/attention").Words("#items"), "PKR 1,400.00 Payer 14")
		assert.Regexp(t, "Payer 14.*Opened again by", support.Open("/attention?state=closed").Words("#items"))
		assert.Regexp(t, "case opened again.*closed.*case opened again.*closed", app.SignedIn(people.Admin).Open("/audit").Words("tbody"))
	})
}

func TestACaseThatHasBeenMendedSinceItWasClosedStaysClosed(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		raast, support := app.NewEndpoint("raast", webtest.Secret), app.SignedIn(people.Support)
		raast.Send(webtest.RaastAt(0, "settlement.on_hold", webtest.RaastPayment("s", 900)))
		inbox(app)
		support.Open("/attention").Follow("Close with a note").Submit("Close the item", webtest.Fields{"note": "Asked"})
		raast.Send(webtest.RaastAt(1, "settlement.completed", webtest.RaastPayment("s", 900)))
		assert.Contains(t, support.Open("/attention?state=closed").Submit("Open it again", nil).Words("main"), "no longer needs attention")
		assert.Empty(t, inbox(app))
		assert.NotContains(t, support.Open("/attention?state=closed").Words("#items"), "Opened again")
	})
}

func TestAnUnknownRefundsCaseIsClosedAndOpenedAgain(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		sim.Connect(app.API, "raast")
		sim.Raast.Pay(sandbox.Sale{Amount: 5000})
		sim.Raast.Pay(sandbox.Sale{Amount: 7000})
		sim.Raast.PayOut("completed")
		sim.Settle()
		sim.Meddle("/refunds", webtest.Answering(503, "{}"))
		for _, p := range app.List("/payments") {
			app.Call("POST", "/payments/"+p.ID+"/refund", webtest.JSON{"amount": p.Amount, "reason": "TechnicalProblem"})
		}
		app.Clock.Advance(6 * time.Minute)
		assert.Equal(t, "refund_unknown:2", inbox(app))
		support := app.SignedIn(people.Support)
		support.Open("/attention").Follow("Close this case").Submit("Close the case", webtest.Fields{"note": "Rang them"})
		assert.Equal(t, "refund_unknown:1", inbox(app))
		assert.Contains(t, support.Open("/attention").Words("#items h2"), "PKR 50.00")
		support.Open("/attention").Follow("See all 2 cases").Submit("Open it again", nil)
		assert.Equal(t, "refund_unknown:2", inbox(app))

		sim.Meddle("", nil)
		webtest.WaitFor(t, "the provider to have long been without them", func() bool {
			app.Clock.Advance(time.Minute)
			return app.Database.Count("refund_requests WHERE phase = 'declined'") == 2
		})
		assert.NotContains(t, inbox(app), "refund_unknown")
		assert.Contains(t, support.Open("/attention?state=closed").Words("#items"), "the provider never made it")
	})
}

func TestOnlyWhatWasMendedIsSaidToBe(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin := app.SignedIn(people.Admin)
		settle := func(e *webtest.Endpoint, hours float64, event string) {
			e.Send(webtest.RaastAt(hours, "settlement."+event, webtest.RaastPayment(e.ID, 900)))
		}
		hold := func(e *webtest.Endpoint) { settle(e, 0, "on_hold") }
		reject := func(e *webtest.Endpoint) { e.SendSigned(401, webtest.OtherSecret, webtest.Paid("raast", e.ID)) }
		for i, c := range []struct {
			open, end func(*webtest.Endpoint)
			ending    string
		}{
			{hold, func(e *webtest.Endpoint) { settle(e, 1, "completed") }, "Mended"},
			{hold, func(e *webtest.Endpoint) { settle(e, 1, "failed") }, "Changed"},
			{hold, func(e *webtest.Endpoint) {
				page := admin.Open("/settlements/" + e.Records("settlements")[0].ID)
				admin.Open(page.Find(`a[href$="/void"]`).AttrOr("href", "")).Submit("Void the event", webtest.Fields{"reason": "False"})
			}, "Withdrawn"},
			{reject, func(e *webtest.Endpoint) { e.Send(webtest.Paid("raast", e.ID)) }, "Mended"},
			{reject, func(e *webtest.Endpoint) { e.Change(webtest.JSON{"enabled": false}) }, "Withdrawn"},
		} {
			endpoint := app.NewEndpoint("raast", webtest.Secret)
			c.open(endpoint)
			inbox(app)
			c.end(endpoint)
			inbox(app)
			assert.Equal(t, c.ending, webtest.LastEnding(admin), i)
		}
	})
}
