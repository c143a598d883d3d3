package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"time"

	"tillhook/handlers/services/jobs"
	"tillhook/models"
	"tillhook/models/storage"
	"tillhook/models/text"
	"tillhook/web"
	"tillhook/web/demo"
)

// demoCommand has no storage flags, so that no setting meant for `serve` can point it at real data.
type demoCommand struct {
	Listen string `default:"127.0.0.1:8080" placeholder:"HOST:PORT" help:"The address to listen on (default: ${default})."`
	Empty  bool   `xor:"start" help:"Start at the set-up link, with no shop and no trade: only the simulated providers run."`
	JSON   bool   `xor:"start" name:"json" help:"For a shop's own tests: once ready, print only one line of JSON, with the url and an admin's token."`
}

func (*demoCommand) Help() string {
	return `It prints a link that opens signed in, on a week of invented trade. No real provider is called, and the data goes when it stops.

Example: tillhook demo --empty`
}

func (c *demoCommand) Run(ctx context.Context, terminal console) (err error) {
	listener, publicURL, err := (&listenFlags{Listen: c.Listen}).open(ctx, nil, "")
	if err != nil {
		return err
	}
	defer func() { _ = listener.Close() }()
	dataDir, err := os.MkdirTemp("", "tillhook-demo-")
	if err != nil {
		return fmt.Errorf("cannot make a directory for the demo's data (%w): set TMPDIR to one that this user can write to", err)
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dataDir)) }()
	world, err := demo.Start(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, world.Close()) }()
	store, err := models.Open(ctx, storage.Options{DataDir: dataDir, Now: world.Now})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, store.DB.Close()) }()
	mail, err := world.MailServer()
	if err != nil {
		return err
	}
	server, err := web.New(ctx, store, web.Config{
		PublicURL: publicURL, Log: logFlags{LogLevel: slog.LevelWarn}.logger(terminal.log), DemoRoutes: world.Routes, Mail: mail,
		CustomersAreHere: true,
		Jobs:             jobs.Settings{AllowPrivateDestinations: true}, // so that a developer can forward to their own machine
	})
	if err != nil {
		return err
	}
	return serveUntilDone(ctx, server, listener, func() error {
		welcome, err := c.begin(ctx, world, store, publicURL, terminal)
		if err == nil {
			err = server.ReconcileEvery(ctx, 5*time.Minute)
		}
		if err == nil {
			_, err = fmt.Fprintln(terminal.out, welcome)
		}
		return err
	})
}

// begin returns how to get in.
func (c *demoCommand) begin(
	ctx context.Context, world *demo.Demo, store *models.Store, publicURL string, terminal console,
) (string, error) {
	const ready = "The demo is ready. %sIts data is thrown away when you stop it with Ctrl-C."
	if c.Empty {
		token, err := store.People.SetupToken(ctx)
		return fmt.Sprintf(ready, setupAdvice(publicURL, token)), err
	}
	if !c.JSON {
		_, _ = fmt.Fprintln(terminal.out, "Acting out a week of trade with simulated providers…")
	}
	entry, err := world.Open(ctx, time.Now())
	if err == nil && c.JSON {
		token, err := world.OpenToTests(ctx)
		return string(text.JSON(map[string]string{"url": publicURL, "token": token})), err
	}
	const welcome = "This link opens it, signed in as %s (password %s):\n\n    %s\n\nIts Simulator page signs you in as each of the roles.\n"
	return fmt.Sprintf(ready, fmt.Sprintf(welcome, demo.OwnerEmail, world.OwnerPassword, entry)), err
}
