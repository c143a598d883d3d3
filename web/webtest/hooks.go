package webtest

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/stretchr/testify/require"
)

// Secret and OtherSecret suit any provider: Raast's must be base64.
const (
	Secret      = "dGhlLXNlY3JldC1vZi10aGUtdGVzdHM="
	OtherSecret = "YW5vdGhlci1zZWNyZXQtb2YtdGhlLXRlc3Rz"
)

// HMAC is the hex HMAC-SHA256. Tests sign with this, never with the product's own code.
func HMAC(key, message string) string {
	mac := hmac.New(sha256.New, []byte(key))
	mac.Write([]byte(message))
	return hex.EncodeToString(mac.Sum(nil))
}

// Sign gives the headers with which the provider would send the body.
func Sign(provider, secret, body string, at time.Time) http.Header {
	header := http.Header{}
	switch provider {
	case "raast":
		key, _ := base64.StdEncoding.DecodeString(secret)
		header.Set("X-SFPY-TIMESTAMP", at.Format(time.RFC3339Nano))
		header.Set("X-SFPY-SIGNATURE", "sha256="+HMAC(string(key), at.Format(time.RFC3339Nano)+"."+body))
	case "safefy":
		seconds := strconv.FormatInt(at.Unix(), 10)
		header.Set("X-Safefy-Signature-V2", "t="+seconds+",v1="+HMAC(secret, seconds+"."+body))
	case "safepays":
		header.Set("X-SafePays-Signature", HMAC(secret, body))
	}
	return header
}

// Raast is a body in the shape seen in public integrations. members are the resource's, as JSON.
func Raast(eventType, kind, members string) string {
	return fmt.Sprintf(`{"webhook_event_type":%q,"subject":{%q:{%s}}}`, eventType, kind, members)
}

// Safefy is a body whose data has the given members.
func Safefy(eventID, eventType, members string) string {
	return fmt.Sprintf(`{"id":%q,"type":%q,"createdAt":"2026-01-15T10:30:00Z","data":{%s}}`, eventID, eventType, members)
}

// SafePays is a body whose invoice has the given members.
func SafePays(event, members string) string {
	return fmt.Sprintf(`{"event":%q,"timestamp":"2026-01-15T10:30:00Z","invoice":{%s}}`, event, members)
}

// Paid is the provider's word that 940.00 was paid under the reference.
func Paid(provider, ref string) string {
	switch provider {
	case "raast":
		return Raast("payment.completed", "payment", fmt.Sprintf(`"token":%q,"amount":"94000","status":"P_CAPTURED"`, ref))
	case "safefy":
		return Safefy("whk_"+ref, "payment.completed", fmt.Sprintf(`"id":%q,"amount":94000,"status":"Completed"`, ref))
	}
	return SafePays("payment_success", fmt.Sprintf(`"id":%q,"amount":940.00,"currency":"USD","status":"Paid"`, ref))
}

// Providers are the names of the three.
var Providers = []string{"raast", "safefy", "safepays"}

// Endpoint is one endpoint, seen from its provider's side.
type Endpoint struct {
	Item
	Provider, Secret string

	api *API
	now func() time.Time
}

// NewEndpoint makes a test-mode connection with one endpoint. The secret may be empty.
func (app *App) NewEndpoint(provider, secret string) *Endpoint {
	app.T.Helper()
	return app.Connect(JSON{"provider": provider, "name": "Shop at " + provider, "mode": "test"}, secret)
}

// Connect makes the connection, with one endpoint.
func (app *App) Connect(connection JSON, secret string) *Endpoint {
	app.T.Helper()
	return app.ConnectAt(app.Clock.Now, connection, secret)
}

// ConnectAt is Connect for a server with another clock.
func (a *API) ConnectAt(now func() time.Time, connection JSON, secret string) *Endpoint {
	a.T.Helper()
	id := a.Expect(http.StatusCreated, http.MethodPost, "/connections", connection).ID
	item := a.Expect(http.StatusCreated, http.MethodPost, "/endpoints", JSON{"connection_id": id, "name": "Till " + id, "secret": secret})
	return &Endpoint{Item: item, Provider: fmt.Sprint(connection["provider"]), Secret: secret, api: a, now: now}
}

// Sign gives the headers for a body, by the secret that the endpoint began with.
func (e *Endpoint) Sign(body string) http.Header { return Sign(e.Provider, e.Secret, body, e.now()) }

// Post sends a webhook, and returns only the answer.
func (e *Endpoint) Post(header http.Header, body string) Answer {
	e.api.T.Helper()
	return Send(e.api.T, http.MethodPost, e.URL, header, body)
}

// Deliver sends a webhook that must be answered with the status, and returns its delivery.
func (e *Endpoint) Deliver(status int, header http.Header, body string) Item {
	e.api.T.Helper()
	require.Equal(e.api.T, status, e.Post(header, body).Status)
	return e.api.Page("/deliveries?limit=1&endpoint_id=" + e.ID).Items[0]
}

// Send delivers a well-signed body.
func (e *Endpoint) Send(body string) Item {
	e.api.T.Helper()
	return e.Deliver(http.StatusOK, e.Sign(body), body)
}

// SendSigned delivers a body signed with another secret.
func (e *Endpoint) SendSigned(status int, secret, body string) Item {
	e.api.T.Helper()
	return e.Deliver(status, Sign(e.Provider, secret, body, e.now()), body)
}

// Change patches the endpoint.
func (e *Endpoint) Change(change JSON) {
	e.api.T.Helper()
	e.api.Expect(http.StatusOK, http.MethodPatch, "/endpoints/"+e.ID, change)
}

// Records lists the connection's payments, refunds, settlements or cashouts.
func (e *Endpoint) Records(plural string) []Item {
	e.api.T.Helper()
	return e.api.List("/" + plural + "?connection_id=" + e.ConnectionID)
}

// Payment is the connection's only payment.
func (e *Endpoint) Payment() Item {
	e.api.T.Helper()
	payments := e.Records("payments")
	require.Len(e.api.T, payments, 1)
	return payments[0]
}
