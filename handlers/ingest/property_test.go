package ingest_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"tillhook/web/webtest"
)

// The seed is fixed so that runs agree. -rapid.seed and -rapid.checks explore further.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{
		"rapid.seed":       "20260115",
		"rapid.checks":     "60",
		"rapid.nofailfile": "true",
		"rapid.shrinktime": "5s",
	} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

// someEvent draws an event about one payment, with members that overlap and disagree on purpose.
func someEvent(provider string) *rapid.Generator[string] {
	return rapid.Custom(func(t *rapid.T) string {
		pick := func(choices ...string) string { return rapid.SampledFrom(choices).Draw(t, "choice") }
		event := strings.Fields(rapid.SampledFrom(documentedEvents[provider]).Draw(t, "event"))[0]
		kind, _, _ := strings.Cut(event, ".")
		amount, name := pick("null", "100", "300", "1000"), pick("null", `"Ana"`, `"Bilal"`)
		at := pick("", "2026-01-15T09:00:00Z", "2026-01-15T10:00:00Z")
		switch provider {
		case "raast":
			token := "p"
			if kind == "refund" {
				token = pick("r1", "r2", "r3")
			}
			return webtest.Raast(event, kind,
				fmt.Sprintf(`"token":%q,"payment_id":"p","amount":%s,"order_id":%s,"debitor":{"name":%s},"updated_at":%q`,
					token, amount, pick("null", `"A"`, `"B"`), name, at))
		case "safefy":
			return fmt.Sprintf(`{"type":%q,"createdAt":%q,"data":{"id":"p","amount":%s,"fee":%s,"pix":{"payerName":%s}}}`,
				event, at, amount, pick("null", "1", "2"), name)
		}
		// The time is part of the event's key, so it sets apart events that differ in nothing else that is.
		currency := pick("USD", "EUR")
		return fmt.Sprintf(`{"event":%q,"timestamp":"2026-01-15T09:00:00.%d%dZ","invoice":{"id":"p","amount":%s,"currency":%q}}`,
			event, slices.Index([]string{"null", "100", "300", "1000"}, amount), currency[0], amount, currency)
	})
}

// A version counts the changes on the way, so like an id it is not part of the result.
var ownID = regexp.MustCompile(`"(con|pay|ref|set|out)_\d+"|"version":\d+|@con_\d+`)

var drawnRef = regexp.MustCompile(`"(p|r\d)"`)

// apart gives each connection records of its own: one that two connections have is the same record.
func apart(endpoint *webtest.Endpoint, body string) string {
	return drawnRef.ReplaceAllString(body, `"$1@`+endpoint.ConnectionID+`"`)
}

// snapshot is all that the API says of a connection's records, without our own ids.
func snapshot(app *webtest.App, endpoint *webtest.Endpoint) (records []string) {
	for _, plural := range []string{"payments", "refunds", "settlements", "cashouts"} {
		answer := app.Call("GET", "/"+plural+"?connection_id="+endpoint.ConnectionID, nil)
		for _, record := range webtest.Decode[struct{ Items []json.RawMessage }](app.T, answer, 200).Items {
			records = append(records, plural+ownID.ReplaceAllString(string(record), "id"))
		}
	}
	slices.Sort(records)
	return records
}

func TestOrderAndRepetitionDoNotMatter(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		rapid.Check(t, func(t *rapid.T) {
			provider := rapid.SampledFrom(webtest.Providers).Draw(t, "provider")
			events := rapid.SliceOfN(someEvent(provider), 3, 9).Draw(t, "events")
			repeats := rapid.SliceOfN(rapid.SampledFrom(events), 0, 5).Draw(t, "repeats")
			shuffled := rapid.Permutation(slices.Concat(events, repeats)).Draw(t, "shuffled")

			inOrder, outOfOrder := app.NewEndpoint(provider, webtest.Secret), app.NewEndpoint(provider, webtest.Secret)
			send := func(endpoint *webtest.Endpoint, body string) int {
				body = apart(endpoint, body)
				return endpoint.Post(endpoint.Sign(body), body).Status
			}
			for _, body := range events {
				require.Equal(t, 200, send(inOrder, body))
			}
			if rapid.Bool().Draw(t, "in shared transactions") {
				require.Equal(t, map[int]int{200: len(shuffled)}, atOnce(len(shuffled), func(i int) int { return send(outOfOrder, shuffled[i]) }))
			} else {
				for _, body := range shuffled {
					require.Equal(t, 200, send(outOfOrder, body))
				}
			}
			want := snapshot(app, inOrder)
			require.NotEmpty(t, want)
			require.Equal(t, want, snapshot(app, outOfOrder))
		})
	})
}

