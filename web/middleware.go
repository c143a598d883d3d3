package web

import (
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"
)

func recoverPanics(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) (err error) {
		defer func() {
			cause := recover()
			if asError, ok := cause.(error); ok && errors.Is(asError, http.ErrAbortHandler) {
				panic(cause)
			}
			if cause != nil {
				err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
			}
		}()
		return next(c)
	}
}

const contentPolicy = "default-src 'self'; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"

func protectiveHeaders(https bool) echo.MiddlewareFunc {
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			header := c.Response().Header()
			if https {
				header.Set(echo.HeaderStrictTransportSecurity, "max-age=31536000")
			}
			if !strings.HasPrefix(c.Path(), hookPrefix) {
				header.Set(echo.HeaderContentSecurityPolicy, contentPolicy)
				header.Set(echo.HeaderXContentTypeOptions, "nosniff")
				header.Set(echo.HeaderXFrameOptions, "DENY")
				header.Set(echo.HeaderReferrerPolicy, "same-origin")
				header.Set("X-Robots-Tag", "noindex, nofollow")
				header.Set(echo.HeaderCacheControl, "no-store")
				header.Set("Cross-Origin-Opener-Policy", "same-origin")
				header.Set("Cross-Origin-Resource-Policy", "same-origin")
			}
			return next(c)
		}
	}
}

// senderAddress walks X-Forwarded-For from the right for as long as each hop is a trusted proxy.
// Echo's own extractor falls back to the proxy's address if the sender puts rubbish in the header.
func senderAddress(trusted []netip.Prefix) echo.IPExtractor {
	return func(request *http.Request) string {
		address := parseHop(request.RemoteAddr)
		hops := strings.Split(strings.Join(request.Header.Values(echo.HeaderXForwardedFor), ","), ",")
		for _, hop := range slices.Backward(hops) {
			if hop == "" || !slices.ContainsFunc(trusted, func(proxy netip.Prefix) bool { return proxy.Contains(address) }) {
				break
			}
			address = parseHop(hop)
		}
		if !address.IsValid() {
			return "an unknown address"
		}
		return address.String()
	}
}

// parseHop reads an address with or without a port. One that cannot be read is in no range.
func parseHop(hop string) netip.Addr {
	hop = strings.TrimSpace(hop)
	address, err := netip.ParseAddr(strings.Trim(hop, "[]"))
	if err != nil {
		withPort, _ := netip.ParseAddrPort(hop)
		address = withPort.Addr()
	}
	return address.Unmap().WithZone("")
}
