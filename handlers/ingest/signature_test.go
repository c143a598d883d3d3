package ingest_test

import (
	"encoding/base64"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"tillhook/web/webtest"
)

func TestEveryRaastSignatureForm(t *testing.T) {
	decoded, _ := base64.StdEncoding.DecodeString(webtest.Secret)
	const payload = `{ "token": "pm_1", "amount": "500", "status": "P_CAPTURED" }`
	const body = "\ufeff {\"webhook_event_type\":\"payment.created\", \"payload\" : " + payload + "}"
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		for _, key := range []string{string(decoded), webtest.Secret} {
			for _, signed := range []string{body, payload} {
				for _, timestamp := range []string{"2026-01-15T10:30:00Z", "2026-01-15T15:30:00.123456789+05:00"} {
					digest := webtest.HMAC(key, timestamp+"."+signed)
					endpoint := app.NewEndpoint("raast", webtest.Secret)
					for _, signature := range []string{digest, "sha256=" + digest, strings.ToUpper("sha256=" + digest)} {
						header := http.Header{"X-Sfpy-Signature": {signature}, "X-Sfpy-Timestamp": {timestamp}}
						assert.Equal(t, "valid", endpoint.Deliver(200, header, body).Signature)
					}
					assert.Equal(t, "paid", endpoint.Payment().State)
				}
			}
		}
	})
}

func TestHeaderFormsAndFaults(t *testing.T) {
	const body, now = `{}`, "1768473000"
	v1, plain := webtest.HMAC(webtest.Secret, now+"."+body), webtest.HMAC(webtest.Secret, body)
	const sfpy, stamp, v2, safepays = "X-Sfpy-Signature", "X-Sfpy-Timestamp", "X-Safefy-Signature-V2", "X-Safepays-Signature"
	const accepted = "valid unreadable"
	cases := []struct {
		provider, secret string
		header           http.Header
		verdict          string
	}{
		{"safefy", webtest.Secret, http.Header{v2: {"v1=" + strings.ToUpper(v1) + ", t=" + now}}, accepted},
		{"safefy", webtest.Secret, http.Header{v2: {"t=" + now + ",v1=" + plain + ",v1=" + v1}}, accepted},
		{"safepays", webtest.Secret, http.Header{safepays: {"sha256_" + strings.ToUpper(plain)}}, accepted},
		{"raast", webtest.Secret, http.Header{sfpy: {plain}}, "missing rejected header_missing"},
		{"raast", webtest.Secret, http.Header{sfpy: {plain + plain}}, "invalid rejected other_scheme"},
		{"raast", webtest.Secret, http.Header{sfpy: {plain}, stamp: {now}}, "invalid rejected malformed"},
		{"raast", webtest.Secret, http.Header{sfpy: {plain[2:]}, stamp: {"2026-01-15T10:30:00Z"}}, "invalid rejected malformed"},
		{"raast", webtest.Secret, http.Header{sfpy: {plain}, stamp: {"2020-01-15T10:30:00Z"}}, "invalid rejected mismatch"},
		{"raast", "", webtest.Sign("raast", "", body, webtest.Epoch), "unproven held"},
		{"raast", "", nil, "missing rejected header_missing"},
		{"safefy", webtest.Secret, nil, "missing rejected header_missing"},
		{"safefy", webtest.Secret, http.Header{v2: {"t=soon,v1=" + v1}}, "invalid rejected malformed"},
		{"safefy", webtest.Secret, http.Header{v2: {"t=" + now}}, "invalid rejected malformed"},
		{"safefy", webtest.Secret, http.Header{safepays: {plain}}, "missing rejected other_provider"},
		{"safefy", "", http.Header{"X-Safefy-Signature": {webtest.HMAC("", body)}}, "invalid rejected mismatch"},
		{"safefy", "", nil, "missing rejected header_missing"},
		{"safepays", webtest.Secret, http.Header{safepays: {"\xff<b>"}}, "invalid rejected malformed"},
		{"safepays", "", http.Header{safepays: {webtest.HMAC("", body)}}, "unproven held"},
		{"safepays", "", http.Header{sfpy: {plain}}, "missing rejected other_provider"},
	}
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		for _, c := range cases {
			endpoint := app.NewEndpoint(c.provider, c.secret)
			if answer := endpoint.Post(c.header, body); strings.Contains(c.verdict, "rejected") {
				assert.Equal(t, 401, answer.Status)
				assert.Equal(t, "Unauthorized\n", answer.Body, "the sender is never told the cause")
			}
			assert.Equal(t, c.verdict, app.List("/deliveries?endpoint_id=" + endpoint.ID)[0].Verdict(), "%s %v", c.provider, c.header)
		}
	})
}

func TestClockTolerance(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		for _, provider := range []string{"raast", "safefy"} {
			endpoint, body := app.NewEndpoint(provider, webtest.Secret), webtest.Paid(provider, "p")
			signedAt := func(status int, off time.Duration) webtest.Item {
				return endpoint.Deliver(status, webtest.Sign(provider, webtest.Secret, body, webtest.Epoch.Add(off)), body)
			}
			assert.Contains(t, signedAt(401, -301*time.Second).Detail, "5 minutes 1 s behind")
			assert.Contains(t, signedAt(401, 72*time.Hour).Detail, "3 days ahead of")
			stale := signedAt(401, 10*time.Minute)
			assert.Equal(t, "stale rejected clock_skew", stale.Verdict())
			assert.Empty(t, endpoint.Records("payments"))
			assert.Equal(t, "valid applied", app.Replay(stale).Verdict())
			signedAt(200, 5*time.Minute)
			signedAt(200, -5*time.Minute)
		}
	})
}

func TestDiagnosis(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		for _, provider := range webtest.Providers {
			endpoint, body := app.NewEndpoint(provider, webtest.Secret), webtest.Paid(provider, "p")
			assert.Equal(t, "mismatch", endpoint.SendSigned(401, webtest.OtherSecret, body).Cause)
			other := app.NewEndpoint(provider, webtest.OtherSecret)
			misdirected := endpoint.SendSigned(401, webtest.OtherSecret, body)
			assert.Equal(t, "invalid rejected other_endpoint", misdirected.Verdict())
			assert.Contains(t, misdirected.Detail, other.Name)
			for _, rewritten := range []string{" \r\n" + body, strings.ReplaceAll(body, `,"`, ",\n  \"")} {
				assert.Equal(t, "invalid rejected body_changed", endpoint.Deliver(401, endpoint.Sign(body), rewritten).Verdict())
			}
			assert.Empty(t, endpoint.Records("payments"))
		}
	})
}
