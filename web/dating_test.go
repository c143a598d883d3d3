package web_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

func TestABillIsNotDatedWhenItWasIssued(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		raast, bill := app.NewEndpoint("raast", webtest.Secret), `"type":"RTP_LATER","created_at":"2026-01-01T09:00:00Z",`+paymentOf("pm", 1000)
		raast.Send(raastAt(-14*24, "payment.created", `"status":"P_INITIATED",`+bill))
		raast.Send(raastAt(-48, "payment.settled", `"status":"P_SETTLED",`+bill))
		raast.Send(raastAt(0, "payment.refunded", `"status":"P_REFUNDED",`+bill))
		assert.EqualValues(t, 1000, app.List("/totals?from=2026-01-13&to=2026-01-13")[0].MoneyIn)
	})
}

func TestAPaymentThatOnlyAListHasShownIsDatedOnceItCanBeRead(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast := sim.Connect(app.API, "raast")
		sim.Raast.SetMischief(sandbox.Drop)
		app.Expect(201, "POST", "/charges", webtest.JSON{"connection_id": raast.ConnectionID, "kind": "rtp_later", "amount": 1000, "iban": "PK36SCBL0000001123456702"})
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
