package web_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"flag"
	"fmt"
	"image"
	"image/png"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models"
	"tillhook/models/calendar"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/reports"
	"tillhook/models/storage"
	"tillhook/web/mailbox"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

var release = flag.String("release", "", "save a database of each engine under testdata/released, with this name")

// evidence is what an install said of itself, and what is needed to use it again.
type evidence struct {
	Key, Token, TOTP, Email, Hook, Screen, Receipt string
	Now                                            time.Time
	// Answers are the API's, by path, and Texts are bodies and exports.
	Answers map[string]json.RawMessage
	Texts   map[string]string

	// The rest is empty in schema 6's. Rows counts each table's, and Pages has words that the admin saw, by path.
	Rows                  map[string]int
	Pages                 map[string]string
	Device, PayLink, Logo string
	// Listeners are the addresses of the mail server and the chat, which are stored encrypted.
	Listeners []string
}

// fill puts some of everything in an install.
func fill(t *testing.T, app *webtest.App) evidence {
	wholeFlow(t, app)
	sim, admin, screen := webtest.Simulate(t, app.Clock.Now), app.SignedIn(people.Admin), webtest.NewVisitor(t, app.URL)
	webtest.Pair(admin, screen, "ur")
	raast, invoices := sim.Connect(app.API, "raast"), app.NewEndpoint("safepays", webtest.Secret)
	short := app.Expect(201, "POST", "/charges", webtest.JSON{
		"connection_id": raast.ConnectionID,
		"kind":          "qr",
		"amount":        94000,
		"screen_id":     app.List("/screens")[0].ID,
	})
	sim.Respond(sim.Newest(t, "dynamic"), sandbox.Pay, 90000)
	sim.Settle()
	raast.Reconcile()
	pix := app.Connect(webtest.JSON{"provider": "safefy", "name": "São Paulo", "mode": "live"}, webtest.OtherSecret)
	pix.Send(webtest.Safefy("whk_1", "payment.completed", `"id":"tx","amount":123456,"fee":99,"pix":{"payerName":"João عائشہ"}`))
	pix.Send(webtest.Safefy("whk_2", "cashout.failed", `"id":"out","amount":500`))
	pix.Send("\xff\x00 not JSON")
	invoices.Send(webtest.Paid("safepays", "kept"))
	leaving := app.NewEndpoint("safepays", webtest.Secret)
	leaving.Send(webtest.Paid("safepays", "kept"))
	app.Expect(204, "DELETE", "/connections/"+leaving.ConnectionID, nil) // so that its copy's id has to lead to the record
	app.NewEndpoint("safepays", "").Deliver(200, nil, webtest.Paid("safepays", "held"))
	e := evidence{
		Token:   app.Token,
		Email:   admin.Email,
		Hook:    strings.TrimPrefix(invoices.URL, app.URL),
		Screen:  screen.At(app.URL + "/pos").Cookies()[0].String(),
		Receipt: strings.TrimPrefix(short.ReceiptURL, app.URL),
		Answers: map[string]json.RawMessage{},
		Texts:   map[string]string{},
		Rows:    map[string]int{},
		Pages:   map[string]string{},
	}
	e.fillCounter(t, app, sim, admin, raast)
	sim.Raast.KeepBackMore(100)
	sim.Raast.PayOut("completed")
	sim.Settle()
	raast.Reconcile()
	account := e.fillBank(t, app, admin)
	e.fillTroubles(t, app, sim, admin)
	e.fillAlerts(t, app, admin)
	admin.Open("/charges/"+short.ID).Follow("Settled another way").Submit("Record it", webtest.Fields{"note": "In cash"})
	admin.Open("/till/shift").Submit("End the shift", nil)
	e.fillDesk(app, admin, pix.Payment().ID)
	app.Place(pix.ConnectionID, app.NewBranch("Paulista"))
	fillBackups(t, app, admin)
	webtest.WiFiDevice(admin, "Phone")
	webtest.DeviceCode(admin, "Tablet")
	e.TOTP, _ = webtest.Enrol(app, admin.Open("/account/two-step"))
	require.NoError(t, app.Store.Lists.IndexForSearch(t.Context(), 8, nil))
	require.NoError(t, app.Store.Reports.ReviewAttention(t.Context()))
	app.SendWhatIsDue()
	webtest.WaitFor(t, "background work to end", func() bool {
		return app.Database.Count("forwards WHERE state = 'pending' AND failures = 0")+
			app.Database.Count("reconciliations WHERE state = 'running'") == 0
	})

	paths := strings.Fields(
		`/payments /refunds /settlements /cashouts /charges /deliveries /reconciliations /connections /endpoints /destinations
		/attention /audit /screens
		/totals?mode=live /totals?mode=test /deliveries?q=joao /deliveries?q=tx /deliveries?q=940 /payments?q=kept
		/links /bank-accounts /bank-accounts/` + account + `/lines`)
	for list, within := range map[string]string{"/reconciliations": "/findings", "/destinations": "/attempts"} {
		paths = append(paths, webtest.Column(app.List(list), func(i webtest.Item) string { return list + "/" + i.ID + within })...)
	}
	for _, path := range paths {
		e.Answers[path] = answerOf(app, path)
	}
	for _, delivery := range app.List("/deliveries") {
		path := "/deliveries/" + delivery.ID + "/body"
		e.Texts[path] = fmt.Sprintf("%q", app.Call("GET", path, nil).Body)
	}
	key, err := os.ReadFile(filepath.Join(app.Database.DataDir, storage.KeyFile))
	require.NoError(t, err)
	e.Key, e.Now = string(key), app.Clock.Now()
	e.seesItsPages(t, admin)
	app.Stop()
	app.Database.Exec(fmt.Sprintf("INSERT INTO wrong_clocks (machine, fast_by, shown_at, mark, seen_at) VALUES ('put right', 0, %d, 1, %[1]d)",
		e.Now.UnixMicro()))
	app.Database.Exec("INSERT INTO lost_secrets (id, place, subject_id, name, is_over) VALUES (1, 'users', 1, 'Long ago', TRUE)")
	for _, table := range app.Database.Tables() {
		// empty once matching is done
		isBacklog := slices.Contains([]string{"payout_changes", "line_changes", "rematches", "loose_imports"}, table)
		isForSQLite := app.Database.URL != "" && strings.HasPrefix(table, "backup_")
		if !notOurs.MatchString(table) && !isBacklog && !isForSQLite {
			e.Rows[table] = app.Database.Count(table)
			assert.NotZero(t, e.Rows[table], "fill must put something in %s", table)
		}
	}
	require.False(t, t.Failed())
	return e
}

