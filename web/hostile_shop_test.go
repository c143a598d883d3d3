package web_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/mailbox"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// hostile tries to become a formula, to leave text, an attribute, a script and a line, and to break the layout.
const hostile = `=1+1"'><img src=x onerror=alert(1)></script></pre>{{7*7}}` + "\r\n\u202e" + `WWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWW`

// hostileShop has that in every field that a provider or a person controls.
// It returns an admin, and the values that routes take, by their first part.
func hostileShop(t *testing.T, app *webtest.App, sim *webtest.Simulated) (email string, ids map[string][]string) {
	ctx, admin := t.Context(), app.SignedIn(people.Admin)
	require.NoError(t, app.Store.Intake.SaveShop(ctx, people.Shop{Name: hostile, TimeZone: "UTC"}))
	invite := func(email string) string {
		return webtest.LinkShownOnce(app, admin.Open("/people/invite").Submit("Make the link", webtest.Fields{"email": email, "role": "admin"}))
	}
	email = "=1+1'{{7*7}}@example.com"
	admin.Open(invite(email)).Submit("Join", webtest.Fields{"name": hostile, "password": webtest.Password})
	admin.Open("/tokens/new").Submit("Make the token", webtest.Fields{"name": hostile})
	shop := app.NewReceiver(nil)
	admin.Open("/alerts/mail").Submit("Save and send me a test", webtest.Fields{
		"server": webtest.NewMailbox(t, mailbox.Options{}).Address, "from": hostile + " <shop@example.com>",
	})
	app.Expect(200, "PATCH", "/destinations/"+shop.ID, webtest.JSON{"url": shop.URL + `?"'><img/src=x/onerror=alert(1)>`})
	shop.Answer.Store(500)

	raast, pix := sim.Connect(app.API, "raast"), sim.Connect(app.API, "safefy")
	byHand := app.NewEndpoint("raast", webtest.Secret)
	for _, endpoint := range []*webtest.Endpoint{raast, pix, byHand} {
		endpoint.Change(webtest.JSON{"name": hostile})
		app.Expect(200, "PATCH", "/connections/"+endpoint.ConnectionID, webtest.JSON{"name": hostile})
	}
	quoted, err := json.Marshal(hostile)
	require.NoError(t, err)
	members := fmt.Sprintf(
		`"token":%s,"payment_id":%[1]s,"order_id":%[1]s,"type":%[1]s,"reason":%[1]s,"amount":"9223372036854775807","debitor":{"name":%[1]s,"iban":%[1]s}`, quoted)
	pixMembers := fmt.Sprintf(`"id":%s,"amount":999999999999,"fee":1,"externalId":%[1]s,"method":%[1]s,"failureReason":%[1]s,
		"pix":{"endToEndId":%[1]s,"payerName":%[1]s,"payerDocument":%[1]s,"payerBank":%[1]s}`, quoted)
	failed, paid := byHand.Send(webtest.Raast("payment.failed", "payment",
		members)), pix.Send(webtest.Safefy("e1", "payment.completed", pixMembers))
	invoice := app.NewEndpoint("safepays", webtest.Secret).Send(webtest.SafePays("payment_failed",
		fmt.Sprintf(`"id":%s,"email":%[1]s,"provider":%[1]s,"payment_link":"javascript:alert(1)"`, quoted)))
	app.Expect(204, "POST", "/events/"+byHand.Send(webtest.Raast("payment.created", "payment", members)).EventID+"/void",
		webtest.JSON{"reason": hostile})

	code := admin.Open("/codes/new").Submit("Make the code", webtest.Fields{"name": hostile, "connection_id": raast.ConnectionID})
	admin.Open("/screens/new").Submit("Pair it", webtest.Fields{
		"code": webtest.NewVisitor(t, app.URL).Open("/pos").Words("#pairing-code"),
		"name": hostile,
	})
	screen := app.List("/screens")[0].ID
	sale := admin.Open("/till").Submit("Charge", webtest.Fields{
		"way":       raast.ConnectionID + " qr",
		"amount":    "9999999999",
		"order_id":  hostile,
		"screen_id": screen,
	})
	sim.Respond(sim.Newest(t, "dynamic"), sandbox.Pay, 500)
	link := app.Expect(201, "POST", "/links", webtest.JSON{
		"connection_id": pix.ConnectionID, "amount": 999999999999, "order_id": hostile, "description": hostile,
	})
	webtest.Send(t, "POST", link.URL, nil, "")
	admin.Open("/account/pin").Submit("Set the PIN", webtest.Fields{"pin": "7391", "current": webtest.Password})
	app.SignedIn(people.Admin).Open("/devices/new").Submit("Enrol it, and sign out", webtest.Fields{"name": hostile})
	settled := sim.Raast.Pay(sandbox.Sale{Amount: 900, Payer: hostile, Order: hostile})
	sim.Raast.PayOut("completed")
	sim.Settle()
	sim.Meddle("/transactions", webtest.Answering(422, fmt.Sprintf(`{"message":%s}`, quoted)))
	app.Expect(502, "POST", "/charges", webtest.JSON{"connection_id": pix.ConnectionID, "kind": "qr", "amount": 100})
	run := pix.Reconcile()
	sim.Meddle("GET /raast",
		webtest.Rewriting(`"name":"`, `"name":`+string(quoted[:len(quoted)-1]), `"event_id":"`, `"event_id":`+string(quoted[:len(quoted)-1])))
	shop.Attempts(1)

	dir, err := app.Store.Connections.Directory(ctx)
	require.NoError(t, err)
	user, err := app.Store.People.UserByEmail(ctx, email)
	require.NoError(t, err)
	tokens, err := app.Store.People.APITokens(ctx)
	require.NoError(t, err)
	devices, err := app.Store.People.Devices(ctx)
	require.NoError(t, err)
	ids = map[string][]string{
		"tokens":      {tokens[0].ID.String()},
		"devices":     {devices[0].ID.String()},
		"connections": {raast.ConnectionID},
		"endpoints":   {byHand.ID},
		"sent":        {raast.ID},
		"secrets":     {dir.Secrets()[1].ID.String()},
		"events":      {failed.EventID},
		"deliveries": {
			paid.ID, byHand.Deliver(401, http.Header{"X-Sfpy-Event-Type": {hostile[:50]}, "X-Sfpy-Event-Id": {hostile[:50]}}, hostile).ID,
		},
		"payments":        {failed.RecordID, paid.RecordID, invoice.RecordID, app.List("/payments?provider_ref=" + settled)[0].ID},
		"refunds":         {byHand.Send(webtest.Raast("refund.failed", "refund", members)).RecordID},
		"settlements":     {byHand.Send(webtest.Raast("settlement.failed", "settlement", members)).RecordID},
		"cashouts":        {pix.Send(webtest.Safefy("e2", "cashout.failed", pixMembers)).RecordID},
		"replays":         {app.Expect(202, "POST", "/replays?q="+url.QueryEscape(hostile), nil).ID},
		"reconciliations": {run.ID},
		"charges":         {path.Base(sale.URL.Path), app.List("/charges")[0].ID},
		"receipts":        {path.Base(app.Get(sale.URL.Path).ReceiptURL)},
		"links":           {link.ID},
		"pay":             {path.Base(link.URL)},
		"codes":           {path.Base(code.URL.Path)},
		"screens":         {screen},
		"destinations":    {shop.ID},
		"people":          {user.ID.String()},
		"welcome":         {path.Base(invite("+{{7*7}}@example.com"))},
		"setup":           {"used"},
		"connect":         webtest.Providers,
	}
	ids["shifts"] = []string{path.Base(admin.Open("/till/shift").Submit("End the shift", nil).URL.Path)}
	ids["branches"] = []string{app.NewBranch(hostile)}
	app.Place(raast.ConnectionID, ids["branches"][0])
	app.NewBranch("صدر")
	admin.Open("/till").Submit("Open the till", webtest.Fields{"branch_id": ids["branches"][0]})
	var file strings.Builder
	require.NoError(t, csv.NewWriter(&file).WriteAll([][]string{
		{hostile}, {"Date", "Details", "Amount", hostile}, {"15/01/2026", hostile, "8.99", hostile},
	}))
	account := app.Expect(201, "POST", "/bank-accounts", webtest.JSON{"name": hostile, "currency": "PKR", "mode": "test"})
	ids["bank"], ids["bank-accounts"] = []string{raast.ConnectionID}, []string{account.ID}
	ids["statements"] = []string{
		webtest.Decode[webtest.Item](t, app.CallRaw("POST", "/bank-accounts/"+account.ID+"/statements?unsigned=in", file.String()), 201).ID,
	}
	ids["uploads"] = []string{path.Base(admin.Open("/bank-accounts/"+account.ID).Upload("file", []byte(file.String())).URL.Path)}
	ids["settlements"] = append(ids["settlements"], raast.Records("settlements")[0].ID)
	for _, payment := range []string{paid.RecordID, ids["payments"][3]} {
		admin.Open("/payments/"+payment+"/ask").Submit("Send the request", webtest.Fields{"amount": "1", "reason": hostile})
	}
	require.NoError(t, app.Store.Reports.ReviewAttention(ctx))
	items := slices.DeleteFunc(app.List("/attention"), func(item webtest.Item) bool { return item.Kind == "refund_asked" })
	app.Expect(200, "POST", "/attention/"+items[0].ID+"/close", webtest.JSON{"note": hostile})
	claim := admin.Open("/search?q="+url.QueryEscape("7777 "+hostile)).Submit("Keep the claim", nil)
	ids["attention"] = []string{items[1].ID, path.Base(claim.URL.Path)}
	for _, area := range []string{"payments", "charges", "links", "deliveries", "settlements", "attention"} {
		app.Expect(201, "POST", "/notes", webtest.JSON{"subject_id": ids[area][0], "text": hostile, "asked_provider": true})
	}
	ids["evidence"] = ids["payments"]
	return email, ids
}
