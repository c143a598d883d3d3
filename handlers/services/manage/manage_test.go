package manage_test

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

type webhook struct {
	Token, URL, Description, Secret string
	Enabled                         bool
	Events                          string `json:"event_filter_json"`
}

// atSafepay calls the simulated API directly, as another program would.
func atSafepay(t *testing.T, sim *webtest.Simulated, method, path, body string) (data struct{ Endpoints []webhook }) {
	header := http.Header{"X-Sfpy-Aggregator-Secret-Key": {sandbox.RaastKey}}
	answer := webtest.Send(t, method, sim.URL+"/raast/v1/aggregators/"+sandbox.RaastAggregator+"/webhooks"+path, header, body)
	require.NoError(t, json.Unmarshal(webtest.Decode[struct{ Data json.RawMessage }](t, answer, 200).Data, &data))
	return data
}

func webhooks(t *testing.T, sim *webtest.Simulated) []webhook {
	return atSafepay(t, sim, "GET", "", "").Endpoints
}

func TestSavingCredentialsNamesTheCause(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		refused := func(status int, provider, member, value string) string {
			connection := sim.Connection(provider)
			if member == "mode" {
				connection[member] = value
			} else if member != "" {
				connection["credentials"].(map[string]string)[member] = value
			}
			return app.Expect(status, "POST", "/connections", connection).Error.Message
		}
		assert.Contains(t, refused(400, "raast", "secret_key", "planted"), "does not accept the credentials")
		assert.Contains(t, refused(400, "raast", "aggregator_id", "agg_x"), "aggregator ID")
		assert.Contains(t, refused(400, "raast", "merchant_id", "am_x"), "no merchant “am_x”")
		assert.Contains(t, refused(400, "safefy", "secret_key", "planted"), "Credenciais inválidas")
		assert.Contains(t, refused(400, "safefy", "mode", "live"), "sandbox key")
		assert.Contains(t, refused(400, "safepays", "api_key", "planted"), "Invalid API key")
		sim.Safefy.Pay(sandbox.Sale{Amount: 100})
		sim.Meddle("", webtest.Rewriting("Sandbox", "Production"))
		assert.Contains(t, refused(400, "safefy", "", ""), "other mode")
		sim.Meddle("", webtest.Answering(403, "{}"))
		assert.Contains(t, refused(400, "safefy", "", ""), "permission")
		sim.Meddle("", webtest.LosingTheAnswer)
		assert.Contains(t, refused(502, "safepays", "", ""), "no answer")
		assert.Empty(t, app.List("/connections"))

		sim.Meddle("", nil)
		for _, provider := range webtest.Providers {
			path := "/connections/" + app.Expect(201, "POST", "/connections", sim.Connection(provider)).ID
			assert.Contains(t, refused(409, provider, "", ""), "already connected")
			app.Expect(400, "PATCH", path, webtest.JSON{"base_url": sim.URL + "/elsewhere"})
			app.Expect(200, "PATCH", path, webtest.JSON{"credentials": webtest.Credentials(provider)})
		}
		refused(201, "raast", "merchant_id", sandbox.RaastOtherMerchant)
		assert.Zero(t, sim.Requests("/elsewhere"))
		for _, text := range []string{app.Database.Dump(), app.Log.String(), app.Call("GET", "/connections", nil).Body} {
			assert.NotContains(t, text, "-simulated")
			assert.NotContains(t, text, "planted")
		}
	})
}

