package deliveries_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/webtest"
)

func TestDeliveryPage(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		support, endpoint := app.SignedIn(people.Support), app.NewEndpoint("raast", webtest.OtherSecret)
		rejected := endpoint.SendSigned(401, webtest.Secret, webtest.Paid("raast", "pm_1"))
		assert.Regexp(t, `Just now .*Till con_\d+ ?Safepay Raast ?Test payment.completed pm_1 PKR 940.00 Invalid Rejected ?Wrong secret\?`,
			support.Open("/deliveries").Words("tbody td"))
		page := support.Open("/deliveries").Follow("payment.completed")
		assert.Regexp(t, "does not match.*paste it again; then replay", page.Words("#verdict"))
		assert.NotContains(t, page.Body, "/endpoints/", "support is offered no page that it cannot open")
		assert.Contains(t, page.Words("#headers"), "X-Sfpy-Timestamp")
		assert.Contains(t, page.Find("[data-panel=formatted]").Text(), "{\n  \"webhook_event_type\": \"payment.completed\",\n")
		assert.Equal(t, webtest.Paid("raast", "pm_1"), page.Find("[data-panel=raw] pre").Text())

		endpoint.Change(webtest.JSON{"secret": webtest.Secret})
		assert.Contains(t, support.Open(page.URL.Path).Words("#verdict"), "A new secret has been saved")
		replay := page.Submit("Replay", nil)
		assert.Contains(t, replay.Words("#verdict"), "Genuine, and applied.")
		assert.Contains(t, replay.Words(".facts"), "the whole body, keyed with the secret decoded from base64")
		assert.Equal(t, "/deliveries/"+rejected.ID, replay.Find("#other-arrivals a").AttrOr("href", ""))
		assert.Contains(t, support.Open("/deliveries/"+rejected.ID).Words("#verdict"), "since been replayed and accepted")
		assert.Contains(t, support.Open("/deliveries").Words("#"+rejected.ID), "Since accepted")
		assert.Equal(t, replay.URL.Path, replay.Follow("PKR 940.00").Follow("payment.completed").URL.Path, "the timeline leads back")

		download := support.Request("GET", "/deliveries/"+rejected.ID+"/body", nil, nil)
		assert.Equal(t, "application/octet-stream", download.Header.Get("Content-Type"))
		assert.Contains(t, download.Header.Get("Content-Disposition"), "attachment")
	})
}

func TestCopyAsCurlSendsTheSameBytes(t *testing.T) {
	if _, err := exec.LookPath("curl"); err != nil || runtime.GOOS == "windows" {
		webtest.Skip(t, "needs curl and a POSIX shell")
	}
	const hostile = `'; touch pwned; '$(touch pwned)"` + "`touch pwned`\\"
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		support, endpoint, dir := app.SignedIn(people.Support), app.NewEndpoint("safepays", webtest.Secret), t.TempDir()
		for _, body := range []string{hostile, "@pwned", "", "\n{\n}\n\n", "a\r\nb\x00\xff\x1b[2J\u202e", strings.Repeat("x", 200_000)} {
			header := endpoint.Sign(body)
			header["X-Odd-'`$a|b"] = []string{hostile, "", "\xff\t" + hostile}
			original := endpoint.Deliver(200, header, body)
			page := support.Open("/deliveries/" + original.ID)
			require.NoError(t, os.WriteFile(filepath.Join(dir, original.ID+".body"), []byte(body), 0o600))

			shell := exec.CommandContext(t.Context(), "sh", "-c", page.Find("button:contains('Copy as curl')").AttrOr("data-copy", "false"))
			shell.Dir, shell.Env = dir, []string{"PATH=" + os.Getenv("PATH")}
			output, err := shell.CombinedOutput()
			require.NoError(t, err, string(output))

			again := app.Page("/deliveries?limit=1").Items[0]
			assert.NotEqual(t, original.ID, again.ID)
			assert.Equal(t, "valid", again.Signature, "%.40q", body)
			const odd = "#headers dt:contains(Odd) + dd"
			assert.Equal(t, page.Words(odd), support.Open("/deliveries/"+again.ID).Words(odd))
			assert.NoFileExists(t, filepath.Join(dir, "pwned"))
		}
	})
}

