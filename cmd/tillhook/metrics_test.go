package main

import (
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/web/webtest"
)

func TestMetricsAndRequestIDs(t *testing.T) {
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		server, address := spawn(t, `running at (\S+)\n`,
			append([]string{"serve", "--listen", "127.0.0.1:0", "--metrics-listen", "127.0.0.1:0", "--log-format", "json"}, storageArgs(db)...)...)
		api := &webtest.API{T: t, URL: address[1], Token: createToken(t, db)}
		pix := webtest.Simulate(t, time.Now).Connect(api, "safefy")
		pix.Reconcile()
		api.Expect(201, "POST", "/destinations", webtest.JSON{"url": "http://localhost:1/", "mode": "test"})
		body := webtest.Paid("safefy", "p")
		for range 3 {
			pix.Send(body)
		}
		rejected := pix.Post(nil, body)
		webtest.Send(t, "POST", api.URL+"/hooks/unknown", nil, "")

		url := regexp.MustCompile(`http://\S+/metrics`).FindString(server.log.String())
		require.NotEmpty(t, url)
		var metrics string
		webtest.WaitFor(t, "forwarding to fail", func() bool {
			metrics = webtest.Send(t, "GET", url, nil, "").Body
			return strings.Contains(metrics, `tillhook_job_failures_total{job="forward"} 1`)
		})
		for _, line := range []string{
			`deliveries_total{outcome="applied",signature="valid"} 1`, `deliveries_total{outcome="duplicate",signature="valid"} 2`,
			`deliveries_total{outcome="rejected",signature="missing"} 1`, `webhooks_not_stored_total{status="404"} 1`,
			"commit_seconds_count 4", "ingest_queue_depth 0", `job_queue_depth{queue="forward"} 1`,
		} {
			assert.Contains(t, metrics, "\ntillhook_"+line+"\n")
		}
		assert.Regexp(t,
			`tillhook_last_good_reconcile_age_seconds\{connection="`+pix.ConnectionID+`",mode="test",provider="safefy"\} \d`, metrics)
		assert.Equal(t, 404, status(t, api.URL+"/metrics"), "they are not on the public address")
		assert.Regexp(t, `"request_id":"`+rejected.Header.Get("X-Request-Id")+`".*"status":401`, server.log.String())
	})
}
