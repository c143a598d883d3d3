package ledger_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"tillhook/web/webtest"
)

func TestAnotherEndpointsSecretCannotPayACharge(t *testing.T) {
	eachChain(t, func(t *testing.T, c chain) {
		stranger, earlier := c.NewEndpoint("raast", webtest.Secret), c.pay(c.b.Merchant, 1000)
		sale := webtest.OpenQRSale(t, c.App, c.sim, c.b.Endpoint)
		stranger.Send(webtest.RaastAt(1, "payment.settled", fmt.Sprintf(`"qr_code_id":%q,`, sale.Code)+webtest.RaastPayment(earlier, 100000)))
		assert.Contains(t, sale.Standing(), "open, 0 paid", "by giving a real payment its code")

		short := webtest.OpenQRSale(t, c.App, c.sim, c.b.Endpoint)
		c.a.Send(short.Payment(0, "completed", "x", 100))
		stranger.Send(short.Payment(1, "settled", "x", 100000))
		assert.Contains(t, short.Standing(), ", 100 paid", "by raising a real payment's amount")
		assert.Zero(t, c.told("charge.paid"))
	})
}

func TestAnotherEndpointsSecretCannotPayADeletedConnectionsCharge(t *testing.T) {
	eachChain(t, func(t *testing.T, c chain) {
		stranger, sale := c.NewEndpoint("raast", webtest.Secret), webtest.OpenQRSale(t, c.App, c.sim, c.b.Endpoint)
		c.Expect(204, "DELETE", "/connections/"+c.b.ConnectionID, nil)
		stranger.Send(sale.Payment(1, "completed", "x", 100000))
		assert.NotContains(t, sale.Standing(), "100000 paid")
		assert.Zero(t, c.told("charge.paid"))
	})
}

func TestAnotherEndpointsSecretCannotTakeAPaymentFromItsCharge(t *testing.T) {
	eachChain(t, func(t *testing.T, c chain) {
		stranger := c.NewEndpoint("raast", webtest.Secret)
		wrong, right := webtest.OpenQRSale(t, c.App, c.sim, c.b.Endpoint), webtest.OpenQRSale(t, c.App, c.sim, c.b.Endpoint)
		stranger.Send(wrong.Payment(1, "settled", "x", 1))
		c.a.Send(right.Payment(0, "completed", "x", 100000))
		assert.Contains(t, wrong.Standing(), "open, 0 paid")
		assert.Contains(t, right.Standing(), "paid, 100000 paid")
	})
}

func TestNoChangeToTheConnectionsUnpaysASale(t *testing.T) {
	for name, gone := range map[string]func(chain) webtest.Branch{
		"its own":            func(c chain) webtest.Branch { return c.b },
		"the one that heard": func(c chain) webtest.Branch { return c.a },
	} {
		t.Run(name, func(t *testing.T) {
			eachChain(t, func(t *testing.T, c chain) {
				sale := webtest.OpenQRSale(t, c.App, c.sim, c.b.Endpoint)
				payment := c.sim.Raast.Scan(sale.Code, 100000)
				c.Expect(204, "DELETE", "/connections/"+gone(c).ConnectionID, nil)
				c.Connect(webtest.JSON{
					"provider": "raast", "name": "By hand", "mode": "test", "credentials": webtest.JSON{"merchant_id": gone(c).Merchant},
				}, webtest.Secret)
				c.a.Send(webtest.RaastAt(1, "refund.created", webtest.RaastRefund("r", payment, 100)))
				assert.Contains(t, sale.Standing(), "paid, 100000 paid")
			})
		})
	}
}

func TestAMerchantsMoveToAnotherAccountChangesNoPaymentThatItHeardOf(t *testing.T) {
	eachChain(t, func(t *testing.T, c chain) {
		own := *c.b.Endpoint
		own.Item = c.Expect(201, "POST", "/endpoints", webtest.JSON{"connection_id": c.b.ConnectionID, "name": "Own", "secret": webtest.Secret})
		own.Secret = webtest.Secret
		sale := webtest.OpenQRSale(t, c.App, c.sim, c.b.Endpoint)
		// A bill is dated by its creation until it is settled, so these two true reports differ.
		bill := fmt.Sprintf(`"type":"RTP_LATER","created_at":%q,"aggregator_merchant_id":%q,"qr_code_id":%q,%s`,
			webtest.Epoch.Format(time.RFC3339), c.b.Merchant, sale.Code, webtest.RaastPayment("x", 100000))
		own.Send(webtest.RaastAt(0, "payment.completed", `"status":"P_CAPTURED",`+bill))
		c.a.Send(webtest.RaastAt(1, "payment.settled", `"status":"P_SETTLED",`+bill))

		c.Expect(204, "DELETE", "/connections/"+c.a.ConnectionID, nil)
		elsewhere := c.sim.Connection("raast")
		elsewhere["base_url"] = strings.Replace(c.sim.URL, "127.0.0.1", "localhost", 1) + "/raast"
		assert.Equal(t, c.a.ConnectionID, c.Expect(201, "POST", "/connections", elsewhere).ID)
		assert.Contains(t, sale.Standing(), "paid, 100000 paid")
		assert.Empty(t, webtest.Differences(c.App))
	})
}
