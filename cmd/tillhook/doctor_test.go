package main

import (
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// eachOnTheRealClock is for commands that compare their own clock with a provider's.
func eachOnTheRealClock(t *testing.T, test func(t *testing.T, app *webtest.App, sim *webtest.Simulated)) {
	t.Helper()
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		test(t, webtest.Start(t, db, &webtest.Clock{Follow: time.Now}), webtest.Simulate(t, time.Now))
	})
}

func TestDoctor(t *testing.T) {
	eachOnTheRealClock(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		finds := func(status int, line string, args ...string) {
			t.Helper()
			got, out, _ := invoke(t.Context(), append(append([]string{"doctor"}, storageArgs(app.Database)...), args...)...)
			assert.Equal(t, status, got, out)
			assert.Regexp(t, "(?m)^"+line, out)
			for _, secret := range []string{webtest.Credentials("safepays")["api_key"], "/hooks/", "planted"} {
				assert.NotContains(t, out, secret)
			}
		}
		finds(0, `(ok  |warn)  Database.*\nok    Key.*\n(ok  |warn)  Disk: .*the database takes \d.*\nwarn  People.*\nwarn  Public URL.*public https.*\nwarn  Connections`)
		raast, invoices := sim.Connect(app.API, "raast"), sim.Connect(app.API, "safepays")
		finds(0, "ok    Shop at raast.*\nok    Shop at safepays")
		invoices.Deliver(401, nil, "{}")
		finds(0, `warn  Shop at safepays.*rejected \(header_missing\).*/deliveries/dlv_`)
		app.NewEndpoint("safefy", "")
		finds(0, "warn  Shop at safefy.*no API credentials.*\nwarn.*no signing secret")

		sim.Meddle("/safepays", webtest.Answering(401, `{"error":"Invalid\u001b[2J key"}`))
		finds(1, "FAIL  Shop at safepays[^\x1b]*/connections/"+invoices.ConnectionID+"/credentials$")
		sim.Meddle("/webhooks", webtest.Rewriting(app.URL, "https://old.example.com"))
		finds(1, "FAIL  Shop at raast.*no longer this endpoint's.*"+raast.ConnectionID+"/webhooks")
		sim.Meddle("", nil)

		stranger, redirector := httptest.NewServer(http.NotFoundHandler()), httptest.NewServer(http.RedirectHandler(app.URL,
			http.StatusMovedPermanently))
		defer redirector.Close()
		finds(1, "FAIL  Public URL.*404, but not as Tillhook", "--public-url", stranger.URL)
		finds(1, "FAIL  Public URL.*redirects", "--public-url", redirector.URL)
		finds(1, "FAIL  Public URL.*another Tillhook", "--public-url", webtest.Start(t, webtest.SQLite(t), app.Clock).URL)
		stranger.Close()
		finds(1, "FAIL  Public URL.*cannot be reached.*the server and any tunnel", "--public-url", stranger.URL)
		finds(1, "FAIL  Key.*not the one", "--secret-key", "planted"+strings.Repeat("A", 36)+"=")
		finds(1, "FAIL  Database.*no database in", "--database-url", "", "--data-dir", t.TempDir())

		app.Database.Exec("DELETE FROM goose_db_version WHERE version_id > 1")
		finds(1, "FAIL  Database.*older Tillhook")
		assert.Equal(t, 2, app.Database.Count("goose_db_version"), "it migrates nothing")
	})
}

