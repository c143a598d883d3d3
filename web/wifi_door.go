package web

import (
	"cmp"
	"context"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strconv"
	"sync"

	"tillhook/handlers/app"
	"tillhook/handlers/capacity"
)

// The Wi-Fi way in takes the first of these ports that is free, so that bookmarks go on working.
const firstWiFiPort, lastWiFiPort = 8480, 8489

// wifiDoor is the listener for the shop's own phones and tablets. It is open only while an admin has it on.
type wifiDoor struct {
	// address, unless it is empty, takes the place of every network and the usual ports.
	address   string
	newServer func() *http.Server
	limits    *capacity.Limits

	mu     sync.Mutex
	server *http.Server
	at     netip.AddrPort
}

func (d *wifiDoor) Open() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.server != nil {
		return nil
	}
	listener, err := d.listen()
	if err != nil {
		return err
	}
	server := d.newServer()
	server.Handler = onlyDirect(server.Handler)
	d.server, d.at = server, netip.MustParseAddrPort(listener.Addr().String())
	go func() { _ = server.Serve(d.limits.Listener(privateListener{listener})) }() // it ends with Close
	return nil
}

func (d *wifiDoor) listen() (net.Listener, error) {
	at := func(address string) (net.Listener, error) {
		return new(net.ListenConfig).Listen(context.Background(), "tcp4", address)
	}
	for port := firstWiFiPort; port <= lastWiFiPort && d.address == ""; port++ {
		if listener, err := at(":" + strconv.Itoa(port)); err == nil {
			return listener, nil
		}
	}
	return at(cmp.Or(d.address, ":0"))
}

// Close cuts off what is in flight.
func (d *wifiDoor) Close() {
	ended, end := context.WithCancel(context.Background())
	end()
	d.shutDown(ended)
}

// shutDown lets requests finish until ctx ends.
func (d *wifiDoor) shutDown(ctx context.Context) {
	d.mu.Lock()
	server := d.server
	d.server = nil
	d.mu.Unlock()
	if server != nil && server.Shutdown(ctx) != nil {
		_ = server.Close() // only its listener's error
	}
}

// URLs are read afresh, since a laptop's address comes and goes. With no network, the computer can still reach itself.
func (d *wifiDoor) URLs() (urls []string) {
	d.mu.Lock()
	open, at := d.server != nil, d.at
	d.mu.Unlock()
	if !open {
		return nil
	}
	hosts := []netip.Addr{at.Addr()}
	if at.Addr().IsUnspecified() {
		if hosts = likeliestFirst(ownAddresses()); len(hosts) == 0 {
			hosts = []netip.Addr{netip.MustParseAddr("127.0.0.1")}
		}
	}
	for _, host := range hosts {
		urls = append(urls, "http://"+netip.AddrPortFrom(host, at.Port()).String())
	}
	return urls
}

// ownAddresses leaves out networks that are down, and tunnels.
func ownAddresses() (own []netip.Addr) {
	networks, _ := net.Interfaces() // the page then says that there is none
	for _, network := range networks {
		if network.Flags&net.FlagRunning == 0 || network.Flags&net.FlagPointToPoint != 0 {
			continue
		}
		addresses, _ := network.Addrs()
		for _, address := range addresses {
			if prefix, err := netip.ParsePrefix(address.String()); err == nil {
				own = append(own, prefix.Addr())
			}
		}
	}
	return own
}

// likeliestFirst keeps the private ones. Routers give out 192.168 most, and containers take 172.
func likeliestFirst(addresses []netip.Addr) []netip.Addr {
	rank := func(a netip.Addr) int { return slices.Index([]byte{192, 10, 172}, a.As4()[0]) }
	private := slices.DeleteFunc(addresses, func(a netip.Addr) bool { return !a.Is4() || !a.IsPrivate() })
	slices.SortStableFunc(private, func(a, b netip.Addr) int { return rank(a) - rank(b) })
	return private
}

func isNearby(hostAndPort string) bool {
	address, err := netip.ParseAddrPort(hostAndPort)
	return err == nil && (address.Addr().IsPrivate() || address.Addr().IsLoopback())
}

// privateListener hangs up on anyone from the internet, before a byte is read.
type privateListener struct{ net.Listener }

func (l privateListener) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		if err != nil || isNearby(conn.RemoteAddr().String()) {
			return conn, err
		}
		_ = conn.Close()
	}
}

// onlyDirect refuses what a proxy or a tunnel brings from afar, and a host's name, which a stranger's site could point here.
func onlyDirect(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !isNearby(r.Host) || app.WasForwarded(r) {
			http.NotFound(w, r)
			return
		}
		next.ServeHTTP(w, r)
	})
}
