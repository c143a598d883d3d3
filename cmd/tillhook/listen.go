package main

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strconv"
	"strings"
	"syscall"

	"tillhook/handlers/capacity"
	"tillhook/models/text"
)

// listenFlags say where the server is.
type listenFlags struct {
	Listen    string `placeholder:"HOST:PORT" help:"The address to listen on (default: 127.0.0.1:8080, or :443 with --domain)."`
	PublicURL string `placeholder:"URL" help:"The address by which providers and people reach Tillhook (default: from --domain or --listen)."`
}

// open comes before the database is opened, so that a webhook sent during start-up waits rather than fails.
func (f *listenFlags) open(ctx context.Context, secure *tls.Config, domain string) (listener net.Listener, publicURL string, err error) {
	if publicURL, err = cleanPublicURL(f.PublicURL); err != nil {
		return nil, "", err
	}
	if domain != "" {
		f.Listen = cmp.Or(f.Listen, ":443")
	}
	f.Listen = hostAndPort(cmp.Or(f.Listen, "8080"))
	if listener, err = listen(ctx, "--listen", f.Listen); err != nil {
		return nil, "", err
	}
	host, _, _ := net.SplitHostPort(f.Listen)
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	f.Listen = net.JoinHostPort(host, port) // a server that starts again keeps a port that the system chose
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "localhost"
	}
	address := net.JoinHostPort(cmp.Or(domain, host), port)
	if secure == nil {
		return listener, cmp.Or(publicURL, "http://"+address), nil
	}
	return capacity.WithTLS(listener, secure), cmp.Or(publicURL, "https://"+strings.TrimSuffix(address, ":443")), nil
}

// hostAndPort takes a port alone to be on loopback, and an address that is written as a URL to be that address.
func hostAndPort(address string) string {
	if _, err := strconv.ParseUint(address, 10, 16); err == nil {
		return "127.0.0.1:" + address
	}
	return strings.TrimSuffix(strings.TrimPrefix(address, "http://"), "/")
}

func listen(ctx context.Context, flag, address string) (net.Listener, error) {
	address = hostAndPort(address)
	if _, _, err := net.SplitHostPort(address); err != nil || strings.ContainsAny(address, "@/= ") {
		return nil, fmt.Errorf("%s is not a host and a port: write it as 127.0.0.1:8080", flag)
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, fmt.Errorf("%s is already in use: stop the program that has it, or choose another port with %s", address, flag)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s (%w): give %s an address of this machine and a port that this user may open",
			address, err, flag)
	}
	return listener, nil
}

func cleanPublicURL(given string) (string, error) {
	given = strings.TrimRight(text.Address(given), "/")
	if given == "" {
		return "", nil
	}
	address, err := url.Parse(given)
	if err != nil || (address.Scheme != "http" && address.Scheme != "https") || address.Hostname() == "" ||
		!strings.EqualFold(given, address.Scheme+"://"+address.Host) {
		return "", errors.New("--public-url must be a scheme and a host with no path: write it as https://pay.example.com")
	}
	return address.Scheme + "://" + address.Host, nil
}
