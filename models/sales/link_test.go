package sales_test

import (
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// chat is a link for 480.00 that has been sent to a customer, and a destination that hears of links.
type chat struct {
	*testing.T
	app      *webtest.App
	sim      *webtest.Simulated
	endpoint *webtest.Endpoint
	shop     *webtest.Receiver
	link     webtest.Item
}

func byChat(t *testing.T, provider string, test func(c chat)) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		c := chat{T: t, app: app, sim: webtest.Simulate(t, app.Clock.Now), shop: app.NewReceiver(webtest.JSON{"event_types": []string{"link.*"}})}
		app.NewUser(people.Admin)
		c.endpoint = c.sim.Connect(app.API, provider)
		c.link = c.newLink(webtest.JSON{"order_id": "WA-17", "description": "Two açaí cakes", "expiry_in_days": 2})
		test(c)
		assert.NoError(t, app.Store.Upkeep.CheckBooks(t.Context(), false, func(d reports.Difference) { t.Error(d.What) }))
	}, webtest.ForwardingToLoopback)
}

func (c chat) request(more webtest.JSON) webtest.JSON {
	body := webtest.JSON{"connection_id": c.endpoint.ConnectionID, "amount": 48000}
	maps.Copy(body, more)
	return body
}

func (c chat) newLink(more webtest.JSON) webtest.Item {
	return c.app.Expect(201, "POST", "/links", c.request(more))
}

func (c chat) open() webtest.Document {
	return webtest.NewVisitor(c, c.app.URL).Open(strings.TrimPrefix(c.link.URL, c.app.URL))
}

// press is Pay, from a page that may be out of date, in a browser that keeps no cookies.
func (c chat) press() int { return webtest.Send(c, "POST", c.link.URL, nil, "").Status }

func (c chat) newCode() sandbox.Request {
	c.open().Submit("Pay", nil)
	return c.sim.Newest(c, "")
}

func (c chat) codes() int { return len(c.app.List("/charges?link_id=" + c.link.ID)) }

func (c chat) standing() string {
	link := c.app.Get("/links/" + c.link.ID)
	return fmt.Sprint(link.State, " ", link.PaidAmount, map[bool]string{true: " late"}[link.Late])
}

func (c chat) told() (types []string) {
	var version int
	for _, m := range webtest.Forwarded(c.app, c.shop) {
		assert.Greater(c, m.Data.Version, version)
		types, version = append(types, m.Type), m.Data.Version
	}
	return types
}

func TestALinkFromTheChatToTheReceipt(t *testing.T) {
	byChat(t, "safefy", func(c chat) {
		calls := c.sim.Requests("transactions")
		page := c.open()
		assert.Regexp(c, "Example Shop.*Two açaí cakes ?WA-17 ?BRL 480.00 ?Pay", page.Words("main"))
		assert.Contains(c, page.Header.Get("X-Robots-Tag"), "noindex")
		assert.Equal(c, calls, c.sim.Requests("transactions"), "a preview calls no provider")
		assert.NotContains(c, c.link.URL, strings.TrimPrefix(c.link.ID, "lnk_"))
		assert.Equal(c, 404, webtest.Send(c, "GET", c.app.URL+"/pay/"+c.link.ID, nil, "").Status)
		assert.Equal(c, 200, webtest.Send(c, "GET", c.link.URL+".", nil, "").Status)
		for header, word := range map[string]string{"pt-BR,en;q=0.8": "Pagar", "fr, ur-PK;q=0.5": "ادائیگی کریں", ";;": "Pay"} {
			assert.Contains(c, webtest.Send(c, "GET", c.link.URL, http.Header{"Accept-Language": {header}}, "").Body, ">"+word+"</button>")
		}

		coded := page.Follow("Português").Submit("Pagar", nil)
		code := c.sim.Newest(c, "PIX")
		assert.Equal(c, code.Code, coded.Find("[data-copy]").AttrOr("data-copy", ""))
		assert.Contains(c, coded.Words("main"), "Copia e Cola")

		c.sim.Respond(code, sandbox.Pay, 48000)
		paid := c.open()
		receipt := paid.Follow("Receipt")
		assert.Regexp(c, "^Paid BRL 480.00", paid.Words(stageWords))
		assert.Regexp(c, "Paid ?BRL 480.00.*WA-17", receipt.Words("article"))
		assert.NotRegexp(c, "Payer|•", paid.Words("main")+receipt.Words("article"))
		assert.Equal(c, 303, c.press())
		assert.Equal(c, 1, c.codes(), "once paid, it makes none")
		c.app.Expect(409, "POST", "/links/"+c.link.ID+"/cancel", nil)
		assert.Equal(c, "WA-17", c.app.List("/payments?q=" + c.link.ID)[0].OrderID)

		c.app.Clock.Advance(72 * time.Hour)
		c.sim.Safefy.Move(code.ID, "Refunded")
		assert.Equal(c, "paid 48000", c.standing())
		assert.Regexp(c, "^Refunded BRL 480.00", c.open().Words(stageWords))
		assert.Equal(c, []string{"link.open", "link.paid"}, c.told())
	})
}

