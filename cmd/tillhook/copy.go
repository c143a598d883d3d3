package main

import (
	"context"
	"errors"
	"fmt"

	"tillhook/models"
	"tillhook/models/storage"
)

type copyCommand struct {
	To      string       `required:"" placeholder:"URL" setting:"secret" help:"An empty PostgreSQL database: postgres://user:password@host/database."`
	Storage storageFlags `embed:""`
}

func (*copyCommand) Help() string {
	return `Stop the server first. Either everything is copied and checked, or nothing is. The SQLite files stay as they are.

Example: tillhook copy --to postgres://tillhook@db.example.com/tillhook`
}

func (c *copyCommand) Run(ctx context.Context, terminal console, notify notices) error {
	if c.Storage.DatabaseURL != "" {
		return errors.New(
			"this copies from SQLite only: leave out --database-url (or unset TILLHOOK_DATABASE_URL), and give PostgreSQL's URL as --to")
	}
	return c.Storage.withExisting(ctx, storage.Alone, notify, func(ctx context.Context, store *models.Store) error {
		err := store.Upkeep.CopyTo(ctx, c.To, func(table string, done, total int64) {
			if total > 0 {
				_, _ = fmt.Fprintf(terminal.out, "%-16s %9d of %d\n", table, done, total)
			}
		})
		if err == nil {
			_, err = fmt.Fprintf(terminal.out,
				"Copied: every count and total agrees. Start Tillhook with that URL as --database-url. It still needs %s.\n", c.Storage.keySource())
		}
		return err
	})
}
