package reports_test

import (
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/calendar"
	"tillhook/models/people"
	"tillhook/web/mailbox"
	"tillhook/web/webtest"
)

func failSettlement(raast *webtest.Endpoint, ref string) {
	raast.Send(webtest.Raast("settlement.failed", "settlement", webtest.RaastPayment(ref, 900)))
}

// eachWithMail has a support person, and what they have been mailed so far.
func eachWithMail(t *testing.T, test func(t *testing.T, app *webtest.App, support *webtest.Visitor, mail func() []mailbox.Mail)) {
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		box := webtest.NewMailbox(t, mailbox.Options{})
		app := webtest.Start(t, db, &webtest.Clock{}, webtest.MailingTo(t, box))
		email, support := app.NewUser(people.Support), webtest.NewVisitor(t, app.URL)
		webtest.SignIn(support, email, webtest.Password)
		app.Database.Exec("UPDATE users SET alerts = 'none'")
		test(t, app, support, func() []mailbox.Mail {
			require.NoError(t, app.Store.Reports.ReviewAttention(t.Context()))
			return app.MailFor(box, email)
		})
	})
}

func TestAnItemIsTakenByOnePerson(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		failSettlement(app.NewEndpoint("raast", webtest.Secret), "stl_1")
		require.NotEmpty(t, webtest.AttentionKinds(app))
		support, manager := app.SignedIn(people.Support), app.SignedIn(people.Manager)
		stale := manager.Open("/attention")
		assert.Contains(t, support.Open("/attention").Submit("Take it", nil).Words("#items"), "Yours")
		refused := stale.Submit("Take it", nil)
		assert.Contains(t, refused.Words(".toast"), "Test support has just taken this.")
		assert.Contains(t, refused.Words("#items"), "Taken by Test support")
		assert.NotRegexp(t, "Yours|Taken by", refused.Submit("Take it", nil).Submit("Leave it to others", nil).Words("#items"))
	})
}

func TestAnItemWaitsUntilItsDayOrANewCase(t *testing.T) {
	eachWithMail(t, func(t *testing.T, app *webtest.App, support *webtest.Visitor, mail func() []mailbox.Mail) {
		raast := app.NewEndpoint("raast", webtest.Secret)
		failSettlement(raast, "stl_1")
		require.Empty(t, mail())
		wait := func(day string) webtest.Document {
			return support.Open("/attention").Follow("Let it wait").
				Submit("Let it wait", webtest.Fields{"until": day, "text": "Ticket 81", "asked_provider": "true"})
		}
		for _, day := range []string{"2026-01-15", "2026-03-17", "soon"} {
			refused := wait(day)
			assert.Equal(t, "Choose a day from 2026-01-16 to 2026-03-16.", refused.Words("[role=alert]"), day)
			assert.Equal(t, "Ticket 81", refused.Find("#text").Text())
		}
		assert.Regexp(t, "Until 16 Jan 2026.*asked the provider.*Test support wrote: Ticket 81", wait("2026-01-16").Words("#waiting"))
		assert.Equal(t, "Nothing needs attention now, and 1 item is waiting.", support.Open("/").Words("#standing"))

		app.Elapse(8*time.Hour + 29*time.Minute) // to a minute before the shop's midnight
		require.Empty(t, mail())
		app.Elapse(time.Minute)
		require.Len(t, mail(), 1)
		assert.Contains(t, mail()[0].Text, "It was waiting until 16 Jan 2026.")
		assert.Contains(t, support.Open("/attention").Words("#items"), "Back from waiting")

		wait("2026-02-01")
		failSettlement(raast, "stl_2")
		assert.Len(t, mail(), 2)
		assert.Empty(t, support.Open("/attention").Words("#waiting"))
		wait("2026-02-01")
		assert.Empty(t, support.Open("/attention").Submit("Stop waiting", nil).Words("#waiting"))
	})
}

func TestWhoeverKeptAClaimIsToldWhenAPaymentFitsIt(t *testing.T) {
	eachWithMail(t, func(t *testing.T, app *webtest.App, support *webtest.Visitor, mail func() []mailbox.Mail) {
		raast, search := app.NewEndpoint("raast", webtest.Secret), "/search?q="+url.QueryEscape("1,500 from Bilal today")
		pay := func(token, amount, name string) string {
			members := `"token":"` + token + `","amount":"` + amount + `","debitor":{"name":"` + name + `"}`
			return raast.Send(webtest.RaastAt(0, "payment.completed", members)).RecordID
		}
		assert.Zero(t, support.Open("/search?q=today").Find("#keep-claim").Length())
		failed := support.Open(search)
		for range 2 {
			assert.Contains(t, failed.Submit("Keep the claim", nil).Words("#items"), "They said: “1,500 from Bilal today”.")
		}
		require.Equal(t, []string{"claim_kept"}, webtest.AttentionKinds(app))

		pay("pm_other_amount", "90000", "Bilal Khan")
		pay("pm_other_payer", "150000", "Sana Mir")
		require.Empty(t, mail())
		fitting := pay("pm_late", "150000", "Bilal Khan")
		require.Len(t, mail(), 1)
		assert.Contains(t, mail()[0].Subject, "A payment has come that may fit a customer's claim")
		assert.Equal(t, "/payments/"+fitting, support.Open("/attention").Follow("See the payment").URL.Path)
		assert.Contains(t, failed.Submit("Keep the claim", nil).Words(".toast"), "A payment fits this now.")

		support.Open("/attention").Follow("Close with a note").Submit("Close the item", webtest.Fields{"note": "It was his"})
		assert.Empty(t, webtest.AttentionKinds(app))
	})
}

func TestAClaimThatNothingFitsComesBackAndIsToldOfNoOtherBranchsMoney(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		north, south, raast := app.NewBranch("North"), app.NewBranch("South"), app.NewEndpoint("raast", webtest.Secret)
		app.Place(raast.ConnectionID, south)
		app.SignedIn(people.Support, north).Open("/search?q=1500").Submit("Keep the claim", nil)
		raast.Send(webtest.RaastAt(0, "payment.completed", webtest.RaastPayment("pm_south", 150000)))
		app.Elapse(3 * calendar.Day)
		require.Contains(t, webtest.AttentionKinds(app), "claim_kept")
		assert.Regexp(t, "^A customer says they have paid, and no payment fits.*Back from waiting",
			app.SignedIn(people.Support, north).Open("/attention").Words("#items"))
		assert.NotContains(t, app.SignedIn(people.Support, south).Open("/attention").Words("main"), "1500")
	})
}
