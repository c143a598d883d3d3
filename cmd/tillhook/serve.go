package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"golang.org/x/net/netutil"

	"tillhook/handlers/app"
	"tillhook/handlers/services/jobs"
	"tillhook/models/connections"
	"tillhook/models/storage"
	"tillhook/models/upkeep"
	"tillhook/web"
)

type serveCommand struct {
	Address        listenFlags   `embed:"" group:"Address"`
	TLS            tlsFlags      `embed:"" group:"HTTPS"`
	Log            logFlags      `embed:"" group:"Watching it"`
	Mail           mailFlags     `embed:"" group:"Mail"`
	Storage        storageFlags  `embed:""`
	TrustedProxies string        `group:"Address" placeholder:"RANGES" help:"Addresses or CIDR ranges, with commas between, of the proxies whose X-Forwarded-For is believed."`
	ReconcileEvery time.Duration `group:"Background work" default:"5m" placeholder:"TIME" help:"How often to compare recent payments with the providers; 0 turns off all automatic runs (default: ${default})."`

	AllowPrivateDestinations bool   `group:"Background work" help:"Let events and backups be sent to loopback, private and link-local addresses."`
	KeepRejectedDays         uint16 `group:"Background work" default:"30" placeholder:"DAYS" help:"How long to keep rejected deliveries; 0 is for ever (default: ${default})."`
	KeepBodiesDays           uint16 `group:"Background work" default:"400" placeholder:"DAYS" help:"How long to keep other deliveries' bodies, and forwarded messages; 0 is for ever (default: ${default})."`
	MetricsListen            string `group:"Watching it" placeholder:"HOST:PORT" help:"Serve Prometheus metrics at /metrics on this address, with no sign-in (default: off)."`

	// announce, unless it is nil, takes the place of what a start prints.
	announce func(publicURL, setupToken string)
	// choosesItsAddress says that it was started by a double click, with no variable that says where it is.
	choosesItsAddress bool
	ownShop           *app.OwnShop
}

func (*serveCommand) Help() string {
	return `With no flags it keeps its data in ./data, and is reached only from this machine. Until there is an admin, it prints a link that creates one. Providers need a public https address: give --domain, or run it behind a proxy with --public-url and --trusted-proxies.

Example: tillhook serve --domain pay.example.com --data-dir /var/lib/tillhook`
}

func (c *serveCommand) serve(ctx context.Context, terminal console, notify notices, restoring *app.Restoring) (err error) {
	config := web.Config{Log: c.Log.logger(terminal.log), Restoring: restoring, OwnShop: c.ownShop}
	const day = 24 * time.Hour
	config.Jobs = jobs.Settings{
		AllowPrivateDestinations: c.AllowPrivateDestinations,
		BacksUp:                  true,
		Retention: upkeep.Retention{
			Rejected: time.Duration(c.KeepRejectedDays) * day,
			Bodies:   time.Duration(c.KeepBodiesDays) * day,
		},
	}
	if config.TrustedProxies, err = connections.ParseAddresses(c.TrustedProxies); err != nil {
		return fmt.Errorf("in --trusted-proxies, %w", err)
	}
	if c.ReconcileEvery != 0 && c.ReconcileEvery < time.Second {
		return errors.New("--reconcile-every must be at least 1s, or 0 to turn it off")
	}
	if config.Mail, err = c.Mail.server(); err != nil {
		return err
	}
	secure, domain, err := c.TLS.config(ctx, c.Storage.DataDir)
	if err != nil {
		return err
	}
	var listener net.Listener
	if listener, config.PublicURL, err = c.Address.open(ctx, secure, domain); err != nil {
		return err
	}
	defer func() { _ = listener.Close() }()
	store, err := c.Storage.open(ctx, storage.Serving, notify)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, store.DB.Close()) }()
	setupToken, err := store.People.SetupToken(ctx)
	if err != nil {
		return err
	}
	server, err := web.New(ctx, store, config)
	if err != nil {
		return err
	}
	return serveUntilDone(ctx, server, listener, func() error {
		if err := serveMetrics(ctx, c.MetricsListen, server.Metrics, config.Log); err != nil {
			return err
		}
		if err := server.ReconcileEvery(ctx, c.ReconcileEvery); err != nil {
			return err
		}
		if c.announce != nil {
			c.announce(config.PublicURL, setupToken)
			return nil
		}
		_, _ = fmt.Fprintf(terminal.out, "Tillhook is running at %s\n", config.PublicURL)
		if setupToken != "" {
			_, _ = fmt.Fprint(terminal.out, setupAdvice(config.PublicURL, setupToken))
		}
		return nil
	})
}

func setupAdvice(publicURL, token string) string {
	return "Open this one-time link to create the admin:\n\n    " + wayIn(publicURL, token) + "\n\n"
}

const metricsConnections = 16

// serveMetrics serves them, if there is an address for that, until ctx ends.
func serveMetrics(ctx context.Context, address string, metrics http.Handler, log *slog.Logger) error {
	if address == "" {
		return nil
	}
	listener, err := listen(ctx, "--metrics-listen", address)
	if err != nil {
		return err
	}
	server := &http.Server{Handler: metrics, ReadTimeout: web.ArrivalTimeout}
	context.AfterFunc(ctx, func() { _ = server.Close() })
	go func() { _ = server.Serve(netutil.LimitListener(listener, metricsConnections)) }() // it ends with Close
	log.Info("serving metrics", "url", "http://"+listener.Addr().String()+"/metrics")
	return nil
}

const shutdownGrace = 8 * time.Second

// serveUntilDone calls begin once requests are being answered.
func serveUntilDone(ctx context.Context, server *web.Server, listener net.Listener, begin func() error) error {
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	err := begin()
	if err == nil {
		select {
		case err = <-failed:
		case <-ctx.Done():
		}
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
	defer cancel()
	return errors.Join(err, server.Shutdown(grace))
}
