package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/web/webtest"
)

// install is the real binary on a database, with one SafePays endpoint.
type install struct {
	*process
	*webtest.API
	db       *webtest.Database
	endpoint *webtest.Endpoint
	t        *testing.T
}

func serving(t *testing.T, db *webtest.Database, flags ...string) *install {
	server, address := spawn(t, `running at (\S+)\n`, slices.Concat([]string{"serve", "--listen", "127.0.0.1:0"}, storageArgs(db), flags)...)
	in := &install{process: server, API: &webtest.API{T: t, URL: address[1], Token: createToken(t, db)}, db: db, t: t}
	in.endpoint = in.ConnectAt(time.Now, webtest.JSON{"provider": "safepays", "name": "Shop", "mode": "live"}, webtest.Secret)
	return in
}

// restart kills it, and starts it again at the same address.
func (in *install) restart() {
	in.kill()
	webtest.ForgetConnections()
	in.process, _ = spawn(in.t, "running",
		append([]string{"serve", "--listen", strings.TrimPrefix(in.URL, "http://")}, storageArgs(in.db)...)...)
}

// claim uses the set-up link that the server printed.
func (p *process) claim(t *testing.T, base string) *webtest.Visitor {
	link := regexp.MustCompile(`/setup/\w+`)
	webtest.WaitFor(t, "the set-up link", func() bool { return link.MatchString(p.out.String()) })
	owner := webtest.NewVisitor(t, base)
	owner.Email = "o@example.com"
	page := owner.Open(link.FindString(p.out.String())).
		Submit("Create the admin", webtest.Fields{
			"shop_name": "S",
			"time_zone": "UTC",
			"name":      "O",
			"email":     owner.Email,
			"password":  webtest.Password,
		}).Follow("Later")
	require.Equal(t, "Overview", page.Words("h1"))
	return owner
}

func status(t *testing.T, address string) int { return webtest.Send(t, "GET", address, nil, "").Status }

// crowd is senders of distinct payments, each of which repeats its webhook until that is answered 200.
type crowd struct {
	t    *testing.T
	stop func()

	mu           sync.Mutex
	acknowledged []string
	statuses     map[int]int // zero is no answer
}

func startCrowd(t *testing.T, hook string) *crowd {
	c := &crowd{t: t, statuses: map[int]int{}}
	running, cancel := context.WithCancel(t.Context())
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 16}}
	var senders sync.WaitGroup
	for range 16 {
		senders.Go(func() {
			pace := time.NewTicker(10 * time.Millisecond) // which leaves the other tests some processor
			defer pace.Stop()
			for ref := rand.Text(); running.Err() == nil; <-pace.C {
				status := post(t.Context(), client, hook, webtest.Paid("safepays", ref))
				c.mu.Lock()
				if c.statuses[status]++; status == http.StatusOK {
					c.acknowledged, ref = append(c.acknowledged, ref), rand.Text()
				}
				c.mu.Unlock()
			}
		})
	}
	c.stop = func() {
		cancel()
		senders.Wait()
		client.CloseIdleConnections()
	}
	t.Cleanup(c.stop)
	return c
}

func post(ctx context.Context, client *http.Client, hook, body string) int {
	request, _ := http.NewRequestWithContext(ctx, "POST", hook, strings.NewReader(body))
	request.Header = webtest.Sign("safepays", webtest.Secret, body, time.Now())
	response, err := client.Do(request)
	if err != nil {
		return 0
	}
	defer func() { _ = response.Body.Close() }()
	_, _ = io.Copy(io.Discard, response.Body)
	return response.StatusCode
}

func (c *crowd) answers() map[int]int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return maps.Clone(c.statuses)
}

// awaitMore waits for so many further answers with the status.
func (c *crowd) awaitMore(count, status int) {
	c.t.Helper()
	count += c.answers()[status]
	webtest.WaitFor(c.t, fmt.Sprint("answers of ", status), func() bool { return c.answers()[status] >= count })
}

// lostNothing stops the crowd, and checks that what was answered 200 is there, applied once, and counted once.
func (c *crowd) lostNothing(api *webtest.API, endpoint *webtest.Endpoint) {
	c.t.Helper()
	c.stop()
	applied, paid := map[string]int{}, map[string]int64{}
	for _, d := range api.List("/deliveries?outcome=applied&endpoint_id=" + endpoint.ID) {
		applied[d.ProviderRef]++
	}
	for _, p := range api.List("/payments?state=paid&connection_id=" + endpoint.ConnectionID) {
		paid[p.ProviderRef] += p.Amount
	}
	require.NotEmpty(c.t, c.acknowledged)
	for _, ref := range c.acknowledged {
		require.Equal(c.t, 1, applied[ref], ref)
		require.EqualValues(c.t, 94000, paid[ref], ref)
	}
	assert.Len(c.t, applied, len(paid))
	assert.EqualValues(c.t, 94000*len(paid), api.Page("/totals?connection_id=" + endpoint.ConnectionID).Items[0].Received)
}
