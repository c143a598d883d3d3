package web_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models"
	"tillhook/models/people"
	"tillhook/models/storage"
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
	pix := app.Connect(webtest.JSON{"provider": "safefy", "name": "São Paulo", "mode": "live"}, webtest.OtherSecret)
	pix.Send(webtest.Safefy("whk_1", "payment.completed", `"id":"tx","amount":123456,"fee":99,"pix":{"payerName":"João عائشہ"}`))
	pix.Send(webtest.Safefy("whk_2", "cashout.failed", `"id":"out","amount":500`))
	pix.Send("\xff\x00 not JSON")
	invoices.Send(webtest.Paid("safepays", "kept"))
	app.NewEndpoint("safepays", "").Deliver(200, nil, webtest.Paid("safepays", "held"))
	e := evidence{
		Token:   app.Token,
		Email:   admin.Email,
		Hook:    strings.TrimPrefix(invoices.URL, app.URL),
		Screen:  screen.At(app.URL + "/pos").Cookies()[0].String(),
		Receipt: strings.TrimPrefix(short.ReceiptURL, app.URL),
		Answers: map[string]json.RawMessage{},
		Texts:   map[string]string{},
	}
	e.TOTP, _ = webtest.Enrol(app, admin.Open("/account/two-step"))
	require.NoError(t, app.Store.Lists.IndexForSearch(t.Context(), 8, nil))
	require.NoError(t, app.Store.Reports.ReviewAttention(t.Context()))
	webtest.WaitFor(t, "background work to end", func() bool {
		return app.Database.Count("forwards WHERE state = 'pending' AND failures = 0")+
			app.Database.Count("reconciliations WHERE state = 'running'") == 0
	})

	paths := strings.Fields(
		`/payments /refunds /settlements /cashouts /charges /deliveries /reconciliations /connections /endpoints /destinations /attention /audit /screens
		/totals?mode=live /totals?mode=test /deliveries?q=joao /deliveries?q=tx /deliveries?q=940 /payments?q=kept`)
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
	app.Stop()
	return e
}

func answerOf(app *webtest.App, path string) json.RawMessage {
	separator := map[bool]string{true: "&", false: "?"}[strings.Contains(path, "?")]
	answer := app.Call("GET", path+separator+"limit=200", nil)
	require.Equal(app.T, 200, answer.Status, path)
	require.Contains(app.T, answer.Body, `"next_cursor":null`)
	return json.RawMessage(strings.ReplaceAll(answer.Body, app.URL, ""))
}

// opensWhole starts a server on the database, and checks that every record is as it was, and that its secrets still work.
func (e evidence) opensWhole(t *testing.T, db *webtest.Database) {
	require.NoError(t, os.WriteFile(filepath.Join(db.DataDir, storage.KeyFile), []byte(e.Key), 0o600))
	clock := &webtest.Clock{}
	clock.Advance(e.Now.Sub(webtest.Epoch))
	app := webtest.Start(t, db, clock)
	app.Token = e.Token
	for path, recorded := range e.Answers {
		var was, is struct{ Items []map[string]any }
		require.NoError(t, json.Unmarshal(recorded, &was))
		require.NoError(t, json.Unmarshal(answerOf(app, path), &is))
		if path == "/audit" {
			is.Items = is.Items[1:] // this test's own token
		}
		require.Len(t, is.Items, len(was.Items), path)
		for i := range was.Items {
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
