package main

import (
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"tillhook/models"
	"tillhook/models/reports"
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

type keyResetCommand struct {
	Storage storageFlags `embed:""`
}

func (*keyResetCommand) Help() string {
	return `Payments, people and all other records stay. Providers' keys, signing secrets, destinations, mail and chat settings and two-step sign-in must be entered again, and the pages ask for each.

Example: tillhook key reset --data-dir /var/lib/tillhook`
}

var clearedWords = map[reports.SecretPlace]string{
	reports.InConnection:  "Accounts whose credentials must be entered again",
	reports.InSecret:      "Endpoints whose signing secret must be entered again",
	reports.InDestination: "Destinations whose URL must be entered again, and whose secret is new",
	reports.InChannel:     "Mail servers, chats and monitors to set up again",
	reports.InBackupPlace: "Places for the daily copy to choose again",
	reports.InUser:        "People who must set two-step sign-in up again",
}

func (c *keyResetCommand) Run(ctx context.Context, terminal console) error {
	if err := c.Storage.mustExist(); err != nil {
		return err
	}
	backup, cleared, err := models.ResetKey(asCommandLine(ctx), c.Storage.options(storage.Alone))
	if err != nil {
		return err
	}
	lines := []string{"The database as it was is kept as " + backup + "."}
	if backup == "" {
		lines = []string{"What was cleared is kept, as the lost key had encrypted it, in the table lost_secrets."}
	}
	lines = append(lines, "The new key is in "+c.Storage.keySource()+". Everyone is signed out, and no invitation or reset link works.")
	counts := map[string]int{}
	for _, lost := range cleared {
		counts[clearedWords[lost.Place]]++
	}
	for _, what := range slices.Sorted(maps.Keys(counts)) {
		lines = append(lines, fmt.Sprintf("  %s: %d", what, counts[what]))
	}
	_, err = fmt.Fprintln(terminal.out, strings.Join(append(lines, "Start Tillhook, sign in, and look under Needs attention."), "\n"))
	return err
}
