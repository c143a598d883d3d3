package ingest_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"tillhook/web/webtest"
)

func TestTwentyCopiesApplyOnce(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		for _, provider := range webtest.Providers {
			endpoint, body := app.NewEndpoint(provider, webtest.Secret), webtest.Paid(provider, "p")
			assert.Equal(t, map[int]int{200: 20}, atOnce(20, func(int) int { return endpoint.Post(endpoint.Sign(body), body).Status }))
			assert.Len(t, app.List("/deliveries?outcome=applied&endpoint_id="+endpoint.ID), 1)
			assert.Len(t, app.List("/deliveries?outcome=duplicate&endpoint_id="+endpoint.ID), 19)
			assert.EqualValues(t, 94000, endpoint.Payment().Amount)
		}
		assert.Equal(t, 3, app.Database.Count("events"))
	})
}

func TestFailedCommitLeavesNothing(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint, body := app.NewEndpoint("raast", webtest.Secret), webtest.Paid("raast", "doomed")
		mend := app.Database.FailCommitsOf("doomed")
		answer := endpoint.Post(endpoint.Sign(body), body)
		assert.Equal(t, 503, answer.Status)
		assert.NotEmpty(t, answer.Header.Get("Retry-After"))
		assert.Equal(t, 503, endpoint.Post(nil, body).Status, "a rejection too is stored before it is answered")
		for _, table := range []string{"deliveries", "contents", "events", "records"} {
			assert.Zero(t, app.Database.Count(table), table)
		}
		assert.Contains(t, app.Log.String(), "could not store deliveries")

		mend()
		assert.Equal(t, "applied", endpoint.Send(body).Outcome, "the retry is no duplicate")
	})
}

func TestBadEventFailsNoNeighbour(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint := app.NewEndpoint("safefy", webtest.Secret)
		app.Database.FailCommitsOf("doomed")
		statuses := atOnce(200, func(i int) int {
			body := webtest.Paid("safefy", fmt.Sprint(i/2)) // each twice, so that a batch has duplicates to get wrong
			if i >= 190 || i%20 < 2 {
				body = webtest.Paid("safefy", "doomed")
			}
			return endpoint.Post(endpoint.Sign(body), body).Status
		})
		assert.Equal(t, map[int]int{200: 170, 503: 30}, statuses)
		assert.Len(t, endpoint.Records("payments"), 85)
		assert.Len(t, app.List("/deliveries?outcome=applied"), 85)
		assert.Len(t, app.List("/deliveries?outcome=duplicate"), 85)
	})
}
