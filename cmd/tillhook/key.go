package main

import (
	"context"
	"fmt"
	"path/filepath"

	"tillhook/models"
	"tillhook/models/storage"
)

type keyRotateCommand struct {
	NewSecretKey string       `placeholder:"BASE64" setting:"secret" help:"The next key. Needed with --secret-key; otherwise one is generated, and saved in the data directory."`
	Storage      storageFlags `embed:""`
}

func (*keyRotateCommand) Help() string {
	return `Everyone is signed out. Keep the old key for as long as you keep backups that were made with it.

Example: tillhook key rotate --data-dir /var/lib/tillhook`
}

func (c *keyRotateCommand) Run(ctx context.Context, terminal console, notify notices) error {
	next := c.Storage
	next.SecretKey = c.NewSecretKey
	// An interrupted run may have committed, and then only the new key fits.
	onlyOpen := func(context.Context, *models.Store) error { return nil }
	if c.Storage.SecretKey != "" && next.SecretKey != "" && next.withExisting(ctx, storage.Briefly, notify, onlyOpen) == nil {
		_, err := fmt.Fprintln(terminal.out, "The secrets are already encrypted with the new key.")
		return err
	}
	return c.Storage.withExisting(ctx, storage.Alone, notify, func(ctx context.Context, store *models.Store) error {
		if err := store.Upkeep.RotateKey(ctx, c.Storage.options(storage.Alone), c.NewSecretKey); err != nil {
			return err
		}
		advice := "Start Tillhook with it as --secret-key, and keep the old one for older backups."
		if c.Storage.SecretKey == "" {
			advice = "It is in " + filepath.Join(c.Storage.DataDir, storage.KeyFile) +
				": back it up, and give it to every replica. The old one is kept beside it, for older backups."
		}
		_, err := fmt.Fprintln(terminal.out, "The secrets are now encrypted with the new key, and everyone is signed out.", advice)
		return err
	})
}
