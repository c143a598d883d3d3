package web_test

import (
	"fmt"
	"testing"

	"github.com/PuerkitoBio/goquery"
	"github.com/stretchr/testify/assert"

	"tillhook/models/people"
	"tillhook/web/webtest"
)

// chain is one aggregator's account. Its first merchant is "Shop at raast", and the rest are "Branch 1" and so on.
type chain struct {
	*webtest.Endpoint
	// merchant and connection are the ids of each branch, by its number.
	merchant, connection map[int]string
}

func connectChain(app *webtest.App, sim *webtest.Simulated, branches int) chain {
	c := chain{app.Connect(sim.Connection("raast"), webtest.Secret), map[int]string{}, map[int]string{}}
	var merchants []string
	for n := 1; n <= branches; n++ {
		merchants = append(merchants, sim.Raast.AddMerchant(fmt.Sprint("Branch ", n)))
	}
	made := app.Call("POST", "/connections/"+c.ConnectionID+"/merchants", webtest.JSON{"merchant_ids": merchants})
	for i, item := range webtest.Decode[webtest.Page](app.T, made, 201).Items {
		c.merchant[i+1], c.connection[i+1] = merchants[i], item.ID
	}
	return c
}

// report sends an event about a payment or a settlement of a branch, some hours ago.
func (c chain) report(hours float64, event string, branch int, token string, amount int) {
	members := fmt.Sprintf(`%s,"aggregator_merchant_id":%q`, webtest.RaastPayment(token, amount), c.merchant[branch])
	c.Send(webtest.RaastAt(-hours, event, members))
}

func texts(page webtest.Document, selector string) []string {
	return page.Find(selector).Map(func(_ int, s *goquery.Selection) string { return s.Text() })
}

func TestAHandfulOfConnectionsAreAllAtTheTill(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		connectChain(app, sim, 5)
		till := app.SignedIn(people.Cashier).Open("/till")
		assert.Len(t, texts(till, "#way option"), 18)
		assert.Equal(t, "QR code · Shop at raast (Test)", till.Words("#way [selected]"))
		assert.Empty(t, till.Words("#chosen"))
		assert.Equal(t, "PKR · Shop at raast (Test)", texts(till.Follow("Pay link"), "#connection_id option")[0])
	})
}

func TestACashierChoosesOneOfManyConnections(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		shop, cashier := connectChain(app, sim, 24), app.SignedIn(people.Cashier)
		till := cashier.Open("/till")
		assert.Zero(t, till.Find("#way, #amount").Length(), "nobody's merchant is the default")

		chooser := till.Follow("Choose a connection")
		assert.Equal(t, []string{"Branch 9", "Branch 10"}, texts(chooser, "#choices bdi")[8:10])
		assert.Equal(t, "1 to 20 of 25 Next", chooser.Words("nav[aria-label=Pages]"))
		lastPage := []string{"Branch 21", "Branch 22", "Branch 23", "Branch 24", "Shop at raast"}
		assert.Equal(t, lastPage, texts(chooser.Follow("Next"), "#choices bdi"))
		for query, want := range map[string][]string{
			"page=99": lastPage, "q=17+BR%C3%82NCH&page=-1": {"Branch 17"}, "q=%DB%B2%DB%B3": {"Branch 23"},
			"q=" + shop.merchant[3]: {"Branch 3"}, "q=" + shop.connection[4]: {"Branch 4"}, "q=%25": {},
		} {
			assert.ElementsMatch(t, want, texts(cashier.Open("/till/connections?"+query), "#choices bdi"), query)
		}
		assert.Len(t, texts(cashier.Open("/till/connections?q=nowhere").Follow("Clear the search"), "#choices bdi"), 20)

		till = cashier.Open(chooser.Find("#choices a").Eq(16).AttrOr("href", ""))
		assert.Equal(t, "Branch 17", till.Words("#chosen bdi"))
		assert.Len(t, texts(till, "#way option"), 3)
		assert.Equal(t, "Branch 17", till.Follow("Change").Follow("Back to the till").Words("#chosen bdi"))
		assert.Equal(t, "Branch 17 · PKR (Test)", till.Follow("Pay link").Words("#connection_id [selected]"))

		till = till.Submit("Charge", webtest.Fields{"amount": "1.250"})
		assert.Contains(t, till.Words("[role=alert]"), "could mean two things")
		assert.Equal(t, "Branch 17", till.Words("#chosen bdi"))
		sale := till.Submit("Charge", webtest.Fields{"amount": "1,250"})
		assert.Equal(t, shop.connection[17], app.Get(sale.URL.Path).ConnectionID)
		till = sale.Submit("Next sale", nil)
		assert.Equal(t, "Branch 17", till.Words("#chosen bdi"), "the last sale's")
		assert.Equal(t, "Branch 2", cashier.Open("/till?connection_id="+shop.connection[2]).Words("#chosen bdi"))
		assert.Zero(t, cashier.Open("/till?connection_id=none").Find("#way").Length())

		app.Expect(200, "PATCH", "/connections/"+shop.connection[17], webtest.JSON{"enabled": false})
		refused := till.Submit("Charge", webtest.Fields{"amount": "5"})
		assert.Contains(t, refused.Words("[role=alert]"), "must be enabled")
		assert.Zero(t, refused.Find("#way").Length()+cashier.Open("/till").Find("#way").Length(), "no other stands in for it")
	})
}

func TestTheTillTellsOnlyOfItsOwnDisabledMerchant(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		shop, cashier := connectChain(app, sim, 8), app.SignedIn(people.Cashier)
		at := func(n int) webtest.Document { return cashier.Open("/till?connection_id=" + shop.connection[n]) }
		for n := 1; n <= 3; n++ {
			sim.Raast.SetMerchantEnabled(shop.merchant[n], false)
			at(n).Submit("Charge", webtest.Fields{"amount": "5"})
		}
		assert.Equal(t, "Safepay Raast has disabled the merchant of “Branch 2”, so it can take no payments. Ask them to enable it.",
			at(2).Words(".notice"))
		assert.Empty(t, at(4).Words(".notice"))
		assert.Equal(t, []string{"Branch 1", "Branch 2", "Branch 3"}, texts(cashier.Open("/till/connections"), "#choices a:has(.badge) bdi"))
	})
}

func TestFormsChooseNoneOfManyConnectionsByDefault(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		connectChain(app, sim, 6)
		admin := app.SignedIn(people.Admin)
		for _, refused := range []webtest.Document{
			admin.Open("/links/new").Submit("Make the link", webtest.Fields{"amount": "5"}),
			admin.Open("/codes/new").Submit("Make the code", webtest.Fields{"name": "Door"}),
		} {
			assert.Equal(t, "Choose a connection", refused.Words("#connection_id[required] [selected]"))
			assert.Equal(t, "There is no such connection.", refused.Words("#connection_id-notes"))
		}
		assert.Empty(t, app.List("/links"))
	})
}
