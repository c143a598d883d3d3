package trails_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/PuerkitoBio/goquery"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// figures are taken, refunded, fees, at the provider, on its way, in the bank and unexplained.
func figures(page webtest.Document) []string {
	return page.Find(".trail ol strong").Map(func(_ int, figure *goquery.Selection) string { return figure.Text() })
}

func importAll(t *testing.T, app *webtest.App, sim *webtest.Simulated, currency string, from time.Time) (account string) {
	t.Helper()
	account = app.Expect(http.StatusCreated, "POST", "/bank-accounts", webtest.JSON{"name": "Main", "currency": currency, "mode": "test"}).ID
	file := sim.Bank.Statement(currency, from, app.Clock.Now(), false)
	webtest.Decode[webtest.Item](t, app.CallRaw("POST", "/bank-accounts/"+account+"/statements", string(file)), http.StatusCreated)
	return account
}

func TestRaastsMoneyIsFollowedFromTheSaleToTheBankAndMonthByMonth(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, from := sim.Connect(app.API, "raast"), app.Clock.Now()
		sim.Raast.SetQuirk(sandbox.NetSettlements, true) // 1%
		pay := func(rupees int64) string { return sim.Raast.Pay(sandbox.Sale{Amount: rupees * 100}) }
		first := pay(1000)
		pay(2000)
		arrived := sim.Raast.PayOut("completed")
		pay(500)
		sim.Bank.SetFate(sandbox.Fate{Lost: true})
		sim.Raast.PayOut("completed")
		sim.Settle()
		raast.Reconcile()

		app.Clock.Advance(20 * 24 * time.Hour) // into February
		importAll(t, app, sim, "PKR", from)
		sim.Raast.Refund(first, 5000)
		pay(300)
		sim.Raast.PayOut("completed")
		pay(100)
		sim.Settle()
		raast.Reconcile()

		staff := app.SignedIn(people.Support)
		page := staff.Open("/bank")
		assert.Equal(t, []string{"3,900.00", "50.00", "Not known", "99.00", "297.00", "2,970.00", "495.00"}, figures(page))
		assert.Contains(t, page.Words(".trail ol"), "Allowance from the rate card: 39.00")
		assert.Contains(t, page.Words(".balance"), "PKR 100.00")
		assert.Contains(t, page.Words(".balance"), "agree")
		for _, link := range page.Find(".trail ol a").Nodes {
			assert.Equal(t, http.StatusOK, staff.Open(goquery.NewDocumentFromNode(link).AttrOr("href", "")).Status)
		}
		assert.Len(t, app.List("/payments?settlement_ref="+arrived), 2)
		assert.Contains(t, staff.Open("/settlements/"+app.List("/settlements?provider_ref=" + arrived)[0].ID).Words("#batch"), "PKR 30.00")

		for month, want := range map[string][]string{
			"2026-01": {"0.00", "3500.00", "0.00", "35.00", "3465.00", "0.00", "495.00"},
			"2026-02": {"0.00", "400.00", "50.00", "4.00", "297.00", "99.00", "0.00"},
		} {
			rows := webtest.ReadCSV(t, app.Call("GET", "/exports/month.csv?mode=test&month="+month, nil), ',')
			require.Len(t, rows, 1)
			r := rows[0]
			assert.Equal(t, want,
				[]string{r["opening"], r["takings"], r["refunds"], r["fee_allowance"], r["payouts"], r["closing"], r["unexplained"]}, month)
		}
	})
}

func TestSafefyIsComparedByItsBalance(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		safefy, from := sim.Connect(app.API, "safefy"), app.Clock.Now()
		sim.Safefy.Pay(sandbox.Sale{Amount: 100000})
		sim.Safefy.Cashout(sandbox.Sale{Amount: 20000}, "Completed")
		safefy.Reconcile()
		importAll(t, app, sim, "BRL", from)
		staff := app.SignedIn(people.Support)
		assert.Equal(t, []string{"1,000.00", "0.00", "12.00", "790.00", "0.00", "198.00", "0.00"}, figures(staff.Open("/bank")))

		sim.Safefy.Cashout(sandbox.Sale{Amount: 5000}, "Completed") // of which Tillhook has not heard
		page := staff.Open("/bank").Submit("Read it now", nil)
		assert.Equal(t, []string{"1,000.00", "0.00", "12.00", "740.00", "0.00", "198.00", "50.00"}, figures(page))
		assert.Contains(t, page.Words(".balance"), "Our books gave BRL 790.00. The difference of BRL 50.00 counts as unexplained.")
	})
}

func TestAPixThatIsPaidInPartLeavesNothingUnexplained(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		safefy := sim.Connect(app.API, "safefy")
		app.Expect(201, "POST", "/charges", webtest.JSON{"connection_id": safefy.ConnectionID, "kind": "qr", "amount": 125050})
		sim.Respond(sim.Newest(t, "PIX"), sandbox.Pay, 100000)
		safefy.Reconcile()
		shown := figures(app.SignedIn(people.Support).Open("/bank"))
		assert.Equal(t, []string{"1,000.00", "0.00"}, []string{shown[0], shown[6]})
	})
}

func TestSafePaysLinesAreMarkedByAPersonAndItsFeesAreNotKnown(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		app.NewEndpoint("safepays", webtest.Secret).Send(webtest.Paid("safepays", "inv-1"))
		name := app.List("/connections")[0].Name
		sim.Bank.Post(sandbox.BankEntry{At: app.Clock.Now(), Currency: "USD", Amount: 100, Text: "Wire"})
		account, staff := importAll(t, app, sim, "USD", app.Clock.Now()), app.SignedIn(people.Bookkeeper)
		assert.Contains(t, staff.Open("/bank").Words(".balance"), "reports no payouts")

		staff.Open("/bank-accounts/"+account).Submit("Mark as from "+name, nil)
		assert.Equal(t, []string{"Not known", "Not known", "Not known", "1.00"}, figures(staff.Open("/bank"))[2:6])
	})
}
