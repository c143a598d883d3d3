package reconciling_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// hanging never answers, and counts the calls that have begun and those that were given up on.
type hanging struct{ begun, abandoned atomic.Int64 }

func (h *hanging) meddle(_ http.ResponseWriter, r *http.Request, _ http.Handler) {
	h.begun.Add(1)
	<-r.Context().Done()
	h.abandoned.Add(1)
}

func (h *hanging) await(t *testing.T) {
	webtest.WaitFor(t, "a call to hang", func() bool { return h.begun.Load() > 0 })
}

func TestAChargeThatHangsHoldsUpNoOther(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		pix := webtest.JSON{"connection_id": sim.Connect(app.API, "safefy").ConnectionID, "kind": "qr", "amount": 1000}
		sim.Safefy.SetMischief(sandbox.Drop)
		app.Expect(201, "POST", "/charges", pix)
		var stuck hanging
		sim.Meddle(sim.Newest(t, "PIX").ID, stuck.meddle)
		stuck.await(t)

		next := app.Expect(201, "POST", "/charges", pix)
		sim.Respond(sim.Newest(t, "PIX"), sandbox.Pay, 1000)
		webtest.WaitFor(t, "the next customer's Paid", func() bool { return app.Get("/charges/"+next.ID).State == "paid" })
		assert.Less(t, stuck.abandoned.Load(), int64(3), "the first call had not run out of tries")
		assert.LessOrEqual(t, stuck.begun.Load()-stuck.abandoned.Load(), int64(1), "a charge is asked about once at a time")
	})
}

func TestAQuestionThatHangsHoldsUpNoOther(t *testing.T) {
	unsigned(t, "safepays", func(t *testing.T, app *webtest.App, sim *webtest.Simulated, endpoint *webtest.Endpoint) {
		var stuck hanging
		sim.Meddle("/stuck", stuck.meddle)
		for range 12 {
			claimPaid(endpoint, "stuck")
		}
		stuck.await(t)
		await(app, claimPaid(endpoint, sim.SafePays.Pay(sandbox.Sale{Amount: 500})), "confirmed")
		assert.Less(t, stuck.abandoned.Load(), int64(3))
	})
}

func TestAMessageThatHangsHoldsUpNoOther(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		var stuck hanging
		var others atomic.Int64
		shop := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if body, _ := io.ReadAll(r.Body); strings.Contains(string(body), "payment.paid") && strings.Contains(string(body), "pm_stuck") {
				stuck.meddle(w, r, nil)
			} else {
				others.Add(1)
			}
		}))
		t.Cleanup(shop.Close)
		t.Cleanup(app.Stop)
		app.Expect(201, "POST", "/destinations", webtest.JSON{"url": shop.URL, "mode": "test"})
		raast := app.NewEndpoint("raast", webtest.Secret)
		raast.Send(webtest.Paid("raast", "pm_stuck"))
		stuck.await(t)

		raast.Send(webtest.Paid("raast", "pm_next"))
		raast.Send(webtest.Raast("payment.settled", "payment", `"token":"pm_stuck"`))
		webtest.WaitFor(t, "a message about another payment, and one about the same", func() bool { return others.Load() == 2 })
		assert.Zero(t, stuck.abandoned.Load())
	}, webtest.ForwardingToLoopback)
}

func TestARealInvoiceAmongAForgeryEachSecond(t *testing.T) {
	unsigned(t, "safepays", func(t *testing.T, app *webtest.App, sim *webtest.Simulated, endpoint *webtest.Endpoint) {
		forged := 0
		forgeFor := func(seconds int) {
			for range seconds {
				forged++
				claimPaid(endpoint, fmt.Sprint("forged-", forged))
				app.Clock.Advance(time.Second)
			}
		}
		forgeFor(70)
		held := claimPaid(endpoint, sim.SafePays.Pay(sandbox.Sale{Amount: 500}))
		forgeFor(50)
		await(app, held, "confirmed")
		assert.LessOrEqual(t, sim.Requests("/forged-"), 20+120*5/4, "half of SafePays' rate")
	})
}

func TestOurOwnInvoiceGoesBeforeAFlood(t *testing.T) {
	unsigned(t, "safepays", func(t *testing.T, app *webtest.App, sim *webtest.Simulated, endpoint *webtest.Endpoint) {
		sim.SafePays.SetMischief(sandbox.Drop)
		for i := range 60 {
			claimPaid(endpoint, fmt.Sprint("forged-", i))
		}
		webtest.WaitFor(t, "the ration to be spent", func() bool { return sim.Requests("/forged-") == 20 })
		app.Expect(201, "POST", "/charges", webtest.JSON{
			"connection_id": endpoint.ConnectionID,
			"kind":          "invoice",
			"amount":        500,
			"email":         "a@example.com",
		})
		invoice := sim.Newest(t, "Invoice")
		sim.Respond(invoice, sandbox.Pay, 500)
		await(app, claimPaid(endpoint, invoice.ID), "confirmed")
		assert.Equal(t, 20, sim.Requests("/forged-"))
	})
}
