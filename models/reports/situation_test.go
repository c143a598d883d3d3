package reports_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"tillhook/models/people"
	"tillhook/models/reconciling"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

func TestNobodyIsToldToPayAgainWhileAWebhookSaysTheyHavePaid(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		safepays, support, cashier := sim.Connect(app.API, "safepays"), app.SignedIn(people.Support), app.SignedIn(people.Cashier)
		for _, status := range []string{"Failed", "Invoice Created"} {
			ref := sim.SafePays.Open(sandbox.Sale{Amount: 500})
			sim.SafePays.Move(ref, status)
			invoice := `"id":"` + ref + `","amount":5,"currency":"USD","status":"` + status + `"`
			path := "/payments/" + safepays.Send(webtest.SafePays("invoice.updated", invoice)).RecordID
			usual := support.Open(path).Words("#story")
			assert.NotContains(t, usual, "Do not pay again:")
			assert.Contains(t, usual, "with test money")

			rejected := safepays.SendSigned(401, webtest.OtherSecret, webtest.Paid("safepays", ref))
			page := support.Open(path)
			assert.Contains(t, page.Words("#story"), "Do not pay again")
			assert.NotContains(t, page.Words("#story"), "try again")
			assert.Contains(t, page.Words("#reply"), "do not pay again")
			assert.Equal(t, "/deliveries/"+rejected.ID, page.Follow("See that delivery").URL.Path)
			assert.Regexp(t, "Do not pay again.*Ask a manager", cashier.Open(path).Words("#story"))
			assert.Zero(t, cashier.Open(path).Find("#story a").Length())

			assert.Contains(t, page.Submit("Check with provider", nil).Words("#story"), "may be behind")
			app.Clock.Advance(reconciling.RefuteAfter)
			assert.NotContains(t, page.Submit("Check with provider", nil).Words("#story"), "Do not pay again:", "it was a forgery")
		}
	})
}

func TestASaleMindsAnUnbelievedPaymentOrRefund(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, support := app.Connect(sim.Connection("raast"), webtest.Secret), app.SignedIn(people.Support)
		short := webtest.OpenQRSale(t, app, sim, raast)
		part := raast.Send(short.Payment(0, "completed", "a", 40000))
		rest := webtest.RaastAt(0, "payment.completed", `"order_id":"`+short.OrderID+`",`+webtest.RaastPayment("rest", 60000))
		raast.SendSigned(401, webtest.OtherSecret, rest)

		over := webtest.OpenQRSale(t, app, sim, raast)
		paid := raast.Send(over.Payment(0, "settled", "a", 120000))
		raast.SendSigned(401, webtest.OtherSecret, over.Refund(1, "a", 20000))
		inbox(app)
		for want, paths := range map[string][]string{
			"do not ask the customer to pay again": {"/charges/" + short.ID, "/payments/" + part.RecordID, "/attention"},
			"Send nothing more":                    {"/charges/" + over.ID, "/payments/" + paid.RecordID, "/attention"},
		} {
			for _, path := range paths {
				advice := support.Open(path).Words(".advice, #reply")
				assert.Contains(t, advice, want, path)
				assert.NotRegexp(t, "Ask for the rest|still to pay|[gG]ive .*back", advice, path)
			}
		}
		assert.Empty(t, app.SignedIn(people.Admin).Open("/payments/"+paid.RecordID+"/refund").Find("[name=amount]").AttrOr("value", ""))

		app.Clock.Advance(reconciling.RefuteAfter)
		raast.Reconcile()
		assert.NotContains(t, support.Open("/charges/"+short.ID).Words("#story"), "Do not pay again")
	})
}

func TestASaleMindsWhatAnotherConnectionHasHeard(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, support := app.Connect(sim.Connection("raast"), webtest.Secret), app.SignedIn(people.Support)
		other := app.NewEndpoint("raast", webtest.Secret)
		for secret, status := range map[string]int{webtest.Secret: 200, webtest.OtherSecret: 401} {
			sale := webtest.OpenQRSale(t, app, sim, raast)
			failed := raast.Send(sale.Payment(0, "failed", "second", 100000))
			members := `"order_id":"` + sale.OrderID + `","qr_code_id":"` + sale.Code + `",` + webtest.RaastPayment(sale.ID, 100000)
			other.SendSigned(status, secret, webtest.RaastAt(0, "payment.completed", members))
			for _, path := range []string{"/charges/" + sale.ID, "/payments/" + failed.RecordID} {
				assert.Regexp(t, "^Do not pay again", support.Open(path).Words("#story"), "%d at %s", status, path)
			}
		}
	})
}

func TestAPaymentThatOnlyALeakedSecretProvesSaysSo(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		safepays, admin := sim.Connect(app.API, "safepays"), app.SignedIn(people.Admin)
		sim.SafePays.Pay(sandbox.Sale{Amount: 500, Callback: safepays.URL})
		sim.Settle()
		path := "/payments/" + safepays.Payment().ID
		assert.Contains(t, admin.Open(path).Words("#story"), "There is nothing to do")
		admin.Open("/endpoints/"+safepays.ID+"/secret").Submit("Save the secret", webtest.Fields{"secret": webtest.OtherSecret, "leaked": "yes"})
		page := admin.Open(path)
		assert.Regexp(t, "has since leaked.*Check with provider", page.Words("#story"))
		assert.NotRegexp(t, "nothing to do|We received", page.Words("#story"))
		assert.Contains(t, page.Submit("Check with provider", nil).Words("#story"), "There is nothing to do")
	})
}