func TestALinkHasOneLiveCodeHoweverManyPress(t *testing.T) {
	byChat(t, "raast", func(c chat) {
		crowd := func() {
			var presses sync.WaitGroup
			for range 12 {
				presses.Go(func() { assert.Equal(c, 303, c.press()) })
			}
			presses.Wait()
			assert.Len(c, c.sim.Sandbox.Requests(), 1)
		}
		crowd()
		c.sim.Respond(c.sim.Newest(c, "dynamic"), sandbox.Reject, 48000) // which leaves the code payable
		assert.Contains(c, c.open().Words("main"), "That payment did not go through.")

		c.sim.Meddle("DELETE", webtest.Answering(403, `{"message":"planted"}`))
		refused := c.open().Submit("Pay", nil)
		assert.Contains(c, refused.Words("[role=alert]"), "A code could not be made")
		assert.NotContains(c, refused.Body, "planted")
		c.sim.Meddle("", nil)
		crowd()
		assert.Equal(c, 2, c.codes())

		c.app.Clock.Advance(11 * time.Minute)
		c.sim.Meddle("POST", webtest.LosingTheAnswer)
		c.press()
		c.sim.Meddle("", nil)
		crowd()
		assert.Equal(c, 3, c.codes(), "one whose answer was lost is sent again, under its own id")
		assert.Equal(c, "image/png", c.open().Follow("Save the code").Header.Get("Content-Type"))
	})
}

func TestALinkMakesOnlySoManyCodesInAnHour(t *testing.T) {
	byChat(t, "safefy", func(c chat) {
		c.sim.Meddle("POST", webtest.Answering(422, `{"message":"planted"}`))
		for range sales.LinkCodesPerHour {
			assert.Equal(c, 303, c.press())
			c.app.Clock.Advance(time.Minute)
		}
		c.sim.Meddle("", nil)
		assert.Equal(c, 429, c.press())
		assert.Equal(c, sales.LinkCodesPerHour, c.sim.Requests("POST /safefy"))
		assert.Contains(c, c.open().Words("main"), "Try again after 16:30")
		assert.NotContains(c, c.open().Body, "planted")
		c.app.Clock.Advance(50 * time.Minute)
		c.sim.Respond(c.newCode(), sandbox.Pay, 48000)
		assert.Equal(c, "paid 48000", c.standing())
	})
}

