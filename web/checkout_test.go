package web_test

import (
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/webtest"
)

const backAtTheShop = "https://shop.example.com/orders/7?from=pay&x=%22"

func TestALinkSendsItsCustomerBackOnceItIsPaid(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		pix := sim.Connect(app.API, "safefy")
		link := app.Expect(201, "POST", "/links", webtest.JSON{
			"connection_id": pix.ConnectionID, "amount": 2500, "return_url": backAtTheShop, "expiry_in_minutes": 30,
		})
		assert.Equal(t, backAtTheShop, link.ReturnURL)
		customer, path := webtest.NewVisitor(t, app.URL), strings.TrimPrefix(link.URL, app.URL)
		follows := func(page webtest.Document) bool {
			assert.Equal(t, backAtTheShop, page.Find("#return").AttrOr("href", ""))
			assert.Equal(t, page.Find("[data-follows]").Length() > 0, strings.Contains(page.Body, "3; url=https://shop"), "with no script too")
			return page.Find("[data-follows]").Length() > 0
		}
		assert.False(t, follows(customer.Open(path)))
		assert.False(t, follows(customer.Open(path).Submit("Pay", nil)))
		app.Expect(202, "POST", "/charges/"+app.Get("/links/"+link.ID).SaleID+"/simulate", webtest.JSON{"action": "pay"})
		assert.Contains(t, customer.Open(path).Words("#sale"), "Paid")
		assert.True(t, follows(customer.Open(path)))
		app.Elapse(time.Hour)
		assert.False(t, follows(customer.Open(path)), "they have come for the receipt")

		cashier := app.SignedIn(people.Cashier)
		form := webtest.FormValues(cashier.Open("/links/new").Find("main button.primary"), webtest.Fields{"amount": "5"})
		form.Set("return_url", backAtTheShop)
		made := cashier.Request("POST", "/links/new", nil, form).Header.Get("Location")
		assert.Empty(t, app.Get(made).ReturnURL, "only a token can set it")
	})
}

func TestALinkCanLastMinutes(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast := sim.Connect(app.API, "raast")
		link := app.Expect(201, "POST", "/links", webtest.JSON{"connection_id": raast.ConnectionID, "amount": 2500, "expiry_in_minutes": 2})
		assert.Equal(t, app.Clock.Now().Add(2*time.Minute).UTC(), link.ExpiresAt)
		webtest.Send(t, "POST", link.URL, nil, "")
		assert.Equal(t, link.ExpiresAt, app.List("/charges")[0].ExpiresAt, "its code lasts no longer")
		app.Elapse(2 * time.Minute)
		assert.Equal(t, "expired", app.Get("/links/"+link.ID).State)
	})
}

func TestWhatAWebShopGivesIsChecked(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		pix, cards, many := sim.Connect(app.API, "safefy"), sim.Connect(app.API, "safepays"), webtest.JSON{}
		for i := range 21 {
			many[fmt.Sprint(i)] = "x"
		}
		refused := []webtest.JSON{
			{"expiry_in_minutes": 0}, {"expiry_in_minutes": 129601}, {"expiry_in_minutes": 5, "expiry_in_days": 1},
			{"metadata": many}, {"metadata": webtest.JSON{"": "x"}}, {"metadata": webtest.JSON{"n": 1}}, {"metadata": "x"},
			{"metadata": webtest.JSON{strings.Repeat("k", 41): "x"}}, {"metadata": webtest.JSON{"k": strings.Repeat("é", 501)}},
		}
		for _, address := range []string{
			"javascript:alert(1)", "//shop.example.com", "/orders/7", "ftp://shop.example.com", "https://", "https:shop.example.com",
			"https://a:b@shop.example.com", `https://shop.example.com\@other.example.com`, "https://shop.example.com/a\nb",
			"https://shop.example.com/" + strings.Repeat("a", 2000),
		} {
			refused = append(refused, webtest.JSON{"return_url": address})
		}
		for _, fault := range refused {
			link := webtest.JSON{"connection_id": pix.ConnectionID, "amount": 2500}
			maps.Copy(link, fault)
			assert.Equal(t, 400, app.Call("POST", "/links", link).Status, fault)
		}
		app.Expect(400, "POST", "/charges", qr(pix, 2500, "return_url", backAtTheShop))
		assert.Empty(t, append(app.List("/links"), app.List("/charges")...))

		app.Expect(201, "POST", "/charges", qr(cards, 2500, "kind", "invoice", "email", "buyer@example.com", "return_url", backAtTheShop))
		assert.Equal(t, backAtTheShop, sim.SafePays.ReturnsTo(sim.Newest(t, "Invoice").ID))
	})
}

