package sales_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

func TestEveryoneIsToldWhoCanRefundAndWhen(t *testing.T) {
	atTheCounter(t, "raast", func(c counter) {
		sale, code := c.ringUp("480")
		c.sim.Raast.Scan(code.ID, 48000)
		admin, payment := c.app.SignedIn(people.Admin), "/payments/"+c.app.List("/payments")[0].ID
		const when = "has sent it to the shop's bank, by about 15 Jan 2026, 21:30."
		for _, page := range []webtest.Document{c.again(sale), c.cashier.Open(payment)} {
			assert.Regexp(c, "Only a manager or an admin can refund. Ask Owner / Test admin.*"+when, page.Words("#refund"))
		}
		assert.Contains(c, admin.Open(sale.URL.Path).Follow("How to refund it").Words(".notice"), when)
		refusal := c.app.Expect(409, "POST", payment+"/refund", webtest.JSON{"amount": 1, "reason": "TechnicalProblem"})
		assert.Contains(c, refusal.Error.Message, "by about 15 Jan 2026, 21:30")

		c.app.Clock.Advance(7 * time.Hour)
		assert.Contains(c, c.again(sale).Words("#refund"), "That was due by 15 Jan 2026, 21:30")
		c.sim.Raast.PayOut("completed")
		assert.Contains(c, c.again(sale).Words("#refund"), "It can be refunded now.")
	})
}

func TestARefundWithNoAPIIsSentToTheProvidersDashboard(t *testing.T) {
	atTheCounter(t, "safefy", func(c counter) {
		sale, code := c.ringUp("20")
		c.sim.Respond(code, sandbox.Pay, 2000)
		assert.Contains(c, c.again(sale).Words("#refund"), "now, in the Safefy dashboard")
	})
}

func TestWhatWasPaidTooMuchIsOfferedBackOnce(t *testing.T) {
	atTheCounter(t, "raast", func(c counter) {
		sale, code := c.ringUp("480")
		sale.Submit("Cancel", nil).Submit("Try again", nil)
		c.sim.Raast.Scan(c.code().ID, 30000)
		c.sim.Raast.Scan(code.ID, 48000)
		c.sim.Raast.PayOut("completed")
		assert.Contains(c, c.again(sale).Words("#refund"), "The customer is owed PKR 300.00.")

		admin := c.app.SignedIn(people.Admin)
		form := admin.Open(sale.URL.Path).Follow("Refund PKR 300.00")
		c.sim.Raast.SetMischief(sandbox.Drop)
		c.sim.Meddle("/refunds", webtest.Rewriting("R_COMPLETED", "R_INITIATED"))
		c.app.Clock.Advance(time.Hour)
		review := form.Submit("Review the refund", nil)
		assert.Contains(c, review.Words(".facts"), "A duplicate payment")
		review.Submit("Refund PKR 300.00", nil)
		assert.Equal(c, "A refund of PKR 300.00 is on its way to the customer.", admin.Open(sale.URL.Path).Words("#refund"))
		whole := admin.Open("/payments/" + c.app.List("/payments?q=480")[0].ID + "/refund")
		assert.Contains(c, whole.Words(".notice"), "already being refunded")
		assert.Empty(c, whole.Find("#amount").AttrOr("value", "none"))

		c.sim.Meddle("", nil)
		c.endpoint.Reconcile()
		assert.Regexp(c, "^Paid PKR 480.00 PKR 300.00 refunded", c.again(sale).Words(stageWords))
		assert.Equal(c, "info", c.again(sale).Find("[data-stage]").AttrOr("data-tone", ""), "never a plain green")
		assert.Empty(c, c.attention())
	})
}

func TestTwoAdminsCannotEachRefundWhatWasTooMuch(t *testing.T) {
	atTheCounter(t, "raast", func(c counter) {
		sale, code := c.ringUp("480")
		c.sim.Raast.Scan(code.ID, 58000)
		c.sim.Raast.PayOut("completed")
		form := func() webtest.Document {
			return c.app.SignedIn(people.Admin).Open(sale.URL.Path).Follow("Refund PKR 100.00")
		}
		slow, reviewing, quick := form(), form().Submit("Review the refund", nil), form().Submit("Review the refund", nil)
		for range 2 {
			assert.Equal(c, 200, quick.Submit("Refund PKR 100.00", nil).Status, "a double tap is one refund")
		}
		for _, late := range []webtest.Document{slow.Submit("Review the refund", nil), reviewing.Submit("Refund PKR 100.00", nil)} {
			assert.Contains(c, late.Words("main"), "Another refund of this payment has been made")
		}
		assert.Len(c, c.app.List("/refunds"), 1)
	})
}
