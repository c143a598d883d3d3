package lists_test

import (
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/PuerkitoBio/goquery"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// paidByRaast is so many hours from 15:30, where the clock stands.
func paidByRaast(token string, hours float64, rupees int, name, iban string) string {
	payer := fmt.Sprintf(`,"debitor":{"name":%q,"iban":%q}`, name, iban)
	return webtest.RaastAt(hours, "payment.completed", webtest.RaastPayment(token, 100*rupees)+payer)
}

func searchAs(visitor *webtest.Visitor, typed string) webtest.Document {
	return visitor.Open("/search?q=" + url.QueryEscape(typed))
}

func refsIn(rows *goquery.Selection) []string {
	return rows.Find(".short-id").Map(func(_ int, id *goquery.Selection) string { return id.AttrOr("title", "") })
}

var salesOwnPayment = regexp.MustCompile(`pm_[\w-]+`)

// sections gives each list of the page from the top, with its references. The log, which repeats the others, is left out.
func sections(page webtest.Document) string {
	return strings.Join(page.Find("main section.list:not(#deliveries)").Map(func(_ int, list *goquery.Selection) string {
		return salesOwnPayment.ReplaceAllString(fmt.Sprint(list.AttrOr("id", ""), refsIn(list)), "pending")
	}), " ")
}

func TestAnOldPaymentThatFitsHidesNothingOfToday(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast := app.Connect(sim.Connection("raast"), webtest.Secret)
		support, cashier := app.SignedIn(people.Support), app.SignedIn(people.Cashier)
		const hers = "PK36SCBL****6702"
		raast.Send(paidByRaast("old", -24*30, 1000, "Sana Malik", hers))
		raast.Send(paidByRaast("near", -0.2, 980, "Sana Malik", hers))
		raast.SendSigned(401, webtest.OtherSecret, paidByRaast("rejected", 0, 1000, "Sana Malik", hers))
		raast.SendSigned(401, webtest.OtherSecret, paidByRaast("roughly", 0, 2730, "Hina Shah", "PK36SCBL****5555"))
		webtest.OpenQRSale(t, app, sim, raast)
		webtest.WaitFor(t, "the sale's own payment", func() bool { return len(app.List("/payments?state=pending")) == 1 })
		for range 2 {
			for typed, want := range map[string]string{
				"1000":                             "payments[pending] uncounted[rejected] near[near] unpaid[] older-payments[old]",
				"Rs 1,000":                         "payments[pending] uncounted[rejected] near[near] unpaid[] older-payments[old]",
				"I paid a thousand":                "fitting[pending] uncounted[rejected] near[near] unpaid[] older[old]",
				"sana 1000 around three ends 6702": "uncounted[rejected] near[near pending] unpaid[] fitting[old]",
				"sana":                             "payments[near] uncounted[rejected] older-payments[old]",
				"sana 1000 on 16 Dec":              "fitting[old]",
				"about 2500":                       "uncounted[roughly]",
				"uns dois mil e oitocentos":        "uncounted[roughly]",
				"2500":                             "",
				"about half past three":            "fitting[pending near] uncounted[roughly rejected] older[old]",
			} {
				assert.Equal(t, want, sections(searchAs(support, typed)), typed)
			}
			assert.Contains(t, searchAs(support, "1000").Words("#older-payments"), "30 days old")
			assert.Regexp(t, "^Older payments that fit.*30 days old", searchAs(support, "sana 1000").Words("#fitting"))
			assert.NotContains(t, searchAs(support, "sana 1000").Words("#near"), " old")
			assert.NotContains(t, searchAs(support, "sana 1000 on 16 Dec").Words("main"), "days old")
			assert.Contains(t, searchAs(support, "about 2500").Words("#uncounted"), "Webhooks that come close")
			assert.Contains(t, searchAs(support, "about 950").Words("#unpaid"), "PKR 1,000.00")

			page := searchAs(cashier, "1000")
			assert.Equal(t, "payments[pending] near[near] unpaid[] older-payments[old]", sections(page))
			assert.NotRegexp(t, "Malik|/deliveries", page.Body)
			assert.Empty(t, sections(searchAs(cashier, "about 2500")))
			require.NoError(t, app.Store.Lists.IndexForSearch(t.Context(), 2, nil), "and again through the index")
		}

		raast.Send(paidByRaast("stranger", -3, 1000, "Ali Raza", "PK36SCBL****9001"))
		assert.Equal(t, "fitting[pending stranger] uncounted[rejected] near[near] unpaid[] older[old]",
			sections(searchAs(support, "I paid 1000")), "nor does a stranger's of today")
	})
}

