package app

import (
	"context"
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
	header := c.Request().Header
	return peer.Addr().IsLoopback() && header.Get("Forwarded")+header.Get(echo.HeaderXForwardedFor)+header.Get(echo.HeaderXRealIP) == ""
}
