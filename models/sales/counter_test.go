package sales_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

const idle = "Example Shop Welcome"

func (c counter) leftBehind() string {
	return c.cashier.Open("/till").Words("#left-behind .font-semibold")
}

func TestASaleThatIsLeftStaysInViewAndOffTheScreen(t *testing.T) {
	atTheCounter(t, "raast", func(c counter) {
		sale, code := c.ringUp("480")
		sale.Submit("Next sale", nil)
		assert.Equal(c, "Still unpaid: PKR 480.00", c.leftBehind())
		assert.Equal(c, idle, c.onScreen())

		for _, money := range []struct {
			amount      int64
			said, stays string
		}{
			{30000, "Earlier sale: Received PKR 300.00, PKR 180.00 left to pay", "Earlier sale: Received PKR 300.00, PKR 180.00 left to pay"},
			{18000, "An earlier sale has now been paid: PKR 480.00", ""},
			{48000, "An earlier sale was paid PKR 480.00 too much", ""},
		} {
			c.sim.Raast.Scan(code.ID, money.amount)
			assert.Equal(c, money.said, c.leftBehind())
			assert.Equal(c, idle, c.onScreen())
			c.cashier.Open("/till").Submit("Got it", nil)
			assert.Equal(c, money.stays, c.leftBehind())
			assert.Equal(c, idle, c.onScreen())
		}
		assert.Empty(c, c.app.SignedIn(people.Cashier).Open("/till").Words("#left-behind, #today, #todays-total"))
	})
}

func TestMoneyThatTheCashierHasNotSeenIsAnnounced(t *testing.T) {
	for way, leave := range map[string]func(c counter, sale webtest.Document, pay func()){
		"as they press Next sale": func(_ counter, sale webtest.Document, pay func()) {
			pay()
			sale.Submit("Next sale", nil)
		},
		"after cancelling and going back by the menu": func(c counter, sale webtest.Document, pay func()) {
			sale.Submit("Cancel", nil)
			c.cashier.Open("/till")
			pay()
		},
		"after cancelling, while they are on another page": func(c counter, sale webtest.Document, pay func()) {
			sale.Submit("Cancel", nil)
			pay()
			assert.Equal(c, idle, c.onScreen())
		},
		"after a sale in another tab": func(c counter, sale webtest.Document, pay func()) {
			c.cashier.Request("POST", "/till", nil, map[string][]string{
				"csrf": {sale.CSRF()}, "way": {c.endpoint.ConnectionID + " qr"}, "amount": {"7"},
			})
			pay()
		},
	} {
		t.Run(way, func(t *testing.T) {
			atTheCounter(t, "safefy", func(c counter) {
				sale, code := c.ringUp("20")
				leave(c, sale, func() { c.sim.Respond(code, sandbox.Pay, 2000) })
				assert.Equal(c, "An earlier sale has now been paid: BRL 20.00", c.leftBehind())
				assert.Equal(c, idle, c.onScreen())
			})
		})
	}
}

func TestAQuickCashierLeavesPaidOnTheScreen(t *testing.T) {
	atTheCounter(t, "raast", func(c counter) {
		sale, code := c.ringUp("20")
		c.sim.Raast.Scan(code.ID, 2000)
		c.again(sale).Submit("Next sale", nil)
		assert.Regexp(c, "^Paid", c.onScreen())
		assert.Empty(c, c.leftBehind())
		c.sim.Raast.Scan(code.ID, 2000)
		assert.Equal(c, idle, c.onScreen())
	})
}

func TestTheCashiersTotalIsTheirOwnMoneyOfToday(t *testing.T) {
	atTheCounter(t, "raast", func(c counter) {
		sell := func(amount string, paid int64) (payment string) {
			sale, code := c.ringUp(amount)
			payment = c.sim.Raast.Scan(code.ID, paid)
			c.again(sale).Submit("Next sale", nil)
			return payment
		}
		yesterdays := sell("100", 10000)
		c.app.Clock.Advance(9 * time.Hour) // half past midnight in Karachi
		assert.Empty(c, c.cashier.Open("/till").Words("#todays-total, #today"))
		sell("480", 48000)
		sell("50", 2000)
		c.sim.Raast.Refund(yesterdays, 1000)
		c.sim.Raast.Pay(sandbox.Sale{Amount: 777})
		till := c.cashier.Open("/till")
		assert.Equal(c, "Total Test PKR 490.00 After PKR 10.00 that went back", till.Words("#todays-total div > *"))
		assert.Equal(c, "PKR 20.00 PKR 480.00 PKR -10.00", till.Words("[data-taken]"), "the last is on a sale of yesterday's")
	})
}

