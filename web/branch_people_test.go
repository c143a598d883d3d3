package web_test

import (
	"net/url"
	"path"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/models/reports"
	"tillhook/web/webtest"
)

func TestAManagerGrantsNoMoreThanTheyHave(t *testing.T) {
	eachBranchedShop(t, func(t *testing.T, c branchedShop) {
		manager := c.SignedIn(people.Manager, c.north)
		own, rover, peer := c.NewUser(people.Cashier, c.north), c.NewUser(people.Cashier, c.north, c.south), c.NewUser(people.Manager, c.north)
		list := manager.Open("/people")
		assert.Equal(t, "Test cashier"+own+"Cashier · North Password only", list.Words("#people"))
		for _, email := range []string{rover, peer, manager.Email, webtest.OwnerEmail} {
			user, err := c.Store.People.UserByEmail(t.Context(), email)
			require.NoError(t, err)
			for _, action := range []string{"", "/reset"} {
				form := url.Values{"csrf": {list.CSRF()}, "active": {"false"}}
				assert.Equal(t, 404, manager.Request("POST", "/people/"+user.ID.String()+action, nil, form).Status)
			}
		}
		invitation, person := list.Follow("Invite someone"), list.Follow("Test cashier")
		for _, grant := range [][2]string{{"manager", c.north}, {"admin", c.north}, {"cashier", "*"}, {"cashier", c.south}} {
			form := url.Values{"csrf": {list.CSRF()}, "email": {"new@example.com"}, "role": {grant[0]}, "branches": {grant[1]}}
			for _, page := range []webtest.Document{person, invitation} {
				action := page.Find("form:has([name=role])").AttrOr("action", "")
				assert.Equal(t, 422, manager.Request("POST", action, nil, form).Status, grant)
			}
		}
		link := webtest.LinkShownOnce(c.App, invitation.Submit("Make the link", webtest.Fields{"email": "new@example.com"}))
		joined, err := c.Store.People.UseLink(t.Context(), path.Base(link), "New", webtest.Password, "")
		require.NoError(t, err)
		assert.Equal(t, []string{c.north}, joined.Branches.Listed())

		reset := webtest.LinkShownOnce(c.App, person.Submit("Make a reset link", nil))
		c.SignedIn(people.Admin).Open(person.URL.Path).Submit("Save", webtest.Fields{"role": "admin"})
		assert.Equal(t, 404, webtest.NewVisitor(t, c.URL).Open(reset).Status, "it would make the manager an admin")
	})
}

func TestOnlyBookkeepersReadAWholeStatement(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		north, south, raast := app.NewBranch("North"), app.NewBranch("South"), app.NewEndpoint("raast", webtest.Secret)
		app.Place(raast.ConnectionID, north)
		settle := func(token string, amount int) string {
			return raast.Send(webtest.RaastAt(-48, "settlement.completed", webtest.RaastPayment(token, amount))).RecordID
		}
		settle("whole", 70000)
		parts := settle("parts", 50000)
		account := app.Expect(201, "POST", "/bank-accounts", webtest.JSON{"name": "Main", "currency": "PKR", "mode": "test"}).ID
		file := "Date,Description,Amount\n13-Jan-2026,Safepay,700.00\n14-Jan-2026,Part one,200.00\n14-Jan-2026,Part two,300.00\n" +
			"14-Jan-2026,Wages,-10.00\n14-Jan-2026,Loan,9000.00\n"
		statements := "/bank-accounts/" + account + "/statements"
		assert.Equal(t, 403, app.As(people.Bookkeeper, north).CallRaw("POST", statements, file).Status)
		require.Equal(t, 201, app.As(people.Support).CallRaw("POST", statements, file).Status)
		lines := func(role people.Role, branchIDs ...string) []webtest.Item {
			return app.As(role, branchIDs...).List("/bank-accounts/" + account + "/lines")
		}
		assert.Len(t, lines(people.Bookkeeper), 5)
		assert.Len(t, lines(people.Support), 1)
		assert.Len(t, lines(people.Bookkeeper, north), 1)
		assert.Empty(t, lines(people.Bookkeeper, south))

		support := app.SignedIn(people.Support)
		payout := support.Open("/settlements/" + parts + "?line=loan")
		assert.Contains(t, payout.Words("#arrival"), "Part two")
		for _, page := range []webtest.Document{payout, support.Open("/bank-accounts/" + account + "?show=other_credits")} {
			assert.NotRegexp(t, "Loan|Wages", page.Body)
		}
		loan := lines(people.Admin)[0].ID
		assert.Equal(t, 404, payout.Submit("Accept", webtest.Fields{"line": loan}).Status, "matching it would show it")
		payout.Submit("Accept", nil)
		assert.Len(t, lines(people.Support), 3)

		app.SignedIn(people.Admin).Open("/bank-accounts/"+account).Submit("Save", webtest.Fields{"branch_id": south})
		assert.Len(t, lines(people.Bookkeeper, south), 5)
		assert.Empty(t, app.As(people.Bookkeeper, north).List("/bank-accounts"))
	})
}

