package desk_test

import (
	"path"
	"testing"

	"github.com/PuerkitoBio/goquery"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

func copied(page webtest.Document, within string) []string {
	return page.Find(within + " [data-copy]").Map(func(_ int, button *goquery.Selection) string { return button.AttrOr("data-copy", "") })
}

func TestTheProviderIsGivenOneCustomersFactsAndNoSecret(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		raast, support := app.NewEndpoint("raast", webtest.Secret), app.SignedIn(people.Support)
		begun := webtest.Raast("payment.created", "payment", `"token":"pm_ours","amount":"125050","order_id":"Table 4"`)
		pending := raast.Send(begun)
		raast.Send(webtest.Raast("payment.completed", "payment", `"token":"pm_theirs","amount":"125050","order_id":"Table 4"`))
		echo := webtest.Raast("payment.completed", "payment", `"token":"pm_ours","amount":"125050","echo":"`+webtest.Secret+" "+raast.URL+`"`)
		header := webtest.Sign("raast", webtest.OtherSecret, echo, app.Clock.Now())
		header.Set("X-Forwarded-Host", "inner.example")
		rejected := raast.Deliver(401, header, echo)
		app.Replay(rejected)

		page := support.Open("/payments/" + pending.RecordID)
		texts := copied(page, "#for-the-provider")
		require.Len(t, texts, len(people.Languages))
		for _, text := range texts {
			for _, fact := range []string{": pm_ours\n", ": PKR 1250.50\n", ": 2026-01-15 15:30:00 +05:00 (Asia/Karachi)\n", rejected.ID} {
				assert.Contains(t, text, fact)
			}
		}
		assert.Regexp(t, "Outcome: Rejected\nWhy we did not count it: .*signature", texts[0])
		assert.Contains(t, texts[2], "Por que não o contabilizamos")

		files := webtest.Unzip(t, support.Request("GET", page.Find("#for-the-provider a").AttrOr("href", ""), nil, nil).Body)
		assert.Len(t, files, 5, "a summary, and two arrivals")
		assert.Equal(t, texts[0], files["summary.txt"])
		assert.Equal(t, begun, files[pending.ID+".body.txt"])
		assert.Contains(t, files[rejected.ID+".headers.txt"], header.Get("X-Sfpy-Signature"))
		for name, content := range files {
			for _, secret := range []string{webtest.Secret, path.Base(raast.URL), "pm_theirs", "inner.example"} {
				assert.NotContains(t, content, secret, name)
			}
		}
		assert.Equal(t, "export.made", app.List("/audit")[0].Action)
	})
}

func TestASaleOnAStaticCodeGivesNothingOfItsOtherPayers(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, admin := sim.Connect(app.API, "raast"), app.SignedIn(people.Admin)
		admin.Open("/codes/new").Submit("Make the code", webtest.Fields{"name": "Poster", "connection_id": raast.ConnectionID})
		sale := app.Expect(201, "POST", "/charges", webtest.JSON{"connection_id": raast.ConnectionID, "kind": "static_qr", "amount": 500})
		stranger := sim.Raast.Scan(sim.Newest(t, "static").ID, 500)
		text := copied(admin.Open("/charges/"+sale.ID), "#for-the-provider")[0]
		assert.Contains(t, text, "We hold no webhook about this.")
		assert.NotContains(t, text, stranger)
	})
}

func TestSupportSeesWhetherTheShopsSoftwareWasToldAndTellsItAgain(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		sim := webtest.Simulate(t, app.Clock.Now)
		pix, shop, support := sim.Connect(app.API, "safefy"), app.NewReceiver(nil), app.SignedIn(people.Support)
		shop.Answer.Store(500)
		sim.Safefy.Pay(sandbox.Sale{Amount: 700, Order: "order-7", Callback: pix.URL})
		payment := pix.Payment().ID
		first := shop.Attempts(1)[0]
		page := support.Open("/payments/" + payment)
		assert.Contains(t, page.Words("#told"), "payment.paid Not delivered yet")

		shop.Answer.Store(200)
		page.Submit("Send it again", nil)
		assert.Equal(t, first.WebhookID, shop.Attempts(2)[0].WebhookID)
		assert.Contains(t, support.Open("/payments/"+payment).Words("#told"), "payment.paid Delivered")

		sim.Safefy.Pay(sandbox.Sale{Amount: 800, Order: "order-70", Callback: pix.URL})
		shop.Attempts(3)
		admin := app.SignedIn(people.Admin)
		for order, count := range map[string]int{"order-7": 2, "order-70": 1, "order": 0, payment: 2} {
			assert.Len(t, app.List("/destinations/"+shop.ID+"/attempts?order_id="+order), count, order)
			assert.Equal(t, count, admin.Open("/destinations/"+shop.ID+"?q="+order).Find("tbody tr").Length(), order)
		}
	}, webtest.ForwardingToLoopback)
}

func TestTheReplyCanBeCopiedInEachLanguage(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		paid := app.NewEndpoint("raast", webtest.Secret).Send(webtest.Paid("raast", "pm_1"))
		replies := copied(app.SignedIn(people.Cashier).Open("/payments/"+paid.RecordID), "#story")
		require.Len(t, replies, 3)
		for i, thanks := range []string{"We received your payment", "ادائیگی", "Recebemos"} {
			assert.Contains(t, replies[i], thanks)
		}
	})
}