func TestDoctorComparesTheBooksAndMendsThem(t *testing.T) {
	eachOnTheRealClock(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		doctor := func(status int, args ...string) string {
			t.Helper()
			got, out, _ := invoke(t.Context(), append(append([]string{"doctor"}, storageArgs(app.Database)...), args...)...)
			assert.Equal(t, status, got, out)
			return out
		}
		raast := sim.Connect(app.API, "raast")
		app.Expect(201, "POST", "/charges", webtest.JSON{"connection_id": raast.ConnectionID, "kind": "qr", "amount": 1000})
		sim.Respond(sim.Newest(t, "dynamic"), sandbox.Pay, 1000)
		sim.Raast.Refund(raast.Payment().ProviderRef, 100)
		books := func() []webtest.Item {
			return slices.Concat(app.List("/totals"), app.List("/totals?period=7d&cashier=0"), app.List("/payments"), app.List("/charges"))
		}
		right := books()
		assert.Contains(t, doctor(0), "ok    Books: every record")

		for damage, words := range map[string]string{
			"UPDATE records SET state = 'failed' WHERE kind = 'payment'":   "was stored as failed, PKR 10.00, and is partially refunded",
			"UPDATE records SET charge_order = 'x' WHERE kind = 'payment'": "with other details",
			"UPDATE charges SET state = 'underpaid', paid_amount = 1":      "was stored as underpaid with PKR 0.01 paid, and is paid",
			"UPDATE takings SET money_in = money_in + 1":                   `The running PKR total for the quarter hour from [\d-]{10} \d\d:\d[05]`,
			"UPDATE outflows SET amount = 99":                              "with other details",
			"UPDATE monthly_takings SET money_in = 1":                      `The running PKR total for the month \d{4}-\d\d`,
			"UPDATE daily_takings SET money_in = 1":                        `The running PKR total for the day \d{4}-\d\d-\d\d`,
			"UPDATE shop_takings SET quarter = quarter + 900000000":        "The running PKR total for the quarter hour",
			"DELETE FROM takings":                                          "The running PKR total",
		} {
			app.Database.Exec(damage)
			for range 2 { // looking mends nothing
				assert.Regexp(t, "FAIL  Books.*"+words+"(?s:.*)--mend", doctor(1), damage)
			}
			assert.Contains(t, doctor(0, "--mend"), "differences mended")
			assert.Contains(t, doctor(0), "ok    Books: every record", damage)
			mended := books()
			for i := range mended {
				mended[i].Version = right[i].Version
			}
			assert.Equal(t, right, mended, damage)
		}
		assert.Contains(t, app.SignedIn(people.Support).Open("/corrections").Words("#corrections"), "tillhook doctor --mend")
	})
}

func TestDoctorRunsATrial(t *testing.T) {
	eachOnTheRealClock(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		trial := func(status int, args ...string) string {
			got, out, complaint := invoke(t.Context(), slices.Concat([]string{"doctor", "--trial"}, storageArgs(app.Database), args)...)
			assert.Equal(t, status, got, out+complaint)
			return out + complaint
		}
		live := sim.Connection("safepays")
		live["mode"] = "live"
		app.Expect(201, "POST", "/connections", live)
		assert.Contains(t, trial(1), "no test connection")
		assert.Contains(t, trial(1, "--trial-connection", "shop at SafePays"), "never runs on a live connection")
		assert.Contains(t, trial(1, "--trial-connection", "Shop at nowhere"), "no connection has the name")
		assert.Empty(t, app.List("/charges"))

		pix, file := sim.Connect(app.API, "safefy"), filepath.Join(t.TempDir(), "report.json")
		assert.Regexp(t,
			"(?s)ok    Shop at safefy, webhook.*todo  Shop at safefy, refund.*/trial\n.*ok    Shop at safefy, second_signature: borne out.*not seen",
			trial(0, "--trial-report", file))
		assert.Contains(t, string(contentOf(t, file)), `"payment.completed"`)
		assert.Contains(t, trial(1, "--trial-report", file), "already exists")
		sim.Safefy.SetQuirk(sandbox.NoV2Signature, true)
		assert.Contains(t, trial(1, "--trial-connection", pix.ConnectionID), "FAIL  Shop at safefy, second_signature: refuted")

		raast, told := sim.Connect(app.API, "raast"), make(chan string)
		go func() { told <- trial(0, "--trial-connection", raast.ConnectionID) }()
		admin := app.SignedIn(people.Admin)
		webtest.WaitFor(t, "the code", func() bool { return admin.Open("/connections/"+raast.ConnectionID+"/trial").Find(".qr").Length() == 1 })
		request := sim.Newest(t, "dynamic")
		sim.Respond(request, sandbox.Pay, request.Amount)
		assert.Regexp(t, "(?s)todo  Shop at raast, payment: Pay PKR.*/charges/.*rotation: borne out", <-told)
	})
}