func TestAShiftsSlipHasWhatHappenedSinceTheLast(t *testing.T) {
	eachBranchedShop(t, func(t *testing.T, c branchedShop) {
		cashier := c.SignedIn(people.Cashier, c.north)
		ringUp := func(amount string, paid int64) webtest.Document {
			c.Elapse(time.Second)
			sale := cashier.Open("/till").Submit("Charge", webtest.Fields{"amount": amount})
			c.pay(t, "dynamic", paid)
			sale = cashier.Open(sale.URL.Path)
			cashier.Request("POST", sale.URL.Path+"/next", nil, url.Values{"csrf": {sale.CSRF()}})
			return sale
		}
		ringUp("100", 10000)
		ringUp("50", 4500).Follow("Settled another way").Submit("Record it", webtest.Fields{"note": "Coins"})
		ringUp("30", 1000)
		c.sell(t, c.norths, 777700)
		current := cashier.Open("/till").Follow("Your shift")
		slip := current.Submit("End the shift", nil)
		assert.Regexp(t, `Payments ?3 ?Money in ?PKR 155.00.*Unfinished sales.*PKR 30.00.*PKR 5.00 taken by Test cashier`, slip.Words("#slip"))
		assert.Equal(t, slip.URL.Path, current.Submit("End the shift", nil).URL.Path, "a second press ends no other")

		c.sim.Raast.PayOut("completed")
		c.sim.Settle()
		c.Elapse(time.Minute)
		first := c.List("/payments?q=100.00")[0].ID
		c.As(people.Manager, c.south).Expect(404, "POST", "/payments/"+first+"/refund", webtest.JSON{"amount": 1, "reason": "TechnicalProblem"})
		c.As(people.Manager, c.north).Expect(201, "POST", "/payments/"+first+"/refund",
			webtest.JSON{"amount": 2000, "reason": "TechnicalProblem"})
		c.sim.Settle()
		ringUp("7", 700)
		assert.Regexp(t, "Payments ?1 ?Money in ?PKR 7.00 ?Money out ?PKR 20.00", cashier.Open("/till/shift").Words("#slip"))
		assert.Contains(t, c.SignedIn(people.Manager, c.north).Open("/day-close").Words("#shifts"), "PKR 155.00")
		for _, other := range []*webtest.Visitor{c.SignedIn(people.Manager, c.south), c.SignedIn(people.Cashier, c.north)} {
			assert.Equal(t, 404, other.Open(slip.URL.Path).Status)
		}
	})
}

func TestAStreamIsWokenOnlyByItsOwnBranch(t *testing.T) {
	eachBranchedShop(t, func(t *testing.T, c branchedShop) {
		stream := c.SignedIn(people.Manager, c.north).Stream("/stream?topics=records+charges")
		c.sell(t, c.souths, 900)
		c.Expect(201, "POST", "/links", webtest.JSON{"connection_id": c.norths.ConnectionID, "amount": 5000})
		c.sell(t, c.souths, 900)
		assert.Equal(t, "data: charges", stream.Await("charges"))
	})
}

func TestAdviceOnAPayoutLeadsToAPageThatItsBranchCanOpen(t *testing.T) {
	eachBranchedShop(t, func(t *testing.T, c branchedShop) {
		for i := range reports.CasesShown + 1 {
			c.sell(t, c.shared, 70000+i, "branch_id", c.south)
			c.sim.Raast.PayOutTo("completed", c.sharedMerchant)
			c.sim.Settle()
		}
		c.Place(c.shared.ConnectionID, c.north)
		c.norths.Reconcile()
		c.Elapse(10 * 24 * time.Hour)
		account := c.Expect(201, "POST", "/bank-accounts", webtest.JSON{"name": "Main", "currency": "PKR", "mode": "test"}).ID
		file := "Date,Description,Amount\n13-Jan-2026,Rent,-1.00\n24-Jan-2026,Wages,-10.00\n"
		require.Equal(t, 201, c.CallRaw("POST", "/bank-accounts/"+account+"/statements", file).Status)
		require.NoError(t, c.Store.Reports.ReviewAttention(t.Context()))
		payouts := c.SignedIn(people.Manager, c.north).Open("/attention").Follow("See the payouts")
		assert.Equal(t, reports.CasesShown+1, payouts.Find("tbody tr").Length())
	})
}