func TestAnOlderCodeIsAskedAboutBeforeAnotherIsMade(t *testing.T) {
	byChat(t, "safefy", func(c chat) {
		code := c.newCode()
		c.sim.Meddle("GET", webtest.Answering(403, "{}"))
		c.sim.Safefy.SetMischief(sandbox.Drop)
		c.sim.Respond(code, sandbox.Pay, 48000)
		c.app.Clock.Advance(time.Hour)
		assert.Contains(c, c.open().Words("main"), "If you have paid it, do not pay again")
		assert.Equal(c, 502, c.press(), "while it is not known")
		c.sim.Meddle("", nil)
		c.press()
		assert.Equal(c, "paid 48000", c.standing())
		assert.Equal(c, 1, c.codes())
	})
}

func TestMoneyOnAnOlderCodeCounts(t *testing.T) {
	byChat(t, "raast", func(c chat) {
		first := c.newCode()
		c.app.Clock.Advance(10*time.Minute + time.Second)
		second := c.newCode()
		c.sim.Raast.Scan(first.ID, 30000)
		assert.Equal(c, "open 30000 late", c.standing())
		assert.Contains(c, c.open().Words("main"), "Received PKR 300.00, PKR 180.00 left to pay")
		rest := c.newCode()
		assert.Equal(c, []sandbox.Request{rest}, c.sim.Sandbox.Requests())
		assert.EqualValues(c, 18000, rest.Amount)

		c.sim.Raast.Scan(rest.ID, 18000)
		assert.Equal(c, "paid 48000 late", c.standing())
		c.sim.Raast.Scan(second.ID, 48000)
		assert.Regexp(c, "^Overpaid PKR 960.00 PKR 480.00 too much", c.open().Words(stageWords))
		assert.Contains(c, webtest.AttentionKinds(c.app), "charge_overpaid")
		assert.Equal(c, []string{"link.open", "link.open", "link.paid", "link.paid"}, c.told())
	})
}

func TestALinkThatEndsTakesItsCodeAndStillCountsItsMoney(t *testing.T) {
	for ending, end := range map[string]func(c chat){
		"cancelled": func(c chat) { c.app.Expect(200, "POST", "/links/"+c.link.ID+"/cancel", nil) },
		"expired": func(c chat) {
			c.app.Clock.Advance(2 * time.Minute)
			require.NoError(c, c.app.Store.Intake.ExpireLinks(c.Context()))
		},
	} {
		t.Run(ending, func(t *testing.T) {
			byChat(t, "raast", func(c chat) {
				c.app.Clock.Advance(48*time.Hour - time.Minute)
				code := c.newCode()
				end(c)
				assert.Equal(c, ending+" 0", c.standing())
				assert.Contains(c, c.open().Words(stageWords), ending)
				assert.Zero(c, c.open().Find(".qr, button").Length())
				c.press()
				assert.Equal(c, 1, c.codes())
				webtest.WaitFor(c, "its code to be withdrawn", func() bool { return len(c.sim.Sandbox.Requests()) == 0 })

				payment := c.sim.Raast.Scan(code.ID, 48000)
				assert.Equal(c, "paid 48000 late", c.standing())
				assert.Contains(c, webtest.AttentionKinds(c.app), "charge_paid_late")
				c.sim.Raast.Move(payment, "P_REVERSED")
				assert.Equal(c, ending+" 0", c.standing())
				assert.Equal(c, []string{"link.open", "link." + ending, "link.paid", "link." + ending}, c.told())
			})
		})
	}
}