func TestABusyDayHidesNoNearPaymentOrRejectedWebhook(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		raast := app.NewEndpoint("raast", webtest.Secret)
		raast.Send(paidByRaast("old", -24*9, 1500, "Sana Malik", ""))
		raast.Send(paidByRaast("near", -6, 1480, "Sana Malik", ""))
		raast.SendSigned(401, webtest.OtherSecret, paidByRaast("rejected", 0, 1520, "Sana Malik", ""))
		for i := range 210 {
			raast.Send(paidByRaast(fmt.Sprint("later", i), -1, 200, "Ali Raza", ""))
			if i < 110 {
				raast.SendSigned(401, webtest.OtherSecret, paidByRaast(fmt.Sprint("forged", i), 0, 200, "Ali Raza", ""))
			}
		}
		assert.Equal(t, "uncounted[rejected] near[near] payments[old]", sections(searchAs(app.SignedIn(people.Support), "1500")))
	})
}

func TestAPaymentAtTheTimeThatIsNamedIsFoundAmongManyConnections(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		for branch := range 25 {
			raast := app.NewEndpoint("raast", webtest.Secret)
			raast.Send(paidByRaast(fmt.Sprint("other", branch), -0.5, 200, "Ali Raza", ""))
			if branch == 13 {
				raast.Send(paidByRaast("morning", -6, 1480, "Sana Malik", ""))
				for i := range 90 { // more than its share of the latest
					raast.Send(paidByRaast(fmt.Sprint("later", i), -1, 200, "Ali Raza", ""))
				}
			}
		}
		assert.Contains(t, sections(searchAs(app.SignedIn(people.Support), "at 9:30 am")), "[morning]")
		assert.Contains(t, sections(searchAs(app.SignedIn(people.Support), "Sanna Malick paid today")), "[morning]",
			"nor does a misspelt name hide it")
	})
}

func TestNoPartOfWhatIsNotUnderstoodIsSearchedFor(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		raast, support := app.NewEndpoint("raast", webtest.Secret), app.SignedIn(people.Support)
		for ref, rupees := range map[string]int{"whole": 1500, "part": 500, "other-part": 1000, "day": 31} {
			raast.Send(paidByRaast(ref, -1, rupees, "Ali Raza", ""))
		}
		raast.Send(paidByRaast("december", -24*15, 70, "Juma Khan", ""))
		for typed, want := range map[string]string{
			"mil e quinhentos": "fitting[whole]", "a thousand five hundred": "fitting[whole]", "derh hazar": "fitting[whole]",
			"31 دسمبر": "fitting[december]", "Juma Khan 70": "fitting[december]", "mil e quinhetos": "",
		} {
			assert.Equal(t, want, sections(searchAs(support, typed)), typed)
		}
		assert.Contains(t, searchAs(support, "mil e quinhetos").Words("#unread p, #unread li"), "Not understood, so left out mil e quinhetos")
		assert.NotContains(t, searchAs(support, "500 on 31 February").Words("#fitting"), "All of it")
		assert.Equal(t, "Time 14:00 to 17:00, or 02:00 to 05:00", searchAs(support, "between 2 and 5").Words("#reading li"))
	})
}

func TestAPaymentIsFoundByWhatOnlyItsSaleKnows(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast := sim.Connect(app.API, "raast")
		asked := app.Expect(201, "POST", "/charges",
			webtest.JSON{"connection_id": raast.ConnectionID, "amount": 150000, "kind": "rtp_now", "raast_id": "03001234567"})
		app.Clock.Advance(time.Minute)
		sim.Raast.Pay(sandbox.Sale{Amount: 150000})
		sim.Settle()
		hers := app.List("/payments?q=" + asked.ID)
		require.Len(t, hers, 1)
		page := searchAs(app.SignedIn(people.Support), "1500 from 0300 123 4567")
		assert.Equal(t, webtest.Refs(hers), refsIn(page.Find("#fitting")))

		cashier := app.SignedIn(people.Cashier)
		assert.Equal(t, sections(searchAs(cashier, "1500 from 0300 999 9999")), sections(searchAs(cashier, "1500 from 0300 123 4567")))
	})
}

