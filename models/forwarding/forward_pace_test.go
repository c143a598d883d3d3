package forwarding_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/calendar"
	"tillhook/models/forwarding"
	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/web/webtest"
)

// aboutAfter is SQL for a time that is the wait from now, with its jitter.
func aboutAfter(app *webtest.App, wait time.Duration) string {
	return fmt.Sprint("BETWEEN ", app.Clock.Now().Add(wait).UnixMicro(), " AND ", app.Clock.Now().Add(wait+wait/10).UnixMicro())
}

// twoReceivers has a destination that is in trouble, and one that is not, which shows that the sender has been round.
type twoReceivers struct {
	shop, witness *webtest.Receiver
	endpoint      *webtest.Endpoint
	sent          int
}

func newTwoReceivers(app *webtest.App, status int64) *twoReceivers {
	f := &twoReceivers{shop: app.NewReceiver(nil), witness: app.NewReceiver(nil), endpoint: app.NewEndpoint("safefy", webtest.Secret)}
	f.shop.Answer.Store(status)
	return f
}

func (f *twoReceivers) pay() {
	f.sent++
	f.endpoint.Send(webtest.Paid("safefy", fmt.Sprint("tx", f.sent)))
	f.witness.Attempts(f.sent)
}

func TestRetryAfterHoldsTheWholeDestination(t *testing.T) {
	for header, wait := range map[string]time.Duration{
		"120": 2 * time.Minute,
		webtest.Epoch.Add(time.Hour).Format(http.TimeFormat): time.Hour,
		"99999999999999999999":                               24 * time.Hour,
		"soon":                                               5 * time.Second,
	} {
		t.Run(wait.String(), func(t *testing.T) {
			webtest.Each(t, func(t *testing.T, app *webtest.App) {
				f := newTwoReceivers(app, 429)
				f.shop.RetryAfter.Store(&header)
				f.pay()
				f.shop.Attempts(1)
				f.shop.Answer.Store(200)
				app.Stop()
				app = webtest.Start(t, app.Database, app.Clock, webtest.InPlaceOf(app), webtest.ForwardingToLoopback)
				app.Clock.Advance(wait - time.Second)
				f.pay()
				f.pay()
				assert.Len(t, f.shop.Messages(1), 1, "not even a new message goes, nor after a restart")
				app.Clock.Advance(time.Second + min(wait/10, 24*time.Hour-wait))
				assert.Len(t, f.shop.Attempts(4), 4)
			}, webtest.ForwardingToLoopback)
		})
	}
}

func TestAnOverloadedDestinationGetsOneMessageAtATimeAfterLongerPauses(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		f := newTwoReceivers(app, 502)
		f.pay()
		f.shop.Attempts(1)
		for range 9 {
			f.pay()
		}
		for i, pause := range []time.Duration{5 * time.Second, 10 * time.Second, 20 * time.Second, 40 * time.Second, time.Minute, time.Minute} {
			require.Len(t, f.shop.Attempts(i+1), i+1)
			require.Equal(t, 1, app.Database.Count("destinations WHERE not_before "+aboutAfter(app, pause)), pause)
			f.shop.Answer.Store([]int64{504, 429, 502, 502, 502, 429}[i])
			app.Clock.Advance(pause + pause/10)
		}
		f.shop.Attempts(7)
		f.shop.Answer.Store(200)
		page := app.SignedIn(people.Admin).Open("/destinations/" + f.shop.ID)
		assert.Contains(t, page.Words(".notice"), "nothing is sent until")
		page.Submit("Stop waiting", nil)
		f.shop.Attempts(10)
		app.Clock.Advance(time.Minute)
		webtest.WaitFor(t, "all to be delivered", func() bool { return app.Database.Count("forwards WHERE state <> 'delivered'") == 0 })
		assert.Zero(t, app.Database.Count("destinations WHERE slowdowns > 0"))
	}, webtest.ForwardingToLoopback)
}

func TestMessagesThatFailTogetherComeBackApart(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		f := newTwoReceivers(app, 500)
		for range 5 {
			f.pay()
		}
		f.shop.Attempts(5)
		assert.Equal(t, 5, app.Database.Count("(SELECT DISTINCT due_at FROM forwards WHERE state = 'pending') AS times"))
	}, webtest.ForwardingToLoopback)
}

func TestGoneDisablesTheDestinationAndKeepsItsMessages(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		f := newTwoReceivers(app, 410)
		f.pay()
		assert.Equal(t, "pending", f.shop.Attempts(1)[0].MessageState)
		f.shop.Answer.Store(200)
		app.Clock.Advance(time.Hour)
		f.pay()
		assert.Len(t, f.shop.Messages(1), 1)
		assert.Contains(t, app.Call("GET", "/destinations/"+f.shop.ID, nil).Body, `"enabled":false`)
		assert.Contains(t, app.List("/audit?area=destination")[0].Detail, "410 Gone")
		require.NoError(t, app.Store.Reports.ReviewAttention(t.Context()))
		assert.Equal(t, "destination_gone", app.List("/attention")[0].Kind)

		page := app.SignedIn(people.Admin).Open("/attention").Follow("See the destination")
		assert.Contains(t, page.Words(".notice"), "Its messages are kept")
		assert.Contains(t, page.Words("tbody"), "Waiting to be enabled")
		assert.Empty(t, page.Submit("Enable", nil).Words(".notice"))
		assert.Equal(t, "delivered", f.shop.Attempts(3)[2].MessageState)
		require.NoError(t, app.Store.Reports.ReviewAttention(t.Context()))
		assert.Empty(t, app.List("/attention"))
	}, webtest.ForwardingToLoopback)
}

func TestAMessageThatHangsDoesNotStopASlowedDestination(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		f := newTwoReceivers(app, 429)
		f.pay()
		f.shop.Attempts(1)
		f.shop.Answer.Store(0)
		app.Clock.Advance(6 * time.Second)
		f.shop.Messages(2)
		f.shop.Answer.Store(200)
		f.pay()
		assert.Equal(t, 200, f.shop.Attempts(2)[0].Status, "the second to end is the new one, not the one that times out")
	}, webtest.ForwardingToLoopback)
}

func TestWhatAnOldURLAsksForIsNotObeyed(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		f := newTwoReceivers(app, 200)
		f.pay()
		late := &forwarding.Attempt{
			Status:     410,
			RetryAfter: time.Hour,
			SentTo:     "https://old.example/hook",
			CreatedAt:  calendar.At(app.Clock.Now()),
		}
		f.shop.Attempts(1)
		id := storage.ParseID[storage.DestinationID](f.shop.ID)
		earlier, err := app.Store.Forwarding.Attempts(t.Context(), id, nil, storage.PageRequest{Limit: 1})
		require.NoError(t, err)
		late.Forward = earlier.Items[0].Forward
		require.NoError(t, app.Store.Forwarding.SaveAttempts(t.Context(), id, []*forwarding.Attempt{late}))
		f.pay()
		assert.Len(t, f.shop.Messages(2), 2)
	}, webtest.ForwardingToLoopback)
}
