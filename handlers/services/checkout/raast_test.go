package checkout_test

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"tillhook/models/people"
	"tillhook/models/reports"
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
		other, support := charge(app, raast, "qr", nil), app.SignedIn(people.Support)
		for reference, sent := range map[string]string{
			"INV-2026/0042 #7":                   "INV-2026/0042 #7",
			"exactly twenty-five chars":          "exactly twenty-five chars",
			"Wedding order for Mr and Mrs Ahmed": "Wedding order for its code",
			"Café São João nº 12":                "Cafe Sao Joao no 12",
			"میز ۱۲":                             "12 its code",
			"میز":                                "its own id",
			other.ID + " 🎉":                      "its own id",
		} {
			made := charge(app, raast, "qr", webtest.JSON{"order_id": reference})
			assert.Equal(t, strings.NewReplacer("its own id", made.ID, "its code", strings.ToUpper(made.ID[len(made.ID)-6:])).Replace(sent),
				last().Get("order_id").Str)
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
		raast, admin := sim.Connect(app.API, "raast"), app.SignedIn(people.Admin)
		assert.Contains(t, admin.Open("/till").Words(".notice"), words)
		assert.Contains(t, admin.Open("/connections/"+raast.ConnectionID).Follow("Change").Words("select"), "Simulated Shop, disabled")
		assert.Contains(t, app.Expect(400, "POST", "/charges", request(raast, "qr", nil)).Error.Message, words)
		assert.Empty(t, app.List("/charges"))

		sim.Raast.SetMerchantEnabled(sandbox.RaastMerchant, true)
		charge(app, raast, "qr", nil)
		assert.Empty(t, admin.Open("/till").Words(".notice"))

		sim.Raast.SetMerchantEnabled(sandbox.RaastMerchant, false)
		assert.Contains(t, app.Expect(502, "POST", "/charges", request(raast, "qr", nil)).Error.Message,
			words, "the provider's own words do not say so")
		assert.Equal(t, []string{"merchant_disabled"}, openKinds(app))
		for _, enabled := range []bool{true, false} {
			sim.Raast.SetMerchantEnabled(sandbox.RaastMerchant, enabled)
			assert.Equal(t, "done", raast.Reconcile().State)
			assert.Equal(t, !enabled, strings.Contains(admin.Open("/connections/"+raast.ConnectionID).Words(".notice"), words))
		}
	})
}

// eachWayOfHearing runs a test with webhooks that have a payment's logs, that lack them, and that never come.
func eachWayOfHearing(t *testing.T, test func(t *testing.T, app *webtest.App, sim *webtest.Simulated)) {
	t.Parallel()
	for name, prepare := range map[string]func(*sandbox.Raast){
		"with logs":    func(*sandbox.Raast) {},
		"without logs": func(r *sandbox.Raast) { r.SetQuirk(sandbox.WebhooksWithoutLogs, true) },
		"no webhooks":  func(r *sandbox.Raast) { r.SetMischief(sandbox.Drop) },
	} {
		t.Run(name, func(t *testing.T) {
			webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
				prepare(sim.Raast)
				test(t, app, sim)
			})
		})
	}
}

func TestTheBanksReasonReachesTheTill(t *testing.T) {
	eachWayOfHearing(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		const reason = "Payment rejected by the payer's bank. Declined by the payer"
		raast, cashier := sim.Connect(app.API, "raast"), app.SignedIn(people.Cashier)
		code, asked := charge(app, raast, "qr", nil), charge(app, raast, "rtp_now", webtest.JSON{"iban": iban})
		for _, request := range sim.Sandbox.Requests() {
			sim.Respond(request, sandbox.Reject, 0)
		}
		for _, made := range []webtest.Item{code, asked} {
			webtest.WaitFor(t, "the reason", func() bool { return app.Get("/charges/"+made.ID).Reason == reason })
			assert.Equal(t, "failed 0", standing(app, made))
			assert.Contains(t, cashier.Open("/charges/"+made.ID).Words("#sale"), reason)
		}
		assert.Equal(t, "the account does not exist", charge(app, raast, "rtp_now", webtest.JSON{"iban": sandbox.RaastOtherIBAN}).Reason)

		app.Clock.Advance(time.Hour)
		raast.Reconcile()
		assert.Equal(t, "failed 0", standing(app, code), "it failed before it would have expired")
	})
}

func TestAnUnscannedCodeExpires(t *testing.T) {
	eachWayOfHearing(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast := sim.Connect(app.API, "raast")
		made := charge(app, raast, "qr", nil)
		app.Clock.Advance(12 * time.Minute)
		assert.Zero(t, raast.Reconcile().NeedAPerson)
		assert.Equal(t, "rejected", raast.Payment().State)
		assert.Equal(t, "expired 0", standing(app, made))
		assert.Empty(t, app.Get("/charges/"+made.ID).Reason)
		assert.Empty(t, app.List("/charges?state=failed"))
		require.NoError(t, app.Store.Upkeep.CheckBooks(t.Context(), false, func(d reports.Difference) { t.Error(d.What) }))
	})
}

