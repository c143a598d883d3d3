package sales_test

import (
	"net/http"
	"path"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"tillhook/models/people"
	"tillhook/web/webtest"
)

// poster is a static code, with its page as an admin sees it.
type poster struct {
	page   webtest.Document
	codeID string
}

func (c counter) newPoster(name string) poster {
	page := c.app.SignedIn(people.Admin).Open("/codes").Follow("Make a code").Submit("Make the code", webtest.Fields{"name": name})
	return poster{page, c.code().ID}
}

func (p poster) retire() { p.page.Follow("Retire").Submit("Retire the code", nil) }

func (c counter) ringUpOn(p poster, amount string) webtest.Document {
	way := c.endpoint.ConnectionID + " static_qr " + path.Base(p.page.URL.Path)
	return c.cashier.Open("/till").Submit("Charge", webtest.Fields{"amount": amount, "way": way, "screen_id": c.app.List("/screens")[0].ID})
}

func TestTryAgainKeepsToItsStaticCode(t *testing.T) {
	atTheCounter(t, "raast", func(c counter) {
		door, table := c.newPoster("Door"), c.newPoster("Table")
		sale := c.ringUpOn(table, "50")
		c.sim.Raast.Scan(table.codeID, 5000)
		c.app.Clock.Advance(31 * time.Minute)
		c.sim.Raast.Scan(door.codeID, 7700)
		again := c.again(sale).Submit("Try again", nil)
		attempts := c.app.List("/charges")
		assert.Equal(c, attempts[1].QR, attempts[0].QR)
		assert.Equal(c, "PKR 50.00", again.Words("#arrivals .font-semibold"), "the first attempt's, and no stranger's")

		behind := again.Submit("Cancel", nil)
		door.retire()
		table.retire()
		stopped := behind.Submit("Try again", nil)
		assert.Contains(c, stopped.Words(".toast"), "static code has been retired")
		assert.NotContains(c, stopped.Words("#sale"), "Try again")
		assert.Empty(c, c.sim.Sandbox.Requests(), "no code has been made")
		assert.Len(c, c.attempts(sale), 2)
	})
}

func TestRetiringACodeEndsTheSalesThatWaitOnIt(t *testing.T) {
	atTheCounter(t, "raast", func(c counter) {
		door := c.newPoster("Door")
		sale := c.ringUpOn(door, "50")
		c.sim.Raast.Scan(door.codeID, 5000)
		c.app.Clock.Advance(time.Minute)
		door.retire()
		assert.Equal(c, idle, c.onScreen())
		assert.Zero(c, c.again(sale).Find(".qr").Length())
		assert.Contains(c, c.again(sale).Words(".notice"), "static code has been retired")
		assert.Regexp(c, "^Paid PKR 50.00 Receipt", c.again(sale).Submit("This customer's", nil).Words(stageWords), "it was paid in time")
	})
}

func TestUndoIsOfferedOnlyWhereItCanBeTakenBack(t *testing.T) {
	atTheCounter(t, "raast", func(c counter) {
		door := c.newPoster("Door")
		sale := c.ringUpOn(door, "50")
		c.sim.Raast.Scan(door.codeID, 2000)
		c.again(sale).Submit("This customer's", nil)
		payment := c.sim.Raast.Scan(door.codeID, 5000)
		assert.Regexp(c, "^Overpaid", c.again(sale).Submit("This customer's", nil).Words(stageWords))
		undone := c.again(sale).Submit("Undo", nil)
		assert.Regexp(c, "^Paid PKR 50.00", undone.Words(stageWords))
		assert.Regexp(c, "^Overpaid", undone.Submit("This customer's", nil).Words(stageWords), "though the sale was paid without it")

		behind := c.again(sale).Submit("Undo", nil)
		c.app.Clock.Advance(time.Minute)
		c.sim.Raast.Refund(payment, 1000)
		refused := behind.Submit("Undo", nil)
		assert.Equal(c, http.StatusConflict, refused.Status)
		assert.Contains(c, refused.Words(".toast"), "stays on this sale")
		assert.NotContains(c, refused.Words("#arrivals"), "Undo")
		c.app.Expect(409, "DELETE", "/charges/"+path.Base(sale.URL.Path)+"/payments/"+c.app.List("/payments?provider_ref=" + payment)[0].ID, nil)
		assert.Equal(c, []string{"paid 5000, sale 5000 due 0"}, c.attempts(sale))
	})
}

func TestAPossibleSecondPaymentIsPointedOut(t *testing.T) {
	atTheCounter(t, "raast", func(c counter) {
		door := c.newPoster("Door")
		first := c.ringUpOn(door, "50")
		c.sim.Raast.Scan(door.codeID, 5000)
		c.sim.Raast.Scan(door.codeID, 5000)
		paid := c.again(first).Submit("This customer's", nil)
		assert.Contains(c, paid.Words(".notice"), "may have paid twice")
		assert.Equal(c, "Possibly a second payment for this sale.", paid.Words("#arrivals [data-repeats]"))
		paid.Submit("Next sale", nil)

		next := c.ringUpOn(door, "50")
		assert.Contains(c, next.Words("[data-repeats]"), "second payment for an earlier sale")
		assert.Zero(c, next.Find("#arrivals .primary").Length())
		assert.Regexp(c, "^Paid twice", next.Follow("an earlier sale").Submit("This customer's", nil).Words(stageWords))
		assert.NotContains(c, c.again(next).Words("#arrivals"), "This customer's")
	})
}

func TestAnEqualPaymentThatIsPlainlyNoRepeatIsNotDoubted(t *testing.T) {
	atTheCounter(t, "raast", func(c counter) {
		door := c.newPoster("Door")
		hook := *c.endpoint
		hook.Secret = webtest.Secret
		hook.Item = c.app.Expect(201, "POST", "/endpoints",
			webtest.JSON{"connection_id": hook.ConnectionID, "name": "Own", "secret": hook.Secret})
		pay := func(token, payer string) {
			hook.Send(webtest.Raast("payment.completed", "payment",
				`"token":"`+token+`","amount":5000,"type":"STATIC_QR","qr_code_id":"`+door.codeID+`","debitor":{"name":"`+payer+`"}`))
		}
		claim := func(sale webtest.Document, why string) {
			page := c.again(sale)
			assert.Empty(c, page.Words("[data-repeats]"), why)
			page.Submit("This customer's", nil)
		}
		halves := c.ringUpOn(door, "100")
		pay("a", "Ayesha Khan")
		pay("b", "Ayesha Khan")
		claim(halves, "nothing is attached yet")
		claim(halves, "the sale lacks it")

		another := c.ringUpOn(door, "50")
		pay("c", "Asad Kazmi")
		claim(another, "another payer, though a cashier sees the same initials")

		c.app.Clock.Advance(20 * time.Minute)
		later := c.ringUpOn(door, "50")
		pay("d", "Asad Kazmi")
		claim(later, "they have come back")
	})
}
