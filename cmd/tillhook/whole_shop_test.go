package main

import (
	"bytes"
	"mime/multipart"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// downloadedShop has one payment, and has stopped.
func downloadedShop(t *testing.T) (file, phrase, email string) {
	app := webtest.Start(t, webtest.SQLite(t), &webtest.Clock{})
	defer app.Stop()
	admin := app.SignedIn(people.Admin)
	app.NewEndpoint("safepays", webtest.Secret).Send(webtest.Paid("safepays", "from the old laptop"))
	phrase = webtest.MakePhrase(admin)
	return webtest.DownloadShop(admin), phrase, admin.Email
}

func upload(t *testing.T, address, phrase string, content []byte) webtest.Answer {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	require.NoError(t, form.WriteField("phrase", phrase))
	file, err := form.CreateFormFile("file", "shop.age")
	require.NoError(t, err)
	_, _ = file.Write(content)
	require.NoError(t, form.Close())
	return webtest.Send(t, "POST", address, http.Header{"Content-Type": {form.FormDataContentType()}}, body.String())
}

func TestTheSetUpPageRestoresAShop(t *testing.T) {
	t.Parallel()
	file, phrase, email := downloadedShop(t)
	content, db := contentOf(t, file), webtest.SQLite(t)
	server, link := spawn(t, `(http://\S+)(/setup/\w+)`, append([]string{"serve", "--listen", "127.0.0.1:0"}, storageArgs(db)...)...)
	owner := webtest.NewVisitor(t, link[1])
	address := link[1] + owner.Open(link[2]).Follow("Restore a shop").Find("form").AttrOr("action", "")

	assert.Equal(t, 404, upload(t, link[1]+"/setup/guess/restore", phrase, content).Status)
	assert.Contains(t, upload(t, address, string(people.NewPhraseSecret()), content).Body, "does not open this copy")
	assert.Contains(t, upload(t, address, phrase, content[:len(content)-5]).Body, "cut short or damaged")
	assert.Contains(t, upload(t, address, phrase, []byte("Date,Amount\n")).Body, "not a copy of a shop")
	assert.Contains(t, upload(t, address, phrase+"1", content).Body, phrase+"1", "what was typed is kept")
	assert.Regexp(t, `The copy is from 15 Jan 2026, 15:30.*It is \d+ days old`, upload(t, address, phrase, content).Body)

	webtest.WaitFor(t, "the second start", func() bool { return strings.Count(server.out.String(), "running at "+link[1]+"\n") == 2 })
	webtest.ForgetConnections()
	webtest.SignIn(owner, email, webtest.Password)
	assert.Regexp(t, "This is a restored copy.*from the old laptop", owner.Open("/payments").Words("main"))
	assert.Equal(t, 404, upload(t, address, phrase, content).Status)
	webtest.WaitFor(t, "its first backup", func() bool { return strings.Contains(owner.Open("/backups").Words("#here"), "The last was made") })
}

func TestTheSetUpPageRestoresNothingOverAConnection(t *testing.T) {
	t.Parallel()
	file, phrase, _ := downloadedShop(t)
	in := serving(t, webtest.SQLite(t)) // which a token has set up, with no admin
	link := regexp.MustCompile(`http\S+/setup/\w+`).FindString(in.out.String())
	refused := upload(t, link+"/restore", phrase, contentOf(t, file))
	assert.Equal(t, 409, refused.Status)
	assert.Contains(t, refused.Body, "already has a connection")
}

func TestRestoreTakesAnEncryptedCopy(t *testing.T) {
	t.Parallel()
	file, phrase, _ := downloadedShop(t)
	payments := func(db *webtest.Database, flags ...string) []string {
		args := append([]string{"token", "create", "--name", "n", "--role", "admin"}, flags...)
		token := strings.TrimSpace(succeeds(t, db, args...))
		serve := append([]string{"serve", "--listen", "127.0.0.1:0"}, storageArgs(db)...)
		_, address := spawn(t, `running at (\S+)\n`, append(serve, flags...)...)
		return webtest.Refs((&webtest.API{T: t, URL: address[1], Token: token}).List("/payments"))
	}
	over := webtest.SQLite(t)
	createToken(t, over)
	refuses(t, over, "give it with --phrase", "restore", file, "--overwrite")
	assert.Regexp(t, `(?s)The backup is from 15 Jan 2026.*days old.*until an admin confirms`,
		succeeds(t, over, "restore", file, "--overwrite", "--phrase", phrase))
	replaced, _ := filepath.Glob(filepath.Join(over.DataDir, "replaced-*"))
	require.Len(t, replaced, 1)
	succeeds(t, over, "restore", replaced[0], "--overwrite") // whose key has been kept
	assert.Empty(t, payments(over))

	given, key := webtest.SQLite(t), strings.Repeat("B", 42)+"A="
	succeeds(t, given, "restore", file, "--phrase", phrase, "--secret-key", key)
	assert.Equal(t, []string{"from the old laptop"}, payments(given, "--secret-key", key))
}

func TestKeyResetBringsTheBooksBackAndThePagesAskForTheRest(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		admin, _ := twoStepAdmin(app)
		raast, pix := sim.Connect(app.API, "raast"), sim.Connect(app.API, "safefy")
		sim.Raast.Pay(sandbox.Sale{Amount: 5000})
		sim.Settle()
		destination := app.Expect(201, "POST", "/destinations", webtest.JSON{"url": "https://shop.invalid/in", "mode": "live"})
		invitation := webtest.LinkShownOnce(app, admin.Open("/people/invite").Submit("Make the link", webtest.Fields{"email": "new@example.com"}))
		app.Stop()
		db, keyFile := app.Database, filepath.Join(app.Database.DataDir, storage.KeyFile)
		refuses(t, db, "the key is not lost", "key", "reset")
		require.NoError(t, os.Rename(keyFile, keyFile+".old-1"))
		refuses(t, db, `it is in \S+old-1`, "key", "reset")
		require.NoError(t, os.Remove(keyFile+".old-1"))
		refuses(t, db, "tillhook key reset.", "token", "create", "--name", "n", "--role", "admin")

		said := succeeds(t, db, "key", "reset")
		assert.Regexp(t, `(?s)credentials must be entered again: 2.*secret is new: 1.*signing secret must be entered again: 2.*two-step sign-in up again: 1`, said)
		kept, _ := filepath.Glob(filepath.Join(db.DataDir, "backups", "*-before-key-reset.db"))
		assert.Equal(t, db.URL == "", len(kept) == 1)
		app = webtest.Start(t, db, app.Clock, webtest.InPlaceOf(app))
		assert.Len(t, app.List("/payments"), 1)
		assert.False(t, webtest.IsSignedIn(admin))
		assert.Equal(t, 404, admin.Open(invitation).Status)
		for _, secret := range []string{pix.Secret, ""} {
			pix.SendSigned(401, secret, webtest.Paid("safefy", "meanwhile"))
		}

		webtest.SignIn(admin, admin.Email, webtest.Password)
		require.Contains(t, webtest.AttentionKinds(app), "secrets_lost")
		assert.Equal(t, 6, admin.Open("/attention").Follow("See which").Find("#missing li").Length())
		for _, e := range []*webtest.Endpoint{raast, pix} {
			app.Expect(200, "PATCH", "/connections/"+e.ConnectionID, webtest.JSON{"credentials": webtest.Credentials(e.Provider)})
		}
		admin.Open("/settings/secrets").Submit("Fetch it from the provider", nil)
		pix.Change(webtest.JSON{"secret": pix.Secret})
		app.Expect(200, "PATCH", "/destinations/"+destination.ID, webtest.JSON{"url": "https://shop.invalid/in", "enabled": true})
		webtest.Enrol(app, admin.Open("/account/two-step"))
		assert.NotContains(t, webtest.AttentionKinds(app), "secrets_lost")
		app.Expect(200, "PATCH", "/destinations/"+destination.ID, webtest.JSON{"enabled": false})
		assert.Contains(t, admin.Open("/settings/secrets").Words("main"), "No secret is missing")

		sim.Raast.Pay(sandbox.Sale{Amount: 700})
		assert.Len(t, raast.Records("payments"), 2)
		assert.Empty(t, webtest.Differences(app))
	})
}

func TestKeyResetRefusesBesideAServer(t *testing.T) {
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		if serving(t, db); db.URL != "" {
			db.AwaitListeners(1)
		}
		require.NoError(t, os.Remove(filepath.Join(db.DataDir, storage.KeyFile)))
		refuses(t, db, "another Tillhook is running", "key", "reset")
	})
}