func TestLinksAreCheckedListedAndSearched(t *testing.T) {
	byChat(t, "safefy", func(c chat) {
		for why, more := range map[string]webtest.JSON{
			"no less than BRL 1.00": {"amount": 99},
			"takes only BRL":        {"currency": "PKR"},
			"from 1 to 90 days":     {"expiry_in_days": 0},
			"at most 300":           {"description": strings.Repeat("é", 301)},
			"Make an invoice":       {"connection_id": c.sim.Connect(c.app.API, "safepays").ConnectionID},
		} {
			assert.Contains(c, c.app.Expect(400, "POST", "/links", c.request(more)).Error.Message, why)
		}
		cashier := c.app.SignedIn(people.Cashier)
		form := cashier.Open("/till").Follow("Pay link")
		typed := webtest.Fields{"amount": "12,50", "description": "Delivery"}
		made := form.Submit("Make the link", typed)
		assert.Equal(c, made.URL.Path, form.Submit("Make the link", typed).URL.Path, "a double tap")
		assert.Contains(c, form.Submit("Make the link", webtest.Fields{"amount": "13"}).Words("[role=alert]"), "already been used")

		webtest.Send(c, "POST", made.Words("#address"), nil, "")
		assert.Equal(c, "/till", cashier.Open("/till").URL.Path, "a customer's press does not take over the till")
		assert.Equal(c, 409, cashier.Request("POST", "/charges/"+c.app.List("/charges")[0].ID+"/again", nil,
			map[string][]string{"csrf": {made.CSRF()}}).Status)
		c.sim.Respond(c.newCode(), sandbox.Pay, 48000)
		receipt := strings.ToUpper(c.app.Get("/links/" + c.link.ID).SaleID[17:])
		for _, typed := range []string{"wa17", "480", "ACAI+cakes", c.link.ID, c.link.URL, receipt, "Simulated+Payer"} {
			found := c.app.List("/links?q=" + typed)
			assert.Equal(c, []string{c.link.ID}, webtest.Column(found, func(i webtest.Item) string { return i.ID }), typed)
		}
		assert.Empty(c, c.app.As(people.Cashier).List("/links?q=Simulated+Payer"))
		assert.Contains(c, cashier.Open("/search?q=delivery").Words("#links"), "BRL 12.50")

		unused := c.newLink(nil)
		c.app.Clock.Advance(sales.LinkDays * 24 * time.Hour)
		assert.Len(c, c.app.List("/links?state=expired"), 2)
		webtest.WaitFor(c, "an unused link's expiry to be forwarded", func() bool {
			return slices.ContainsFunc(c.shop.Messages(0), func(m webtest.Message) bool {
				return m.Type == "link.expired" && m.Data.ID == unused.ID
			})
		})
	})
}

func TestALinkWaitsForWhatTheProviderMayStillTake(t *testing.T) {
	t.Run("a payment under way", func(t *testing.T) {
		byChat(t, "raast", func(c chat) {
			c.newCode()
			payment := c.app.List("/payments")[0].ProviderRef
			c.sim.Raast.Move(payment, "P_AUTHORIZED")
			c.app.Clock.Advance(11 * time.Minute)
			assert.Equal(c, 502, c.press())
			c.sim.Raast.Move(payment, "P_FAILED")
			c.press()
			assert.Equal(c, 2, c.codes())
		})
	})
	t.Run("a code that was sent late", func(t *testing.T) {
		byChat(t, "safefy", func(c chat) {
			unanswered := func(wait time.Duration) {
				c.sim.Meddle("POST", webtest.Answering(500, "{}"))
				c.press()
				c.sim.Meddle("", nil)
				c.app.Clock.Advance(wait)
			}
			unanswered(9 * time.Minute)
			unanswered(50 * time.Second)
			code := c.newCode()
			assert.Contains(c, c.open().Words("main"), "Time left 9:10", "the first has been given up")
			c.app.Clock.Advance(9*time.Minute + 20*time.Second)
			assert.Equal(c, 502, c.press())
			c.sim.Safefy.Move(code.ID, "Expired")
			assert.NotEqual(c, code.ID, c.newCode().ID)
		})
	})
}

func TestALinkStartsOnTheConnectionLastUsedAtTheTill(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		cashier := app.SignedIn(people.Cashier)
		for _, provider := range []string{"safefy", "raast"} {
			connection := sim.Connect(app.API, provider).ConnectionID
			cashier.Open("/till").Submit("Charge", webtest.Fields{"way": connection + " qr", "amount": "50"}).Submit("Next sale", nil)
			assert.Equal(t, connection, cashier.Open("/links/new").Find("#connection_id [selected]").AttrOr("value", ""))
		}
	})
}

