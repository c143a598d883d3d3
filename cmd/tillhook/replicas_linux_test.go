package main

import (
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/storage"
	"tillhook/web/webtest"
)

// freeAddress is on a loopback address that no other test uses, so that none can take the port meanwhile.
func freeAddress(t *testing.T, host string) string {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", host+":0")
	require.NoError(t, err)
	require.NoError(t, listener.Close())
	return listener.Addr().String()
}

// startNginx runs the configuration from the docs, with these addresses and without its certificate.
func startNginx(t *testing.T, front string, replicas [2]string) {
	path, err := exec.LookPath("nginx")
	if err != nil {
		if path, err = exec.LookPath("/usr/sbin/nginx"); err != nil {
			webtest.Skip(t, "install nginx")
		}
	}
	documented, err := os.ReadFile("../../docs/deploy/nginx.conf")
	require.NoError(t, err)
	site := strings.NewReplacer("443 ssl", front, "127.0.0.1:8081", replicas[0], "127.0.0.1:8082", replicas[1]).
		Replace(regexp.MustCompile(`ssl_certificate.*`).ReplaceAllString(string(documented), ""))
	dir, temporary := t.TempDir(), ""
	for _, kind := range []string{"client_body", "proxy", "fastcgi", "uwsgi", "scgi"} {
		temporary += kind + "_temp_path " + kind + ";"
	}
	config := filepath.Join(dir, "nginx.conf")
	require.NoError(t, os.WriteFile(config,
		[]byte("daemon off; master_process off; pid nginx.pid; events {} http { access_log off;"+temporary+"\n"+site+"}"), 0o600))
	nginx := &process{Cmd: exec.CommandContext(t.Context(), path, "-p", dir, "-e", "stderr", "-c", config)}
	nginx.Stderr = &nginx.log
	require.NoError(t, nginx.Start())
	t.Cleanup(nginx.kill)
	webtest.WaitFor(t, "nginx to listen", func() bool {
		require.NotContains(t, nginx.log.String(), "[emerg]")
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", front)
		return err == nil && conn.Close() == nil
	})
}

