package web_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/mailbox"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// branchedShop has two branches with a connection each, and one that they share.
type branchedShop struct {
	*webtest.App
	sim                    *webtest.Simulated
	north, south           string
	sharedMerchant         string
	norths, souths, shared *webtest.Endpoint
}

func eachBranchedShop(t *testing.T, test func(*testing.T, branchedShop)) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		sim := webtest.Simulate(t, app.Clock.Now)
		merchants := sim.ConnectMerchants(app.API, "South's", "Everyone's")
		c := branchedShop{
			app, sim, app.NewBranch("North"), app.NewBranch("South"), merchants[2].Merchant,
			merchants[0].Endpoint, merchants[1].Endpoint, merchants[2].Endpoint,
		}
		app.Place(c.norths.ConnectionID, c.north)
		app.Place(c.souths.ConnectionID, c.south)
		test(t, c)
	}, webtest.ForwardingToLoopback)
}

func qr(on *webtest.Endpoint, amount int, more ...string) webtest.JSON {
	charge := webtest.JSON{"connection_id": on.ConnectionID, "kind": "qr", "amount": amount}
	for pair := range slices.Chunk(more, 2) {
		charge[pair[0]] = pair[1]
	}
	return charge
}

func (c branchedShop) pay(t *testing.T, title string, amount int64) {
	c.sim.Respond(c.sim.Newest(t, title), sandbox.Pay, amount)
	c.sim.Settle()
}

func (c branchedShop) sell(t *testing.T, on *webtest.Endpoint, amount int, more ...string) {
	c.Expect(201, "POST", "/charges", qr(on, amount, more...))
	c.pay(t, "dynamic", int64(amount))
}

func moneyIn(api *webtest.API, query string) (sum int64) {
	for _, total := range webtest.Decode[struct {
		Items []struct {
			MoneyIn int64 `json:"money_in"`
		}
	}](api.T, api.Call("GET", "/totals?"+query, nil), 200).Items {
		sum += total.MoneyIn
	}
	return sum
}

func (c branchedShop) takings() []int64 {
	return []int64{moneyIn(c.API, "branch_id="+c.north), moneyIn(c.API, "branch_id="+c.south), moneyIn(c.API, "branch_id=none")}
}

func TestTheBranchesAndTheUnassignedAddUpToTheWhole(t *testing.T) {
	eachBranchedShop(t, func(t *testing.T, c branchedShop) {
		c.sell(t, c.norths, 10000)
		c.sell(t, c.souths, 20000)
		c.sell(t, c.shared, 4000, "branch_id", c.south)
		c.sell(t, c.shared, 800)
		assert.Equal(t, []int64{10000, 24000, 800}, c.takings())
		assert.EqualValues(t, 34800, moneyIn(c.API, ""))
		assert.EqualValues(t, 24000, moneyIn(c.As(people.Bookkeeper, c.south), "currency=PKR&state=paid"), "row by row")

		owner := c.SignedIn(people.Admin)
		assert.Regexp(t, `North ?PKR 100.00.*South ?PKR 240.00.*No branch ?PKR 8.00`, owner.Open("/").Words("#branches tbody"))
		assert.Regexp(t, `North ?PKR 100.00.*South ?PKR 240.00.*No branch ?PKR 8.00`, owner.Open("/day-close").Words("#branches tbody"))
		assert.Contains(t, owner.Open("/?period=7d").Words("main"), "PKR 348.00")
		managed := c.SignedIn(people.Manager, c.south).Open("/?period=7d")
		assert.Equal(t, "South", managed.Words("#own-branch"))
		assert.NotContains(t, managed.Body, "348.00")
		south := owner.Open("/").Follow("South")
		assert.Contains(t, south.Words("#total-PKR"), "PKR 240.00")
		assert.Equal(t, 2, owner.Open(south.Find("[data-figure]").AttrOr("href", "")).Find("tbody tr").Length())
		rows := webtest.ReadCSV(t, c.Call("GET", "/exports/money.csv?branch_id="+c.south, nil), ',')
		require.Len(t, rows, 2)
		assert.Equal(t, "South", rows[0]["branch"])
		assert.NotContains(t, owner.Open("/bank?branch_id="+c.south).Words("main"), "Everyone's")
		assert.Equal(t, 404, c.As(people.Manager, c.north).Call("GET", "/totals?branch_id="+c.south, nil).Status)
		assert.Equal(t, 404, c.As(people.Manager, c.north).Call("GET", "/totals?branch_id=none", nil).Status)
		assert.Empty(t, webtest.Differences(c.App))
	})
}