func TestARefundedPartOfALinkLeavesNoDebt(t *testing.T) {
	byChat(t, "raast", func(c chat) {
		part := c.sim.Raast.Scan(c.newCode().ID, 30000)
		c.app.Clock.Advance(time.Minute)
		c.sim.Raast.Refund(part, 30000)
		assert.Regexp(c, "^Refunded PKR 300.00 Receipt", c.open().Words(stageWords))
		assert.NotContains(c, c.open().Words("main"), "480")
		receipt := c.open().Follow("Receipt").Words("article")
		assert.Regexp(c, "Refunded ?PKR 300.00 ?For ?Two açaí cakes", receipt)
		assert.NotContains(c, receipt, "left to pay")
		assert.EqualValues(c, 48000, c.newCode().Amount, "it can still be paid")

		c.app.Expect(200, "POST", "/links/"+c.link.ID+"/cancel", nil)
		assert.Regexp(c, "^Refunded PKR 300.00 Receipt", c.open().Words(stageWords))
		assert.Zero(c, c.open().Find("button").Length())
	})
}

func TestAPaidLinksCodeIsWithdrawn(t *testing.T) {
	byChat(t, "raast", func(c chat) {
		code := c.newCode()
		c.sim.Meddle("DELETE", webtest.Answering(403, "{}"))
		c.sim.Raast.Scan(code.ID, 48000)
		webtest.WaitFor(c, "a withdrawal that fails", func() bool { return c.sim.Requests("DELETE") > 0 })
		c.sim.Meddle("", nil)
		webtest.WaitFor(c, "the code to be withdrawn", func() bool { return c.app.Database.Count("charges WHERE withdrawn") == 1 })
		assert.Empty(c, c.sim.Sandbox.Requests())
		assert.Equal(c, "paid 48000", c.standing())
	})
}

func TestALinkThatWasPaidUnheardIsNotCancelled(t *testing.T) {
	byChat(t, "safefy", func(c chat) {
		c.sim.Safefy.SetMischief(sandbox.Drop)
		code := c.newCode()
		page := c.app.SignedIn(people.Cashier).Open("/links/" + c.link.ID)
		c.sim.Respond(code, sandbox.Pay, 48000)
		assert.Contains(c, page.Submit("Cancel the link", nil).Words(".toast"), "has been paid")
		assert.Equal(c, "paid 48000", c.standing())
	})
}

func TestALinkSaysWhenItsConnectionCannotTakeIt(t *testing.T) {
	byChat(t, "raast", func(c chat) {
		admin, connection := c.app.SignedIn(people.Admin), "/connections/"+c.endpoint.ConnectionID
		stranded := func(why string) {
			c.Helper()
			page := admin.Open("/links/" + c.link.ID)
			assert.Regexp(c, "cannot be paid.*"+why, page.Words(".notice"))
			assert.NotContains(c, page.Words("main"), "Send it to the customer")
			assert.Contains(c, admin.Open("/links").Words("#"+c.link.ID), "Cannot be paid")
			assert.Contains(c, c.open().Words(stageWords), "This link cannot be paid")
			assert.Zero(c, c.open().Find(".qr, button").Length())
			assert.Equal(c, 303, c.press())
			assert.Equal(c, 303, webtest.Send(c, "GET", c.link.URL+"/code.png", nil, "").Status)
		}
		c.newCode()
		admin.Open(connection).Submit("Disable", nil)
		stranded("is disabled")
		admin.Open(connection).Submit("Enable", nil)
		assert.Contains(c, admin.Open("/links/"+c.link.ID).Words("main"), "Send it to the customer")
		assert.Equal(c, 1, c.open().Find(".qr").Length())

		c.app.Expect(200, "POST", "/links/"+c.newLink(nil).ID+"/cancel", nil)
		asking := admin.Open(connection + "/delete")
		assert.Contains(c, asking.Words(".notice"), "1 open pay link will stop working")
		assert.Equal(c, 1, asking.Follow("See the open links").Find("tbody tr").Length())
		asking.Submit("Delete the connection", nil)
		assert.Empty(c, c.sim.Sandbox.Requests(), "its code is withdrawn while that can still be done")
		stranded("has been deleted")
		c.app.Clock.Advance(11 * time.Minute)
		stranded("has been deleted")
		assert.Equal(c, 1, c.codes())
	})
}

