package web

import (
	"context"
	"net"
	"net/http"
	"strings"
	"sync"

	"golang.org/x/net/netutil"

	"tillhook/handlers/app"
	"tillhook/views/ui"
)

// ownDoor proves that someone is at the computer itself. A proxy's requests come from loopback too, but only to the port that it
// was given. So this listens on another, chosen by chance, and only once it is asked for.
type ownDoor struct {
	mu     sync.Mutex
	server *http.Server
	url    string
}

// open gives the address of the one page that it serves.
func (d *ownDoor) open(pages http.Handler) (string, error) {
	const mostConnections = 16
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.server != nil {
		return d.url, nil
	}
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	d.url = "http://" + listener.Addr().String() + ui.RecoverPath
	pages = http.NewCrossOriginProtection().Handler(pages) // its form has no CSRF token
	d.server = &http.Server{ReadTimeout: ArrivalTimeout, Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// Another host's name may have been pointed at loopback.
		if r.Host != listener.Addr().String() || (r.URL.Path != ui.RecoverPath && !strings.HasPrefix(r.URL.Path, "/static/")) {
			http.NotFound(w, r)
			return
		}
		pages.ServeHTTP(w, r.WithContext(app.ThroughOwnDoor(r.Context())))
	})}
	go func() { _ = d.server.Serve(netutil.LimitListener(listener, mostConnections)) }() // it ends with Close
	return d.url, nil
}

func (d *ownDoor) close() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.server != nil {
		_ = d.server.Close() // only its listener's error
	}
}
