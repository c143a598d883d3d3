package manage_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// keysOf are what an owner pastes, and the sandbox's address.
func keysOf(sim *webtest.Simulated, provider string, more ...string) webtest.Fields {
	fields := webtest.Fields(webtest.Credentials(provider))
	delete(fields, "merchant_id")
	if fields["base_url"] = sim.URL + "/" + provider; provider == "safepays" {
		fields["mode"] = "test"
	}
	for i := 0; i < len(more); i += 2 {
		fields[more[i]] = more[i+1]
	}
	return fields
}

func TestFromNothingToPaidInFiveSteps(t *testing.T) {
	for provider, title := range map[string]string{"raast": "Safepay Raast", "safefy": "Safefy", "safepays": "SafePays"} {
		t.Run(provider, func(t *testing.T) {
			webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
				sim.Raast.SetQuirk(sandbox.OneMerchant, true)
				token, err := app.Store.People.SetupToken(t.Context())
				require.NoError(t, err)
				owner, sale := webtest.NewVisitor(t, app.URL), webtest.Fields{"amount": "940"}
				if provider == "safepays" {
					sale["email"] = "customer@example.com"
				}
				form := owner.Open("/setup/"+token).
					Submit("Create the admin", webtest.Fields{
						"shop_name": "S",
						"time_zone": "UTC",
						"name":      "O",
						"email":     "o@example.com",
						"password":  webtest.Password,
					}).
					Follow("Later").Follow(title)
				assert.Contains(t, form.Words("#unreachable"), "Sales at the till still show as paid")
				assert.NotContains(t, strings.ToLower(form.Words("main")), "endpoint")
				till := form.Submit("Connect", keysOf(sim, provider))
				assert.Contains(t, till.Words("body"), "connected, for test money")
				page := till.Submit("Charge", sale)
				sim.Respond(sim.Newest(t, ""), sandbox.Pay, 94000)
				webtest.WaitFor(t, "Paid", func() bool { return owner.Open(page.URL.Path).Words("[data-stage] .stage-title") == "Paid" })

				assert.Equal(t, title+" test", app.List("/connections")[0].Name+" "+app.List("/connections")[0].Mode)
				assert.Len(t, app.List("/endpoints"), 1)
				assert.NotEmpty(t, app.List("/deliveries?origin=webhook"))
				assert.Empty(t, app.List("/deliveries?outcome=rejected"))
			})
		})
	}
}

func TestConnectingAsksWhichMerchantOnlyIfThereAreSeveral(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		form := app.SignedIn(people.Admin).Open("/connect/raast")
		which := form.Submit("Connect", keysOf(sim, "raast"))
		assert.Equal(t, "Which shops are yours?", which.Words("h1"))
		assert.NotContains(t, which.Body, sandbox.RaastKey)
		assert.Empty(t, app.List("/connections"), "until then, it would count every merchant's money")
		assert.Contains(t, which.Submit("Connect", webtest.Fields{"merchant_id": "am_nobody"}).Words("[role=alert]"), "no merchant “am_nobody”")
		assert.Contains(t, which.Submit("Connect", webtest.Fields{"keys": "forged"}).Words("[role=alert]"), "Start again")

		which.Submit("Connect", webtest.Fields{"merchant_id": sandbox.RaastOtherMerchant})
		assert.Contains(t,
			which.Submit("Connect", webtest.Fields{"merchant_id": sandbox.RaastOtherMerchant}).Words("[role=alert]"), "already connected")
		assert.Contains(t, which.Submit("Connect", nil).Words("[role=alert]"), "Choose at least one merchant")
		second := which.Submit("Connect", webtest.Fields{"merchant_id": sandbox.RaastMerchant})
		assert.Contains(t, second.Words("h1"), "Simulated Shop", "a second connection leads to its own page")
		assert.Len(t, app.List("/connections"), 2)
		assert.Len(t, atSafepay(t, sim, "GET", "", "").Endpoints, 1, "and shares the first one's webhook")
	})
}

func TestConnectingSavesAllOrNothing(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		admin := app.SignedIn(people.Admin)
		app.Connect(webtest.JSON{"provider": "safefy", "name": "SAFEFY", "mode": "live"}, "the live secret")
		form := admin.Open("/connect/safefy")
		for words, typed := range map[string][]string{
			"Paste the keys":    {"public_key", "", "secret_key", " "},
			"lack Secret key":   {"secret_key", ""},
			"HTTP 401":          {"secret_key", "planted"},
			"line break":        {"secret", "planted\nsecret"},
			"cannot share one":  {"secret", "the live secret"},
			"http or https URL": {"base_url", "ftp://example.com"},
			"100 characters":    {"name", strings.Repeat("n", 101)},
		} {
			again := form.Submit("Connect", keysOf(sim, "safefy", typed...))
			assert.Contains(t, again.Words("[role=alert]"), words)
			assert.NotContains(t, again.Body, "planted")
			assert.NotEmpty(t, again.Find("details[open] #base_url").AttrOr("value", ""), "what was typed is kept, and in view")
			assert.Equal(t, 1, app.Database.Count("connections"), words)
		}
		assert.Contains(t, form.Submit("Connect", keysOf(sim, "safefy", "secret", sandbox.SafefyWebhookSecret)).Words("h1"), "Safefy 2")
		sim.Safefy.Pay(sandbox.Sale{Amount: 500, Callback: app.List("/endpoints")[1].URL})
		sim.Safefy.Pay(sandbox.Sale{Amount: 500, Callback: app.List("/endpoints")[0].URL})
		assert.Len(t, app.List("/deliveries?signature=valid"), 1)

		sim.Meddle("/merchants", webtest.Answering(200, `{"data":{"merchants":[],"count":"0"}}`))
		assert.Contains(t, admin.Open("/connect/raast").Submit("Connect", keysOf(sim, "raast")).Words("[role=alert]"), "no merchant yet")
		assert.Contains(t, admin.Open("/connect/safepays").
			Submit("Connect", webtest.Fields{"api_key": "k", "base_url": sim.URL}).Words("[role=alert]"), "Say whether")
		assert.Equal(t, 404, admin.Open("/connect/nobody").Status)
	})
}

