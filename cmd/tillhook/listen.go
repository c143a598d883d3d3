package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"
	"syscall"

	"tillhook/models/text"
)

// listenFlags are shared by every command that serves.
type listenFlags struct {
	Listen    string `default:"127.0.0.1:8080" placeholder:"HOST:PORT" help:"The address to listen on (default: ${default})."`
	PublicURL string `placeholder:"URL" help:"The address by which providers and people reach Tillhook (default: from --listen)."`
}

// open comes before the database is opened, so that a webhook sent during start-up waits rather than fails.
func (f listenFlags) open(ctx context.Context) (listener net.Listener, publicURL string, err error) {
	if publicURL, err = cleanPublicURL(f.PublicURL); err != nil {
		return nil, "", err
	}
	host, _, err := net.SplitHostPort(f.Listen)
	if err != nil {
		return nil, "", fmt.Errorf("--listen is %q, which is not a host and a port: write it as 127.0.0.1:8080", f.Listen)
	}
	listener, err = new(net.ListenConfig).Listen(ctx, "tcp", f.Listen)
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, "", fmt.Errorf("%s is already in use: stop the program that has it, or choose another port with --listen", f.Listen)
	}
	if err != nil {
		return nil, "", fmt.Errorf("cannot listen on %s (%w): give --listen an address of this machine and a port that this user may open", f.Listen, err)
	}
	if publicURL == "" {
		if host == "" || net.ParseIP(host).IsUnspecified() {
			host = "localhost"
		}
		_, port, _ := net.SplitHostPort(listener.Addr().String())
		publicURL = "http://" + net.JoinHostPort(host, port)
	}
	return listener, publicURL, nil
}

func cleanPublicURL(given string) (string, error) {
	given = strings.TrimRight(text.Trim(given), "/")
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
