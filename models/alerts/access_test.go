package alerts_test

import (
	"fmt"
	"path"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/mailbox"
	"tillhook/web/webtest"
)

func linkIn(mail mailbox.Mail) string {
	return regexp.MustCompile(`/welcome/\w+`).FindString(mail.Text)
}

func (s shop) forget(email string) webtest.Document {
	form := webtest.NewVisitor(s.T, s.URL).Open("/sign-in").Follow("Forgot your password?")
	return form.Submit("Mail me a link", webtest.Fields{"email": email})
}

func TestInvitationsAndResetsGoByMail(t *testing.T) {
	eachShop(t, plainly, func(t *testing.T, s shop) {
		made := s.admin.Open("/people/invite").Submit("Make the link", webtest.Fields{"email": "new@example.com", "role": "cashier"})
		assert.Contains(t, made.Words("main"), "It is being mailed")
		mail := s.MailFor(s.box, "new@example.com")[0]
		assert.Contains(t, mail.Text, "Test admin has invited you to Example Shop, in the cashier role")
		assert.NotContains(t, s.Database.Dump(), path.Base(linkIn(mail)))
		newcomer := webtest.NewVisitor(t, s.URL)
		newcomer.Open(linkIn(mail)).Submit("Join", webtest.Fields{"name": "Newcomer", "password": webtest.Password})
		assert.True(t, webtest.IsSignedIn(newcomer))

		offered := s.admin.Open("/people").Follow("Newcomer").Submit("Make a reset link", nil)
		assert.Equal(t, webtest.LinkShownOnce(s.App, offered), linkIn(s.MailFor(s.box, "new@example.com")[1]))
		s.forget("new@example.com")
		assert.Equal(t, 200, newcomer.Open(webtest.LinkShownOnce(s.App, offered)).Status, "a stranger cannot end an admin's link")
	})
}

func TestAForgottenPasswordIsResetOnceWithinAnHourAndKeepsTwoStep(t *testing.T) {
	eachShop(t, plainly, func(t *testing.T, s shop) {
		key, _ := webtest.Enrol(s.App, s.admin.Open("/account/two-step"))
		ask := func() string {
			s.forget(strings.ToUpper(s.admin.Email))
			mails := s.MailFor(s.box, s.admin.Email)
			return linkIn(mails[len(mails)-1])
		}
		visitor, stale := webtest.NewVisitor(t, s.URL), ask()
		s.Elapse(time.Hour)
		assert.Equal(t, 404, visitor.Open(stale).Status)

		reset := func(link string) webtest.Document {
			return visitor.Open(link).Submit("Set the password", webtest.Fields{"password": webtest.OtherPassword})
		}
		spare, link := ask(), ask()
		second := reset(link)
		assert.False(t, webtest.IsSignedIn(visitor) || webtest.IsSignedIn(s.admin))
		assert.Equal(t, []int{404, 404}, []int{visitor.Open(link).Status, visitor.Open(spare).Status})
		for range 5 {
			second.Submit("Sign in", webtest.Fields{"code": "000000"})
		}
		second = reset(ask())
		assert.Equal(t, 429, second.Submit("Sign in", webtest.Fields{"code": webtest.CodeNow(s.App, key)}).Status, "it buys no more guesses")
		s.Elapse(time.Minute)
		second.Submit("Sign in", webtest.Fields{"code": webtest.CodeNow(s.App, key)})
		assert.True(t, webtest.IsSignedIn(visitor))
	})
}

func TestAskingTellsAStrangerNothingAndIsLimited(t *testing.T) {
	eachShop(t, plainly, func(t *testing.T, s shop) {
		gone, err := s.Store.People.UserByEmail(t.Context(), s.NewUser(people.Cashier))
		require.NoError(t, err)
		require.NoError(t, s.Store.People.SetActive(t.Context(), people.Everything, gone.ID, false))
		for i := range 6 {
			known := s.forget(webtest.OwnerEmail)
			assert.Equal(t, i == 5, known.Status == 429)
			for _, other := range []string{"nobody@example.com", gone.Email} {
				page := s.forget(other)
				assert.Equal(t, fmt.Sprint(known.Status, known.Words("body")), fmt.Sprint(page.Status, page.Words("body")))
			}
		}
		assert.Len(t, s.ownersMail(), 5)
		assert.Len(t, s.box.Mails(), 5)
		owner := webtest.NewVisitor(t, s.URL)
		webtest.SignIn(owner, webtest.OwnerEmail, webtest.Password)
		assert.True(t, webtest.IsSignedIn(owner))
	})
}

func TestWithoutMailNothingIsQueued(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		s := shop{App: app, admin: app.SignedIn(people.Admin)}
		made := s.admin.Open("/people/invite").Submit("Make the link", webtest.Fields{"email": "new@example.com"})
		assert.NotContains(t, made.Words("main"), "mailed")
		s.admin.Open("/account/mail").Submit("Save", webtest.Fields{"day_close": "true"})
		reverse(s.live("raast"), "p1", "Payer")
		s.SendWhatIsDue()
		assert.Zero(t, app.Database.Count("notices"))
		assert.Contains(t, webtest.NewVisitor(t, app.URL).Open("/sign-in/forgotten").Words("main"), "An admin can make you a reset link")
	})
}