func TestAWebhookThatCannotBeRegisteredDoesNotLoseTheConnection(t *testing.T) {
	t.Parallel()
	for address, lands := range map[string]string{"": "/till", "https://pay.example.com": "/endpoints/"} {
		app := webtest.Start(t, webtest.SQLite(t), &webtest.Clock{}, webtest.WithConfig(func(c *web.Config) { c.PublicURL = address }))
		sim := webtest.Simulate(t, app.Clock.Now)
		sim.Meddle("POST", webtest.Answering(400, `{"message":"url is not allowed"}`))
		form := app.SignedIn(people.Admin).Open("/connect/raast")
		assert.Equal(t, address == "", form.Find("#unreachable").Length() == 1)
		page := form.Submit("Connect", keysOf(sim, "raast", "merchant_id", sandbox.RaastMerchant))
		assert.Contains(t, page.URL.Path, lands)
		assert.Equal(t, address != "", strings.Contains(page.Words("body"), "url is not allowed"))
		assert.Len(t, app.List("/endpoints"), 1)
	}
}

// oneHost stands in for the internet. The sandbox is at one of a provider's own addresses, and the others know no key.
type oneHost struct {
	host, provider string
	sim            *webtest.Simulated
}

func (o *oneHost) RoundTrip(r *http.Request) (*http.Response, error) {
	answer, local := httptest.NewRecorder(), r.Clone(r.Context())
	if r.URL.Host != o.host {
		answer.WriteHeader(http.StatusUnauthorized)
		return answer.Result(), nil
	}
	local.URL.Path = "/" + o.provider + strings.TrimPrefix(r.URL.Path, "/raastwire")
	if local.Header.Get("X-Api-Key") == "pk_production_1" {
		local.Header.Set("X-Api-Key", sandbox.SafefyPublicKey)
	}
	o.sim.ServeHTTP(answer, local)
	return answer.Result(), nil
}

func (*oneHost) Now() time.Time                         { return time.Now() }
func (*oneHost) After(d time.Duration) <-chan time.Time { return time.After(d) }
func (*oneHost) Chance() float64                        { return 0 }
func (*oneHost) Commit(transaction func() error) error  { return transaction() }

func TestTestKeysAreToldFromLiveOnes(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		provider, host, mode string
		typed                []string
	}{
		{"raast", "api.getsafepay.com", "live", nil},
		{"raast", "dev.api.getsafepay.com", "test", nil},
		{"raast", "api.getsafepay.com", "live", []string{"base_url", "https://API.getsafepay.com/raastwire/"}},
		{"raast", "proxy.example.com", "live", []string{"base_url", "https://proxy.example.com", "mode", "live"}},
		{"safefy", "api-payment.safefypay.com.br", "test", nil},
		{"safefy", "api-payment.safefypay.com.br", "live", []string{"public_key", "pk_production_1"}},
		{"safepays", "app.safepays.com", "live", []string{"mode", "live"}},
	} {
		internet := &oneHost{c.host, c.provider, webtest.Simulate(t, time.Now)}
		internet.sim.Raast.SetQuirk(sandbox.OneMerchant, true)
		app := webtest.Start(t, webtest.SQLite(t), &webtest.Clock{}, webtest.Surrounded(internet))
		page := app.SignedIn(people.Admin).Open("/connect/"+c.provider).
			Submit("Connect", keysOf(internet.sim, c.provider, append([]string{"base_url", ""}, c.typed...)...))
		require.Equal(t, "/till", page.URL.Path, page.Words("[role=alert]"))
		assert.Equal(t, c.mode, app.List("/connections")[0].Mode, c)
		assert.Equal(t, c.mode == "live", strings.Contains(page.Words("body"), "for real money"))
		app.Stop()
	}
}

func TestTheLiveAddressIsNeverTakenForATestOne(t *testing.T) {
	t.Parallel()
	const live = "https://api.getsafepay.com/raastwire"
	internet := &oneHost{"api.getsafepay.com", "raast", webtest.Simulate(t, time.Now)}
	app := webtest.Start(t, webtest.SQLite(t), &webtest.Clock{}, webtest.Surrounded(internet))
	admin := app.SignedIn(people.Admin)
	assert.Contains(t, admin.Open("/connect/raast").
		Submit("Connect", keysOf(internet.sim, "raast", "base_url", live, "mode", "test")).Words("[role=alert]"), "for real money")
	mislabelled := internet.sim.Connection("raast")
	mislabelled["base_url"] = live
	page := admin.Open("/connections/"+app.Expect(201, "POST", "/connections", mislabelled).ID).Submit("Run a trial", nil)
	assert.Contains(t, page.Words("main"), "never runs on a live connection")
}