func fillBackups(t *testing.T, app *webtest.App, admin *webtest.Visitor) {
	if webtest.MakePhrase(admin); app.Database.URL == "" {
		admin.Open("/backups/folder").Submit("Keep copies there", webtest.Fields{"folder": t.TempDir(), "current": webtest.Password})
		webtest.WaitFor(t, "the copy", func() bool { return app.Database.Count("backup_jobs WHERE done_at > 0") == 2 })
	}
}

// notOurs matches the tables of the migrations' tool and of SQLite, and the one that only PostgreSQL has.
var notOurs = regexp.MustCompile(`^(goose|sqlite)_|^whereabouts$`)

// fillCounter adds a shared tablet, a PIN, a logo, and pay links that are paid and open.
func (e *evidence) fillCounter(t *testing.T, app *webtest.App, sim *webtest.Simulated, admin *webtest.Visitor, raast *webtest.Endpoint) {
	webtest.SetPIN(admin)
	for _, cookie := range sharedTablet(app).Cookies() {
		if cookie.Name == "tillhook_device" {
			e.Device = cookie.String()
		}
	}
	require.NotEmpty(t, e.Device)
	e.Pages["/devices"] = "Counter"
	admin.Open("/settings/logo").Upload("logo", logoFile(t))

	link := webtest.JSON{"connection_id": raast.ConnectionID, "amount": 48000, "description": "Two açaí cakes",
		"metadata": webtest.JSON{"cart": "7"}}
	app.Expect(201, "POST", "/links", link)
	paid := app.Expect(201, "POST", "/links", link)
	e.PayLink = strings.TrimPrefix(paid.URL, app.URL)
	page := webtest.NewVisitor(t, app.URL).Open(e.PayLink).Submit("Pay", nil)
	sim.Respond(sim.Newest(t, "dynamic"), sandbox.Pay, 48000)
	sim.Settle()
	require.Equal(t, "paid", app.Get("/links/"+paid.ID).State)
	e.Logo = page.Find(".shop-logo").AttrOr("src", "")
	require.NotEmpty(t, e.Logo)
}

