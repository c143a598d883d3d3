package web_test

import (
	"database/sql"
	"io"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/views/locale"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// wholeFlow does every kind of act that is audited, with failures on the way, and returns what it was shown and the secrets that it used.
func wholeFlow(t *testing.T, app *webtest.App) (errorsShown string, secrets, tokensInURLs []string) {
	sim, admin := webtest.Simulate(t, app.Clock.Now), app.SignedIn(people.Admin)
	fails := func(body string) { errorsShown += body }
	raast, pix, invoices := sim.Connect(app.API, "raast"), sim.Connect(app.API, "safefy"), sim.Connect(app.API, "safepays")
	secrets = []string{
		webtest.Password, webtest.OtherPassword, app.Token, sandbox.RaastKey,
		sandbox.SafefySecretKey, sandbox.SafePaysKey, pix.Secret, invoices.Secret, "planted",
	}

	stranger := webtest.NewVisitor(t, app.URL)
	fails(webtest.SignIn(stranger, admin.Email, "planted wrong password").Body)
	webtest.SignIn(stranger, "planted password in the wrong field", "")
	invitation := webtest.LinkShownOnce(app, admin.Open("/people/invite").Submit("Make the link", webtest.Fields{"email": "new@example.com"}))
	stranger.Open(invitation).Submit("Join", webtest.Fields{"name": "New", "password": webtest.Password})
	key, recovery := webtest.Enrol(app, stranger.Open("/account/two-step"))
	stranger.Open("/account/password").
		Submit("Change the password", webtest.Fields{"current": webtest.Password, "password": webtest.OtherPassword})
	session := stranger.Cookies()[0].Value
	stranger.Open("/account").Submit("Sign out", nil)
	webtest.SignIn(stranger, "new@example.com", webtest.OtherPassword).Submit("Sign in", webtest.Fields{"code": recovery[0]})
	person := admin.Open("/people").Follow("New")
	reset := webtest.LinkShownOnce(app, person.Submit("Make a reset link", nil))
	stranger.Open(reset)
	person.Submit("Save", webtest.Fields{"role": "support"})
	person.Follow("Deactivate").Submit("Deactivate", nil)
	token := admin.Open("/tokens/new").Submit("Make the token", webtest.Fields{"name": "n"}).Words("#shown-once")
	admin.Open("/tokens").Follow("Revoke").Submit("Revoke", nil)
	fails((&webtest.API{T: t, URL: app.URL, Token: token}).Call("GET", "/payments", nil).Body)

	shop := app.NewReceiver(nil)
	shop.Answer.Store(500)
	rotated := app.Expect(200, "POST", "/destinations/"+shop.ID+"/rotate", nil).Secret
	admin.Open("/screens/new").Submit("Pair it", webtest.Fields{
		"code": webtest.NewVisitor(t, app.URL).Open("/pos").Words("#pairing-code"),
		"name": "Front",
	}).Submit("Unpair", nil)
	admin.Open("/till").Submit("Charge", webtest.Fields{"way": raast.ConnectionID + " rtp_now", "amount": "5", "iban": "03001234567"})
	charge := app.Expect(201, "POST", "/charges", webtest.JSON{"connection_id": raast.ConnectionID, "kind": "static_qr", "amount": 900})
	sim.Respond(sim.Newest(t, "static"), sandbox.Pay, 900)
	admin.Open("/charges/"+charge.ID).Submit("This customer's", nil)
	stranger.Open(strings.TrimPrefix(charge.ReceiptURL, app.URL))
	sim.Raast.PayOut("completed")
	sim.Settle()
	payment := "/payments/" + raast.Payment().ID
	app.Expect(201, "POST", payment+"/refund", webtest.JSON{"amount": 100, "reason": "DuplicatePayment", "iban": "PK36SCBL0000001123456702"})
	app.Expect(200, "POST", payment+"/check", nil)
	app.Expect(200, "POST", "/endpoints/"+raast.ID+"/rotate", webtest.JSON{"secret_leaked": true})

	body := webtest.Paid("safefy", "tx")
	header := pix.Sign(body)
	header.Set("Authorization", "Basic planted")
	delivery := pix.Deliver(200, header, body)
	pix.SendSigned(401, webtest.OtherSecret, body)
	webtest.Send(t, "POST", pix.URL+"/mistyped", nil, body)
	app.Replay(delivery)
	app.AwaitRun("/replays/" + app.Expect(202, "POST", "/replays?outcome=rejected", nil).ID)
	app.Expect(204, "POST", "/events/"+delivery.EventID+"/void", webtest.JSON{"reason": "forged"})
	pix.Change(webtest.JSON{"name": "Renamed", "secret": "planted new secret"})
	fails(app.Call("PATCH", "/endpoints/"+pix.ID, webtest.JSON{"secret": "planted\nsecret"}).Body)
	fails(app.Call("PATCH", "/connections/"+pix.ConnectionID, webtest.JSON{
		"credentials": webtest.JSON{"public_key": "pk_sandbox_x", "secret_key": "planted key"},
	}).Body)
	app.Expect(200, "PATCH", "/connections/"+pix.ConnectionID, webtest.JSON{"name": "Renamed", "credentials": webtest.Credentials("safefy")})

	invoices.Send(webtest.Paid("safepays", "inv"))
	for _, meddler := range []webtest.Meddler{
		func(w http.ResponseWriter, r *http.Request, _ http.Handler) { // a provider that quotes the request back
			sent, _ := io.ReadAll(r.Body)
			webtest.Answering(401, `{"error":`+strconv.Quote(r.URL.RawQuery+string(sent))+`}`)(w, r, nil)
		},
		webtest.LosingTheAnswer,
	} {
		sim.Meddle("/safepays", meddler)
		fails(strings.Join(invoices.Reconcile().Problems, ""))
		fails(app.Call("POST", "/charges", webtest.JSON{
			"connection_id": invoices.ConnectionID,
			"kind":          "invoice",
			"amount":        100,
			"email":         "a@example.com",
		}).Body)
		require.NoError(t, app.Store.Reports.ReviewAttention(t.Context()))
	}
	shop.Attempts(1)
	app.Expect(202, "POST", "/destinations/"+shop.ID+"/resend", nil)
	app.Expect(200, "POST", "/attention/"+app.List("/attention")[0].ID+"/close", webtest.JSON{"note": "Seen"})
	app.Expect(204, "DELETE", "/endpoints/"+invoices.ID, nil)
	app.Expect(204, "DELETE", "/connections/"+invoices.ConnectionID, nil)
	for _, list := range []string{"payments", "refunds", "settlements", "cashouts", "deliveries", "audit"} {
		fails(admin.Request("GET", "/exports/"+list+".csv", nil, nil).Body)
	}

	dir, err := app.Store.Connections.Directory(t.Context())
	require.NoError(t, err)
	for _, secret := range dir.Secrets() {
		secrets = append(secrets, secret.Value())
	}
	secrets = append(secrets, key, recovery[0], recovery[1], session, token,
		path.Base(invitation), path.Base(reset), shop.Secret[6:], rotated[6:])
	return errorsShown, secrets, []string{path.Base(raast.URL), path.Base(pix.URL), path.Base(charge.ReceiptURL)}
}

func TestNoSecretReachesALogAnErrorAnExportOrTheDatabase(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		setup, err := app.Store.People.SetupToken(t.Context())
		require.NoError(t, err)
		require.Equal(t, 200, webtest.NewVisitor(t, app.URL).Open("/setup/"+setup).Status)
		shown, secrets, tokensInURLs := wholeFlow(t, app)
		log, database := app.Log.String(), app.Database.Dump()
		require.Contains(t, log, "route=/hooks/:token status=200")
		require.Contains(t, shown, "[key]")
		for _, secret := range append(secrets, setup) {
			require.Greater(t, len(secret), 6)
			for place, content := range map[string]string{"log": log, "errors and exports": shown, "database": database} {
				assert.False(t, strings.Contains(content, secret), "%q is in the %s", secret, place)
			}
		}
		for _, token := range tokensInURLs {
			assert.False(t, strings.Contains(log+shown, token), token)
		}
	}, webtest.ForwardingToLoopback, webtest.LoggingEverything)
}