func TestMetadataComesBackOnPaymentsAndNeverReachesTheCustomer(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		sim := webtest.Simulate(t, app.Clock.Now)
		pix, shop := sim.Connect(app.API, "safefy"), app.NewReceiver(webtest.JSON{"event_types": []string{"payment.paid", "charge.paid",
			"link.paid"}})
		given := map[string]string{"cart": " private-7 <b>\x00\n", "é": strings.Repeat("é", 500)}
		link := app.Expect(201, "POST", "/links", webtest.JSON{"connection_id": pix.ConnectionID, "amount": 2500, "metadata": given})
		for _, action := range []string{"expire", "pay"} {
			webtest.Send(t, "POST", link.URL, nil, "")
			app.Expect(202, "POST", "/charges/"+app.List("/charges")[0].ID+"/simulate", webtest.JSON{"action": action})
		}
		payment := app.List("/payments?state=paid")[0]
		for _, item := range append(app.List("/charges"), link, payment) {
			assert.Equal(t, given, item.Metadata)
		}
		for _, message := range shop.Messages(3) {
			assert.Contains(t, string(message.Body), "private-7")
		}
		assert.Contains(t, app.SignedIn(people.Support).Open("/payments/"+payment.ID).Words("main"), "private-7 <b>")
		for _, address := range []string{link.URL, app.Get("/links/" + link.ID).ReceiptURL} {
			assert.NotContains(t, webtest.Send(t, "GET", address, nil, "").Body, "private-7")
		}
		assert.Empty(t, webtest.Differences(app))
	}, webtest.ForwardingToLoopback)
}

func TestAnOrderIDMatchesLetterForLetter(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		pix, raast := sim.Connect(app.API, "safefy"), app.NewEndpoint("raast", webtest.Secret)
		orders := []string{"A-10", "a-10", "A10", "A-100", "A-1%", `"<é>"`}
		for i, order := range orders {
			link := app.Expect(201, "POST", "/links", webtest.JSON{"connection_id": pix.ConnectionID, "amount": 1000, "order_id": order})
			webtest.Send(t, "POST", link.URL, nil, "")
			app.Expect(202, "POST", "/charges/"+app.List("/charges")[0].ID+"/simulate", webtest.JSON{"action": "pay"})
			raast.Send(webtest.RaastAt(0, "payment.completed", fmt.Sprintf(`"order_id":%q,`, order)+webtest.RaastPayment(fmt.Sprint("p", i), 1)))
		}
		for range 2 {
			for _, order := range orders {
				for list, count := range map[string]int{"/links": 1, "/charges": 1, "/payments": 2} {
					found := app.List(list + "?order_id=" + url.QueryEscape(order))
					assert.Equal(t, slices.Repeat([]string{order}, count), webtest.Column(found, func(i webtest.Item) string { return i.OrderID }), list)
					assert.Empty(t, app.List(list+"?order_id=10"))
				}
			}
			assert.EqualValues(t, 1001, moneyIn(app.API, "order_id=A-10"))
			require.NoError(t, app.Store.Lists.IndexForSearch(t.Context(), 3, nil))
		}
	})
}

func TestOnlyATestChargeAtAProviderThatCanIsSimulated(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		pix, raast := sim.Connect(app.API, "safefy"), sim.Connect(app.API, "raast")
		simulate := func(status int, on *webtest.Endpoint, play webtest.JSON) webtest.Item {
			return app.Expect(status, "POST", "/charges/"+app.Expect(201, "POST", "/charges", qr(on, 2500)).ID+"/simulate", play)
		}
		assert.Equal(t, "failed", simulate(202, pix, webtest.JSON{"action": "fail"}).State)
		paid := simulate(202, pix, webtest.JSON{"action": "pay", "amount": 2500})
		app.Expect(409, "POST", "/charges/"+paid.ID+"/simulate", webtest.JSON{"action": "pay"})
		simulate(409, pix, webtest.JSON{"action": "pay", "amount": 2400})
		simulate(409, raast, webtest.JSON{"action": "pay"})
		simulate(400, pix, webtest.JSON{"action": "refund"})
		simulate(400, pix, webtest.JSON{"action": "fail", "amount": 2500})

		open, asked := app.Expect(201, "POST", "/charges", qr(pix, 2500)), sim.Requests("/simulate")
		app.Database.Exec("UPDATE connections SET mode = 'live'")
		app.Database.Exec("UPDATE install SET directory_version = directory_version + 1")
		app.Expect(409, "POST", "/charges/"+open.ID+"/simulate", webtest.JSON{"action": "pay"})
		assert.Equal(t, asked, sim.Requests("/simulate"), "the provider is not asked")
	})
}