// tampered draws a different string: one with a byte changed, added or removed.
func tampered(t *rapid.T, original string, bytes *rapid.Generator[byte]) string {
	return rapid.Custom(func(t *rapid.T) string {
		at := rapid.IntRange(0, len(original)).Draw(t, "at")
		removed := min(rapid.IntRange(0, 1).Draw(t, "removed"), len(original)-at)
		return original[:at] + string(rapid.SliceOfN(bytes, 0, 1).Draw(t, "added")) + original[at+removed:]
	}).Filter(func(s string) bool { return s != original }).Draw(t, "tampered")
}

func TestChangedSignedBytesAreNeverValid(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		for _, provider := range webtest.Providers {
			endpoint := app.NewEndpoint(provider, webtest.Secret)
			rapid.Check(t, func(t *rapid.T) {
				body := someEvent(provider).Draw(t, "body")
				header := endpoint.Sign(body)
				digit := rapid.ByteRange('0', '9')
				switch inTime := rapid.Bool().Draw(t, "change the time"); {
				case inTime && provider == "raast":
					header.Set("X-SFPY-TIMESTAMP", tampered(t, header.Get("X-SFPY-TIMESTAMP"), digit))
				case inTime && provider == "safefy":
					seconds, rest, _ := strings.Cut(strings.TrimPrefix(header.Get("X-Safefy-Signature-V2"), "t="), ",")
					header.Set("X-Safefy-Signature-V2", "t="+tampered(t, seconds, digit)+","+rest)
				default:
					body = tampered(t, body, rapid.Byte())
				}
				require.Equal(t, 401, endpoint.Post(header, body).Status)
				require.Equal(t, "rejected", app.Replay(app.Page("/deliveries?limit=1").Items[0]).Outcome)
			})
		}
		require.Empty(t, app.List("/deliveries?signature=valid"))
		require.Zero(t, app.Database.Count("events"))
	})
}

func TestUnsignedBytesChangeNothing(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		rapid.Check(t, func(t *rapid.T) {
			provider := rapid.SampledFrom(webtest.Providers).Draw(t, "provider")
			honest, meddled := app.NewEndpoint(provider, webtest.Secret), app.NewEndpoint(provider, webtest.Secret)
			signedBodies := rapid.SliceOfN(someEvent(provider), 1, 4).Draw(t, "events")
			if provider == "raast" {
				signedBodies = append(signedBodies, `{"token":"names no state","amount":"5"}`)
			}
			for _, drawn := range signedBodies {
				plain, signed := apart(honest, drawn), apart(meddled, drawn)
				require.Equal(t, 200, honest.Post(honest.Sign(plain), plain).Status)
				for range rapid.IntRange(1, 2).Draw(t, "copies") {
					header, body := meddled.Sign(signed), signed
					claim := strings.Fields(rapid.SampledFrom(documentedEvents[provider]).Draw(t, "claim"))[0]
					for _, name := range []string{"X-SFPY-EVENT-TYPE", "X-Safefy-Event", "X-SafePays-Event"} {
						header.Set(name, claim)
					}
					header.Set("X-SFPY-EVENT-ID", rapid.StringMatching(`[a-z]{12}`).Draw(t, "id")+webtest.HMAC("", signed))
					header.Set("X-Safefy-Delivery", claim)
					if provider == "raast" && rapid.Bool().Draw(t, "wrapped") {
						richer := apart(meddled, `{"token":"p","amount":"999999","status":"P_SETTLED"}`)
						body = fmt.Sprintf(`{"webhook_event_type":%q,"subject":{"payment":%s},"data":%[2]s,"payload":%s,"payload":%[2]s}`,
							claim, richer, signed)
					}
					require.Equal(t, 200, meddled.Post(header, body).Status)
				}
			}
			require.Equal(t, snapshot(app, honest), snapshot(app, meddled))
		})
	})
}
