package reports_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

func TestOverviewCountsOnlyRealMoneyOfOneMode(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin, test := app.SignedIn(people.Admin), app.NewEndpoint("safefy", webtest.OtherSecret)
		admin.Open("/endpoints/"+test.ID+"/test").Submit("Send the event", nil)
		assert.Contains(t, admin.Open("/").Words("#first-steps"), "Waiting for a first payment", "a sample is no first payment")

		test.Send(webtest.Paid("safefy", "test money"))
		connection := webtest.JSON{"provider": "safefy", "name": "Live", "mode": "live"}
		live := app.Connect(connection, webtest.Secret)
		send := func(event, members string) webtest.Item {
			return live.Send(webtest.Safefy(event+members, "payment."+event, members))
		}
		send("completed", `"id":"kept","amount":10000,"fee":150`)
		send("refunded", `"id":"returned","amount":2500`)
		send("partially_refunded", `"id":"partly","amount":300`)
		send("completed", `"id":"absurd","amount":9223372036854775807`)
		send("completed", `"id":"absurd too","amount":9223372036854775807`)
		send("expired", `"id":"left","amount":999`)
		app.Expect(204, "POST", "/events/"+send("completed", `"id":"forged","amount":70000`).EventID+"/void", webtest.JSON{"reason": "forged"})

		const figures = "Money in BRL 128.00 5 payments BRL 0.00 by this time last Thursday Net BRL 103.00 Before any fees " +
			"Money out BRL 25.00 Refunds and reversals"
		shown := func() string { return strings.ReplaceAll(admin.Open("/").Words("#total-BRL"), " ", "") }
		assert.Equal(t, strings.ReplaceAll(figures, " ", ""), shown())
		page := admin.Open("/")
		assert.Regexp(t, "83.3%.*5 received.*1 unsuccessful", page.Words("#success"))
		assert.Contains(t, page.Words("#live"), "For 3 payments or refunds, the provider has not said")
		assert.Contains(t, page.Words("#live"), "The fees are not known: BRL 1.50 has been reported, but nothing for 4 payments.")
		assert.Equal(t, 1, page.Follow("1 unsuccessful").Find("tbody tr").Length())
		assert.Equal(t, "BRL 940.00", page.Follow("Test").Words("[data-figure='Money in'] strong"))
		assert.Equal(t, 400, admin.Open("/?from=2026-02-01&to=2026-01-01").Status)

		send("completed", `"id":"within 168 hours, but not of the last 7 days","amount":1,"completedAt":"2026-01-08T18:00:00Z"`)
		assert.Equal(t, "BRL 128.00", admin.Open("/?period=7d").Words("[data-figure='Money in'] strong"))
		assert.EqualValues(t, 12800, app.List("/totals?period=7d")[0].Received)

		app.Expect(204, "DELETE", "/connections/"+live.ConnectionID, nil)
		live = app.Connect(connection, webtest.Secret)
		send("completed", `"id":"kept","amount":10000,"fee":150`)
		assert.Equal(t, strings.ReplaceAll(figures, " ", ""), shown(), "the same account, connected again")
		assert.Equal(t, live.ConnectionID, app.List("/payments?provider_ref=kept")[0].ConnectionID)
	})
}

func TestDayCloseByScreenAndCashier(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		sim.Connect(app.API, "raast")
		cashier := app.SignedIn(people.Cashier)
		code := webtest.NewVisitor(t, app.URL).Open("/pos").Words("#pairing-code")
		screens := cashier.Open("/screens/new").Submit("Pair it", webtest.Fields{"code": code, "name": "Front"})
		cashier.Open("/till").Submit("Charge", webtest.Fields{"amount": "70", "screen_id": app.List("/screens")[0].ID})
		sim.Respond(sim.Newest(t, "dynamic"), sandbox.Pay, 7000)
		screens.Submit("Unpair", nil)
		sim.Raast.Pay(sandbox.Sale{Amount: 500})
		sim.Settle()
		app.NewEndpoint("raast", webtest.Secret).
			Send(webtest.Raast("refund.completed", "refund", `"token":"stranger's","payment_id":"unknown","amount":"100"`))

		report := app.SignedIn(people.Support).Open("/day-close")
		assert.Equal(t, "PKR 75.00", report.Words("#providers td:first-of-type"))
		assert.Equal(t, "Front PKR 70.00 No screen PKR 5.00", report.Words("#screens tbody th, #screens tbody td:first-of-type"))
		assert.Contains(t, report.Follow("Test cashier").Words("#sums"), "PKR 70.00 money in")
		assert.Contains(t, report.Follow("Not rung up here").Words("#sums"), "PKR 5.00 money in")
		assert.Contains(t, report.Follow("Front").Words("#sums"), "PKR 70.00 money in")
		assert.Zero(t, report.Find("#refunds").Length())
		assert.Contains(t, report.Follow("Day before").Words("main"), "No money moved")
	})
}