func TestTheNextSaleGoesToTheScreenThatWasJustPaired(t *testing.T) {
	atTheCounter(t, "safefy", func(c counter) {
		next := func(cashier *webtest.Visitor) string {
			return cashier.Open("/till").Find("#screen_id [selected]").AttrOr("value", "")
		}
		pair := func(by *webtest.Visitor) string {
			webtest.Pair(by, webtest.NewVisitor(c, c.app.URL), "en")
			return c.app.List("/screens")[0].ID
		}
		sell := func(fields webtest.Fields) {
			fields["amount"] = "5"
			c.cashier.Open("/till").Submit("Charge", fields).Submit("Next sale", nil)
		}
		first, newcomer := c.app.List("/screens")[0].ID, c.app.SignedIn(people.Cashier)
		assert.Equal(c, first, next(c.cashier))
		sell(webtest.Fields{})
		assert.Empty(c, next(newcomer), "it is another counter's")

		others := pair(c.app.SignedIn(people.Admin))
		assert.Equal(c, []string{first, others}, []string{next(c.cashier), next(newcomer)})
		assert.Equal(c, pair(c.cashier), next(c.cashier))
		sell(webtest.Fields{"screen_id": ""})
		assert.Empty(c, next(c.cashier), "their choice stands")
	})
}

func TestEachPaymentAndReversalIsAnnouncedThoughTheTotalIsAsItWas(t *testing.T) {
	atTheCounter(t, "raast", func(c counter) {
		sale, first := c.ringUp("480")
		sale.Submit("Cancel", nil).Submit("Try again", nil)
		payment := c.sim.Raast.Scan(c.code().ID, 48000)
		c.again(sale)
		assert.Empty(c, c.leftBehind(), "they saw it, and came back by the menu")
		c.sim.Raast.Move(payment, "P_REVERSED")
		assert.Equal(c, "A payment for an earlier sale of PKR 480.00 has gone back", c.leftBehind())
		c.sim.Raast.Scan(first.ID, 48000)
		assert.Equal(c, "An earlier sale has now been paid: PKR 480.00", c.leftBehind())
		assert.Equal(c, idle, c.onScreen())
	})
}

func TestOneTokenDrivesTwoScreens(t *testing.T) {
	atTheCounter(t, "safefy", func(c counter) {
		webtest.Pair(c.cashier, webtest.NewVisitor(c, c.app.URL), "en")
		var codes []sandbox.Request
		for _, screen := range slices.Backward(c.app.List("/screens")) {
			c.app.Expect(201, "POST", "/charges", webtest.JSON{
				"connection_id": c.endpoint.ConnectionID, "kind": "qr", "amount": 500, "screen_id": screen.ID,
			})
			codes = append(codes, c.code())
		}
		assert.Contains(c, c.onScreen(), "Scan to pay")
		c.sim.Respond(codes[0], sandbox.Pay, 500)
		assert.Regexp(c, "^Paid", c.onScreen())
	})
}

func TestASaleThatTheNextCashierTopsUpIsInBothLists(t *testing.T) {
	atTheCounter(t, "raast", func(c counter) {
		sale, code := c.ringUp("900")
		c.sim.Raast.Scan(code.ID, 40000)
		c.again(sale).Submit("Next sale", nil)
		next := c.app.SignedIn(people.Cashier)
		next.Open(sale.URL.Path).Submit("Ask for the rest", nil)
		c.sim.Raast.Scan(c.code().ID, 50000)
		for cashier, taken := range map[*webtest.Visitor]string{c.cashier: "PKR 400.00", next: "PKR 500.00"} {
			till := cashier.Open("/till")
			assert.Equal(c, taken, till.Words("#todays-total dd"))
			assert.Equal(c, taken, till.Words("[data-taken]"))
			assert.Regexp(c, "Paid ?Of a sale of PKR 900.00", till.Words("#today"))
		}
	})
}

