package simulation

import (
	"fmt"
	"net/http"
	"path"
	"slices"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// account is the shop's at one provider.
type account struct {
	// secret signs its webhooks. It is empty for Raast, which gives each endpoint its own, and where they are taken unproven.
	secret      string
	connections []connection
}

type connection struct {
	ID, Provider  string
	url, endpoint string
}

func (s *shop) setUp() {
	s.staff = []*person{newPerson("owner"), newPerson("partner")}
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
	invitation, err := store.People.Invite(ctx, s.staff[1].email, string(people.Admin))
	require.NoError(s.t, err)
	_, err = store.People.UseLink(ctx, path.Base(invitation.Path), "Partner", webtest.Password)
	require.NoError(s.t, err)
	s.token, err = store.People.CreateAPIToken(ctx, "simulation", people.Admin, "")
	require.NoError(s.t, err)
	s.must(s.call(http.MethodPost, "/destinations", "", webtest.JSON{"url": "http://" + receiverHost, "mode": "test"}))
	s.putInOrder()
}

func (s *shop) must(a answer) string {
	if a.status/100 != 2 {
		s.broke(0, "setting up was answered %d: %s", a.status, a.body)
	}
	return gjson.GetBytes(a.body, "id").Str
}

// connect adds a connection under an address of its own, as Tillhook refuses an account that it can tell it has.
func (s *shop) connect(provider string) answer {
	return s.call(http.MethodPost, "/connections", "", webtest.JSON{
		"provider": provider, "name": provider, "mode": "test", "credentials": webtest.Credentials(provider),
		"base_url": fmt.Sprintf("http://api.test:%d/%s", 1+len(s.lines), provider),
	})
}

// putInOrder is the admin's checking, on a quiet network, that each provider is connected and each endpoint has the right secret.
func (s *shop) putInOrder() {
	s.calmly(func() {
		for _, provider := range webtest.Providers {
			all, _ := list[connection](s, "/connections?")
			connections := slices.DeleteFunc(all, func(c connection) bool { return c.Provider != provider })
			if len(connections) == 0 {
				connections = []connection{{ID: s.must(s.connect(provider)), Provider: provider}}
			}
			for i := range connections {
				s.giveEndpoint(&connections[i])
			}
			s.accounts[provider].connections = connections
		}
	})
}

func (s *shop) giveEndpoint(c *connection) {
	type endpoint struct{ ID, URL string }
	secret, its := s.accounts[c.Provider].secret, "/endpoints?connection_id="+c.ID
	endpoints, _ := list[endpoint](s, its)
	if len(endpoints) == 0 {
		s.must(s.call(http.MethodPost, "/endpoints", "", webtest.JSON{"connection_id": c.ID, "name": "Till"}))
		if endpoints, _ = list[endpoint](s, its); len(endpoints) == 0 {
			return
		}
	}
	c.endpoint, c.url = "/endpoints/"+endpoints[0].ID, endpoints[0].URL
	if c.Provider == "raast" {
		s.must(s.call(http.MethodPost, c.endpoint+"/register", "", nil))
	} else if secret != "" {
		s.must(s.call(http.MethodPatch, c.endpoint, "", webtest.JSON{"secret": secret}))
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

// reconnect connects an account again, and deletes the old connection before that, some time after, or never.
func (s *shop) reconnect() {
	provider := oneOf(s, webtest.Providers...)
	old := oneOf(s, s.accounts[provider].connections...)
	s.books.Reconnected[provider] = true
	remove := func() {
		s.administer("connection deleted", "deletes a connection to "+provider, func() {
			s.call(http.MethodDelete, "/connections/"+old.ID, "", nil)
			if provider == "raast" {
				s.books.ForgetSettlements()
			}
		})
	}
	if s.chance(0.3) || len(s.accounts[provider].connections) > 1 {
		remove()
		return
	}
	s.administer("connection added", "connects "+provider+" again", func() { s.connect(provider) })
	if s.chance(0.8) {
		s.after(s.upTo(3*day), remove)
	}
}

// changeSecret has Tillhook rotate Raast's. The others' change at the provider first, and webhooks are rejected until it is pasted.
func (s *shop) changeSecret() {
	provider := oneOf(s, webtest.Providers...)
	account := s.accounts[provider]
	if provider == "raast" {
		s.administer("secret changed", "rotates the secret at raast", func() {
			s.call(http.MethodPost, oneOf(s, account.connections...).endpoint+"/rotate", "", nil)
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
