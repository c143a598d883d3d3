package lists_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"tillhook/models"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
	"tillhook/web/webtest/seeded"
)

// payersAndReferences are payments, by the provider's id.
var payersAndReferences = map[string]string{
	"first":   `"externalId":"#7042","pix":{"payerName":"João D'Ávila","payerDocument":"123.456.789-09","payerBank":"Itaú Unibanco S.A."}`,
	"spaced":  `"externalId":"7042","pix":{"payerName":"ANA D AVILA","payerDocument":"***.222.333-**"}`,
	"ayesha":  `"externalId":"INV-2026/07","pix":{"payerName":"عائشہ یحییٰ"}`,
	"hyphen":  `"externalId":"Ação nº 12","pix":{"payerName":"Ana-Maria O’Neil","payerDocument":"12345678000195"}`,
	"near":    `"externalId":"INV-202-607","pix":{"payerName":"Maria Nascimento","payerBank":"Banco BTG"}`,
	"tx-1a-b": `"pix":{"endToEndId":"E2E"}`,
}

var foundBy = map[string]string{
	"davila":                         "first spaced",
	"d’avila":                        "first spaced",
	"D´Ávila, João":                  "first",
	`"joao d avila"`:                 "first",
	"ana maria oneil":                "hyphen",
	"o'neil":                         "hyphen",
	"mariana":                        "",
	"عائشة":                          "ayesha",
	"عايشه يحيى":                     "ayesha",
	"عـائـشہ":                        "ayesha",
	"7042":                           "first spaced",
	"#7042":                          "first",
	`“#7042”,`:                       "first",
	"# 7042":                         "first",
	"Pedido nº 7042":                 "first spaced",
	"Order: #7042.":                  "first",
	"۷۰۴۲":                           "first spaced",
	"70-42":                          "first spaced",
	"inv202607":                      "ayesha near",
	"INV-2026/07":                    "ayesha",
	"INV–2026/07":                    "ayesha",
	"INV 2026 07":                    "ayesha near",
	"acao no. 12":                    "hyphen",
	"TX1AB":                          "tx-1a-b",
	"https://pay.example/tx/tx-1a-b": "tx-1a-b",
	"12345678909":                    "first",
	"123 456 789 09":                 "first",
	"CPF: 123.456.789-09":            "first",
	"111.222.333-44":                 "spaced",
	"12.345.678/0001-95":             "hyphen",
	"456":                            "",
	"itau":                           "first",
	"Itaú Unibanco":                  "first",
	"marianascimento":                "near",
	"btg":                            "near",
	"***.456.789-**":                 "first",
	"No. 7042":                       "first spaced",
	"Pedido n° 7042":                 "first spaced",
	"70.42":                          "",
}

func sendPayers(app *webtest.App) {
	endpoint := app.NewEndpoint("safefy", webtest.Secret)
	for ref, members := range payersAndReferences {
		endpoint.Send(webtest.Safefy("e"+ref+"!", "payment.completed", fmt.Sprintf(`"id":%q,"amount":100,%s`, ref, members)))
	}
}

func found(api *webtest.API, list, typed string) []string {
	return webtest.Refs(api.List(list + "?q=" + url.QueryEscape(typed)))
}

func assertFoundEveryWay(t *testing.T, app *webtest.App) {
	t.Helper()
	for typed, refs := range foundBy {
		for _, list := range []string{"/payments", "/deliveries"} {
			assert.ElementsMatch(t, strings.Fields(refs), found(app.API, list, typed), "%s: %s", list, typed)
		}
	}
}

func TestSearchTakesNamesReferencesAndPayersAsTheyAreTyped(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		sendPayers(app)
		assertFoundEveryWay(t, app)
		require.NoError(t, app.Store.Lists.IndexForSearch(t.Context(), 2, nil))
		assertFoundEveryWay(t, app)
		cashier := app.As(people.Cashier)
		for _, typed := range []string{"davila", "12345678909", "\x0112345678909", "itau", "111.222.333-44"} {
			assert.Empty(t, found(cashier, "/payments", typed), typed)
		}
		assert.Len(t, found(cashier, "/payments", "70-42"), 2)
	})
}