func TestAPartThatIsRefundedLeavesNoDebt(t *testing.T) {
	for name, askedForTheRest := range map[string]bool{"at once": false, "while the rest is being asked for": true} {
		t.Run(name, func(t *testing.T) {
			atTheCounter(t, "raast", func(c counter) {
				sale, code := c.ringUp("900")
				part := c.sim.Raast.Scan(code.ID, 40000)
				if askedForTheRest {
					c.again(sale).Submit("Ask for the rest", nil)
				}
				c.app.Clock.Advance(time.Minute)
				c.sim.Raast.Refund(part, 40000)
				assert.Regexp(c, "^Refunded PKR 400.00 Receipt", c.onScreen())
				assert.Regexp(c, "^Refunded PKR 400.00 Receipt", c.again(sale).Words(stageWords))
				assert.Equal(c, "Refunded PKR 400.00", c.again(sale).Follow("Receipt").Words(".receipt section:first-of-type > *"))
				for _, path := range []string{"/till", "/charges"} {
					assert.NotContains(c, c.cashier.Open(path).Words("main"), "left to pay")
				}
				assert.Equal(c, "underpaid 0, sale 0 due 90000", c.attempts(sale)[0], "shops read 0 as paid")
			})
		})
	}
}

func TestMoneyThatCameBeforeCancelIsNotLate(t *testing.T) {
	for _, provider := range []string{"raast", "safefy"} {
		unheard := func(c counter) (sale webtest.Document) {
			c.sim.Raast.SetMischief(sandbox.Drop)
			c.sim.Safefy.SetMischief(sandbox.Drop)
			sale, code := c.ringUp("20")
			c.sim.Meddle("GET", webtest.Answering(403, "{}"))
			c.sim.Respond(code, sandbox.Pay, 2000)
			return sale
		}
		t.Run(provider+" is asked first", func(t *testing.T) {
			atTheCounter(t, provider, func(c counter) {
				sale := unheard(c)
				c.sim.Meddle("", nil)
				assert.Regexp(c, "^Paid ... 20.00 Receipt", sale.Submit("Cancel", nil).Words(stageWords))
				assert.False(c, c.app.List("/charges")[0].Late)
				assert.NotContains(c, c.attention(), "charge_paid_before_cancel")
			})
		})
		t.Run(provider+" cannot be asked", func(t *testing.T) {
			atTheCounter(t, provider, func(c counter) {
				sale := unheard(c)
				c.app.Clock.Advance(5 * time.Second)
				assert.Regexp(c, "^Cancelled", sale.Submit("Cancel", nil).Words(stageWords))
				c.sim.Meddle("", nil)
				webtest.WaitFor(c, "the payment to be found", func() bool { return c.app.List("/charges")[0].State == "paid" })
				assert.Regexp(c, "^Paid ... 20.00 Receipt", c.again(sale).Words(stageWords))
				assert.NotContains(c, c.attention(), "charge_paid_late")
				assert.Contains(c, c.attention(), "charge_paid_before_cancel", "the cashier may have taken cash")
				assert.Contains(c, c.app.SignedIn(people.Support).Open("/attention").Words(".advice"), "may have paid another way too")
			})
		})
	}
}

func TestASaleThatIsMadeUpInCashLeavesTheTill(t *testing.T) {
	atTheCounter(t, "raast", func(c counter) {
		sale, code := c.ringUp("900")
		c.sim.Raast.Scan(code.ID, 40000)
		assert.Regexp(c, "^Received PKR 400.00", c.onScreen())
		c.app.Clock.Advance(time.Minute)
		settled := c.again(sale).Follow("Settled another way").Submit("Record it", nil)
		assert.Regexp(c, "^Settled another way", c.onScreen())
		assert.Equal(c, 1, c.screen.Open("/pos").Find(".stage-code.small").Length(), "its receipt")
		settled.Submit("Next sale", nil)
		assert.Empty(c, c.leftBehind())
	})
}