func TestATillSellsOnlyForItsOwnBranch(t *testing.T) {
	eachBranchedShop(t, func(t *testing.T, c branchedShop) {
		token, both := c.As(people.Cashier, c.north), c.As(people.Cashier, c.north, c.south)
		assert.ElementsMatch(t, []string{c.norths.ConnectionID, c.shared.ConnectionID},
			webtest.Column(token.List("/connections"), func(i webtest.Item) string { return i.ID }))
		assert.NotContains(t, token.Call("GET", "/connections", nil).Body, "http")
		assert.Equal(t, c.north, token.Expect(201, "POST", "/charges", qr(c.shared, 100)).BranchID)
		token.Expect(400, "POST", "/charges", qr(c.souths, 100))
		token.Expect(400, "POST", "/charges", qr(c.shared, 100, "branch_id", c.south))
		both.Expect(400, "POST", "/charges", qr(c.shared, 100))
		both.Expect(400, "POST", "/charges", qr(c.norths, 100, "branch_id", c.south))

		screen := webtest.NewVisitor(t, c.URL)
		webtest.Pair(c.SignedIn(people.Cashier, c.south), screen, "en")
		assert.Contains(t, screen.Open("/pos").Words("main"), "Example Shop · South")
		token.Expect(400, "POST", "/charges", qr(c.norths, 100, "screen_id", c.List("/screens")[0].ID))
		c.Expect(400, "POST", "/charges", qr(c.norths, 100, "screen_id", c.List("/screens")[0].ID))

		rover := c.SignedIn(people.Cashier)
		till := rover.Open("/till").Submit("Open the till", webtest.Fields{"branch_id": c.north})
		assert.NotContains(t, till.Words("#way"), "South's")
		assert.Equal(t, 422, till.Submit("Charge", webtest.Fields{"way": c.souths.ConnectionID + " qr", "amount": "5"}).Status)
		sale := c.Get(till.Submit("Charge", webtest.Fields{"way": c.shared.ConnectionID + " qr", "amount": "5"}).URL.Path)
		assert.Equal(t, c.north, sale.BranchID)
		assert.Contains(t, rover.Open(strings.TrimPrefix(sale.ReceiptURL, c.URL)).Words("h1"), "Example Shop · North")

		webtest.SetPIN(rover)
		webtest.SetPIN(c.SignedIn(people.Manager, c.north))
		tablet := c.SignedIn(people.Admin)
		pad := tablet.Open("/devices/new").Submit("Enrol it, and sign out", webtest.Fields{"name": "Counter", "branch_id": c.south})
		assert.NotContains(t, pad.Words("main"), "Test manager")
		assert.Contains(t, webtest.EnterPIN(tablet, "Test cashier").Words("h1"), "South")
		assert.Equal(t, 404, tablet.Open("/charges/"+sale.ID).Status)
	})
}