// fillBank adds an account with statements that overlap, a payout that matched by itself and one that a person matched,
// and a file that is still to be imported.
func (e *evidence) fillBank(t *testing.T, app *webtest.App, admin *webtest.Visitor) (account string) {
	raast := app.NewEndpoint("raast", webtest.Secret)
	account = app.Expect(201, "POST", "/bank-accounts", webtest.JSON{"name": "Conta corrente", "currency": "PKR", "mode": "test"}).ID
	settle := func(token string, amount int) string {
		members := fmt.Sprintf(`"token":%q,"amount":"%d","updated_at":"2026-01-12T09:00:00Z"`, token, amount)
		return raast.Send(webtest.Raast("settlement.completed", "settlement", members)).RecordID
	}
	whole, parts := settle("whole", 70000), settle("parts", 50000)
	const first = "Date,Description,Amount\n12-Jan-2026,Safepay,700.00\n13-Jan-2026,Part one,200.00\n13-Jan-2026,Part two,300.00\n"
	for _, file := range []string{first, first + "14-Jan-2026,Rent,-10.00\n"} {
		require.Equal(t, 201, app.CallRaw("POST", "/bank-accounts/"+account+"/statements?unsigned=in", file).Status)
	}
	admin.Open("/settlements/"+parts).Submit("Accept", nil)
	matched := webtest.Column(app.List("/bank-accounts/"+account+"/lines"), func(line webtest.Item) string { return line.MatchedID })
	require.ElementsMatch(t, []string{whole, parts, parts, ""}, matched)
	settle("stl_12345678", 900)
	for _, entry := range []string{"<TRNAMT>8<FITID>1", "<TRNAMT>9<FITID>2<CORRECTFITID>1<MEMO>stl_12345678"} {
		file := "<OFX><STMTTRN><DTPOSTED>20260113" + entry + "</OFX>"
		require.Equal(t, 201, app.CallRaw("POST", "/bank-accounts/"+account+"/statements", file).Status)
	}
	waiting := admin.Open("/bank-accounts/"+account).Upload("file", []byte("Date,Description,Amount\n15-Jan-2026,Not imported,-1.00\n"))
	e.Pages[waiting.URL.Path], e.Pages["/settlements/"+parts] = "Not imported", "Part two"
	admin.Open("/bank?mode=test").Submit("Read it now", nil)
	return account
}

// fillTroubles adds what only a fault or an investigation leaves behind.
func (e *evidence) fillTroubles(t *testing.T, app *webtest.App, sim *webtest.Simulated, admin *webtest.Visitor) {
	disputed := sim.Connect(app.API, "safefy")
	disputed.Send(webtest.Paid("safefy", "not-at-the-provider"))
	disputed.Reconcile()

	tried := app.Connect(sim.Connection("safepays"), "")
	sim.Meddle("/safepays", webtest.Answering(401, `{}`))
	trial := admin.Open("/connections/"+tried.ConnectionID).Submit("Run a trial", nil).URL.Path
	webtest.WaitFor(t, "the trial to fail", func() bool { return !strings.Contains(admin.Open(trial).Words("#result"), "is running") })
	e.Pages[trial] = "401"
	tried.Deliver(200, nil, webtest.Paid("safepays", "unconfirmed"))

	app.Database.Exec("UPDATE records SET amount = 1 WHERE provider_ref = 'kept'")
	require.NoError(t, app.Store.Upkeep.CheckBooks(t.Context(), true, func(reports.Difference) {}))
	e.Pages["/corrections"] = "940.00"
	flood := ledger.Overflow{EndpointID: storage.ParseID[storage.EndpointID](tried.ID), Minute: calendar.At(app.Clock.Now()), Rejected: 4321}
	require.NoError(t, app.Store.Intake.AddOverflows(t.Context(), []ledger.Overflow{flood}))
	require.NoError(t, app.Store.Reports.NoteStalls(t.Context(), map[string]time.Duration{"pruning": time.Hour}, nil))
}

// fillDesk adds a note, a refund that has been asked for, and a claim that waits.
func (e *evidence) fillDesk(app *webtest.App, admin *webtest.Visitor, payment string) {
	app.Expect(201, "POST", "/notes", webtest.JSON{"subject_id": payment, "text": "Ligou às três", "asked_provider": true})
	admin.Open("/payments/"+payment+"/ask").Submit("Send the request", webtest.Fields{"amount": "5", "reason": "It came cold"})
	admin.Open("/search?q=31337").Submit("Keep the claim", nil)
	e.Pages["/search?q=ligou"], e.Pages["/payments/"+payment], e.Pages["/attention"] = "Ligou às três", "It came cold", "31337"
}

