package story_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"tillhook/models/people"
	"tillhook/web/webtest"
)

func TestPaymentsSalesAndDeliveriesOpenWithWhatHappenedToTheMoney(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, support := app.Connect(sim.Connection("raast"), webtest.Secret), app.SignedIn(people.Support)
		sim.Raast.SetListLag(1000 * time.Hour) // or the till would find each code's own payment, beside the one that is told of here
		type step struct {
			hours        float64
			event, token string
			rupees       int
		}
		for name, c := range map[string]struct {
			steps                []step
			payment, sale, reply string
		}{
			"paid": {
				[]step{{0, "completed", "a", 1000}}, `^This payment of PKR 1,000.00 was received on 15 Jan, 15:30\.$`, "has been paid", "Thank you",
			},
			"waiting": {[]step{{0, "pending_authorization", "a", 1000}}, "money has not come", "waiting to be paid", "not received .* so far"},
			"failed": {
				[]step{{0, "failed", "a", 1000}}, "did not go through: Insufficient funds.",
				"failed: Insufficient funds.", "Insufficient funds.*send us the receipt",
			},
			"late":  {[]step{{5, "completed", "a", 1000}}, "late: its sale had already ended", "paid late", "also paid another way"},
			"short": {[]step{{0, "completed", "a", 400}}, "still lacks PKR 600.00", "lacks PKR 600.00", "PKR 600.00 is still to pay"},
			"second": {
				[]step{{0, "completed", "a", 1000}, {0.01, "completed", "b", 1000}},
				"as a further payment", "more than once", "1,000.00 more than was due",
			},
			"reversed": {[]step{{0, "completed", "a", 1000}, {1, "reversed", "a", 1000}}, "was reversed", "was reversed", "we do not have it"},
			"disputed": {[]step{{0, "completed", "a", 1000}, {1, "failed", "a", 1000}}, "not certain", "not certain", "do not pay again"},
			"refunded": {
				[]step{{0, "completed", "a", 1000}, {1, "refunded", "a", 1000}},
				"all of it has been refunded", "has been refunded", "Your bank can tell you when",
			},
		} {
			sale := webtest.OpenQRSale(t, app, sim, raast)
			if name == "late" { // money is never dated after we heard of it
				app.Clock.Advance(5 * time.Hour)
			}
			var last webtest.Item
			for _, s := range c.steps {
				body := sale.Payment(s.hours, s.event, name+s.token, 100*s.rupees)
				last = raast.Send(strings.Replace(body, `"token"`, `"reason":"Insufficient funds","token"`, 1))
			}
			for path, want := range map[string]string{
				"/payments/" + last.RecordID: c.payment, "/deliveries/" + last.ID: c.payment, "/charges/" + sale.ID: c.sale,
			} {
				page := support.Open(path)
				assert.Regexp(t, want, page.Words("#story .font-semibold"), "%s at %s", name, path)
				assert.Regexp(t, c.reply, page.Words("#reply"), "%s at %s", name, path)
				assert.Equal(t, page.Words("#reply"), page.Find("#story [data-copy]").AttrOr("data-copy", ""))
				assert.NotRegexp(t, `will be|within|not been charged|no money (has )?left`, page.Words("#reply"))
				if name == "disputed" {
					assert.NotContains(t, page.Words(".badge, .stage-title"), "Paid", path)
				}
			}
		}
		assert.Contains(t, support.Open("/payments?attention=provider_disagrees").Words("tbody .badge"), "In doubt")
		assert.Contains(t, support.Open("/day-close").Words("#in-doubt"), "1 payment that is in doubt")
		for _, file := range []string{"payments", "money"} {
			assert.Equal(t, 1, strings.Count(support.Request("GET", "/exports/"+file+".csv", nil, nil).Body, "In doubt"), file)
		}

		forged := support.Open("/deliveries/" + raast.SendSigned(401, webtest.OtherSecret, webtest.Paid("raast", "forged")).ID)
		assert.Contains(t, forged.Words("#story"), "a payment of PKR 940.00, but it has not been accepted")
		assert.NotContains(t, forged.Words("#reply"), "received")
	})
}

func TestAStoryGivesNoAllClearWhileARefundOrAPaymentIsInQuestion(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, support := app.Connect(sim.Connection("raast"), webtest.Secret), app.SignedIn(people.Support)
		for want, c := range map[string]struct {
			paid, refunded int
			events         []string
		}{
			"not certain what has been refunded": {100000, 100000, []string{"completed", "failed"}},
			"not certain what":                   {100000, 200000, []string{"completed"}},
			"has failed":                         {100000, 100000, []string{"failed"}},
			"PKR 500.00 has been asked for":      {150000, 50000, []string{"created"}},
			"(?i)refund.*700.00 is still to pay": {40000, 10000, []string{"completed"}},
		} {
			sale := webtest.OpenQRSale(t, app, sim, raast)
			paid := raast.Send(sale.Payment(0, "completed", "a", c.paid))
			for _, event := range c.events {
				raast.Send(webtest.RaastAt(1, "refund."+event, webtest.RaastRefund(sale.ID, paid.ProviderRef, c.refunded)))
			}
			for _, path := range []string{"/payments/" + paid.RecordID, "/charges/" + sale.ID} {
				story := support.Open(path).Words("#story")
				assert.Regexp(t, want, story, path)
				assert.NotRegexp(t, "nothing (more )?to do|give that back", story, path)
			}
		}
		failed := raast.Send(webtest.RaastAt(0, "payment.failed", webtest.RaastPayment("both", 100)))
		app.NewEndpoint("raast", webtest.Secret).Send(webtest.RaastAt(0, "payment.completed", webtest.RaastPayment("both", 100)))
		page := support.Open("/payments/" + failed.RecordID)
		assert.Contains(t, page.Words("#story"), "It is not certain that this payment")
		assert.Contains(t, page.Words("#reply"), "We are checking this payment")
	})
}
