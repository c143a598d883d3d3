package ledger_test

import (
	"net/url"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

func TestABillIsNotDatedWhenItWasIssued(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		raast, bill := app.NewEndpoint("raast", webtest.Secret), `"type":"RTP_LATER","created_at":"2026-01-01T09:00:00Z",`+
			webtest.RaastPayment("pm", 1000)
		raast.Send(webtest.RaastAt(-14*24, "payment.created", `"status":"P_INITIATED",`+bill))
		raast.Send(webtest.RaastAt(-48, "payment.settled", `"status":"P_SETTLED",`+bill))
		raast.Send(webtest.RaastAt(0, "payment.refunded", `"status":"P_REFUNDED",`+bill))
		assert.EqualValues(t, 1000, app.List("/totals?from=2026-01-13&to=2026-01-13")[0].MoneyIn)
	})
}

func TestAPaymentThatOnlyAListHasShownIsDatedOnceItCanBeRead(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast := sim.Connect(app.API, "raast")
		sim.Raast.SetMischief(sandbox.Drop)
		app.Expect(201, "POST", "/charges", webtest.JSON{
			"connection_id": raast.ConnectionID,
			"kind":          "rtp_later",
			"amount":        1000,
			"iban":          "PK36SCBL0000001123456702",
		})
		bill := sim.Newest(t, "")
		sim.Meddle("GET /raast/v1/aggregators/"+sandbox.RaastAggregator+"/payments/", webtest.Answering(422, ""))
		app.Clock.Advance(24 * time.Hour)
		sim.Respond(bill, sandbox.Pay, 1000)
		app.Clock.Advance(24 * time.Hour)
		sim.Raast.Move(bill.ID, "P_REVERSED")
		raast.Reconcile()
		require.Equal(t, "reversed", raast.Payment().State)

		sim.Meddle("", nil)
		raast.Reconcile()
		assert.EqualValues(t, 1000, app.List("/totals?from=2026-01-16&to=2026-01-16")[0].MoneyIn)
	})
}

func TestAProvidersTimeIsReadOrSaidToBeUnreadable(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		bodies := map[string]func(ref, at string) string{
			"raast": func(ref, at string) string {
				return webtest.Raast("payment.completed", "payment", `"token":"`+ref+`","amount":"100","updated_at":`+at)
			},
			"safefy": func(ref, at string) string {
				return webtest.Safefy(ref, "payment.completed", `"id":"`+ref+`","amount":100,"completedAt":`+at)
			},
			"safepays": func(ref, at string) string {
				return webtest.SafePays("payment_success", `"id":"`+ref+`","amount":1,"currency":"USD","paid_on":`+at)
			},
		}
		support := app.SignedIn(people.Support)
		for provider, body := range bodies {
			endpoint := app.NewEndpoint(provider, webtest.Secret)
			for i, at := range []string{
				`"2026-01-14T15:29:00+0500"`, `"2026-01-14 10:29:00 UTC"`, `"Wed, 14 Jan 2026 10:29:00 GMT"`, `1768386540`, `"1768386540000"`,
			} {
				delivery := endpoint.Send(body("p"+strconv.Itoa(i), at))
				assert.Equal(t, "2026-01-14T10:29:00Z",
					app.Get("/payments/"+delivery.RecordID).OccurredAt.UTC().Format(time.RFC3339), "%s %s", provider, at)
				assert.Empty(t, delivery.Detail)
			}
			for i, at := range []string{`null`, `""`, `"0001-01-01T00:00:00"`, `"0000-00-00 00:00:00"`, `0`} {
				assert.Empty(t, endpoint.Send(body("none"+strconv.Itoa(i), at)).Detail, at)
			}
			odd := endpoint.Send(body("odd", `"01/02/2026 10:00"`))
			assert.Equal(t, "valid applied", odd.Verdict())
			assert.Contains(t, odd.Detail, "“01/02/2026 10:00” cannot be read as a time")
			assert.Contains(t, support.Open("/payments/"+odd.RecordID).Words("main"), "the time above may be wrong")
		}
	})
}

func TestADayInPlaceOfATimeIsUsedOrSaidToBeUnread(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		pix := app.NewEndpoint("safefy", webtest.Secret)
		cashout := pix.Send(webtest.Safefy("c", "cashout.completed", `"id":"c","amount":100,"completedAt":"2026-01-10"`))
		assert.Empty(t, cashout.Detail)
		assert.Equal(t, "2026-01-10", app.List("/cashouts")[0].OccurredAt.UTC().Format(time.DateOnly))
		payment := app.NewEndpoint("raast", webtest.Secret).
			Send(webtest.Raast("payment.completed", "payment", `"token":"p","amount":"100","updated_at":"2026-01-10"`))
		assert.Contains(t, payment.Detail, "“2026-01-10” cannot be read as a time")
	})
}

func TestATimeThatCouldNotBeReadIsAskedForAgain(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		pix := sim.Connect(app.API, "safefy")
		ref := sim.Safefy.Pay(sandbox.Sale{Amount: 100})
		app.Clock.Advance(20 * time.Hour)
		pix.Send(`{"id":"e","type":"payment.completed","data":{"id":"` + ref + `","amount":100,"completedAt":"ontem"}}`)
		require.Equal(t, app.Clock.Now(), pix.Payment().OccurredAt.UTC())
		pix.Reconcile()
		assert.Equal(t, webtest.Epoch, pix.Payment().OccurredAt.UTC())
	})
}

func TestFiltersTakeTimesAsTheyAreWritten(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin := app.SignedIn(people.Admin)
		admin.Open("/settings").Submit("Save", webtest.Fields{"time_zone": "são paulo"})
		app.Clock.Advance(400 * time.Millisecond)
		app.NewEndpoint("raast", webtest.Secret).Send(webtest.Paid("raast", "p"))
		exported := webtest.ReadCSV(t, app.Call("GET", "/exports/payments.csv", nil), ',')[0]["time (America/Sao_Paulo)"]
		require.Equal(t, "2026-01-15 07:30:00", exported)
		for query, found := range map[string]int{
			url.Values{"from": {exported}, "to": {exported}}.Encode(): 1,
			"to=2026-01-15+07:29:59":                                  0,
			"from=2026-01-15T15:30:00+05:00":                          1,
			"from=2026-01-15T15:30:01+05:00":                          0,
			"from=15/01/2026&to=today":                                1,
			"to=yesterday":                                            0,
		} {
			assert.Len(t, app.List("/payments?"+query), found, query)
			assert.Len(t, app.List("/deliveries?"+query), found, query)
		}
		assert.Contains(t, app.Expect(400, "GET", "/payments?from=01/02/2026", nil).Error.Message, "day first or its month first")
	})
}
