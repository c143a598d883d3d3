package simulation

import (
	"fmt"
	"net/http"
	"path"
	"time"

	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

func (s *shop) setUp() {
	s.staff = []*person{newPerson("owner"), newPerson("partner")}
	s.openMerchants()
	s.accounts = map[string]*account{
		"raast":    {},
		"safefy":   {secret: oneOf(s, sandbox.SafefyWebhookSecret, "")},
		"safepays": {secret: oneOf(s, sandbox.SafePaysWebhookSecret, "")},
	}
	s.start()
	ctx, store := s.t.Context(), s.anyReplica().store
	link, err := store.People.SetupToken(ctx)
	require.NoError(s.t, err)
	shop := people.Shop{Name: "Shop", TimeZone: s.books.Zone.String()}
	_, err = store.People.Claim(ctx, link, shop, people.NewUser{Name: "Owner", Email: s.staff[0].email, Password: webtest.Password})
	require.NoError(s.t, err)
	invitation, err := store.People.Invite(ctx, people.Everything, s.staff[1].email, webtest.Grant(people.Admin))
	require.NoError(s.t, err)
	_, err = store.People.UseLink(ctx, path.Base(invitation.Path), "Partner", webtest.Password, "")
	require.NoError(s.t, err)
	s.token, err = store.People.CreateAPIToken(ctx, "simulation", webtest.Grant(people.Admin), "")
	require.NoError(s.t, err)
	s.must(s.call(http.MethodPost, "/destinations", "", webtest.JSON{"url": "http://" + receiverHost, "mode": "test"}))
	s.putInOrder()
	s.openBranches()
}

func (s *shop) must(a answer) {
	if a.status/100 != 2 {
		s.broke(0, "setting up was answered %d: %s", a.status, a.body)
	}
}

// administer does something under the day's faults, and puts things in order as soon as Tillhook is up.
func (s *shop) administer(sort, what string, do func()) {
	done := false
	s.errand(task{}, func() bool {
		if !done {
			done = true
			s.say(sort, "admin: "+what)
			do()
		}
		if len(s.living()) == 0 {
			return false
		}
		// A rate limit that is still in force would let others run in the middle.
		s.now = s.now.Add(3 * time.Second)
		s.putInOrder()
		return true
	})
}

// changeSecret has Tillhook rotate Raast's. The others' change at the provider first, and webhooks are rejected until it is pasted.
func (s *shop) changeSecret() {
	provider := oneOf(s, webtest.Providers...)
	account := s.accounts[provider]
	if provider == "raast" {
		s.administer("secret changed", "rotates the secret at raast", func() {
			s.call(http.MethodPost, account.endpoint+"/rotate", "", nil)
		})
		return
	}
	account.secret = fmt.Sprint("secret-", len(s.lines))
	companies := map[string]*sandbox.Company{"safefy": s.providers.Safefy.Company, "safepays": s.providers.SafePays.Company}
	companies[provider].SetWebhookSecret(account.secret)
	s.say("secret changed", "admin: changes the secret at "+provider)
	s.after(s.upTo(12*time.Hour), func() { s.administer("secret pasted", "pastes the secret of "+provider, func() {}) })
}

func (s *shop) replay() {
	filter := oneOf(s, "outcome=rejected", "outcome=held", "outcome=refuted", "period=1h", "period=24h")
	s.errand(task{}, func() bool {
		s.say("replay", "support replays "+filter)
		s.books.NoteReplay()
		return s.call(http.MethodPost, "/replays?"+filter, "", nil).status != 0
	})
}