func TestChargesAndTheirPaymentsAreFoundByThePayer(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, invoices, cashier := sim.Connect(app.API, "raast"), sim.Connect(app.API, "safepays"), app.As(people.Cashier)
		charge := func(e *webtest.Endpoint, body webtest.JSON) string {
			body["connection_id"], body["amount"] = e.ConnectionID, 1000
			return app.Expect(201, "POST", "/charges", body).ID
		}
		scanned := charge(raast, webtest.JSON{"kind": "qr", "order_id": "#7042"})
		sim.Respond(sim.Newest(t, "dynamic"), sandbox.Pay, 1000)
		byMobile, byIBAN := charge(raast, webtest.JSON{"kind": "rtp_now", "raast_id": "03001234567"}), charge(raast,
			webtest.JSON{"kind": "rtp_now", "iban": sandbox.RaastMerchantIBAN})
		invoice := charge(invoices, webtest.JSON{"kind": "invoice", "email": "Ana Lima <ana.lima@example.com>"})
		for typed, want := range map[string]string{
			"+92 300 1234567":               byMobile,
			"۰۳۰۰-۱۲۳۴۵۶۷":                  byMobile,
			"pk36 scbl 0000 0011 2345 6702": byIBAN,
			"ana.lima@example.com,":         invoice,
			"lima":                          invoice,
			"simulated payer":               scanned,
			sandbox.RaastPayerIBAN:          scanned,
			"Habib Bank":                    scanned,
		} {
			query := "?q=" + url.QueryEscape(typed)
			assert.Equal(t, []string{want}, webtest.Column(app.List("/charges"+query), func(i webtest.Item) string { return i.ID }), typed)
			assert.Equal(t, []string{want}, webtest.Column(app.List("/payments"+query), func(i webtest.Item) string { return i.ChargeID }), typed)
			assert.Empty(t, append(cashier.List("/charges"+query), cashier.List("/payments"+query)...), typed)
		}
		assert.Len(t, cashier.List("/charges?q=7042"), 1)
		assert.Equal(t, "Nothing matches", app.SignedIn(people.Cashier).Open("/search?q=03001234567").Words("main h2"))
	})
}

func TestWhateverIsStoredIsFoundHoweverItIsMarked(t *testing.T) {
	t.Parallel()
	app := webtest.Start(t, webtest.SQLite(t), &webtest.Clock{})
	endpoint, sent := app.NewEndpoint("safefy", webtest.Secret), 0
	seeded.Check(t, func(rt *rapid.T) {
		sent++
		marked := func(label string, marks []string, parts ...string) string {
			return strings.Join(parts, rapid.SampledFrom(marks).Draw(rt, label))
		}
		inIDs, inNames, ref := []string{"", "-", "–", "/", ".", " ", "_", " #"}, []string{"'", "’", "´", "-", ""}, fmt.Sprint("p", sent)
		order := []string{rapid.StringMatching(`[A-Zçã]{2,4}`).Draw(rt, "prefix"), fmt.Sprint(1000 + sent)}
		name := []string{rapid.SampledFrom([]string{"D", "O", "Sant"}).Draw(rt, "first"), rapid.StringMatching(`[áéa-z]{4,8}`).Draw(rt, "last")}
		document := []string{fmt.Sprint(100 + sent%900), "987", "654", "32"}
		endpoint.Send(webtest.Safefy(ref, "payment.completed",
			fmt.Sprintf(`"id":%q,"amount":1,"externalId":%q,"pix":{"payerName":%q,"payerDocument":%q}`,
				ref, marked("stored order", inIDs, order...),
				marked("stored name", inNames[:2], name...), marked("stored document", inIDs, document...))))
		for _, typed := range []string{
			marked("order", inIDs, order...), marked("name", inNames, name...), marked("document", inIDs, document...),
		} {
			typed = fmt.Sprintf(rapid.SampledFrom([]string{"%s", `"%s"`, "(%s).", "\u202a%s\u202c\n"}).Draw(rt, "paste"), strings.ToUpper(typed))
			assert.Contains(rt, found(app.API, "/payments", typed), ref, typed)
		}
	})
}