// fillAlerts adds a mail server, a chat, and an invitation that has been mailed.
func (e *evidence) fillAlerts(t *testing.T, app *webtest.App, admin *webtest.Visitor) {
	box := webtest.NewMailbox(t, mailbox.Options{})
	chat := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	t.Cleanup(chat.Close)
	admin.Open("/alerts/mail").Submit("Save and send me a test", webtest.Fields{"server": box.Address, "from": "shop@example.com"})
	admin.Open("/alerts/chats/new").Submit("Add and send a test", webtest.Fields{"service": "slack", "url": chat.URL + "/hook"})
	admin.Open("/people/invite").Submit("Make the link", webtest.Fields{"email": "invited@example.com"})
	require.Len(t, app.MailFor(box, "invited@example.com"), 1)
	e.Listeners, e.Pages["/people"] = []string{box.Address, chat.Listener.Addr().String()}, "invited@example.com"
}

func (e *evidence) seesItsPages(t *testing.T, admin *webtest.Visitor) {
	for path, words := range e.Pages {
		assert.Contains(t, admin.Open(path).Words("main"), words, path)
	}
	for _, address := range e.Listeners {
		assert.Contains(t, admin.Open("/alerts").Words("main"), address)
	}
}

// counterStillWorks uses the pay link, the logo, the tablet's cookie and the PIN.
func (e *evidence) counterStillWorks(t *testing.T, app *webtest.App) {
	tablet := webtest.NewVisitor(t, app.URL)
	page := tablet.Open(e.PayLink)
	assert.Regexp(t, "Two açaí cakes.*Paid|Paid.*Two açaí cakes", page.Words("main"))
	assert.Equal(t, e.Logo, page.Find(".shop-logo").AttrOr("src", ""))
	logo, err := png.Decode(strings.NewReader(tablet.Request("GET", e.Logo, nil, nil).Body))
	require.NoError(t, err)
	assert.Equal(t, image.Rect(0, 0, 40, 20), logo.Bounds())
	fresh := webtest.NewVisitor(t, app.URL)
	fresh.Request("GET", "/sign-in/pin", http.Header{"Cookie": {e.Device}}, nil) // whose answer sets the cookie again
	assert.Equal(t, "/till", webtest.EnterPIN(fresh, "Test admin").URL.Path)
}

func answerOf(app *webtest.App, path string) json.RawMessage {
	separator := map[bool]string{true: "&", false: "?"}[strings.Contains(path, "?")]
	answer := app.Call("GET", path+separator+"limit=200", nil)
	require.Equal(app.T, 200, answer.Status, path)
	require.Contains(app.T, answer.Body, `"next_cursor":null`)
	return json.RawMessage(strings.ReplaceAll(answer.Body, app.URL, ""))
}

// opensWhole starts a server on the database, and checks that every record is as it was, and that its secrets still work.
func (e *evidence) opensWhole(t *testing.T, db *webtest.Database) {
	require.NoError(t, os.WriteFile(filepath.Join(db.DataDir, storage.KeyFile), []byte(e.Key), 0o600))
	clock := &webtest.Clock{}
	clock.Advance(e.Now.Sub(webtest.Epoch))
	app := webtest.Start(t, db, clock)
	app.Token = e.Token
	delete(e.Rows, "pairing_misses") // schema 26's count of the last minutes' wrong codes, which nothing reads now
	for table, count := range e.Rows {
		assert.GreaterOrEqual(t, db.Count(table), count, "rows of %s", table)
	}
	for path, recorded := range e.Answers {
		var was, is struct{ Items []map[string]any }
		require.NoError(t, json.Unmarshal(recorded, &was))
		require.NoError(t, json.Unmarshal(answerOf(app, path), &is))
		if path == "/audit" {
			is.Items = is.Items[1:] // this test's own token
		}
		require.Len(t, is.Items, len(was.Items), path)
		for i := range was.Items {
			// Up to schema 26, a total counted an unknown fee as 0.
			if fees, isTotal := was.Items[i]["fees"]; isTotal && was.Items[i]["reported_fees"] == nil {
				was.Items[i]["reported_fees"] = fees
				delete(was.Items[i], "fees")
			}
			assert.Subset(t, is.Items[i], was.Items[i], "%s, item %d: members may only be added", path, i)
		}
		assert.True(t, len(was.Items) > 0 || strings.HasSuffix(path, "/findings"), "%s proves nothing", path)
	}
	for path, was := range e.Texts {
		assert.Equal(t, was, fmt.Sprintf("%q", app.Call("GET", path, nil).Body))
	}

	assert.Contains(t, webtest.Send(t, "GET", app.URL+"/pos", map[string][]string{"Cookie": {e.Screen}}, "").Body, `lang="ur"`)
	assert.Contains(t, webtest.NewVisitor(t, app.URL).Open(e.Receipt).Words("main"), "900.00")
	for _, ref := range []string{"kept", "new"} {
		body := webtest.Paid("safepays", ref)
		require.Equal(t, 200, webtest.Send(t, "POST", app.URL+e.Hook, webtest.Sign("safepays", webtest.Secret, body, clock.Now()), body).Status)
	}
	assert.Equal(t, []string{"valid applied", "valid duplicate"}, webtest.Column(app.Page("/deliveries?limit=2").Items, webtest.Item.Verdict))
	clock.Advance(time.Minute)
	code, err := totp.GenerateCode(e.TOTP, clock.Now())
	require.NoError(t, err)
	admin := webtest.NewVisitor(t, app.URL)
	webtest.SignIn(admin, e.Email, webtest.Password).Submit("Sign in", webtest.Fields{"code": code})
	for path, words := range map[string]string{
		"/people":               "new@example.com",
		"/tokens":               "tests",
		"/codes":                "Shop at raast",
		"/replays":              "1 rejected",
		"/?mode=live&period=7d": "1,234.56",
	} {
		assert.Contains(t, admin.Open(path).Words("main"), words, path)
	}
	e.seesItsPages(t, admin)
	if e.Device != "" {
		e.counterStillWorks(t, app)
	}
}

