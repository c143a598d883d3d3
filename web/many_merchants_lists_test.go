package web_test

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

const pager = "nav[aria-label=Pages] span"

func TestASmallShopsListsHaveNoSearch(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		connectChain(app, sim, 5).report(2, "payment.settled", 1, "pm_1", 100)
		admin := app.SignedIn(people.Admin)
		for _, path := range []string{"/connections", "/bank", "/month"} {
			assert.Zero(t, admin.Open(path).Find("main form[role=search], #look, "+pager).Length(), path)
		}
	})
}

func TestAnAccountOfManyMerchantsIsListedOnce(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		const account = "Safepay Raast " + sandbox.RaastAggregator
		shop, admin := connectChain(app, sim, 24), app.SignedIn(people.Admin)
		sim.Connect(app.API, "safefy")
		page := admin.Open("/connections")
		assert.Equal(t, []string{"Shop at safefy", account}, texts(page, "main h2"))
		assert.Equal(t, []string{"Till", shop.Name}, texts(page, "tbody a"))
		assert.Equal(t, "1 to 20 of 26", page.Words(pager))
		assert.Len(t, texts(page, ".members a"), 19)
		page = page.Follow("Next")
		assert.Equal(t, []string{account}, texts(page, "main h2"))
		assert.Equal(t, "Branch 20 Branch 21 Branch 22 Branch 23 Branch 24 Shop at raast", page.Words(".members a"))
		assert.Equal(t, "Branch 7", admin.Open("/connections?q="+shop.merchant[7]).Words(".members a"))
		assert.Equal(t, "No connections match", admin.Open("/connections?q=nowhere").Words("main h2"))

		assert.Equal(t, []string{"Endpoint", shop.Name, "Till"}, texts(admin.Open("/deliveries"), "[name=endpoint_id] option"))
		form := admin.Open("/connections/" + shop.connection[7]).Follow("Reconcile")
		assert.Len(t, texts(form, "#connection_id option"), 2)
		assert.Equal(t, account+" (Test)", form.Words("#connection_id [selected]"))
		assert.Equal(t, account, form.Submit("Reconcile", nil).Words("h1"))

		shop.report(1, "payment.reversed", 24, "pm_1", 100)
		webtest.AttentionKinds(app)
		assert.Equal(t, "1 thing needs attention", admin.Open("/connections").Words("#"+shop.ConnectionID+" .card-head .badge"))
		health := admin.Open("/status")
		assert.Equal(t, 2, health.Find("#health li").Length())
		assert.Equal(t, "1 thing needs attention", health.Words("#health li:first-child .badge"))
	})
}

func TestUnexplainedMoneyCannotHideOnALaterPage(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		sim.Raast.SetQuirk(sandbox.NetSettlements, true) // a rate card of 1%
		shop, staff := connectChain(app, sim, 24), app.SignedIn(people.Support)
		shop.Reconcile()
		count := func() string {
			path := staff.Open("/bank").Find("#look").AttrOr("hx-get", "")
			return staff.Request("GET", path, http.Header{"Hx-Request": {"true"}, "Hx-Target": {"look"}}, nil).Body
		}
		assert.Contains(t, count(), "No connection has")
		assert.Contains(t, staff.Open("/bank?show=look").Words("#only"), "No connection has")

		for branch, paidOut := range map[int]int{1: 99000, 2: 99000, 21: 90000, 22: 0} {
			shop.report(9, "payment.settled", branch, fmt.Sprint("pm_", branch), 100000)
			shop.report(1, "payment.completed", branch, fmt.Sprint("pm_waiting_", branch), 5050)
			if paidOut > 0 {
				shop.report(8, "settlement.completed", branch, fmt.Sprint("stl_", branch), paidOut)
			}
		}
		shop.Send(webtest.RaastAt(-2, "refund.completed", webtest.RaastRefund("rfd_1", "pm_2", 30000)))
		shop.report(1, "payment.reversed", 3, "pm_3", 70000)
		shop.report(24*20, "payment.settled", 23, "pm_23", 200000)
		shop.report(24*20, "settlement.completed", 23, "stl_23", 198000)
		account := app.Expect(201, "POST", "/bank-accounts", webtest.JSON{"name": "Current", "currency": "PKR", "mode": "test"}).ID
		statement := "Date,Description,Amount\n15-Dec-2025,Tea,-1.00\n10-Jan-2026,Tea,-1.00\n" // without the payout of Branch 23
		staff.Open("/bank-accounts/"+account).Upload("file", []byte(statement)).Submit("Import", nil)

		page := staff.Open("/bank")
		assert.Equal(t, "1 to 10 of 25", page.Words(pager))
		assert.Len(t, texts(page, ".trail"), 10)
		assert.Contains(t, count(), ">3 connections have unexplained money, or a payout to check.")
		only := page.Follow("See which connections need a look")
		assert.Equal(t, "Branch 21 Branch 22 Branch 23", only.Words(".trail h2 a"))
		assert.Equal(t, "90.00 990.00 1,980.00", only.Words(".trail a.text-warn strong"))
		var warned []string
		for _, each := range []webtest.Document{page, page.Follow("Next"), page.Follow("Next").Follow("Next")} {
			warned = append(warned, texts(each, ".trail:has(a.text-warn) h2 a")...)
		}
		assert.Equal(t, texts(only, ".trail h2 a"), warned, "the count agrees with the cards")
		assert.Equal(t, "Branch 22", staff.Open("/bank?show=look&q=22").Words(".trail h2 a"))

		app.Expect(204, "DELETE", "/connections/"+shop.connection[22], nil)
		app.Expect(204, "DELETE", "/connections/"+shop.connection[24], nil)
		assert.Equal(t, "Branch 21 Branch 22 Branch 23 Shop at raast", staff.Open("/bank?page=3").Words(".trail h2 a"),
			"a deleted one stays if it has had money")
	})
}

func TestAMonthOfManyMerchantsAddsUpEveryPage(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		shop, staff := connectChain(app, sim, 12), app.SignedIn(people.Support)
		for branch := 1; branch <= 12; branch++ {
			shop.report(1, "payment.completed", branch, fmt.Sprint("pm_", branch), 10000)
		}
		page := staff.Open("/month?month=2026-01").Follow("Next")
		assert.Equal(t, "All together Branch 11 Branch 12", page.Words(".month h2 bdi"))
		assert.Equal(t, []string{"0.00", "1,200.00"}, texts(page, ".month dd")[:2], "the opening and the takings")
		assert.Equal(t, "2026-01", page.Find("form[role=search] [name=month]").AttrOr("value", ""))
		assert.Equal(t, "Branch 7", staff.Open("/month?q=7").Words(".month h2 bdi"))
	})
}