func TestTwoReplicasBehindNginx(t *testing.T) {
	t.Parallel()
	db, sim := webtest.Postgres(t), webtest.Simulate(t, time.Now)
	front, addresses := freeAddress(t, "127.0.0.2"), [2]string{freeAddress(t, "127.0.0.3"), freeAddress(t, "127.0.0.4")}
	startNginx(t, front, addresses)
	key := strings.Repeat("A", 43) + "="
	require.NoError(t, os.WriteFile(filepath.Join(db.DataDir, storage.KeyFile), []byte(key), 0o600))
	args := func(address, key string) []string {
		return []string{"serve", "--listen", address, "--public-url", "http://" + front, "--trusted-proxies", "127.0.0.1",
			"--reconcile-every", "1s", "--database-url", db.URL, "--secret-key", key, "--data-dir", t.TempDir()}
	}
	var replicas [2]*process
	for i, address := range addresses { // together, on an empty database
		replicas[i], _ = spawn(t, "", args(address, key)...)
	}
	owner := replicas[0].claim(t, "http://"+front)
	webtest.WaitFor(t, "the second to start", func() bool { return strings.Contains(replicas[1].out.String(), "running") })
	api := &webtest.API{T: t, URL: "http://" + front, Token: createToken(t, db)}
	invoices := api.ConnectAt(time.Now, webtest.JSON{"provider": "safepays", "name": "Invoices", "mode": "live"}, webtest.Secret)
	// toBoth sends every body to each replica, all at once.
	toBoth := func(e *webtest.Endpoint, bodies ...[2]string) {
		var all sync.WaitGroup
		for _, pair := range bodies {
			for i, body := range pair {
				all.Go(func() {
					assert.Equal(t, 200, webtest.Send(t, "POST", strings.Replace(e.URL, front, addresses[i], 1), e.Sign(body), body).Status)
				})
			}
		}
		all.Wait()
	}

	t.Log("the same event at both applies once")
	for i := range 40 {
		body := webtest.Paid("safepays", fmt.Sprint("same", i))
		toBoth(invoices, [2]string{body, body})
	}
	assert.Len(t, api.List("/deliveries?outcome=applied"), 40)
	assert.Len(t, api.List("/deliveries?outcome=duplicate"), 40)

	t.Log("one payment's events, spread over both, give its highest state")
	shop := api.ConnectAt(time.Now, webtest.JSON{"provider": "raast", "name": "Shop", "mode": "test"}, webtest.OtherSecret)
	for i := range 20 {
		event := func(kind string, payment int) string {
			return webtest.Raast("payment."+kind, "payment", fmt.Sprintf(`"token":"pm_%d","amount":"100"`, 2*i+payment))
		}
		toBoth(shop, [2]string{event("settled", 0), event("settled", 1)},
			[2]string{event("created", 1), event("created", 0)}, [2]string{event("completed", 1), event("completed", 0)})
	}
	assert.Len(t, api.List("/payments?state=settled"), 40)
	assert.Equal(t, 120, db.Count("events WHERE type LIKE 'payment.%'"))

	t.Log("a screen on one sees a payment that the other took")
	pix, screen := sim.Connect(api, "safefy"), webtest.NewVisitor(t, "http://"+addresses[0])
	owner.Open("/screens/new").Submit("Pair it", webtest.Fields{"code": screen.Open("/pos").Words("#pairing-code"), "name": "Front"})
	other := &webtest.API{T: t, URL: "http://" + addresses[1], Token: api.Token}
	other.Expect(201, "POST", "/charges", webtest.JSON{
		"connection_id": pix.ConnectionID,
		"kind":          "qr",
		"amount":        94000,
		"screen_id":     api.List("/screens")[0].ID,
	})
	require.Equal(t, 1, screen.Open("/pos").Find(".qr").Length())
	stream, log := screen.Stream("/pos/stream"), owner.Stream("/stream")
	paid := webtest.Safefy("whk_1", "payment.completed", `"id":"`+sim.Newest(t, "PIX").ID+`","amount":94000,"status":"Completed"`)
	require.Equal(t, http.StatusOK, webtest.Send(t, "POST", strings.Replace(pix.URL, front, addresses[1], 1), pix.Sign(paid), paid).Status)
	for screen.Open("/pos").Find("[data-stage=paid]").Length() == 0 {
		stream.Await("scr_")
	}
	log.Await("records") // through nginx, which must not hold it back

	t.Log("periodic work runs once")
	webtest.WaitFor(t, "periodic runs", func() bool { return db.Count("reconciliations WHERE reason = 'periodic' AND state = 'done'") >= 4 })
	assert.Zero(t,
		db.Count("reconciliations a JOIN reconciliations b ON a.id < b.id AND a.reason = b.reason AND b.created_at - a.created_at < 1000000"))
	assert.Equal(t, 1, db.Count("reconciliations WHERE reason = 'daily'"))

	t.Log("another key is refused")
	status, _, said := invoke(t.Context(), args("127.0.0.1:0", strings.Repeat("B", 43)+"=")...)
	assert.NotZero(t, status)
	assert.Contains(t, said, "not the one this database is encrypted with")

	t.Log("killing either loses nothing, and no sender notices")
	senders := startCrowd(t, invoices.URL)
	for i, address := range addresses {
		senders.awaitMore(200, 200)
		replicas[i].kill()
		senders.awaitMore(200, 200)
		assert.NotContains(t, replicas[i].log.String(), "deadlock")
		replicas[i], _ = spawn(t, "running", args(address, key)...)
	}
	senders.lostNothing(api, invoices)
	assert.Len(t, senders.answers(), 1, "only 200: %v", senders.answers())
	assert.NotEqual(t, "running", pix.Reconcile().State)
}
