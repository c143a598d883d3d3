package web

import (
	"net"
	"net/netip"
	"testing"

	"github.com/stretchr/testify/assert"
)

// callers is a listener with a connection waiting from each address.
type callers struct {
	net.Listener
	waiting []string
	hungUp  *[]string
}

type caller struct {
	net.Conn
	from   string
	hungUp *[]string
}

func (c caller) RemoteAddr() net.Addr {
	return net.TCPAddrFromAddrPort(netip.MustParseAddrPort(c.from))
}

func (c caller) Close() error {
	*c.hungUp = append(*c.hungUp, c.from)
	return nil
}

func (l *callers) Accept() (net.Conn, error) {
	if len(l.waiting) == 0 {
		return nil, net.ErrClosed
	}
	next := caller{from: l.waiting[0], hungUp: l.hungUp}
	l.waiting = l.waiting[1:]
	return next, nil
}

func TestTheWiFiWayInHangsUpOnPublicAddresses(t *testing.T) {
	var hungUp, taken []string
	listener := privateListener{&callers{hungUp: &hungUp, waiting: []string{
		"203.0.113.9:1", "192.168.1.20:1", "100.64.0.1:1", "172.32.0.1:1", "10.1.2.3:1", "172.20.10.2:1", "[::ffff:203.0.113.9]:1", "127.0.0.1:1",
	}}}
	for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
		taken = append(taken, conn.RemoteAddr().String())
	}
	assert.Equal(t, []string{"192.168.1.20:1", "10.1.2.3:1", "172.20.10.2:1", "127.0.0.1:1"}, taken)
	assert.Len(t, hungUp, 4)
}

func TestTheCodeNamesTheLikeliestNetworkFirst(t *testing.T) {
	parse := func(addresses ...string) (parsed []netip.Addr) {
		for _, address := range addresses {
			parsed = append(parsed, netip.MustParseAddr(address))
		}
		return parsed
	}
	assert.Equal(t, parse("192.168.1.7", "10.0.0.4", "172.17.0.1"),
		likeliestFirst(parse("127.0.0.1", "172.17.0.1", "fd00::2", "203.0.113.9", "10.0.0.4", "169.254.1.1", "192.168.1.7")))
}
