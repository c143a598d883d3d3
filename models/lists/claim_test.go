package lists_test

import (
	"fmt"
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/webtest"
)

func TestACustomersWordsFindTheirPaymentOrWhatComesClose(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, support, cashier := app.Connect(sim.Connection("raast"),
			webtest.Secret), app.SignedIn(people.Support), app.SignedIn(people.Cashier)
		body := func(token string, hours float64, rupees int, name, ending string) string { // the clock stands at 15:30
			payer := fmt.Sprintf(`,"debitor":{"name":%q,"iban":"PK36SCBL****%s"}`, name, ending)
			return webtest.RaastAt(hours, "payment.completed", webtest.RaastPayment(token, 100*rupees)+payer)
		}
		raast.Send(body("old", -24*30, 1500, "Sana Malik", "6702"))
		raast.Send(body("eve", -24.4, 2200, "Usman Tariq", "4411"))
		raast.Send(body("morning", -6, 1500, "Bilal Ahmed", "1234"))
		raast.Send(body("hers", -0.4, 1500, "Sana Malik", "6702"))
		raast.Send(body("his", -0.5, 1500, "Ali Raza", "9001"))
		raast.SendSigned(401, webtest.OtherSecret, body("rejected", 0, 777, "Hina Shah", "5555"))
		webtest.OpenQRSale(t, app, sim, raast)
		search := func(as *webtest.Visitor, typed string) webtest.Document {
			return as.Open("/search?q=" + url.QueryEscape(typed))
		}
		found := func(page webtest.Document, list string) (refs []string) {
			for _, id := range page.Find("#" + list + " .short-id").EachIter() {
				refs = append(refs, id.AttrOr("title", ""))
			}
			return refs
		}
		for range 2 {
			for typed, want := range map[string]string{
				"I paid 1,500 around three, and my account ends 6702": "[hers old] []",
				"1500 3pm today":                      "[his hers] []",
				"6702":                                "[hers old] []",
				"6702 1500 15:00 today":               "[hers] []",
				"sana 16 Dec":                         "[old] []",
				"yesterday around 3":                  "[eve] []",
				"1500 this morning":                   "[morning] []",
				"2,200 account ends 4141":             "[] [eve]",
				"hey, 2200 for the cake never showed": "[eve] []",
				"2,020":                               "[] [eve]",
				"Usmaan":                              "[] [eve]",
				"Usman Tariq 2200 at 5pm":             "[] [eve]",
				"Rs 31 at 6am ends 8888 zed":          "[] []",
			} {
				page := search(support, typed)
				assert.Equal(t, want, fmt.Sprint(found(page, "fitting"), found(page, "near")), typed)
			}
			page := search(support, "I paid 1,500 around three, and my account ends 6702")
			assert.Equal(t, "Account ends 6702 Amount PKR 1,500.00 Time 14:15 to 15:45, or 02:15 to 03:45", page.Words("#reading li"))
			assert.Regexp(t, "Sana Malik.*6702.*15 Jan, 15:06", page.Words("#fitting"))
			assert.Regexp(t, "(?s)come close.*Other time.*Paid, but not here", search(support, "Usman 2200 at 9am").Words("main"))
			assert.Equal(t, []string{"rejected"}, found(search(support, "777 at 3:30, ends 5555"), "uncounted"))
			justNow := search(support, "I paid 1000 just now")
			assert.Contains(t, justNow.Words("#unpaid"), "PKR 1,000.00")
			for _, words := range []string{"paguei 1000 há pouco", "1000 agora", "abhi 1000", "ابھی 1000"} {
				assert.Equal(t, justNow.Words("#reading li"), search(support, words).Words("#reading li"), words)
			}
			assert.Empty(t, found(support.Open("/search?mode=live&q=1500+3pm"), "fitting"))

			assert.Equal(t, []string{"his", "hers"}, found(search(cashier, "1500 3pm today"), "fitting"))
			for _, typed := range []string{"ends 6702", "sana today", "Usmaan", "777 at 3:30"} {
				page = search(cashier, typed)
				assert.Empty(t, append(found(page, "fitting"), found(page, "uncounted")...), typed)
				assert.NotRegexp(t, "Malik|Tariq|Similar name", page.Body)
			}
			require.NoError(t, app.Store.Lists.IndexForSearch(t.Context(), 2, nil), "and again through the index")
		}
	})
}