func TestARejectionIsAnExpiryByTheBestTimesThatItHas(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		signed := app.Connect(sim.Connection("raast"), webtest.Secret)
		sim.Meddle("/payments", webtest.Answering(403, ""))
		for _, c := range []struct {
			arrivesAfter  time.Duration
			members, want string
		}{
			{0, `"expires_at":"2026-01-15T09:00:00Z","updated_at":"2026-01-15T09:01:00Z"`, "expired"},
			{0, `"expires_at":"2026-01-15T11:00:00Z","updated_at":"2026-01-15T10:59:59Z"`, "failed"},
			{
				0,
				`"expires_at":"2026-01-15T11:00:00Z","updated_at":"2026-01-15T12:00:00Z","txn_logs":[{"status":"P_REJECTED","timestamp":"2026-01-15T10:31:00Z"}]`, "failed",
			},
			{0, `"created_at":"2026-01-15T10:30:00Z"`, "failed"},
			{11 * time.Minute, `"created_at":"2026-01-15T10:30:00Z"`, "expired"},
		} {
			made := charge(app, signed, "qr", nil)
			app.Clock.Advance(c.arrivesAfter)
			signed.Send(webtest.Raast("payment.rejected", "payment",
				fmt.Sprintf(`"token":%q,"qr_code_id":%q,%s`, made.ID, sim.Newest(t, "dynamic").ID, c.members)))
			assert.Equal(t, c.want+" 0", standing(app, made), c.members)
		}
	})
}

func TestAPaymentKeepsItsSettlementAndItsPayersBank(t *testing.T) {
	eachWayOfHearing(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast := sim.Connect(app.API, "raast")
		sim.Raast.Pay(sandbox.Sale{Amount: 1000})
		sim.Raast.PayOut("failed")
		settlement := sim.Raast.PayOut("completed")
		raast.Reconcile()
		assert.Equal(t, settlement, raast.Payment().SettlementRef)
		page := app.SignedIn(people.Support).Open("/payments/" + raast.Payment().ID)
		assert.Contains(t, page.Words("main"), "Habib Bank (HABBPKKARTG)")
		assert.Contains(t, page.Follow(settlement).Words("tbody"), "Completed")

		reads := sim.Requests("/payments/pm_")
		raast.Reconcile()
		assert.Equal(t, reads, sim.Requests("/payments/pm_"), "there is no more to learn")
	})
}

func TestAPaymentDoesNotKeepASettlementThatFailed(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast := sim.Connect(app.API, "raast")
		sim.Raast.SetQuirk(sandbox.WebhooksWithoutLogs, true)
		sim.Raast.SetMischief(sandbox.Drop)
		sim.Raast.Pay(sandbox.Sale{Amount: 1000})
		sim.Meddle("/payments/pm_", webtest.Rewriting(`"txn_logs":[`, `"txn_logs":[{"status":"P_CAPTURED","settlement_id":"stl_failed"},`))
		raast.Reconcile()
		sim.Meddle("", nil)
		sim.Raast.SetMischief(sandbox.Behave)
		settlement := sim.Raast.PayOut("completed")
		raast.Reconcile()
		assert.Equal(t, settlement, raast.Payment().SettlementRef)
	})
}

func TestAnExpiryOutranksTheFailureThatItWasTakenFor(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast := sim.Connect(app.API, "raast")
		declined := charge(app, raast, "qr", nil)
		sim.Respond(sim.Newest(t, "dynamic"), sandbox.Reject, 0)
		unscanned := charge(app, raast, "qr", nil)
		app.Clock.Advance(12 * time.Minute)
		raast.Reconcile()
		require.Equal(t, []string{"failed 0", "expired 0"}, []string{standing(app, declined), standing(app, unscanned)})
		assert.Greater(t, app.Get("/charges/"+unscanned.ID).Version, app.Get("/charges/"+declined.ID).Version)
	})
}

func TestAPaymentThatOnlyAListShowedIsTiedToItsChargeLater(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast := app.Connect(sim.Connection("raast"), "") // with no webhook of its own at Safepay, whose list would tell too
		sim.Meddle("/payments/pm_", webtest.Answering(418, `{}`))
		sale := charge(app, raast, "qr", webtest.JSON{"order_id": "Table 4"})
		sim.Raast.Scan(sim.Newest(t, "dynamic").ID, sale.Amount)
		app.Elapse(48 * time.Hour) // so that its code is no longer asked about
		raast.Reconcile()
		require.Empty(t, raast.Payment().ChargeID)
		sim.Meddle("", nil)
		raast.Reconcile()
		assert.Equal(t, sale.ID, raast.Payment().ChargeID)
	})
}
