package ingest_test

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web"
	"tillhook/web/webtest"
)

// atOnce calls send with each number below total, from many senders, and counts the statuses.
func atOnce(total int, send func(i int) int) map[int]int {
	var mu sync.Mutex
	var senders sync.WaitGroup
	statuses := map[int]int{}
	const width = 40
	for first := range width {
		senders.Go(func() {
			for i := first; i < total; i += width {
				status := send(i)
				mu.Lock()
				statuses[status]++
				mu.Unlock()
			}
		})
	}
	senders.Wait()
	return statuses
}

func padded(body string, size int) string { return body + strings.Repeat(" ", size-len(body)) }

func dial(t *testing.T, endpoint *webtest.Endpoint, head string) net.Conn {
	address, err := url.Parse(endpoint.URL)
	require.NoError(t, err)
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", address.Host)
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	require.NoError(t, conn.SetDeadline(time.Now().Add(webtest.Patience)))
	_, err = fmt.Fprintf(conn, "POST %s HTTP/1.1\r\nHost: x\r\n%s", address.Path, head)
	require.NoError(t, err)
	return conn
}

func TestSizeLimits(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint := app.NewEndpoint("safepays", webtest.Secret)
		assert.Equal(t, "applied", endpoint.Send(padded(webtest.Paid("safepays", "fits"), 1<<20)).Outcome)

		// Signed as the empty body, which is all that is kept of it.
		conn := dial(t, endpoint, "X-SafePays-Signature: "+webtest.HMAC(webtest.Secret, "")+"\r\nContent-Length: 1048577\r\n\r\n")
		status, _ := bufio.NewReader(conn).ReadString('\n')
		assert.Contains(t, status, "413")
		conn = dial(t, endpoint, "Transfer-Encoding: chunked\r\n\r\n100001\r\n"+padded("", 1<<20+1)+"\r\n0\r\n\r\n")
		status, _ = bufio.NewReader(conn).ReadString('\n')
		assert.Contains(t, status, "413")
		rejected := app.List("/deliveries?outcome=rejected")
		require.Equal(t, []string{"missing rejected too_large", "invalid rejected too_large"}, webtest.Column(rejected, webtest.Item.Verdict))
		assert.Equal(t, "too_large", app.Replay(rejected[1]).Cause)
		assert.Contains(t, app.Expect(404, "GET", "/deliveries/"+rejected[0].ID+"/body", nil).Error.Message, "1 MiB")

		body := webtest.Paid("safepays", "headers")
		for size, status := range map[int]int{31 << 10: 200, 32 << 10: 431, 64 << 10: 431} {
			header := endpoint.Sign(body)
			header.Set("X-Padding", strings.Repeat("x", size))
			assert.Equal(t, status, endpoint.Post(header, body).Status, size)
		}
	})
}

func TestSlowSenderIsCutOff(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint := app.NewEndpoint("safepays", "")
		for _, head := range []string{"X-Unfinished: hea", "Content-Length: 100\r\n\r\n{"} {
			answer, err := io.ReadAll(dial(t, endpoint, head))
			require.NoError(t, err, "the server must close the connection")
			assert.NotContains(t, string(answer), "200 OK")
		}
		assert.Empty(t, app.List("/deliveries"))
	}, webtest.WithArrivalTimeout(time.Second))
}

func TestFloodOfRejected(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint, neighbour := app.NewEndpoint("safepays", webtest.Secret), app.NewEndpoint("safepays", webtest.Secret)
		assert.Equal(t, map[int]int{401: 6000, 429: 25}, atOnce(6025, func(int) int { return endpoint.Post(nil, "{}").Status }))
		assert.Equal(t, 6000, app.Database.Count("deliveries"))
		assert.Equal(t, "applied", endpoint.Send(webtest.Paid("safepays", "real")).Outcome)
		neighbour.Deliver(401, nil, "{}")

		support := app.SignedIn(people.Support)
		webtest.WaitFor(t, "the count", func() bool { return strings.Contains(support.Open("/deliveries").Words(".notice"), "25 rejected") })
		app.Clock.Advance(time.Minute)
		endpoint.Deliver(401, nil, "{}")
	})
}

