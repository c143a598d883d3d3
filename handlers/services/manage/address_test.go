package manage_test

import (
	"errors"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/handlers/app"
	"tillhook/models/people"
	"tillhook/web"
	"tillhook/web/webtest"
)

// internet leads the public names that it has been given to servers on loopback, and calls nothing else.
type internet struct{ servers sync.Map }

func (i *internet) lead(address string, to *webtest.App) { i.servers.Store(address, to.URL) }

func (i *internet) RoundTrip(r *http.Request) (*http.Response, error) {
	if server, known := i.servers.Load("https://" + r.URL.Host); known {
		r = r.Clone(r.Context())
		r.URL, _ = url.Parse(server.(string) + r.URL.RequestURI())
	}
	if r.URL.Hostname() != "127.0.0.1" {
		return nil, errors.New("no such host")
	}
	return http.DefaultTransport.RoundTrip(r)
}

func (*internet) Now() time.Time                         { return time.Now() }
func (*internet) After(d time.Duration) <-chan time.Time { return time.After(d) }
func (*internet) Chance() float64                        { return 0.5 }
func (*internet) Commit(transaction func() error) error  { return transaction() }

func (i *internet) start(t *testing.T, db *webtest.Database, address string, options ...webtest.Option) *webtest.App {
	at := webtest.WithConfig(func(c *web.Config) { c.PublicURL = address })
	return webtest.Start(t, db, &webtest.Clock{}, append(options, webtest.Surrounded(i), at, webtest.WithNoPublicAddress)...)
}

const oldAddress, newAddress = "https://old.example.com", "https://new.example.com"

func awaitFollowed(t *testing.T, shop *webtest.App) {
	webtest.WaitFor(t, "the webhooks to follow", func() bool { return shop.Database.Count("install WHERE webhook_move = 'due'") == 0 })
}

func awaitLog(t *testing.T, shop *webtest.App, words string) {
	webtest.WaitFor(t, words, func() bool { return strings.Contains(shop.Log.String(), words) })
}

func TestAWebhookFollowsOnceTheNewAddressAnswersAsThisShop(t *testing.T) {
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		net := &internet{}
		shop := net.start(t, db, oldAddress)
		sim := webtest.Simulate(t, shop.Clock.Now)
		hook := strings.TrimPrefix(sim.Connect(shop.API, "raast").URL, oldAddress)
		secret := sim.WebhookSecret(t)
		shop.Stop()

		net.lead(newAddress, net.start(t, webtest.SQLite(t), newAddress))
		shop = net.start(t, db, newAddress)
		awaitLog(t, shop, "leads to another Tillhook")
		admin := shop.SignedIn(people.Admin)
		assert.Contains(t, admin.Open("/settings").Follow("Details").Words("#address-state"), "It does not answer as this shop")
		assert.Equal(t, []string{oldAddress + hook}, sim.Raast.WebhookURLs())

		sim.Meddle("PUT /raast", webtest.Answering(400, `{"message":"not now"}`))
		net.lead(newAddress, shop)
		net.lead(oldAddress, shop) // which is no reason to stay
		awaitLog(t, shop, "not now")
		assert.Contains(t, admin.Open("/settings/address").Words("#address-state"), "A webhook has not yet moved")
		shop.Stop()

		sim.Meddle("", nil)
		shop = net.start(t, db, newAddress, webtest.InPlaceOf(shop))
		awaitFollowed(t, shop)
		assert.Equal(t, []string{newAddress + hook}, sim.Raast.WebhookURLs())
		assert.Equal(t, secret, sim.WebhookSecret(t))
		assert.Equal(t, newAddress+" answers as this shop.", admin.Open("/settings/address").Words("#address-state"))
		assert.Len(t, shop.List("/audit?q=endpoint.moved"), 1)
	})
}

func TestACopyOrALocalStartTakesNoWebhook(t *testing.T) {
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		net := &internet{}
		shop := net.start(t, db, oldAddress)
		net.lead(oldAddress, shop)
		sim := webtest.Simulate(t, shop.Clock.Now)
		stays := []string{sim.Connect(shop.API, "raast").URL}

		local := net.start(t, db, "")
		assert.Contains(t, local.SignedIn(people.Admin).Open("/settings/address").Words("#address-state"), "There is none")
		local.Stop()
		second := net.start(t, db, newAddress)
		net.lead(newAddress, second)
		awaitFollowed(t, second)
		second.Stop()
		shop.Stop()
		second = net.start(t, db, newAddress, webtest.InPlaceOf(second))
		assert.Contains(t, second.SignedIn(people.Admin).Open("/settings/address").Words("#address-state"), "Webhooks were not moved here")
		second.Stop()

		db.Exec("UPDATE install SET only_a_copy = TRUE, public_url = 'https://old.example.com'")
		restored := net.start(t, db, newAddress, webtest.InPlaceOf(second))
		awaitLog(t, restored, "This is a restored copy")
		assert.Equal(t, stays, sim.Raast.WebhookURLs())
		restored.SignedIn(people.Admin).Open("/backups/take-over").Submit("It has stopped for good", nil)
		awaitFollowed(t, restored)
		assert.Contains(t, sim.Raast.WebhookURLs()[0], newAddress)
	})
}

func TestAShopsFirstAddressIsCheckedAndThenGetsItsWebhook(t *testing.T) {
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		net, kept := &internet{}, make(chan string, 20)
		shop := net.start(t, db, "", webtest.WithConfig(func(c *web.Config) {
			c.OwnShop = &app.OwnShop{LocalURL: "http://127.0.0.1:8080", KeepAddress: func(address string) error { kept <- address; return nil }}
		}))
		sim := webtest.Simulate(t, shop.Clock.Now)
		connection := shop.Expect(201, "POST", "/connections", sim.Connection("raast")).ID
		shop.Expect(201, "POST", "/endpoints", webtest.JSON{"connection_id": connection, "name": "Never registered"})
		shop.Expect(201, "POST", "/endpoints", webtest.JSON{"connection_id": connection, "name": "By hand", "secret": webtest.Secret})
		form := shop.SignedIn(people.Admin).Open("/settings/address").Follow("Set the address")
		save := func(address, password string) string {
			return form.Submit("Check it and save", webtest.Fields{"address": address, "current": password}).Words("main")
		}
		assert.Contains(t, save(newAddress, webtest.Password), "cannot be reached from here")
		net.lead(newAddress, shop)
		for _, typed := range []string{"http://new.example.com", "192.168.1.5", "https://me:pw@new.example.com", "new example", "https://"} {
			assert.Contains(t, save(typed, webtest.Password), "Enter a public https address", typed)
		}
		assert.NotContains(t, save(newAddress, "not the password"), "Saved")
		require.Empty(t, kept)
		for _, typed := range []string{newAddress, "New.Example.com", " https://new.example.com/\n", "<https://new.example.com:443/sign-in>"} {
			assert.Contains(t, save(typed, webtest.Password), "Saved", typed)
			require.Len(t, kept, 1, typed)
			assert.Equal(t, newAddress, <-kept)
		}
		shop.Stop()

		shop = net.start(t, db, newAddress, webtest.InPlaceOf(shop))
		net.start(t, db, newAddress) // a replica
		awaitFollowed(t, shop)
		require.Len(t, sim.Raast.WebhookURLs(), 1)
		assert.Contains(t, sim.Raast.WebhookURLs()[0], newAddress)
	})
}