func TestAPaymentWhoseForwardingFailsSaysSo(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint, admin := app.NewEndpoint("safepays", webtest.Secret), app.SignedIn(people.Admin)
		shop := app.NewReceiver(nil)
		shop.Answer.Store(http.StatusInternalServerError)
		paid := endpoint.Send(webtest.Paid("safepays", "p"))
		webtest.WaitFor(t, "three failures", func() bool {
			app.Clock.Advance(10 * time.Second)
			return inbox(app) == "destination_failing:1"
		})
		for _, path := range []string{"/payments/" + paid.RecordID, "/deliveries/" + paid.ID} {
			words := admin.Open(path).Words("#story, #verdict")
			assert.Contains(t, words, "your own software has not been told", path)
			assert.NotContains(t, words, "nothing to do", path)
		}
		shop.Answer.Store(http.StatusOK)
		destination := admin.Open("/payments/" + paid.RecordID).Follow("See the attempts and resend").URL.Path
		app.Expect(202, "POST", destination+"/resend", webtest.JSON{})
		webtest.WaitFor(t, "it to get through", func() bool { return inbox(app) == "" })
		assert.Equal(t, "Mended", webtest.LastEnding(admin))
		assert.Contains(t, admin.Open("/payments/"+paid.RecordID).Words("#story"), "There is nothing to do")
	}, webtest.ForwardingToLoopback)
}

func TestNothingIsGivenBackWhileAWebhookSaysThePaymentWasReversed(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, support := app.Connect(sim.Connection("raast"), webtest.Secret), app.SignedIn(people.Support)
		over, unpaid := webtest.OpenQRSale(t, app, sim, raast), webtest.OpenQRSale(t, app, sim, raast)
		raast.Send(over.Payment(0, "settled", "a", 120000))
		assert.Contains(t, support.Open("/charges/"+over.ID).Words(".advice"), "give that back")
		raast.SendSigned(401, webtest.OtherSecret, over.Payment(1, "reversed", "a", 120000))
		assert.Contains(t, support.Open("/charges/"+over.ID).Words(".advice"), "Send nothing more")

		failed := raast.Send(unpaid.Payment(0, "failed", "a", 100000))
		raast.SendSigned(401, webtest.OtherSecret, unpaid.Payment(1, "reversed", "a", 100000))
		assert.NotContains(t, support.Open("/payments/"+failed.RecordID).Words("#story"), "a webhook says that this was paid")
	})
}

func TestAFailedCashoutIsNotSentAgainWhileAWebhookSaysItHasBeen(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		safefy, support := app.NewEndpoint("safefy", webtest.Secret), app.SignedIn(people.Support)
		cashout := func(ref, ending, amount string) string {
			return webtest.Safefy(ref, "cashout."+ending, `"id":"`+ref+`","amount":`+amount)
		}
		path := "/cashouts/" + safefy.Send(cashout("first", "failed", "50000")).RecordID
		safefy.SendSigned(401, webtest.OtherSecret, cashout("other", "completed", "70000"))
		safefy.SendSigned(401, webtest.OtherSecret, cashout("second", "failed", "50000"))
		assert.Contains(t, support.Open(path).Words(".advice"), "cash out again")

		again := safefy.SendSigned(401, webtest.OtherSecret, cashout("third", "completed", "50000"))
		inbox(app)
		for _, page := range []webtest.Document{support.Open(path), support.Open("/attention")} {
			assert.Contains(t, page.Words(".advice"), "Send nothing more")
			assert.NotContains(t, page.Words(".advice"), "cash out again")
			assert.Equal(t, "/deliveries/"+again.ID, page.Follow("See that delivery").URL.Path)
		}
	})
}

func TestAFailedAttemptMindsMoneyThatDoesNotFitItsSale(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		safepays, admin := sim.Connect(app.API, "safepays"), app.SignedIn(people.Admin)
		sale := app.Expect(201, "POST", "/charges", webtest.JSON{
			"connection_id": safepays.ConnectionID, "kind": "invoice", "amount": 500, "currency": "USD", "email": "payer@example.com",
		})
		first := sim.Newest(t, "Invoice").ID
		app.Expect(200, "POST", "/charges/"+sale.ID+"/cancel", nil)
		admin.Open("/charges/"+sale.ID).Submit("Try again", nil)
		second := sim.Newest(t, "Invoice").ID
		safepays.Send(webtest.SafePays("payment_success", `"id":"`+first+`","amount":5,"currency":"INR","status":"Paid"`))
		failed := safepays.Send(webtest.SafePays("payment_failed", `"id":"`+second+`","amount":5,"currency":"USD","status":"Failed"`))

		page := admin.Open("/payments/" + failed.RecordID)
		assert.Contains(t, page.Words(".advice"), "Its sale has had another payment")
		assert.Empty(t, page.Words("#reply"))
	})
}
