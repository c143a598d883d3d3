package main

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"tillhook/web/webtest"
)

func TestDoctor(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		finds := func(status int, line string, args ...string) {
			t.Helper()
			got, out, _ := invoke(t.Context(), append(append([]string{"doctor"}, storageArgs(app.Database)...), args...)...)
			assert.Equal(t, status, got, out)
			assert.Regexp(t, "(?m)^"+line, out)
			for _, secret := range []string{webtest.Credentials("safepays")["api_key"], "/hooks/", "planted"} {
				assert.NotContains(t, out, secret)
			}
		}
		finds(0, `(ok  |warn)  Database.*\nok    Key.*\nwarn  People.*\nwarn  Public URL.*public https.*\nwarn  Connections`)
		raast, invoices := sim.Connect(app.API, "raast"), sim.Connect(app.API, "safepays")
		finds(0, "ok    Shop at raast.*\nok    Shop at safepays")
		app.Clock.Advance(1000)
		invoices.Deliver(401, nil, "{}")
		finds(0, `warn  Shop at safepays.*rejected \(header_missing\).*/deliveries/dlv_`)
		app.NewEndpoint("safefy", "")
		finds(0, "warn  Shop at safefy.*no API credentials.*\nwarn.*no signing secret")

		sim.Meddle("/safepays", webtest.Answering(401, `{"error":"Invalid\u001b[2J key"}`))
		finds(1, "FAIL  Shop at safepays[^\x1b]*/connections/"+invoices.ConnectionID+"/credentials$")
		sim.Meddle("/webhooks", webtest.Rewriting(app.URL, "https://old.example.com"))
		finds(1, "FAIL  Shop at raast.*no longer this endpoint's.*"+raast.ConnectionID+"/webhooks")
		sim.Meddle("", nil)

		stranger, redirector := httptest.NewServer(http.NotFoundHandler()), httptest.NewServer(http.RedirectHandler(app.URL, http.StatusMovedPermanently))
		defer redirector.Close()
		finds(1, "FAIL  Public URL.*404, but not as Tillhook", "--public-url", stranger.URL)
		finds(1, "FAIL  Public URL.*redirects", "--public-url", redirector.URL)
		finds(1, "FAIL  Public URL.*another Tillhook", "--public-url", webtest.Start(t, webtest.SQLite(t), app.Clock).URL)
		stranger.Close()
		finds(1, "FAIL  Public URL.*cannot be reached.*start the server", "--public-url", stranger.URL)
		finds(1, "FAIL  Key.*not the one", "--secret-key", "planted"+strings.Repeat("A", 36)+"=")
		finds(1, "FAIL  Database.*no database in", "--database-url", "", "--data-dir", t.TempDir())

		app.Database.Exec("DELETE FROM goose_db_version WHERE version_id > 1")
		finds(1, "FAIL  Database.*older Tillhook")
		assert.Equal(t, 2, app.Database.Count("goose_db_version"), "it migrates nothing")
	})
}
