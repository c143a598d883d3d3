package upkeep_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"tillhook/models/reports"
	"tillhook/web/webtest"
)

func TestBooksStoredOnlyInEnglishAreNotWrong(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		invoices := sim.Connect(app.API, "safepays")
		app.Expect(201, "POST", "/charges", webtest.JSON{
			"connection_id": invoices.ConnectionID, "kind": "invoice", "amount": 12500, "email": "a@example.com",
		})
		sim.Meddle("GET /safepays", webtest.Answering(503, ""))
		invoices.Send(webtest.SafePays("payment_success", `"id":"`+sim.Newest(t, "Invoice").ID+`","amount":125,"currency":"INR"`))
		raast := app.NewEndpoint("raast", webtest.Secret)
		raast.Send(webtest.RaastAt(0, "payment.settled", webtest.RaastPayment("pm", 10000)))
		raast.Send(webtest.RaastAt(1, "refund.completed", webtest.RaastRefund("r", "pm", 14000)))
		for _, table := range []string{"charges", "records"} {
			require.Equal(t, 1, app.Database.Count(table+" WHERE misfit_figures_phrase <> ''"), table)
			app.Database.Exec("UPDATE " + table + " SET misfit_figures_phrase = ''")
		}
		require.NoError(t, app.Store.Upkeep.CheckBooks(t.Context(), false, func(d reports.Difference) { t.Error(d.What) }))
	})
}