func TestMovingAConnectionLeavesItsClosedDaysWhereTheyWere(t *testing.T) {
	eachBranchedShop(t, func(t *testing.T, c branchedShop) {
		north := c.NewReceiver(webtest.JSON{"branch_id": c.north, "event_types": []string{"payment.paid"}})
		c.sell(t, c.shared, 700)
		c.sell(t, c.shared, 30, "branch_id", c.south)
		link := c.Expect(201, "POST", "/links", webtest.JSON{"connection_id": c.shared.ConnectionID, "amount": 5000})
		c.Place(c.shared.ConnectionID, c.north)
		assert.Equal(t, []int64{700, 30, 0}, c.takings(), "its history goes to its first branch")
		assert.Contains(t, string(north.Messages(1)[0].Body), c.north)

		c.Elapse(time.Minute)
		c.Place(c.shared.ConnectionID, c.south)
		c.sell(t, c.shared, 100000)
		webtest.Send(t, "POST", link.URL, nil, "")
		c.pay(t, "dynamic", 5000)
		c.sim.Raast.PayOutTo("completed", c.sharedMerchant)
		c.sim.Settle()
		c.norths.Reconcile()
		assert.Equal(t, []int64{5700, 100030, 0}, c.takings())
		assert.Empty(t, c.As(people.Manager, c.north).List("/settlements"))
		c.Place(c.shared.ConnectionID, c.north)
		assert.Len(t, c.As(people.Manager, c.north).List("/settlements"), 1, "a payout follows its connection")
		assert.Equal(t, []int64{5700, 100030, 0}, c.takings())
		assert.Len(t, webtest.Forwarded(c.App, north), 2)
		assert.Empty(t, webtest.ReadCSV(t, c.As(people.Bookkeeper, c.north).Call("GET", "/exports/month.csv", nil), ','), "it has South's too")
		assert.Equal(t, 404, c.SignedIn(people.Manager, c.north).Open("/bank/"+c.shared.ConnectionID).Status)
		assert.Empty(t, webtest.ReadCSV(t, c.Call("GET", "/exports/month.csv?branch_id=none", nil), ',')[0]["branch"])
		assert.Empty(t, webtest.Differences(c.App))
	})
}

func TestAPaymentThatGainsItsBranchIsForwardedThen(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		sim := webtest.Simulate(t, app.Clock.Now)
		raast, north, south := sim.Connect(app.API, "raast"), app.NewBranch("North"), app.NewBranch("South")
		raast.Secret = sim.WebhookSecret(t)
		hear := func(branch any) *webtest.Receiver {
			return app.NewReceiver(webtest.JSON{"branch_id": branch, "event_types": []string{"payment.*", "refund.*"}})
		}
		own, other, all := hear(north), hear(south), hear(nil)
		app.Expect(201, "POST", "/charges", qr(raast, 900, "branch_id", north))
		raast.Send(webtest.RaastAt(0, "payment.completed", webtest.RaastPayment("p", 900)))
		raast.Send(webtest.RaastAt(0, "refund.completed", webtest.RaastRefund("r", "p", 100)))
		assert.Empty(t, app.As(people.Support, north).List("/payments?state=received"))

		raast.Send(webtest.RaastAt(0, "payment.settled",
			fmt.Sprintf(`"qr_code_id":%q,`, sim.Newest(t, "dynamic").ID)+webtest.RaastPayment("p", 900)))
		assert.ElementsMatch(t, []string{
			"payment.pending", "payment.updated", // the code's own, which nobody paid
			"payment.paid", "payment.partially_refunded", "payment.updated", "refund.completed", "refund.updated",
		}, webtest.TypesOf(webtest.Forwarded(app, own)))
		assert.Equal(t, 1, strings.Count(fmt.Sprint(webtest.TypesOf(webtest.Forwarded(app, all))), "payment.paid"))
		assert.Empty(t, webtest.Forwarded(app, other))
		assert.Len(t, app.As(people.Support, north).List("/refunds"), 1)
		assert.Len(t, app.As(people.Support, north).List("/deliveries"), len(app.List("/deliveries")))
		assert.Empty(t, webtest.Differences(app))
	}, webtest.ForwardingToLoopback)
}

func TestAStaticCodeOnASharedConnectionGivesItsPaymentsItsBranch(t *testing.T) {
	eachBranchedShop(t, func(t *testing.T, c branchedShop) {
		code := c.SignedIn(people.Admin).Open("/codes/new").
			Submit("Make the code", webtest.Fields{"connection_id": c.shared.ConnectionID, "branch_id": c.south, "name": "Door"})
		assert.Contains(t, code.Follow("Poster").Words("h1"), "Example Shop · South")
		c.pay(t, "static", 600)
		assert.Equal(t, []int64{0, 600, 0}, c.takings())
		sale := webtest.JSON{"connection_id": c.shared.ConnectionID, "kind": "static_qr", "amount": 600}
		payment := c.List("/payments")[0].ID
		c.Expect(409, "POST", "/charges/"+c.As(people.Cashier, c.north).Expect(201, "POST", "/charges", sale).ID+"/payments/"+payment, nil)
		c.Expect(200, "POST", "/charges/"+c.As(people.Cashier, c.south).Expect(201, "POST", "/charges", sale).ID+"/payments/"+payment, nil)
	})
}

