package ledger_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/calendar"
	"tillhook/models/people"
	"tillhook/models/reports"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// lateInSaoPaulo makes it 22:30 on 15 January there, when it is already the 16th in UTC.
func lateInSaoPaulo(t *testing.T, app *webtest.App) time.Time {
	app.NewUser(people.Admin)
	require.NoError(t, app.Store.Intake.SaveShop(t.Context(), people.Shop{Name: "Loja", TimeZone: "America/Sao_Paulo"}))
	app.Clock.Advance(15 * time.Hour)
	return app.Clock.Now()
}

func movedOn(app *webtest.App, day string) (in, out int64) {
	for _, total := range app.List("/totals?from=" + day + "&to=" + day) {
		in, out = in+total.MoneyIn, out+total.MoneyOut
	}
	return in, out
}

func assertBooksAreRight(t *testing.T, app *webtest.App) {
	t.Helper()
	require.NoError(t, app.Store.Upkeep.CheckBooks(t.Context(), false, func(d reports.Difference) { t.Error(d.What) }))
}

func TestARecoveredInvoiceIsNotDatedTomorrow(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		learnt, invoices := lateInSaoPaulo(t, app), sim.Connect(app.API, "safepays")
		sim.SafePays.SetMischief(sandbox.Drop)
		app.Expect(201, "POST", "/charges", webtest.JSON{
			"connection_id": invoices.ConnectionID, "kind": "invoice", "amount": 12500, "currency": "USD", "email": "ana@example.com",
		})
		sim.Respond(sim.Newest(t, ""), sandbox.Pay, 12500)
		invoices.Reconcile()
		check := func(when string) {
			today, _ := movedOn(app, "2026-01-15")
			tomorrow, _ := movedOn(app, "2026-01-16")
			assert.Equal(t, []int64{12500, 0}, []int64{today, tomorrow}, when)
			assert.Equal(t, learnt, app.List("/payments")[0].OccurredAt.UTC(), when)
			assertBooksAreRight(t, app)
		}
		check("at once")

		app.Clock.Advance(3 * calendar.Day)
		invoices.Reconcile()
		for _, delivery := range app.List("/deliveries") {
			app.Replay(delivery)
		}
		check("once its provider's day has passed, and all is read and replayed")

		app.Stop()
		app = webtest.Start(t, app.Database.Copy(), app.Clock, webtest.InPlaceOf(app))
		check("from a backup")
	})
}

func TestNoKindOfMoneyIsDatedAfterWeLearntOfIt(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		raast, pix := app.NewEndpoint("raast", webtest.Secret), app.NewEndpoint("safefy", webtest.Secret)
		const tomorrow = `"2026-01-16T10:30:00Z"`
		raast.Send(webtest.RaastAt(24, "payment.completed", webtest.RaastPayment("refunded", 1000)))
		raast.Send(webtest.RaastAt(25, "refund.completed", webtest.RaastRefund("r", "refunded", 100)))
		raast.Send(webtest.RaastAt(25, "refund.failed", webtest.RaastRefund("failed", "refunded", 100)))
		raast.Send(webtest.RaastAt(26, "payment.reversed", webtest.RaastPayment("reversed", 20)))
		raast.Send(webtest.RaastAt(27, "settlement.completed", webtest.RaastPayment("s", 900)))
		pix.Send(webtest.Safefy("1", "payment.refunded", `"id":"whole","amount":3,"completedAt":`+tomorrow+`,"refundedAt":`+tomorrow))
		pix.Send(webtest.Safefy("2", "payment.partially_refunded", `"id":"part","amount":4000,"refundedAt":`+tomorrow))
		pix.Send(webtest.Safefy("3", "cashout.completed", `"id":"by time","amount":100,"completedAt":`+tomorrow))
		pix.Send(webtest.Safefy("4", "cashout.completed", `"id":"by day","amount":100,"completedAt":"2026-01-16"`))

		app.Clock.Advance(2 * calendar.Day)
		raast.Send(webtest.RaastAt(30, "payment.settled", webtest.RaastPayment("refunded", 1000)))
		app.NewEndpoint("raast", webtest.Secret).Send(webtest.RaastAt(24, "payment.completed", webtest.RaastPayment("refunded", 1000)))
		for list, count := range map[string]int{"/payments": 4, "/refunds": 2, "/settlements": 1, "/cashouts": 2} {
			assert.Len(t, app.List(list+"?to=2026-01-15T10:30:00Z"), count, list)
		}
		in, out := movedOn(app, "2026-01-15")
		assert.Equal(t, []int64{5023, 123}, []int64{in, out})
		assert.Empty(t, webtest.ReadCSV(t, app.Call("GET", "/exports/money.csv?from=2026-01-15T10:30:01Z", nil), ','))
		assertBooksAreRight(t, app)
	})
}

func TestMoneyIsNotDatedByWhatWasHeardBeforeItMoved(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		raast := app.NewEndpoint("raast", webtest.Secret)
		raast.Send(webtest.RaastAt(0, "payment.created", webtest.RaastPayment("p", 1000)))
		app.Clock.Advance(2 * calendar.Day)
		raast.Send(webtest.RaastAt(24, "payment.completed", webtest.RaastPayment("p", 1000)))
		assert.Equal(t, webtest.Epoch.Add(calendar.Day), raast.Payment().OccurredAt.UTC())
	})
}

func TestAnUpgradeBringsBackWhatWasStoredAsTomorrows(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		learnt := lateInSaoPaulo(t, app)
		app.NewEndpoint("safepays", webtest.Secret).
			Send(`{"event":"payment_success","invoice":{"id":"i","amount":125,"currency":"USD","status":"Paid","paid_on":"16 Jan, 2026"}}`)
		app.Stop()
		noon := calendar.At(time.Date(2026, time.January, 16, 15, 0, 0, 0, time.UTC))
		app.Database.Exec(fmt.Sprint("UPDATE records SET occurred_at = ", int64(noon)))
		app.Database.Exec(fmt.Sprint("UPDATE takings SET quarter = ", int64(noon)))
		app.Database.Exec("UPDATE install SET upgrade_steps_left = 4")

		app.Clock.Advance(30 * calendar.Day)
		app = webtest.Start(t, app.Database, app.Clock, webtest.InPlaceOf(app))
		assert.Equal(t, learnt, app.List("/payments")[0].OccurredAt.UTC())
		in, _ := movedOn(app, "2026-01-15")
		assert.EqualValues(t, 12500, in)
		assert.Contains(t, app.SignedIn(people.Support).Open("/corrections").Words("#corrections"),
			"counted on 16 Jan 2026, and counts on 15 Jan 2026")
		assertBooksAreRight(t, app)
	})
}

func TestAReplayIsDatedByItsWebhooksFirstArrival(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		arrived, invoices := lateInSaoPaulo(t, app), app.NewEndpoint("safepays", webtest.OtherSecret)
		rejected := invoices.SendSigned(401, webtest.Secret,
			`{"event":"payment_success","invoice":{"id":"i","amount":125,"currency":"USD","status":"Paid","paid_on":"16 Jan, 2026"}}`)
		app.Clock.Advance(calendar.Day)
		stillRejected := app.Replay(rejected)
		app.Clock.Advance(calendar.Day)
		invoices.Change(webtest.JSON{"secret": webtest.Secret})
		app.Replay(stillRejected)
		assert.Equal(t, arrived, invoices.Payment().OccurredAt.UTC())
	})
}