func TestReconcileAllCoversTheDaysThatTheSearchNames(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		sim.Connect(app.API, "raast")
		sim.Raast.SetMischief(sandbox.Drop)
		var lost []string
		for range 3 { // on 15 January, 25 January and 4 February
			lost = append(lost, sim.Raast.Pay(sandbox.Sale{Amount: 94000}))
			sim.Settle()
			app.Clock.Advance(10 * 24 * time.Hour)
		}
		support := app.SignedIn(people.Support)
		reconcile := func(query string) string {
			page := support.Open("/search?" + query)
			page.Submit("Reconcile all", nil)
			webtest.WaitFor(t, "the run", func() bool { return app.Database.Count("reconciliations WHERE state = 'running'") == 0 })
			return page.Words("#ask")
		}
		assert.Contains(t, reconcile("q=940"), "the last three days")
		assert.Contains(t, reconcile("q=940+on+1/1/2031"), "the last three days")
		assert.Empty(t, app.List("/payments"))

		assert.Contains(t, reconcile("q="+url.QueryEscape("940 پندرہ جنوری")), "12 Jan 2026 to 16 Jan 2026")
		assert.Equal(t, lost[:1], webtest.Refs(app.List("/payments")))
		assert.Contains(t, reconcile("q=940&from=2026-01-25&to=2026-01-25"), "22 Jan 2026 to 26 Jan 2026")
		assert.ElementsMatch(t, lost[:2], webtest.Refs(app.List("/payments")))
		reconcile("q=940+last+week")
		assert.ElementsMatch(t, lost, webtest.Refs(app.List("/payments")))
		assert.Contains(t, reconcile("q=940&from=2019-01-01"), "15 Feb 2024 to 14 Feb 2026", "as far back as one run goes")
	})
}

func TestAReceiptsCodeOrAnOrdersNumberCountsAmongOtherDetails(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, support := app.Connect(sim.Connection("raast"), webtest.Secret), app.SignedIn(people.Support)
		sale := webtest.OpenQRSale(t, app, sim, raast)
		part := raast.Send(sale.Payment(-1, "completed", "a", 70000)).ProviderRef
		raast.Send(paidByRaast("stranger", 0, 700, "Hina Shah", "PK36SCBL****5555"))
		raast.Send(paidByRaast("nearly", 0, 1020, "Hina Shah", "PK36SCBL****5555"))
		code := strings.ToUpper(sale.ID[len(sale.ID)-6:])
		for _, typed := range []string{"%s 700", "my receipt is %s I paid 700 today", "Rs 1000 receipt %s today"} {
			page := searchAs(support, fmt.Sprintf(typed, code))
			found := slices.DeleteFunc(refsIn(page.Find("main section.list")), salesOwnPayment.MatchString)
			require.NotEmpty(t, found, "%s, %s", typed, code)
			assert.Equal(t, part, found[0], "%s, %s", typed, code)
			assert.NotContains(t, page.Words("#reading"), "left out", typed)
		}

		for i, order := range []string{"KHI-1250", "KHI-1260"} {
			members := webtest.RaastPayment(order, 198000) + `,"order_id":"` + order + `","debitor":{"name":"Ayesha Khan"}`
			raast.Send(webtest.RaastAt(float64(i)-2, "payment.completed", members))
		}
		assert.Equal(t, "KHI-1250", refsIn(searchAs(support, "Ayesha Khan 1980 order 1250").Find("main section.list"))[0])

		late := paidByRaast("late", 0, 4321, "Sana Malik", "PK36SCBL****6702")
		raast.SendSigned(401, webtest.OtherSecret, late)
		assert.Equal(t, "uncounted[late]", sections(searchAs(support, "sana 4321 today")))
		raast.Send(late)
		assert.Equal(t, "fitting[late]", sections(searchAs(support, "sana 4321 today")), "it has been counted")
	})
}