func TestEachBranchIsToldOnlyOfItsOwnTrouble(t *testing.T) {
	eachBranchedShop(t, func(t *testing.T, c branchedShop) {
		box := webtest.NewMailbox(t, mailbox.Options{})
		c.Stop()
		c.App = webtest.Start(t, c.Database, c.Clock, webtest.InPlaceOf(c.App), webtest.MailingTo(t, box))
		var managers []string
		for i, branch := range []string{c.north, c.south} {
			manager := c.SignedIn(people.Manager, branch)
			manager.Open("/account/mail").Submit("Save", webtest.Fields{"alerts": "all"})
			managers = append(managers, manager.Email)
			c.Expect(201, "POST", "/charges", qr(c.shared, 90000, "branch_id", branch))
			c.pay(t, "dynamic", int64(90000-1100*(i+1)))
		}
		require.NoError(t, c.Store.Reports.ReviewAttention(t.Context()))
		c.Elapse(2 * time.Minute)
		c.SendWhatIsDue()
		for i, branch := range []string{c.north, c.south} {
			items := c.As(people.Manager, branch).List("/attention")
			require.Len(t, items, 1)
			assert.Equal(t, branch, items[0].BranchID)
			mail := fmt.Sprint(c.MailFor(box, managers[i]))
			assert.Contains(t, mail, []string{"PKR 11.00", "PKR 22.00"}[i])
			assert.NotContains(t, mail, []string{"South", "North"}[i])
		}
	})
}

func TestAShopWithOneBranchSeesNoneOfThis(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, admin := sim.Connect(app.API, "raast"), app.SignedIn(people.Admin)
		webtest.Pair(admin, webtest.NewVisitor(t, app.URL), "en")
		branchedShop{App: app, sim: sim}.sell(t, raast, 900)
		for _, route := range app.Server.Routes() {
			path := strings.ReplaceAll(route.Path, "/connections/:id/edit", "/connections/"+raast.ConnectionID+"/edit")
			if route.Method == "GET" && !strings.ContainsAny(path, ":*") && !strings.HasPrefix(path, "/api") &&
				!regexp.MustCompile(`stream|branch`).MatchString(path) {
				assert.NotContains(t, strings.ToLower(admin.Open(path).Words("body")), "branch", path)
			}
		}

		list := admin.Open("/settings").Follow("Add another").
			Submit("Add the branch", webtest.Fields{"first_name": "Old town", "name": "Harbour"})
		assert.Regexp(t, "Harbour ?It has nothing to sell on", list.Words("#branches"))
		first := app.List("/branches")[1].ID
		assert.EqualValues(t, 900, moneyIn(app.As(people.Manager, first), ""))
		assert.Equal(t, first, app.List("/screens")[0].BranchID)
	})
}

func TestTickedMerchantsCanEachHaveABranch(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, merchant := sim.Connect(app.API, "raast"), sim.Raast.AddMerchant("Kiosk")
		app.Place(raast.ConnectionID, app.NewBranch("Kiosk"))
		app.SignedIn(people.Admin).Open("/connections/"+raast.ConnectionID+"/merchants").
			Submit("Connect", webtest.Fields{"merchant_id": merchant, "branch_for_each": "true"})
		made := app.List("/branches")[0]
		assert.Equal(t, "Kiosk 2", made.Name, "a branch that is in use is not given another merchant's money")
		assert.Equal(t, made.ID, app.List("/connections")[0].BranchID)
	})
}

func TestAnAdminChoosesTheWaysThatATillOffers(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, admin := sim.Connect(app.API, "raast"), app.SignedIn(people.Admin)
		stale, form := admin.Open("/till"), admin.Open("/connections/"+raast.ConnectionID+"/edit")
		assert.Contains(t, form.Submit("Save", webtest.Fields{"ways": ""}).Words("main"), "Choose at least one way to pay.")
		form.Submit("Save", webtest.Fields{"ways": "rtp_now"})
		assert.Equal(t, 1, admin.Open("/till").Find("#way option").Length())
		assert.Contains(t, stale.Submit("Charge", webtest.Fields{"amount": "5"}).Words("main"), "no longer offers")
		app.Expect(201, "POST", "/charges", qr(raast, 900))
	})
}
