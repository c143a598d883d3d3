package checkout_test

import (
	"bytes"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"tillhook/models"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// overhear keeps the bodies of the POSTs that reach the provider. last is the newest.
func overhear(sim *webtest.Simulated) (last func() gjson.Result) {
	var bodies webtest.Output
	sim.Meddle("POST", func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		body, _ := io.ReadAll(r.Body)
		_, _ = bodies.Write(append([]byte("\n"), body...))
		r.Body = io.NopCloser(bytes.NewReader(body))
		next.ServeHTTP(w, r)
	})
	return func() gjson.Result {
		all := bodies.String()
		return gjson.Parse(all[strings.LastIndex(all, "\n")+1:])
	}
}

func TestARequestIsKnownByItsUUID(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast := sim.Connect(app.API, "raast")
		assert.NotEmpty(t, charge(app, raast, "static_qr", nil).QR)

		// Only the webhook tells of it, and its order_id is the shop's.
		sim.Meddle("/payments", func(w http.ResponseWriter, r *http.Request, next http.Handler) {
			if r.Method == "GET" {
				webtest.Answering(403, "")(w, r, next)
			} else {
				webtest.LosingTheAnswer(w, r, next)
			}
		})
		made := charge(app, raast, "rtp_now", webtest.JSON{"iban": iban, "order_id": "7"})
		sim.Respond(sim.Newest(t, "request"), sandbox.Pay, 1000)
		assert.Equal(t, "paid 1000", standing(app, made))
	})
}

func TestADuplicateRequestIsLookedUp(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, path := settledPayment(app, sim)
		sim.Raast.SetQuirk(sandbox.ConflictOnRepeat, true)
		sim.Meddle("POST", func(w http.ResponseWriter, r *http.Request, next http.Handler) {
			sim.Meddle("", nil)
			webtest.LosingTheAnswer(w, r, next)
		})
		assert.Equal(t, "accepted", charge(app, raast, "rtp_now", webtest.JSON{"iban": iban}).Phase)
		assert.Len(t, sim.Sandbox.Requests(), 1)
		sim.Meddle("POST", func(w http.ResponseWriter, r *http.Request, next http.Handler) {
			sim.Meddle("", nil)
			webtest.LosingTheAnswer(w, r, next)
		})
		assert.Equal(t, "completed", app.Expect(201, "POST", path+"/refund", refundOf(100)).State)
	})
}

func TestAChargeFromBeforeTheUUIDsKeepsItsID(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast := sim.Connect(app.API, "raast")
		sim.Raast.SetMischief(sandbox.Drop)
		sim.Raast.SetQuirk(sandbox.AnyRequestID, true)
		sim.Meddle("", webtest.Answering(504, ""))
		body := request(raast, "rtp_now", webtest.JSON{"iban": iban})
		require.Equal(t, 502, postWithKey(app, "/charges", "k", body).Status)
		app.Database.Exec("UPDATE charges SET request_id = ''") // as the migration leaves it
		old := app.List("/charges")[0].ID
		webtest.WaitFor(t, "it to be looked up", func() bool { return sim.Requests("request_id="+old) > 0 })

		last := overhear(sim)
		require.Equal(t, 201, postWithKey(app, "/charges", "k", body).Status)
		assert.Equal(t, old, last().Get("request_id").Str)
	})
}

func TestACodeCarriesWhatFitsOfItsReference(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, last := sim.Connect(app.API, "raast"), overhear(sim)
		other, support := charge(app, raast, "qr", nil), app.SignedIn(models.Support)
		for reference, sent := range map[string]string{
			"INV-2026/0042 #7":                   "INV-2026/0042 #7",
			"exactly twenty-five chars":          "exactly twenty-five chars",
			"Wedding order for Mr and Mrs Ahmed": "Wedding order for Mr and",
			"Café São João nº 12":                "Cafe Sao Joao no 12",
			"میز ۱۲":                             "12",
			"میز":                                "its own id",
			other.ID + " 🎉":                      "its own id",
		} {
			made := charge(app, raast, "qr", webtest.JSON{"order_id": reference})
			assert.Equal(t, strings.Replace(sent, "its own id", made.ID, 1), last().Get("order_id").Str)
			token := sim.Raast.Scan(sim.Newest(t, "dynamic").ID, 1000)
			assert.Equal(t, "paid 1000", standing(app, made))
			payment := app.List("/payments?provider_ref=" + token)[0]
			assert.Equal(t, []string{reference, reference}, []string{made.OrderID, payment.OrderID})
			assert.Contains(t, support.Open("/payments/"+payment.ID).Words("main"), reference)
		}
		assert.Equal(t, "open 0", standing(app, other))
	})
}

func TestADisabledMerchantIsToldOfBeforeACharge(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		const words = "has disabled the merchant"
		sim.Raast.SetMerchantEnabled(sandbox.RaastMerchant, false)
		raast, admin := sim.Connect(app.API, "raast"), app.SignedIn(models.Admin)
		assert.Contains(t, admin.Open("/till").Words(".notice"), words)
		assert.Contains(t, admin.Open("/connections/"+raast.ConnectionID).Follow("Change").Words("select"), "Simulated Shop, disabled")
		assert.Contains(t, app.Expect(400, "POST", "/charges", request(raast, "qr", nil)).Error.Message, words)
		assert.Empty(t, app.List("/charges"))

		sim.Raast.SetMerchantEnabled(sandbox.RaastMerchant, true)
		charge(app, raast, "qr", nil)
		assert.Empty(t, admin.Open("/till").Words(".notice"))

		sim.Raast.SetMerchantEnabled(sandbox.RaastMerchant, false)
		assert.Contains(t, app.Expect(502, "POST", "/charges", request(raast, "qr", nil)).Error.Message, words, "the provider's own words do not say so")
		assert.Equal(t, []string{"merchant_disabled"}, openKinds(app))
		for _, enabled := range []bool{true, false} {
			sim.Raast.SetMerchantEnabled(sandbox.RaastMerchant, enabled)
			assert.Equal(t, "done", raast.Reconcile().State)
			assert.Equal(t, !enabled, strings.Contains(admin.Open("/connections/"+raast.ConnectionID).Words(".notice"), words))
		}
	})
}
