package sales_test

import (
	"fmt"
	"net/http"
	"path"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"tillhook/models/people"
	"tillhook/models/reports"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// counter is a cashier with a paired screen, and one connection.
type counter struct {
	*testing.T
	app             *webtest.App
	sim             *webtest.Simulated
	endpoint        *webtest.Endpoint
	cashier, screen *webtest.Visitor
}

func atTheCounter(t *testing.T, provider string, test func(c counter)) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		c := counter{t, app, sim, sim.Connect(app.API, provider), app.SignedIn(people.Cashier), webtest.NewVisitor(t, app.URL)}
		webtest.Pair(c.cashier, c.screen, "en")
		test(c)
		assert.NoError(t, app.Store.Upkeep.CheckBooks(t.Context(), false, func(d reports.Difference) { t.Error(d.What) }))
	})
}

func (c counter) ringUp(amount string) (webtest.Document, sandbox.Request) {
	fields := webtest.Fields{"amount": amount, "screen_id": c.app.List("/screens")[0].ID}
	return c.cashier.Open("/till").Submit("Charge", fields), c.code()
}

func (c counter) code() sandbox.Request { return c.sim.Newest(c.T, "") }

func (c counter) again(page webtest.Document) webtest.Document { return c.cashier.Open(page.URL.Path) }

const stageWords = "[data-stage] .stage-words > *"

func (c counter) onScreen() string { return c.screen.Open("/pos").Words(stageWords) }

// attempts gives each one's state, what it has itself, and what its sale has and lacks, oldest first.
func (c counter) attempts(first webtest.Document) (all []string) {
	for _, a := range c.app.List("/charges?sale_id=" + path.Base(first.URL.Path)) {
		all = append([]string{fmt.Sprint(a.State, " ", a.PaidAmount, ", sale ", a.SalePaid, " due ", a.SaleDue)}, all...)
	}
	return all
}

func (c counter) attention() []string {
	assert.NoError(c, c.app.Store.Reports.ReviewAttention(c.Context()))
	return webtest.Column(c.app.List("/attention"), func(i webtest.Item) string { return i.Kind })
}

func TestPayingTheFirstCodeEndsTheSecond(t *testing.T) {
	atTheCounter(t, "raast", func(c counter) {
		first, firstCode := c.ringUp("480")
		second := first.Submit("Cancel", nil).Submit("Try again", nil)
		secondCode := c.code()
		assert.Contains(c, c.again(first).Words(stageWords), "Scan to pay", "either address shows the sale")

		c.sim.Meddle("DELETE", webtest.Answering(500, "{}"))
		c.sim.Raast.Scan(firstCode.ID, 48000) // it was under way when it was withdrawn
		for _, shown := range []webtest.Document{c.again(first), c.again(second), c.screen.Open("/pos")} {
			assert.Regexp(c, "^Paid PKR 480.00 Receipt", shown.Words(stageWords))
			assert.Zero(c, shown.Find(".stage-code:not(.small)").Length())
		}
		assert.Equal(c, []string{"paid 48000, sale 48000 due 0", "cancelled 0, sale 48000 due 0"}, c.attempts(first))
		refused := c.sim.Requests("DELETE")
		webtest.WaitFor(c, "a withdrawal that fails", func() bool { return c.sim.Requests("DELETE") > refused })
		c.sim.Meddle("/qrs/"+secondCode.ID+"/payments", webtest.Answering(404, "{}"))
		webtest.WaitFor(c, "the second code to be withdrawn", func() bool { return len(c.sim.Sandbox.Requests()) == 0 })

		c.sim.Raast.SetMischief(sandbox.Drop)
		c.sim.Raast.Scan(secondCode.ID, 48000)
		webtest.WaitFor(c, "its payment to be found", func() bool { return strings.HasPrefix(c.onScreen(), "Paid twice") })
		assert.Regexp(c, "^Paid twice PKR 960.00 PKR 480.00 too much", c.again(first).Words(stageWords))
		assert.Equal(c, []string{"charge_overpaid"}, c.attention(), "one item, so one refund")
	})
}

func TestACodeThatCannotBeWithdrawnIsWatchedUntilItExpires(t *testing.T) {
	atTheCounter(t, "safefy", func(c counter) {
		sale := c.app.Expect(201, "POST", "/charges", webtest.JSON{"connection_id": c.endpoint.ConnectionID, "kind": "qr", "amount": 500})
		c.app.Expect(200, "POST", "/charges/"+sale.ID+"/cancel", nil)
		watched := func() int {
			charges, err := c.app.Store.Sales.WatchedCharges(c.Context(), c.app.Clock.Now(), nil)
			assert.NoError(c, err)
			return len(charges)
		}
		c.app.Clock.Advance(10 * time.Minute)
		assert.Equal(c, 1, watched(), "though it is not new, and no page shows it")
		c.app.Clock.Advance(2 * time.Minute)
		assert.Zero(c, watched())
	})
}

