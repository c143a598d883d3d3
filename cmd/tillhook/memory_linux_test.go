package main

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"tillhook/web/webtest"
)

// capped is a server that the kernel kills if it asks for more than 512 MiB, as under `prlimit --data`.
func capped(t *testing.T, db *webtest.Database) *install {
	in := serving(t, db)
	require.NoError(t, unix.Prlimit(in.Process.Pid, unix.RLIMIT_DATA, &unix.Rlimit{Cur: 512 << 20, Max: 512 << 20}, nil))
	return in
}

func (in *install) logPeakMemory() {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", in.Process.Pid))
	in.t.Logf("%s %s", regexp.MustCompile(`Vm(HWM|Data).*`).FindAll(status, -1),
		regexp.MustCompile(`fatal error.*`).FindString(in.log.String()))
}

// crowded is a body of almost 1 MiB, of as many items as fit.
func crowded(before, item, after string) string {
	var body strings.Builder
	for i := 0; body.Len() < 1<<20-300; i++ {
		body.WriteString(strings.ReplaceAll(item, "#", fmt.Sprint(i)) + ",")
	}
	return before + body.String() + strings.ReplaceAll(item, "#", "") + after
}

// rawRequest sends all but the last so many bytes, and returns a reader of its answer's status and Retry-After.
func rawRequest(t *testing.T, method, address string, header http.Header, body string, withheld int) (answer func() string) {
	target, _ := url.Parse(address)
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", target.Host)
	if err != nil {
		return err.Error
	}
	t.Cleanup(func() { _ = conn.Close() })
	var head strings.Builder
	_ = header.Write(&head)
	_, _ = fmt.Fprintf(conn, "%s %s HTTP/1.1\r\nHost: x\r\nContent-Length: %d\r\n%s\r\n", method, target.Path, len(body), &head)
	if _, err := io.WriteString(conn, body[:len(body)-withheld]); err != nil {
		return err.Error
	}
	return func() string {
		response, err := http.ReadResponse(bufio.NewReader(conn), nil)
		if err != nil {
			return "no answer"
		}
		defer func() { _ = response.Body.Close() }()
		if _, err := io.ReadAll(response.Body); err != nil {
			return "half an answer"
		}
		return strings.TrimSpace(fmt.Sprint(response.StatusCode, " ", response.Header.Get("Retry-After")))
	}
}

func (in *install) takesOrdinaryRequests(name string) {
	in.t.Helper()
	assert.Equal(in.t, "valid applied", in.endpoint.Send(webtest.Paid("safepays", name)).Verdict(), name)
	in.Expect(200, "PATCH", "/endpoints/"+in.endpoint.ID, webtest.JSON{"name": name})
}

func TestCrowdedBodiesStayWithinTheMemoryCap(t *testing.T) {
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		in := capped(t, db)
		defer in.logPeakMemory()
		for name, c := range map[string]struct{ provider, body string }{
			"members":       {"safepays", crowded("{", `"m#":0`, "}")},
			"inner members": {"safefy", crowded(`{"data":{"id":"x",`, `"m#":0`, "}}")},
			"a payload":     {"raast", crowded(`{"payload":{"token":"x",`, `"m#":0`, "}}")},
			"a long log":    {"raast", crowded(`{"token":"x","txn_logs":[`, `{"a":1}`, "]}")},
		} {
			endpoint, wrong := in.ConnectAt(time.Now,
				webtest.JSON{"provider": c.provider, "name": name, "mode": "live"}, webtest.Secret), webtest.OtherSecret
			var senders sync.WaitGroup
			for range 60 {
				senders.Go(func() {
					assert.Contains(t, []string{"401", "503 1"},
						rawRequest(t, "POST", endpoint.URL, webtest.Sign(c.provider, wrong, c.body, time.Now()), c.body, 0)(), name)
				})
			}
			in.takesOrdinaryRequests(name)
			senders.Wait()
			assert.Equal(t, 200, endpoint.Post(endpoint.Sign(c.body), c.body).Status, "a genuine one is still read")
		}
	})
}

func TestBodiesThatNeverEndStayWithinTheMemoryCap(t *testing.T) {
	t.Parallel()
	form := http.Header{"Content-Type": {"application/x-www-form-urlencoded"}}
	for name, c := range map[string]struct {
		path              string
		connections, size int
	}{
		"webhooks":         {"", 500, 1 << 20},
		"smaller webhooks": {"", 900, 60 << 10},
		"forms":            {"/sign-in", 900, 256 << 10},
		"the API":          {"/api/v1/charges", 900, 256 << 10},
	} {
		t.Run(name, func(t *testing.T) {
			in, body := capped(t, webtest.SQLite(t)), strings.Repeat("x", c.size)
			defer in.logPeakMemory()
			address, header := in.endpoint.URL, form.Clone()
			if header.Set("Authorization", "Bearer "+in.Token); c.path != "" {
				address = in.URL + c.path
			}
			var turnedAway atomic.Int64
			for range c.connections {
				answer := rawRequest(t, "POST", address, header, body, 1)
				go func() {
					if answer() == "503 1" {
						turnedAway.Add(1)
					}
				}()
			}
			webtest.WaitFor(t, "those past the bound to be told so", func() bool { return int(turnedAway.Load()) >= c.connections-(40<<20)/c.size })
			in.takesOrdinaryRequests(name)
		})
	}
}

func TestCrowdedHeadersStayWithinTheMemoryCap(t *testing.T) {
	t.Parallel()
	in, header := capped(t, webtest.SQLite(t)), http.Header{}
	defer in.logPeakMemory()
	for i := range 3500 {
		header.Set(fmt.Sprintf("%x", i), "")
	}
	for range 900 {
		require.Equal(t, "431", rawRequest(t, "POST", in.endpoint.URL, header, "{}", 1)())
	}
	in.takesOrdinaryRequests("headers")
}

func TestTheBodyOfAGetIsNotRead(t *testing.T) {
	t.Parallel()
	in, body := capped(t, webtest.SQLite(t)), "--b\r\nContent-Disposition: form-data; name=next\r\n\r\n"+strings.Repeat("x", 2<<20)
	defer in.logPeakMemory()
	for range 300 {
		answer := rawRequest(t, "GET", in.URL+"/sign-in", http.Header{"Content-Type": {"multipart/form-data; boundary=b"}}, body, 1)
		require.NotEqual(t, "no answer", answer())
	}
	in.takesOrdinaryRequests("get")
}