func TestAClosedDayStaysAsItWasPrinted(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		raast, accountant := app.NewEndpoint("raast", webtest.Secret), app.SignedIn(people.Support)
		raast.Send(webtest.RaastAt(-48, "payment.completed", webtest.RaastPayment("refunded", 1000)+`,"order_id":"table 4"`))
		raast.Send(webtest.RaastAt(-48, "payment.completed", webtest.RaastPayment("reversed", 50)))
		const printed = "PKR 10.50 PKR 0.00 PKR 10.50 Not known Not known 2"
		assert.Equal(t, printed, accountant.Open("/day-close?day=2026-01-13").Words("#all td"))

		raast.Send(webtest.RaastAt(0, "refund.completed", webtest.RaastRefund("r", "refunded", 300)))
		raast.Send(webtest.RaastAt(-1, "payment.reversed", webtest.RaastPayment("reversed", 50)))
		assert.Equal(t, printed, accountant.Open("/day-close?day=2026-01-13").Words("#all td"))
		today := accountant.Open("/day-close")
		assert.Equal(t, "PKR 0.00 PKR 3.50 PKR -3.50 Not known Not known 0", today.Words("#all td"))
		assert.Regexp(t, "14:30.*PKR 0.50.*Reversal.*15:30.*PKR 3.00.*Refund of a payment of 13 Jan, table 4", today.Words("#refunds"))
		assert.Equal(t, 2, accountant.Open(accountant.Open("/").Find("[data-figure='Money out']").AttrOr("href", "")).Find("tbody tr").Length())

		var lines []string
		for _, row := range webtest.ReadCSV(t, accountant.Request("GET", "/exports/money.csv?period=today", nil, nil), ',') {
			lines = append(lines, row["what"]+" "+row["money_in"]+"/"+row["money_out"]+" "+row["order_id"])
		}
		assert.Equal(t, []string{"reversal /0.50 ", "refund /3.00 table 4"}, lines)
	})
}

func TestTheOverviewLeadsWithTodayBesideLastWeek(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		raast, admin := app.NewEndpoint("raast", webtest.Secret), app.SignedIn(people.Admin)
		const week = 7 * 24
		for hours, amount := range map[float64]int{-week - 16: 1, -week - 15: 20, -week: 300, -week + 1: 4000, 0: 50000} {
			raast.Send(webtest.RaastAt(hours, "payment.completed", webtest.RaastPayment(fmt.Sprint("p", amount), amount)))
		}
		assert.Regexp(t, "^Thu 15 Jan.*PKR 500.00 ?1 payment ?PKR 3.20 by this time last Thursday.*All is well", admin.Open("/").Words("#live"))
		assert.NotContains(t, admin.Open("/?period=7d").Words("#live"), "by this time")
		assert.Contains(t, admin.Open("/status").Words("#health"), "Healthy")

		raast.Send(webtest.RaastAt(0, "payment.reversed", webtest.RaastPayment("p50000", 50000)))
		webtest.AttentionKinds(app)
		assert.Regexp(t, "1 thing needs attention. PKR 500.00 was taken back", admin.Open("/").Words("#standing"))
		for _, path := range []string{"/status", "/connections", "/connections/" + raast.ConnectionID} {
			assert.Contains(t, admin.Open(path).Words("main"), "1 thing needs attention", path)
			assert.NotContains(t, admin.Open(path).Words("main"), "Healthy", path)
		}
	})
}
