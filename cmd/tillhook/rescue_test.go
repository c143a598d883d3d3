package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/web/webtest"
)

func on(t *testing.T, db *webtest.Database, args ...string) (status int, said string) {
	status, out, log := invoke(t.Context(), append(args, storageArgs(db)...)...)
	return status, out + log
}

func twoStepAdmin(app *webtest.App) (admin *webtest.Visitor, code func() string) {
	admin = app.SignedIn(people.Admin)
	form := admin.Open("/account/two-step")
	code = func() string {
		app.Clock.Advance(time.Minute)
		code, err := totp.GenerateCode(form.Words("#totp-key"), app.Clock.Now())
		require.NoError(app.T, err)
		return code
	}
	require.Equal(app.T, 200, form.Submit("Turn it on", webtest.Fields{"code": code(), "current": webtest.Password}).Status)
	return admin, code
}

func TestUserResetRescuesALockedOutAdmin(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin, _ := twoStepAdmin(app)
		status, said := on(t, app.Database, "user", "reset", "typo@example.com")
		assert.NotZero(t, status)
		assert.Contains(t, said, "the admins are owner@example.com")
		_, said = on(t, app.Database, "user", "reset", " "+strings.ToUpper(admin.Email))
		link := regexp.MustCompile(app.URL + `(/welcome/\w+)`).FindStringSubmatch(said)
		require.NotNil(t, link, said)
		assert.Equal(t, "Overview", webtest.NewVisitor(t, app.URL).Open(link[1]).
			Submit("Set the password", webtest.Fields{"password": "something else entirely"}).Words("h1"))
		assert.Equal(t, "Sign in", admin.Open("/").Words("h1"))
		assert.Equal(t, "The command line", app.List("/audit?q=reset_offered")[0].Actor)
		assert.Contains(t, app.List("/audit?q=two_step_off")[0].Detail, "by a reset link")
	})
}

func TestKeyRotateSurvivesAnInterruptionAtEachStep(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		db, path := app.Database, filepath.Join(app.Database.DataDir, storage.KeyFile)
		admin, code := twoStepAdmin(app)
		pix, shop := sim.Connect(app.API, "safefy"), app.NewReceiver(nil)
		read := func(path string) string {
			content, err := os.ReadFile(path)
			require.NoError(t, err)
			return string(content)
		}
		sent := 0
		everythingStillWorks := func() {
			app = webtest.Start(t, db, app.Clock, webtest.InPlaceOf(app), webtest.ForwardingToLoopback)
			defer app.Stop()
			sent++
			assert.Equal(t, "applied", pix.Send(webtest.Paid("safefy", strings.Repeat("x", sent))).Outcome)
			assert.NoError(t, shop.Messages(sent)[sent-1].Verify(shop.Secret))
			shop.Attempts(sent)
			assert.Equal(t, "done", pix.Reconcile().State)
			page := webtest.NewVisitor(t, app.URL).Open("/").Submit("Sign in", webtest.Fields{"email": admin.Email, "password": webtest.Password})
			assert.Equal(t, "Overview", page.Submit("Sign in", webtest.Fields{"code": code()}).Words("h1"))
		}
		app.Stop()
		first := read(path)

		db.Exec("ALTER TABLE acts RENAME TO mislaid") // before the commit
		status, _ := on(t, db, "key", "rotate")
		require.NotZero(t, status)
		require.FileExists(t, path+".next")
		db.Exec("ALTER TABLE mislaid RENAME TO acts")
		everythingStillWorks()
		assert.Equal(t, first, read(path))

		status, said := on(t, db, "key", "rotate")
		require.Zero(t, status, said)
		second := read(path)
		require.NoError(t, os.Rename(path, path+".next")) // after the commit, before the file has taken its place
		require.NoError(t, os.WriteFile(path, []byte(first), 0o600))
		everythingStillWorks()
		assert.Equal(t, second, read(path))

		third := strings.Repeat("B", 43) + "="
		for _, step := range [][2]string{{first, "not the one"}, {second, "are now encrypted"}, {second, "already encrypted"}} {
			_, said = on(t, db, "key", "rotate", "--secret-key", step[0], "--new-secret-key", third)
			assert.Contains(t, said, step[1])
		}
		require.NoError(t, os.WriteFile(path, []byte(third), 0o600))
		everythingStillWorks()

		spawn(t, "running", append([]string{"serve", "--listen", "127.0.0.1:0", "--reconcile-every", "0"}, storageArgs(db)...)...)
		_, said = on(t, db, "key", "rotate")
		assert.Contains(t, said, "another Tillhook is running")
	})
}