func TestCopyingToPostgresKeepsEveryRecord(t *testing.T) {
	t.Parallel()
	target, app := webtest.Postgres(t), webtest.Start(t, webtest.SQLite(t), &webtest.Clock{}, webtest.ForwardingToLoopback)
	e := fill(t, app)
	store, err := models.Open(t.Context(), storage.Options{DataDir: app.Database.DataDir, Use: storage.Alone, Now: app.Clock.Now})
	require.NoError(t, err)
	require.NoError(t, store.Upkeep.CopyTo(t.Context(), target.URL, func(string, int64, int64) {}))
	require.NoError(t, store.DB.Close())
	e.opensWhole(t, target)
}

// The databases under testdata/released are never edited: every later version must open them.
func TestReleasedDatabasesOpenWhole(t *testing.T) {
	t.Parallel()
	releases, _ := filepath.Glob("testdata/released/*")
	if *release != "" {
		releases = []string{"testdata/released/" + *release}
		require.NoError(t, os.Mkdir(releases[0], 0o755))
	}
	require.NotEmpty(t, releases)
	for _, dir := range releases {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
				data, said := filepath.Join(dir, "sqlite.db.gz"), filepath.Join(dir, "sqlite.json.gz")
				if db.URL != "" {
					data, said = filepath.Join(dir, "postgres.sql.gz"), filepath.Join(dir, "postgres.json.gz")
				}
				if *release != "" {
					saveRelease(t, db, data, said)
					return
				}
				if db.URL != "" {
					db.Exec(string(unpacked(t, data)))
				} else {
					require.NoError(t, os.WriteFile(filepath.Join(db.DataDir, storage.SQLiteFile), unpacked(t, data), 0o600))
				}
				var e evidence
				require.NoError(t, json.Unmarshal(unpacked(t, said), &e))
				e.opensWhole(t, db)
			})
		})
	}
}

func saveRelease(t *testing.T, db *webtest.Database, data, said string) {
	e, err := json.Marshal(fill(t, webtest.Start(t, db, &webtest.Clock{}, webtest.ForwardingToLoopback)))
	require.NoError(t, err)
	var stored []byte
	if db.URL != "" {
		stored, err = exec.CommandContext(t.Context(), "pg_dump", "--inserts", "--no-owner", "--no-privileges", db.URL).Output()
		stored = regexp.MustCompile(`(?m)^\\(un)?restrict .*`).ReplaceAll(stored, nil) // which only psql understands
	} else {
		stored, err = os.ReadFile(filepath.Join(db.DataDir, storage.SQLiteFile))
	}
	require.NoError(t, err)
	for path, content := range map[string][]byte{data: stored, said: e} {
		var packed bytes.Buffer
		packer := gzip.NewWriter(&packed)
		_, _ = packer.Write(content)
		require.NoError(t, packer.Close())
		require.NoError(t, os.WriteFile(path, packed.Bytes(), 0o644))
	}
}

func unpacked(t *testing.T, path string) []byte {
	packed, err := os.ReadFile(path)
	require.NoError(t, err)
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	require.NoError(t, err)
	content, err := io.ReadAll(reader)
	require.NoError(t, err)
	return content
}
