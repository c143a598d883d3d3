package main

import (
	"context"
	"errors"
	"net/http"
	"time"

	"tillhook/models"
	"tillhook/models/storage"
	"tillhook/web"
)

// Run outlasts a full disk, so that nobody has to start the server again once there is room. It also outlasts a restore from the page.
func (c *serveCommand) Run(ctx context.Context, terminal console, notify notices) error {
	for {
		attempt, end := context.WithCancel(ctx)
		var uploaded uploadedShop
		err := c.serve(attempt, terminal, notify, uploaded.offer(c.Storage, end))
		end()
		isRestored, swapErr := uploaded.swapIn(ctx, c.Storage.DataDir)
		if err = errors.Join(err, swapErr); isRestored && err == nil && ctx.Err() == nil {
			continue
		}
		if !errors.Is(err, storage.ErrDiskFull) || ctx.Err() != nil {
			return err
		}
		c.Log.logger(terminal.log).Error("cannot start until there is room, and will then start by itself", "error", oneLine(err))
		if err := c.awaitRoom(ctx, notify); err != nil || ctx.Err() != nil {
			return err
		}
	}
}

// awaitRoom meanwhile tells whoever asks what is wrong.
func (c *serveCommand) awaitRoom(ctx context.Context, notify notices) error {
	secure, domain, err := c.TLS.config(ctx, c.Storage.DataDir)
	if err != nil {
		return err
	}
	listener, _, err := c.Address.open(ctx, secure, domain)
	if err != nil {
		return err
	}
	server := &http.Server{Handler: web.WaitingForRoom(), ReadTimeout: web.ArrivalTimeout}
	go func() { _ = server.Serve(listener) }() // it ends with Close
	defer func() { _ = errors.Join(server.Close(), listener.Close()) }()
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(2 * time.Second):
		}
		err := c.Storage.with(ctx, storage.Serving, notify,
			func(ctx context.Context, store *models.Store) error { return store.DB.CanWrite(ctx) })
		if !errors.Is(err, storage.ErrDiskFull) {
			return nil // any other error is met again in starting
		}
	}
}
