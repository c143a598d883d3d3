package people_test

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/mailbox"
	"tillhook/web/webtest"
)

// atTheComputer follows the sign-in page to the form for the phrase.
func atTheComputer(t *testing.T, app *webtest.App) (*webtest.Visitor, webtest.Document) {
	way := webtest.NewVisitor(t, app.URL).Open("/sign-in").Follow("Forgot your password?").Follow("Use the recovery phrase")
	door, isThere := strings.CutSuffix(way.Find("a.primary").AttrOr("href", ""), "/sign-in/recover")
	require.True(t, isThere, way.Words("main"))
	v := webtest.NewVisitor(t, door)
	return v, v.Open("/sign-in/recover")
}

func recoverWith(form webtest.Document, phrase string) webtest.Document {
	return form.Submit("Set the password", webtest.Fields{"phrase": phrase, "password": webtest.OtherPassword})
}

func TestThePhraseResetsItsAdminAndEveryAdminIsTold(t *testing.T) {
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		box := webtest.NewMailbox(t, mailbox.Options{})
		app := webtest.Start(t, db, &webtest.Clock{}, webtest.MailingTo(t, box))
		admin, other, support := app.SignedIn(people.Admin), app.SignedIn(people.Admin), app.SignedIn(people.Support)
		other.Open("/account/mail").Submit("Save", webtest.Fields{"alerts": string(people.NoAlerts)})
		old := webtest.MakePhrase(admin)
		phrase := webtest.MakePhrase(admin)
		webtest.Enrol(app, admin.Open("/account/two-step"))
		forgetful := webtest.NewVisitor(t, app.URL)
		for range 6 {
			webtest.SignIn(forgetful, admin.Email, "was it this one")
		}

		_, form := atTheComputer(t, app)
		assert.Contains(t, recoverWith(form, old).Words("[role=alert]"), "not this shop's recovery phrase")
		assert.Contains(t, recoverWith(form, phrase).Words("main"), "Sign in as "+admin.Email)
		assert.False(t, webtest.IsSignedIn(admin))
		webtest.SignIn(forgetful, admin.Email, webtest.OtherPassword)
		assert.True(t, webtest.IsSignedIn(forgetful), "at once, and with no code")

		assert.Equal(t, []string{"recovery_phrase_used"}, webtest.AttentionKinds(app))
		mails := app.MailFor(box, other.Email)
		require.Len(t, mails, 1)
		assert.Contains(t, mails[0].Subject, "The recovery phrase has been used")
		for _, mail := range app.MailFor(box, support.Email) {
			assert.NotContains(t, mail.Subject, "has been used")
		}
	})
}

func TestThePhraseResetsNobodyFromAfarNorOneWhoHasLeft(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin, other := app.SignedIn(people.Admin), app.SignedIn(people.Admin)
		phrase := webtest.MakePhrase(admin)
		post := func(v *webtest.Visitor, csrf string, header http.Header) int {
			form := url.Values{"csrf": {csrf}, "phrase": {phrase}, "password": {webtest.OtherPassword}}
			return v.Request("POST", "/sign-in/recover", header, form).Status
		}
		proxied := webtest.NewVisitor(t, app.URL) // from loopback, with no header to tell
		assert.Equal(t, 403, post(proxied, proxied.Open("/sign-in").CSRF(), nil))
		proxied.From = "203.0.113.7"
		assert.Zero(t, proxied.Open("/sign-in/recover").Find("a.primary").Length())

		local, form := atTheComputer(t, app)
		assert.Equal(t, 403, post(local, form.CSRF(), http.Header{"X-Forwarded-For": {"203.0.113.7"}}))
		assert.Equal(t, 403, post(local, "", http.Header{"Sec-Fetch-Site": {"cross-site"}}), "another site's page, in a browser there")
		assert.Equal(t, 404, local.Request("GET", "/sign-in", nil, nil).Status, "that port serves nothing else")

		user, err := app.Store.People.UserByEmail(t.Context(), admin.Email)
		require.NoError(t, err)
		require.NoError(t, app.Store.People.SetAccess(t.Context(), people.Everything, user.ID, webtest.Grant(people.Support)))
		assert.Contains(t, recoverWith(form, phrase).Words("[role=alert]"), "no longer an admin")
		require.NoError(t, app.Store.People.SetAccess(t.Context(), people.Everything, user.ID, webtest.Grant(people.Admin)))
		require.NoError(t, app.Store.People.SetActive(t.Context(), people.Everything, user.ID, false))
		assert.Contains(t, recoverWith(form, phrase).Words("[role=alert]"), "no longer an admin")
		assert.Contains(t, other.Open("/backups").Words("#elsewhere"), "may still know it")
		assert.Zero(t, app.Database.Count("acts WHERE action = 'person.password_reset'"))
	})
}

func TestAPhraseThatIsTypedBackTwiceIsNotToBeThrownAway(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin := app.SignedIn(people.Admin)
		again := func(phrase string) string {
			return admin.Open("/backups/phrase/check").Submit("Use this phrase", webtest.Fields{"phrase": phrase}).Body
		}
		assert.Contains(t, again(webtest.MakePhrase(admin)), "The recovery phrase is set.")
		assert.Contains(t, again(string(people.NewPhraseSecret())), "Throw it away")
	})
}

func TestAPhraseMayBeTypedWithItsGroupsNumbers(t *testing.T) {
	secret, typed := people.NewPhraseSecret(), ""
	for i, group := range strings.Fields(string(secret)) {
		typed += fmt.Sprintf("%d. %s\n", i+1, group)
	}
	read, err := people.ReadPhrase(typed)
	require.NoError(t, err)
	assert.Equal(t, secret, read)
}