func TestOldDeliveriesAreFoundTheOldWaysUntilTheyAreFoundTheNewOnesToo(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		sendPayers(app)
		forged := app.NewEndpoint("safefy", webtest.Secret)
		for i := range 450 {
			forged.Post(nil, webtest.Safefy("e", "payment.completed",
				fmt.Sprintf(`"id":"f%d","externalId":"#9%d","pix":{"payerDocument":"555.000.%03d-00"}`, i, i, i)))
		}
		app.Stop()
		// As the last release left them: without the keys that are added now, and the first with its body pruned.
		app.Database.Exec(`UPDATE deliveries SET search_ids = ' ' || provider_ref || ' ' || LOWER(REPLACE(order_id, ' ', '')) || ' ',
			search_name = CASE provider_ref WHEN 'first' THEN 'joao d''avila' ELSE search_name END
			WHERE provider_ref = 'first' OR outcome = 'rejected'`)
		app.Database.Exec("DELETE FROM contents WHERE id IN (SELECT id FROM deliveries WHERE provider_ref = 'first')")
		store, err := models.Open(t.Context(), storage.Options{DataDir: app.Database.DataDir, DatabaseURL: app.Database.URL, Now: app.Clock.Now})
		require.NoError(t, err)
		require.NoError(t, store.Lists.IndexForSearch(t.Context(), 170, nil))
		app.Database.Exec("UPDATE install SET search_redo_below = (SELECT MAX(id) + 1 FROM deliveries), search_stale_blocks = 2")
		count := func(typed string) int {
			scope := lists.Scope{Viewer: people.Everything, Search: typed}
			page, err := store.Lists.Deliveries(t.Context(), lists.DeliveryFilter{Scope: scope}, storage.PageRequest{Limit: 9})
			require.NoError(t, err)
			return len(page.Items)
		}
		require.Zero(t, count("12345678909")+count("55500044900")+count("9449"))
		steps := 0
		require.NoError(t, store.Lists.RebuildSearch(t.Context(), func() bool {
			assert.Equal(t, []int{1, 1, 1, 1}, []int{count("joão d'ávila"), count("#7042"), count("#9200"), count("f449")}, "after %d steps", steps)
			steps++
			return steps < 2
		}))
		assert.Equal(t, []int{1, 0}, []int{count("55500044900"), count("55500000100")}, "the newest come first")
		require.NoError(t, store.DB.Close())

		app = webtest.Start(t, app.Database, app.Clock)
		webtest.WaitFor(t, "the server to finish it", func() bool {
			return app.Database.Count("install WHERE search_redo_below + search_stale_blocks = 0") == 1
		})
		assertFoundEveryWay(t, app)
		for _, typed := range []string{"55500000100", "55500020000", "9300"} {
			assert.Len(t, found(app.API, "/deliveries", typed), 1, typed)
		}
	})
}

func TestAnExactMatchElsewhereHidesNothingInThisList(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint, other := app.NewEndpoint("safefy", webtest.Secret), app.NewEndpoint("safefy", webtest.Secret)
		paid := func(ref, members string) string {
			return webtest.Safefy("e"+ref, "payment.completed", fmt.Sprintf(`"id":%q,"amount":100,%s`, ref, members))
		}
		endpoint.Send(paid("plain", `"externalId":"7042","pix":{"payerName":"Ana D'Ávila"}`))
		endpoint.Post(nil, paid("forged", `"externalId":"#7042"`))
		assert.Equal(t, []string{"plain"}, found(app.API, "/payments", "#7042"))
		assert.ElementsMatch(t, []string{"plain", "forged"}, found(app.API, "/deliveries", "#7042"))

		other.Send(paid("marked", `"externalId":"#7042"`))
		other.Send(paid("named", `"externalId":"d'avila"`))
		assert.Equal(t, []string{"marked"}, found(app.API, "/payments", "#7042"))
		assert.Equal(t, []string{"plain"}, webtest.Refs(app.List("/payments?q=%237042&connection_id="+endpoint.ConnectionID)))
		assert.ElementsMatch(t, []string{"plain", "named"}, found(app.API, "/payments", "d'avila"))
	})
}