func TestFloodOfUnproven(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint, body := app.NewEndpoint("safepays", ""), padded("x", 1<<20-1000)
		statuses := map[int]int{}
		for range 66 { // in turn, since together they would first fill the room for bodies
			statuses[endpoint.Post(nil, body).Status]++
		}
		assert.Equal(t, map[int]int{200: 64, 503: 2}, statuses)
		endpoint.Deliver(401, webtest.Sign("raast", webtest.Secret, body, webtest.Epoch), body) // the rejected have a budget of their own
		support := app.SignedIn(people.Support)
		webtest.WaitFor(t, "the warning", func() bool {
			notice := support.Open("/deliveries").Words(".notice")
			return strings.Contains(notice, "2 unproven") && strings.Contains(notice, "may have been real")
		})
	})
}

func TestDisabledAndDeleted(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint := app.NewEndpoint("raast", webtest.Secret)
		for _, path := range []string{"/endpoints/" + endpoint.ID, "/connections/" + endpoint.ConnectionID} {
			app.Expect(200, "PATCH", path, webtest.JSON{"enabled": false})
			refused := endpoint.SendSigned(403, webtest.Secret, webtest.Paid("raast", path))
			assert.Equal(t, "valid rejected disabled", refused.Verdict())
			assert.Equal(t, "valid rejected disabled", app.Replay(refused).Verdict())
			app.Expect(200, "PATCH", path, webtest.JSON{"enabled": true})
			assert.Equal(t, "valid applied", app.Replay(refused).Verdict())
		}

		app.Expect(204, "DELETE", "/connections/"+endpoint.ConnectionID, nil)
		assert.Equal(t, 404, endpoint.Post(nil, "{}").Status)
		assert.Len(t, endpoint.Records("payments"), 2)
		assert.Len(t, app.List("/deliveries?endpoint_id="+endpoint.ID), 6)
		assert.Equal(t, 404, webtest.Send(t, "POST", app.URL+"/hooks/%00%ff", nil, "{}").Status)
	})
}

func TestAllowList(t *testing.T) {
	trustLoopback := webtest.WithConfig(func(c *web.Config) { c.TrustedProxies = []netip.Prefix{netip.MustParsePrefix("127.0.0.0/8")} })
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint, body := app.NewEndpoint("safepays", webtest.Secret), webtest.Paid("safepays", "p")
		endpoint.Change(webtest.JSON{"allowed_addresses": []string{"203.0.113.0/24, 2001:db8::1"}})
		from := func(forwarded string) http.Header {
			header := endpoint.Sign(body)
			header.Set("X-Forwarded-For", forwarded)
			return header
		}
		for _, forwarded := range []string{"", "198.51.100.7", "203.0.113.9, rubbish", "tillhook"} {
			assert.Equal(t, "valid rejected address_refused", endpoint.Deliver(403, from(forwarded), body).Verdict())
		}
		spoofed := endpoint.Deliver(403, from("203.0.113.9, 198.51.100.7"), body)
		assert.Equal(t, "198.51.100.7", spoofed.Address)
		assert.Empty(t, endpoint.Records("payments"))
		for _, forwarded := range []string{"203.0.113.9", "rubbish, 203.0.113.9:443, 127.0.0.2", "::ffff:203.0.113.9", "[2001:db8::1]"} {
			endpoint.Deliver(200, from(forwarded), body)
		}

		withoutProxy := webtest.Start(t, app.Database, app.Clock)
		assert.Equal(t, 403,
			webtest.Send(t, "POST", strings.Replace(endpoint.URL, app.URL, withoutProxy.URL, 1), from("203.0.113.9"), body).Status)

		assert.Equal(t, "address_refused", app.Replay(spoofed).Cause)
		endpoint.Change(webtest.JSON{"allowed_addresses": []string{"198.51.100.7"}})
		assert.Equal(t, "valid duplicate", app.Replay(spoofed).Verdict())
	}, trustLoopback)
}