func TestTheAuditTrail(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		wholeFlow(t, app)
		trail := app.List("/audit")
		actions := webtest.Column(trail, func(i webtest.Item) string { return i.Action })
		assert.Subset(t, actions, strings.Fields(`sign_in.succeeded sign_in.failed sign_in.ended sign_in.recovery_code_used settings.saved
			person.invited person.joined person.two_step_on person.password_changed person.reset_offered person.role_changed
			person.deactivated token.made token.revoked connection.added connection.changed connection.credentials_saved
			connection.deleted endpoint.added endpoint.registered endpoint.changed endpoint.deleted secret.saved secret.leaked
			screen.paired screen.unpaired code.made destination.added destination.rotated destination.resent name_check.made
			charge.payment_attached refund.requested reconcile.checked reconcile.started replay.made replay.started event.voided
			attention.closed export.made`))
		for _, action := range actions {
			assert.Contains(t, storage.ActAreas, strings.Split(action, ".")[0])
		}
		refund := trail[slices.Index(actions, "refund.requested")]
		assert.Equal(t, "API token tests 127.0.0.1 PKR 1.00; DuplicatePayment; from •••6702", refund.Actor+" "+refund.Address+" "+refund.Detail)

		admin := app.SignedIn(people.Admin)
		assert.Contains(t, admin.Open("/audit?area=person&q=NEW@example").Words("tbody"), "cashier → support")
		assert.Equal(t, 1, admin.Open("/audit?area=screen&q=unpaired").Find("tbody tr").Length())
		for _, shown := range []string{"Person: two-step on", "Token: revogado"} {
			assert.NotEmpty(t, app.List("/audit?q="+url.QueryEscape(shown)), shown)
		}
		assert.Empty(t, app.List("/audit?area=screen&q=revogado"))
		for _, language := range people.Languages {
			admin.Languages = string(language)
			detail := locale.Of(language).Say(phrase.Say("support"), time.UTC)
			assert.Contains(t, admin.Open("/audit?area=person&q=new@example+"+url.QueryEscape(detail)).Words("tbody"), detail, language)
		}
		admin.Languages = ""
		assert.NotContains(t, admin.Open("/people").Follow("New").Follow("What they did").Words("tbody"), "Test admin")
		assert.Len(t, webtest.ReadCSV(t, app.Call("GET", "/exports/audit.csv?area=name_check", nil), ','), 1)

		app.Database.With(func(pool *sql.DB) {
			for _, edit := range []string{"UPDATE acts SET actor_name = 'x'", "DELETE FROM acts"} {
				_, err := pool.ExecContext(t.Context(), edit)
				assert.ErrorContains(t, err, "cannot be edited")
			}
		})
		app.Database.Exec("ALTER TABLE acts RENAME TO mislaid")
		app.Expect(503, "POST", "/connections", webtest.JSON{"provider": "raast", "name": "unrecorded", "mode": "test"})
		assert.Zero(t, app.Database.Count("connections WHERE name = 'unrecorded'"), "an act commits with its entry or not at all")
		app.Expect(503, "GET", "/exports/payments.csv", nil)
	}, webtest.ForwardingToLoopback)
}

func TestNameChecksAreLimitedAndNeverBlockACharge(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		fields := webtest.Fields{"way": sim.Connect(app.API, "raast").ConnectionID + " rtp_now", "amount": "5", "iban": "03001234567"}
		till := app.SignedIn(people.Cashier).Open("/till")
		for range 20 {
			require.Contains(t, till.Submit("Charge", fields).Words("#holder"), "Simulated Payer")
		}
		refused := till.Submit("Charge", fields)
		assert.Contains(t, refused.Words("#holder"), "could not be checked")
		app.Clock.Advance(10 * time.Minute)
		assert.Contains(t, till.Submit("Charge", fields).Words("#holder"), "Simulated Payer")
		sale := refused.Submit("Send the request", nil)
		assert.Contains(t, sale.Words("main"), "•••4567")
		assert.NotContains(t, sale.Body, "03001234567")
	})
}
