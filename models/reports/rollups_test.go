package reports_test

import (
	"crypto/rand"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/calendar"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/state"
	"tillhook/web/webtest"
)

func TestASumIsTheSameHoweverItsTimeLiesAcrossDaysAndMonths(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		pix, times := sim.Connect(app.API, "safefy"), []calendar.Instant{0}
		for i, text := range []string{
			"2025-09-30T19:00", "2025-09-30T23:45", "2025-10-01T00:00", "2025-10-01T03:00", "2025-10-16T12:00", "2025-10-18T00:00",
			"2025-10-18T11:45", "2025-10-18T19:00", "2025-10-19T19:00", "2025-10-21T03:00",
			"2025-11-30T23:45", "2026-01-01T00:00", "2026-01-14T10:15",
		} {
			at, err := time.Parse("2006-01-02T15:04", text)
			require.NoError(t, err)
			body := webtest.Safefy(rand.Text(), "payment.completed",
				fmt.Sprintf(`"id":%q,"amount":%d,"status":"Completed","completedAt":"%s:00Z"`, rand.Text(), 1<<i, text))
			require.Equal(t, 200, pix.Post(pix.Sign(body), body).Status)
			times = append(times, calendar.At(at))
		}
		for _, from := range times {
			for _, before := range times {
				var want, got int64
				when := lists.Scope{Viewer: people.Everything, From: from, Before: before}
				for i, at := range times[1:] {
					if when.Covers(at) {
						want += 1 << i
					}
				}
				totals, err := app.Store.Reports.SumPayments(t.Context(), lists.RecordFilter{Scope: when, Kind: state.Payment})
				require.NoError(t, err)
				for _, total := range totals {
					got += total.MoneyIn
				}
				assert.Equal(t, want, got, "from %s, before %s", from.Time(), before.Time())
			}
		}
	})
}