func TestRaastFromTheDashboard(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		admin := app.SignedIn(people.Admin)
		form := admin.Open("/connections/new").
			Submit("Add the connection", webtest.Fields{"provider": "raast", "name": "Shop", "with_credentials": "true"})
		form = form.Submit("Check and save", webtest.Fields{
			"aggregator_id": sandbox.RaastAggregator,
			"secret_key":    "wrong",
			"base_url":      sim.URL + "/raast",
		})
		assert.Contains(t, form.Words("[role=alert]"), "invalid secret key")
		choice := form.Submit("Check and save", webtest.Fields{"secret_key": " " + sandbox.RaastKey + "\n"})
		assert.Contains(t, choice.Words("select"), "The Shop Next Door")
		assert.NotContains(t, choice.Body, sandbox.RaastKey)
		assert.Zero(t, app.Database.Count("connections WHERE sealed_credentials IS NOT NULL"), "nothing is saved before the choice")

		form = choice.Submit("Save", webtest.Fields{"merchant_id": sandbox.RaastMerchant})
		assert.Equal(t, 21, form.Find("[name=event_types][checked]").Length())
		assert.Regexp(t, "public https address.*an address on the internet", form.Words(".notice"))
		page := form.Submit("Add the endpoint", webtest.Fields{"name": "Till"})
		remote := webhooks(t, sim)[0]
		assert.Equal(t, page.Words("#webhook-url"), remote.URL)
		assert.Equal(t, 21, strings.Count(remote.Events, "."))
		arrivals := func() []string {
			return webtest.Column(app.List("/deliveries?q="+sim.Raast.Pay(sandbox.Sale{Amount: 1})), webtest.Item.Verdict)
		}
		assert.Equal(t, []string{"valid applied", "valid applied"}, arrivals())

		page = page.Follow("Edit").Submit("Save", webtest.Fields{"name": "Front", "event_types": "payment.completed"})
		assert.Equal(t, "Tillhook: Front", webhooks(t, sim)[0].Description)
		page = page.Follow("Rotate the secret").Submit("Rotate the secret", webtest.Fields{"leaked": "no"})
		assert.NotEqual(t, remote.Secret, webhooks(t, sim)[0].Secret)
		assert.Equal(t, []string{"valid applied"}, arrivals())
		page = page.Submit("Disable", nil)
		assert.Empty(t, arrivals())
		page = page.Submit("Enable", nil)
		assert.Len(t, arrivals(), 1)
		assert.Contains(t, page.Follow("Rotate the secret").
			Submit("Rotate the secret", webtest.Fields{"leaked": "yes"}).Words("main"), "could have forged")
		assert.Equal(t, []string{"valid applied"}, arrivals())
		for _, text := range []string{page.Body, page.Follow("Compare the settings").Body, app.Database.Dump(), app.Log.String()} {
			assert.NotContains(t, text, remote.Secret)
			assert.NotContains(t, text, webhooks(t, sim)[0].Secret)
		}

		sim.Meddle("", webtest.Answering(403, "{}"))
		assert.Equal(t, 502, page.Submit("Disable", nil).Status)
		assert.Equal(t, 1, app.Database.Count("endpoints WHERE enabled"), "what the provider refused is not changed here")
		again := page.Follow("Delete").Submit("Delete the endpoint", nil)
		assert.Contains(t, again.Words("[role=alert]"), "HTTP 403")
		sim.Meddle("", nil)
		again.Submit("Delete the endpoint", nil)
		assert.Empty(t, webhooks(t, sim))
		assert.Empty(t, app.List("/endpoints"))
	})
}

func awaitPayments(t *testing.T, endpoint *webtest.Endpoint, count int) {
	t.Helper()
	webtest.WaitFor(t, "the payments to be paid", func() bool {
		return strings.Count(strings.Join(webtest.Column(endpoint.Records("payments"), func(p webtest.Item) string { return p.State }), " "),
			"paid") == count
	})
}

func TestDeliveryThatBeatsTheAnswerIsNotLost(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		// The provider acts and sends, and only then answers. It lets no payment be read, so only a replay can apply one.
		sim.Meddle("", func(w http.ResponseWriter, r *http.Request, next http.Handler) {
			if strings.Contains(r.URL.Path, "/payments/") {
				w.WriteHeader(http.StatusForbidden)
				return
			}
			next.ServeHTTP(w, r)
			if r.Method != http.MethodGet {
				sim.Raast.Pay(sandbox.Sale{Amount: 1})
			}
		})
		endpoint := sim.Connect(app.API, "raast")
		awaitPayments(t, endpoint, 1)
		app.Expect(200, "POST", "/endpoints/"+endpoint.ID+"/rotate", nil)
		awaitPayments(t, endpoint, 2)
		assert.Equal(t, []string{"invalid rejected mismatch", "invalid rejected mismatch", "unproven held", "unproven held"},
			webtest.Column(app.List("/deliveries?origin=webhook"), webtest.Item.Verdict))
	})
}

func TestLostAnswers(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		sim.Meddle("POST", webtest.LosingTheAnswer)
		endpoint := sim.Connect(app.API, "raast")
		assert.Len(t, webhooks(t, sim), 1)
		sim.Meddle("/rotate", webtest.LosingTheAnswer)
		app.Expect(200, "POST", "/endpoints/"+endpoint.ID+"/rotate", nil)
		sim.Raast.Pay(sandbox.Sale{Amount: 1})
		assert.Equal(t, "paid", endpoint.Payment().State)

		sim.Meddle("POST", webtest.Answering(400, `{"message":"no more webhooks"}`))
		refusal := app.Expect(502, "POST", "/endpoints", webtest.JSON{"connection_id": endpoint.ConnectionID, "name": "n", "register": true})
		assert.Contains(t, refusal.Error.Message, "no more webhooks")
		assert.Len(t, app.List("/endpoints"), 1)

		sim.Meddle("", nil)
		atSafepay(t, sim, "PUT", "/"+webhooks(t, sim)[0].Token+"/rotate", "") // as if we had died before saving it
		sim.Raast.Pay(sandbox.Sale{Amount: 2})
		sim.Settle()
		rejected := "/deliveries/" + app.List("/deliveries?outcome=rejected")[0].ID
		assert.Contains(t, app.SignedIn(people.Support).Open(rejected).Words("#verdict"),
			"Reconciling takes the new one", "nobody can paste a managed secret")
		assert.Contains(t, endpoint.Reconcile().Notes[0], "new secret")
		sim.Raast.Pay(sandbox.Sale{Amount: 1})
		assert.Len(t, endpoint.Records("payments"), 3)
	})
}

