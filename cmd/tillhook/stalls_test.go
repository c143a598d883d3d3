package main

import (
	"database/sql"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/web"
	"tillhook/web/webtest"
)

func TestAStalledLoopShowsInTheMetricsTheLogAndTheDoctor(t *testing.T) {
	impatient := webtest.WithConfig(func(c *web.Config) { c.Jobs.StalledAfter = time.Second })
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		app := webtest.Start(t, db, &webtest.Clock{Follow: time.Now}, impatient) // the doctor's clock is the real one
		metrics := httptest.NewServer(app.Server.Metrics)
		defer metrics.Close()
		await := func(stalled bool, gauge, logged string) {
			t.Helper()
			webtest.WaitFor(t, "the gauge", func() bool {
				return strings.Contains(webtest.Send(t, "GET", metrics.URL+"/metrics", nil, "").Body, `tillhook_job_stalled{job="confirm"} `+gauge)
			})
			webtest.WaitFor(t, "the log", func() bool { return strings.Contains(app.Log.String(), logged+`" job=confirm`) })
			webtest.WaitFor(t, "the doctor", func() bool {
				status, out, _ := invoke(t.Context(), append([]string{"doctor"}, storageArgs(app.Database)...)...)
				named := regexp.MustCompile(`(?m)^FAIL  Background work.*“confirm” has stalled since`).MatchString(out)
				assert.True(t, !named || status == 1)
				return named == stalled
			})
		}

		t.Log("one that keeps failing")
		app.Database.Exec("ALTER TABLE confirmations RENAME TO mislaid")
		await(true, "1", "has stalled")
		app.Database.Exec("ALTER TABLE mislaid RENAME TO confirmations")
		await(false, "0", "is running again")

		if app.Database.URL != "" {
			t.Log("one that hangs")
			app.Database.With(func(pool *sql.DB) {
				tx, err := pool.BeginTx(t.Context(), nil)
				require.NoError(t, err)
				defer func() { require.NoError(t, tx.Rollback()) }()
				_, err = tx.ExecContext(t.Context(), "LOCK TABLE confirmations")
				require.NoError(t, err)
				await(true, "1", "has stalled")
			})
			await(false, "0", "is running again")
		}
	})
}