func TestBulkReplay(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		support, endpoint := app.SignedIn(people.Support), webtest.RejectMany(app, 230)
		endpoint.Deliver(401, nil, "{}")
		endpoint.SendSigned(200, webtest.Secret, webtest.Paid("safepays", "0"))

		confirm := support.Open("/deliveries?outcome=rejected&period=1h").Follow("Replay all that match")
		assert.Equal(t, "Replay 231 deliveries?", confirm.Words("h1"))
		endpoint.Deliver(401, nil, "arrives after the count")
		path := confirm.Submit("Replay 231 deliveries", nil).URL.Path
		run := app.AwaitRun(path)
		assert.Equal(t, "done", run.State)
		assert.Equal(t, map[string]int{"applied": 229, "duplicate": 1, "rejected": 1}, run.Outcomes)
		assert.Equal(t, "Applied 229 Duplicate 1 Rejected 1", support.Open(path).Words("#summary a > span"))
		assert.Len(t, endpoint.Records("payments"), 230)
		assert.Contains(t, support.Open("/replays").Words("tbody"), "229 applied")

		two := app.Page("/deliveries?signature=invalid&limit=2").Items
		path = support.Open("/replays/new?selection=&id="+two[0].ID+"&id="+two[1].ID).Submit("Replay 2 deliveries", nil).URL.Path
		assert.Equal(t, map[string]int{"duplicate": 2}, app.AwaitRun(path).Outcomes)
		assert.Equal(t, 400, support.Open("/replays/new?selection=").Status, "an empty selection is not the whole log")
	})
}

func TestTheQuestionBeforeAVeryLongReplayCountsOnlyTheNewest(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		app.NewEndpoint("safepays", webtest.Secret).Deliver(401, nil, "forged")
		for doubling := range 14 {
			app.Database.Exec("CREATE TABLE copies AS SELECT * FROM deliveries")
			app.Database.Exec(fmt.Sprint("UPDATE copies SET replay_of = (SELECT MIN(id) FROM deliveries), id = id + ", 1<<doubling))
			app.Database.Exec("INSERT INTO deliveries SELECT * FROM copies")
			app.Database.Exec("DROP TABLE copies")
		}
		app.Database.Exec("UPDATE install SET latest_id = latest_id + 20000")
		confirm := app.SignedIn(people.Support).Open("/replays/new")
		assert.Equal(t, "Replay 10,000 deliveries or more?", confirm.Words("h1"))
		assert.Contains(t, confirm.Words(".facts"), "The newest 10,000 10,000 rejected")
		assert.Contains(t, confirm.Submit("Replay them all", nil).Words("main"), "of 16,384")
	})
}

func TestBulkReplayCancelsAndResumes(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		support := app.SignedIn(people.Support)
		webtest.RejectMany(app, 150)
		mend := app.Database.FailCommitsOf("120") // which stops each run after its first hundred
		start := func() string {
			path := "/replays/" + app.Expect(202, "POST", "/replays?origin=webhook", nil).ID
			webtest.WaitFor(t, "progress", func() bool { return app.Get(path).Done == 100 })
			return path
		}
		cancelled, interrupted := start(), start()
		page := support.Open(cancelled)
		assert.Equal(t, "100", page.Find("progress[max='150']").AttrOr("value", ""))
		assert.Contains(t, page.Submit("Cancel", nil).Words("main"), "Cancelled")

		app.Stop()
		mend()
		app = webtest.Start(t, app.Database, app.Clock)
		assert.Equal(t, map[string]int{"duplicate": 100, "applied": 50}, app.AwaitRun(interrupted).Outcomes)
		assert.Equal(t, map[string]int{"applied": 100}, app.Get(cancelled).Outcomes)
		assert.Equal(t, 250, app.Database.Count("deliveries WHERE origin = 'replay'"))
	})
}

func TestStreamCarriesOtherReplicasChanges(t *testing.T) {
	t.Parallel()
	app := webtest.Start(t, webtest.Postgres(t), &webtest.Clock{})
	endpoint := webtest.Start(t, app.Database, app.Clock).NewEndpoint("raast", webtest.Secret)
	app.Database.AwaitListeners(2)
	stream := app.SignedIn(people.Cashier).Stream("/stream")
	assert.Equal(t, "no", stream.Header.Get("X-Accel-Buffering"))
	endpoint.Send(webtest.Paid("raast", "pm_1"))
	assert.NotContains(t, stream.Await("records"), "pm_1")
}
