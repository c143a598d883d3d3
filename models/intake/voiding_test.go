package intake_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/web/webtest"
)

func void(app *webtest.App, delivery webtest.Item) {
	app.Expect(204, "POST", "/events/"+delivery.EventID+"/void", webtest.JSON{"reason": "forged"})
}

func TestAVoidedEventNoLongerNamesThePaymentsSale(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast := app.Connect(sim.Connection("raast"), webtest.Secret)
		for _, genuineFirst := range []bool{false, true} {
			named, paid := webtest.OpenQRSale(t, app, sim, raast), webtest.OpenQRSale(t, app, sim, raast)
			on := func(sale webtest.QRSale, event string) string {
				return webtest.RaastAt(0, event, fmt.Sprintf(`"qr_code_id":%q,%s`, sale.Code, webtest.RaastPayment(paid.Code, 100000)))
			}
			forged := raast.Send(on(named, "payment.settled"))
			if genuineFirst {
				raast.Send(on(paid, "payment.completed"))
			}
			void(app, forged)
			raast.Send(on(paid, "payment.completed"))
			assert.Equal(t, "open, 0 paid, 100000 due, 0 refunded", named.Standing())
			assert.Equal(t, "paid, 100000 paid, 0 due, 0 refunded", paid.Standing())
		}

		sale := app.Expect(201, "POST", "/charges", webtest.JSON{"connection_id": raast.ConnectionID, "kind": "static_qr", "amount": 100000})
		poster := webtest.QRSale{Item: sale, App: app, Raast: raast, Code: sim.Newest(t, "static").ID}
		app.Expect(200, "POST", "/charges/"+sale.ID+"/payments/"+raast.Send(poster.Payment(0, "completed", "a", 100000)).RecordID, nil)
		void(app, raast.Send(poster.Payment(0, "reversed", "a", 100000)))
		assert.Equal(t, "paid, 100000 paid, 0 due, 0 refunded", poster.Standing(), "the cashier's word stands")
	})
}

func TestAChargeIsUnknownAgainOnceTheOnlyWordOfItIsVoided(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast := app.Connect(sim.Connection("raast"), webtest.Secret)
		sim.Meddle("/payments", webtest.Answering(500, "{}"))
		app.Expect(502, "POST", "/charges", webtest.JSON{
			"connection_id": raast.ConnectionID,
			"kind":          "rtp_now",
			"amount":        100000,
			"iban":          "PK36SCBL0000001123456702",
		})
		id := app.List("/charges")[0].ID
		quoting := func(ref string) string {
			return webtest.RaastAt(0, "payment.completed", fmt.Sprintf(`"request_id":%q,%s`, id, webtest.RaastPayment(ref, 100000)))
		}
		void(app, raast.Send(quoting("forged")))
		assert.Equal(t, "unknown", app.Get("/charges/"+id).Phase)
		raast.Send(quoting("genuine"))
		assert.Equal(t, "paid", app.Get("/charges/"+id).State)
	})
}

func TestAGenuinePaymentIsNotForwardedUnderAVoidedOnesID(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		shop, old := app.NewReceiver(nil), app.NewEndpoint("raast", webtest.Secret)
		void(app, old.Send(webtest.Paid("raast", "pm")))
		webtest.Forwarded(app, shop)
		app.Expect(204, "DELETE", "/connections/"+old.ConnectionID, nil)
		app.NewEndpoint("raast", webtest.OtherSecret).Send(webtest.Paid("raast", "pm"))
		messages := webtest.Forwarded(app, shop)
		require.Equal(t, []string{"payment.paid", "payment.voided", "payment.paid"}, webtest.TypesOf(messages))
		assert.NotEqual(t, messages[0].ID(), messages[2].ID())
	}, webtest.ForwardingToLoopback)
}