func TestPartsOnAnyCodesAreOneSaleWithOneReceipt(t *testing.T) {
	atTheCounter(t, "raast", func(c counter) {
		first, firstCode := c.ringUp("480")
		first.Submit("Cancel", nil).Submit("Try again", nil)
		c.sim.Raast.Scan(firstCode.ID, 30000)
		assert.Regexp(c, "^Received PKR 300.00 PKR 180.00 left to pay", c.onScreen(), "the code for 480 has gone")
		assert.Contains(c, c.attention(), "charge_underpaid")

		c.again(first).Submit("Ask for the rest", nil)
		assert.Regexp(c, "^Received PKR 300.00, PKR 180.00 left to pay PKR 180.00 Scan", c.onScreen())
		c.sim.Respond(c.code(), sandbox.Pay, 18000)
		assert.Regexp(c, "^Paid PKR 480.00", c.onScreen())
		assert.Equal(c, []string{"underpaid 30000, sale 48000 due 0", "cancelled 0, sale 48000 due 0", "paid 18000, sale 48000 due 0"},
			c.attempts(first))
		assert.NotContains(c, c.attention(), "charge_underpaid")

		receipts := map[string]bool{}
		for _, attempt := range c.app.List("/charges") {
			receipt := c.screen.Open(strings.TrimPrefix(attempt.ReceiptURL, c.app.URL)).Words("article")
			assert.Regexp(c, "Paid ?PKR 480.00.*Payment ?PKR 300.00.*Payment ?PKR 180.00", receipt)
			receipts[receipt] = true
		}
		assert.Len(c, receipts, 1)
		assert.Equal(c, 1, c.cashier.Open("/till").Find("#today li").Length())
	})
}

func TestASaleFollowsItsMoneyBack(t *testing.T) {
	atTheCounter(t, "raast", func(c counter) {
		sale, code := c.ringUp("480")
		part := c.sim.Raast.Scan(code.ID, 30000)
		c.again(sale).Submit("Ask for the rest", nil)
		rest := c.sim.Raast.Scan(c.code().ID, 18000)
		says := func(words string) {
			c.Helper()
			assert.Regexp(c, words, c.again(sale).Words(stageWords))
			assert.Regexp(c, words, c.again(sale).Follow("Receipt").Words(".receipt section:first-of-type > *"))
		}
		c.app.Clock.Advance(time.Minute)
		c.sim.Raast.Refund(rest, 18000)
		says("^Partly refunded PKR 480.00 PKR 180.00 refunded")
		c.sim.Raast.Refund(part, 30000)
		says("^Refunded PKR 480.00")
		assert.NotContains(c, c.again(sale).Words("#sale"), "Try again")

		sale, code = c.ringUp("50")
		sale.Submit("Cancel", nil).Submit("Try again", nil)
		c.sim.Raast.Move(c.sim.Raast.Scan(code.ID, 5000), "P_REVERSED")
		assert.Equal(c, []string{"cancelled 0, sale 0 due 5000", "cancelled 0, sale 0 due 5000"}, c.attempts(sale))
		assert.Contains(c, c.again(sale).Submit("Try again", nil).Words(stageWords), "PKR 50.00 Scan")
	})
}

func TestAPageThatIsBehindAsksForNothing(t *testing.T) {
	atTheCounter(t, "safefy", func(c counter) {
		sale, code := c.ringUp("20")
		cancelled := sale.Submit("Cancel", nil)
		var tabs sync.WaitGroup
		for i := range 6 {
			tabs.Go(func() { cancelled.Submit("Try again", webtest.Fields{"key": fmt.Sprint("tab ", i/2)}) })
		}
		tabs.Wait()
		assert.Len(c, c.attempts(sale), 2)

		c.sim.Respond(code, sandbox.Pay, 2000)
		for _, late := range []webtest.Document{cancelled.Submit("Try again", nil), sale.Submit("Cancel", nil)} {
			assert.Equal(c, http.StatusConflict, late.Status)
			assert.Regexp(c, "^Paid BRL 20.00", late.Words(stageWords))
			assert.NotEmpty(c, late.Words(".toast"))
		}
		assert.Len(c, c.attempts(sale), 2)
	})
}
