package upkeep_test

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/calendar"
	"tillhook/models/people"
	"tillhook/models/upkeep"
	"tillhook/web"
	"tillhook/web/webtest"
)

func TestRetention(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		prune := func(keep upkeep.Retention) (batches int) {
			require.NoError(t, app.Store.Upkeep.Prune(t.Context(), keep, func() bool { batches++; return true }))
			return batches
		}
		keep := upkeep.Retention{Rejected: 30 * calendar.Day, Bodies: 400 * calendar.Day}
		endpoint := webtest.RejectMany(app, 450)
		rejected := app.List("/deliveries")
		mended, forgotten := app.Replay(rejected[0]), rejected[1]
		body := webtest.Paid("safepays", "old")
		applied := endpoint.SendSigned(200, webtest.Secret, body)
		require.NoError(t, app.Store.Lists.IndexForSearch(t.Context(), 100, nil))
		acts := app.Database.Count("acts")

		app.Elapse(30*calendar.Day - time.Second)
		young := endpoint.Deliver(401, nil, "young")
		assert.Zero(t, prune(keep))
		app.Elapse(2 * time.Second)
		assert.Zero(t, prune(upkeep.Retention{}), "zero is for ever")
		assert.Equal(t, 3, prune(keep))
		assert.Equal(t, []string{young.ID, rejected[0].ID},
			webtest.Column(app.List("/deliveries?outcome=rejected"), func(i webtest.Item) string { return i.ID }))
		assert.Equal(t, 200, app.Call("GET", "/deliveries/"+mended.ID+"/body", nil).Status, "what a replay has applied keeps its evidence")
		assert.Contains(t, app.Expect(404, "GET", "/deliveries/"+forgotten.ID, nil).Error.Message, "pruned")
		assert.Len(t, app.List("/deliveries?q=940"), 3)
		assert.Equal(t, 1, app.Database.Count("(SELECT SUM(total) AS sum FROM traffic) AS charted WHERE sum = 4"))

		app.Elapse(370 * calendar.Day)
		prune(keep)
		assert.Zero(t, app.Database.Count("contents"))
		assert.Equal(t, acts, app.Database.Count("acts"))
		page := app.SignedIn(people.Support).Open("/deliveries/" + applied.ID)
		assert.Contains(t, page.Words("main"), "have been pruned")
		assert.NotContains(t, page.Words("main button"), "Replay")
		app.Expect(410, "GET", "/deliveries/"+applied.ID+"/body", nil)
		app.Expect(410, "POST", "/deliveries/"+applied.ID+"/replay", nil)
		app.Expect(409, "POST", "/replays?outcome=applied", nil)
		assert.Len(t, endpoint.Records("payments"), 2)
		assert.Equal(t, "duplicate", endpoint.SendSigned(200, webtest.Secret, body).Outcome)
	})
}

func TestLargeBodiesArePrunedFewAtATime(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint := app.NewEndpoint("safepays", webtest.Secret)
		for i := range 6 {
			endpoint.Send(webtest.Paid("safepays", strconv.Itoa(i)) + strings.Repeat(" ", 900_000))
		}
		app.Elapse(2 * calendar.Day)
		var left []int
		require.NoError(t, app.Store.Upkeep.Prune(t.Context(), upkeep.Retention{Bodies: calendar.Day}, func() bool {
			left = append(left, app.Database.Count("contents"))
			return true
		}))
		assert.Equal(t, []int{1, 0}, left)
	})
}

func TestTheServerPrunesByItself(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		shop, endpoint := app.NewReceiver(nil), app.NewEndpoint("safepays", webtest.Secret)
		endpoint.Deliver(401, nil, "{}")
		endpoint.Send(webtest.Paid("safepays", "p"))
		shop.Attempts(1)
		app.Elapse(3 * calendar.Day)
		webtest.WaitFor(t, "pruning", func() bool { return app.Database.Count("forwards")+app.Database.Count("attempts") == 0 })
		assert.Equal(t, []string{"p"}, webtest.Refs(app.List("/deliveries")))
		assert.Zero(t, app.Database.Count("contents"))
	}, webtest.ForwardingToLoopback, webtest.WithConfig(func(c *web.Config) {
		c.Jobs.Retention = upkeep.Retention{Rejected: calendar.Day, Bodies: 2 * calendar.Day}
	}))
}

func TestAStatementThatNobodyImportsIsDeletedAfterADay(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		account := app.Expect(201, "POST", "/bank-accounts", webtest.JSON{"name": "Current", "currency": "PKR", "mode": "live"}).ID
		app.SignedIn(people.Admin).Open("/bank-accounts/"+account).Upload("file", []byte("Date,Description,Amount\n13-Jan-2026,Wages,-1.00\n"))
		for _, left := range []int{1, 0} {
			app.Elapse(13 * time.Hour)
			require.NoError(t, app.Store.Upkeep.Prune(t.Context(), upkeep.Retention{}, func() bool { return true }))
			assert.Equal(t, left, app.Database.Count("uploads"))
		}
	})
}