func TestComparingWebhooks(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		endpoint := sim.Connect(app.API, "raast")
		ours := "/" + webhooks(t, sim)[0].Token
		atSafepay(t, sim, "POST", "",
			`{"url":"https://erp.example.com/hooks/1","description":"ERP","event_types":["refund.failed"],"enabled":false}`)
		foreign := webhooks(t, sim)[0]
		admin, path := app.SignedIn(people.Admin), "/connections/"+endpoint.ConnectionID+"/webhooks"
		standings := func() string { return admin.Open(path).Words("#pairs .badge") }
		mend := func(standing, button string) {
			t.Helper()
			assert.Contains(t, standings(), standing)
			require.Equal(t, 200, admin.Open(path).Submit(button, nil).Status)
			assert.Regexp(t, "^(In step )+Not ours$", standings())
		}
		atSafepay(t, sim, "PUT", ours, `{"url":"https://old-tunnel.example.com/hooks/x"}`)
		mend("URL differs", "Point it here")
		atSafepay(t, sim, "PUT", ours, `{"enabled":false}`)
		mend("On one side only", "Make theirs match")
		atSafepay(t, sim, "PUT", ours, `{"event_types":["refund.failed"]}`)
		mend("Events differ", "Make theirs match")
		atSafepay(t, sim, "PUT", ours+"/rotate", "")
		mend("Secret differs", "Take their secret")
		atSafepay(t, sim, "DELETE", ours, "")
		mend("Only here", "Register it")

		byHand := app.Expect(201, "POST", "/endpoints", webtest.JSON{"connection_id": endpoint.ConnectionID, "name": "By hand"})
		atSafepay(t, sim, "POST", "", `{"url":"`+byHand.URL+`","event_types":["payment.completed"]}`)
		mend("Made by hand", "Manage it from here")
		app.Expect(204, "DELETE", "/endpoints/"+byHand.ID+"?only_here=true", nil)
		assert.Equal(t, 409, admin.Open(path).Submit("Delete it there", webtest.Fields{"webhook": foreign.Token}).Status)
		mend("Left over", "Delete it there")

		app.Expect(204, "DELETE", "/connections/"+endpoint.ConnectionID, nil)
		assert.Equal(t, []webhook{foreign}, webhooks(t, sim))
	})
}

func TestWhatTheySent(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		endpoint := sim.Connect(app.API, "raast")
		sim.Raast.SetMischief(sandbox.Missign)
		token := sim.Raast.Open(sandbox.Sale{Amount: 1})
		sim.Raast.SetMischief(sandbox.Behave)
		sim.Raast.Move(token, "P_AUTHORIZED")
		sim.Raast.SetMischief(sandbox.Drop)
		sim.Raast.Move(token, "P_CAPTURED")

		page := app.SignedIn(people.Support).Open("/deliveries").Follow("Shop at raast: Till")
		assert.Equal(t, "Given up Never arrived Delivered Applied Given up Rejected", page.Words("tbody .badge"))
		assert.Contains(t, page.Words(".notice"), "2 deliveries")
		page = page.Submit("Fetch", nil).Submit("Fetch", nil)
		assert.Equal(t, "Given up Applied Fetched Delivered Applied Given up Applied Fetched", page.Words("tbody .badge"))
		assert.Equal(t, "paid", endpoint.Payment().State)
		assert.Contains(t, page.Follow("Older").Words("main"), "Nothing older")
	})
}

func TestALeakCanBeStoppedDuringAnOutage(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		path := "/endpoints/" + sim.Connect(app.API, "raast").ID
		sim.Raast.SetDown(true)
		assert.Contains(t, app.Expect(502, "POST", path+"/rotate", webtest.JSON{"secret_leaked": true}).Error.Message, "still accepted")
		assert.Contains(t, app.Expect(502, "PATCH", path, webtest.JSON{"enabled": false}).Error.Message, "now disabled here")
		sim.Raast.Pay(sandbox.Sale{Amount: 1})
		assert.Equal(t, "disabled", app.List("/deliveries")[0].Cause)
	})
}

func TestTheAdviceAfterARotationIsCutShortMendsIt(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, admin := sim.Connect(app.API, "raast"), app.SignedIn(people.Admin)
		sim.Meddle("/webhooks", webtest.LosingTheAnswer)
		form := admin.Open("/endpoints/" + raast.ID + "/secret")
		assert.Contains(t, form.Submit("Rotate the secret", webtest.Fields{"leaked": "no"}).Words("[role=alert]"), "may have made a new secret")
		sim.Meddle("", nil)
		sim.Raast.Pay(sandbox.Sale{Amount: 500})
		webtest.WaitFor(t, "rejections", func() bool { return len(webtest.AttentionKinds(app)) > 0 })

		rejected := app.List("/deliveries?outcome=rejected")[0]
		for _, path := range []string{"/attention", "/deliveries/" + rejected.ID} {
			assert.Contains(t, admin.Open(path).Words("main"), "press “Take their secret”", path)
			assert.NotContains(t, admin.Open(path).Words("main"), "paste", path)
		}
		admin.Open("/attention").Follow("Compare with the provider").Submit("Take their secret", nil)
		awaitPayments(t, raast, 1)
		webtest.WaitFor(t, "the item to close", func() bool { return len(webtest.AttentionKinds(app)) == 0 })
	})
}
