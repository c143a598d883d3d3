package app

import (
	"context"
	"net/http"
	"net/netip"

	"github.com/labstack/echo/v4"
)

type ownDoorKey struct{}

// ThroughOwnDoor marks the requests of a listener on loopback that no proxy has been told of.
func ThroughOwnDoor(ctx context.Context) context.Context {
	return context.WithValue(ctx, ownDoorKey{}, true)
}

// IsAtTheComputer reports that the request has come through that listener.
func IsAtTheComputer(c echo.Context) bool {
	return c.Request().Context().Value(ownDoorKey{}) != nil && MayBeAtTheComputer(c)
}

// MayBeAtTheComputer is true of a request through a proxy on the same machine too, unless that says so.
func MayBeAtTheComputer(c echo.Context) bool {
	peer, _ := netip.ParseAddrPort(c.Request().RemoteAddr)
	return peer.Addr().IsLoopback() && !WasForwarded(c.Request())
}

// WasForwarded reports that a proxy says it has brought the request.
func WasForwarded(r *http.Request) bool {
	return r.Header.Get("Forwarded")+r.Header.Get(echo.HeaderXForwardedFor)+r.Header.Get(echo.HeaderXRealIP) != ""
}

// WiFi is the way in for the shop's own phones and tablets.
type WiFi interface {
	// Open does nothing if it is open.
	Open() error
	Close()
	// URLs is empty while it is closed.
	URLs() []string
}