func TestALinkAndItsReceiptOpenWithPunctuationAfterThem(t *testing.T) {
	byChat(t, "safefy", func(c chat) {
		c.sim.Respond(c.newCode(), sandbox.Pay, 48000)
		for _, address := range []string{c.link.URL, c.app.Get("/links/" + c.link.ID).ReceiptURL} {
			for after := range strings.FieldsSeq(". ), ۔ ، ؟ ؛ 。 । … ” » ' ] — \u200f۔ 🙏 ™ ۔شکریہ .Obrigado") {
				for _, sent := range []string{url.PathEscape(after), (&url.URL{Path: after}).EscapedPath()} {
					assert.Equal(c, 200, webtest.Send(c, "GET", address+sent, nil, "").Status, after)
				}
			}
			for _, wrong := range []string{address + "a", address[:len(address)-1], address[:len(address)-26] + "..."} {
				assert.Equal(c, 404, webtest.Send(c, "GET", wrong, nil, "").Status, wrong)
			}
		}
	})
}

func TestALinkThatIsMadeUpInCashAsksForNoMore(t *testing.T) {
	byChat(t, "raast", func(c chat) {
		c.sim.Raast.Scan(c.newCode().ID, 30000)
		admin := c.app.SignedIn(people.Admin)
		settle := func(amount string) {
			admin.Open("/links/"+c.link.ID).Follow("Payments and refunds").Follow("Settled another way").
				Submit("Record it", webtest.Fields{"amount": amount})
		}
		settle("80")
		assert.Regexp(c, "PKR 100.00 left to pay PKR 100.00", c.open().Words(stageWords))
		assert.EqualValues(c, 10000, c.newCode().Amount)

		settle("100")
		assert.Regexp(c, "Settled another way.*Nothing is left to pay.*Receipt", c.open().Words("main"))
		assert.Zero(c, c.open().Find(".qr, button").Length())
		assert.Equal(c, 303, c.press())
		assert.Equal(c, 2, c.codes())
		assert.Contains(c, admin.Open("/links").Words("#"+c.link.ID), "Settled another way")
		assert.NotContains(c, admin.Open("/links/"+c.link.ID).Words("main"), "Send it to the customer")
		assert.Empty(c, admin.Open("/connections/"+c.endpoint.ConnectionID+"/delete").Words(".notice"))
		assert.Equal(c, "open 30000", c.standing())
	})
}

func TestALinkMakesNoCodeWhileARejectedWebhookSaysItWasPaid(t *testing.T) {
	byChat(t, "safefy", func(c chat) {
		code := c.newCode()
		c.endpoint.SendSigned(401, "another secret", webtest.Paid("safefy", code.ID))
		assert.Contains(c, c.open().Words(stageWords), "do not pay again")
		assert.Zero(c, c.open().Find(".qr, button").Length())
		staff := c.app.SignedIn(people.Cashier).Open("/links/" + c.link.ID)
		assert.Contains(c, staff.Words(".notice"), "may have been paid")
		assert.NotContains(c, staff.Words("main"), "Send it to the customer")

		c.app.Clock.Advance(11 * time.Minute)
		assert.Equal(c, 303, c.press())
		assert.Equal(c, 1, c.codes())
		c.app.Clock.Advance(time.Hour)
		c.endpoint.Reconcile()
		assert.NotEqual(c, code.ID, c.newCode().ID, "the provider has had time to show it, and does not")
	})
}
