package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"tillhook/models"
	"tillhook/models/storage"
	"tillhook/models/upkeep"
)

type backupCommand struct {
	File      string       `arg:"" setting:"file" help:"The file to write."`
	Overwrite bool         `help:"Replace an earlier backup of that name."`
	Storage   storageFlags `embed:""`
}

func (*backupCommand) Help() string {
	return `The server may be running. The secret key is not in the backup, and restoring needs it: keep a copy of it somewhere else.

Example: tillhook backup /var/backups/tillhook.db --overwrite`
}

func (c *backupCommand) Run(ctx context.Context, terminal console) error {
	if c.Storage.DatabaseURL != "" {
		return errors.New("this backs up SQLite only: for PostgreSQL use pg_dump, and keep the secret key too")
	}
	if err := c.Storage.mustExist(); err != nil {
		return err
	}
	if err := upkeep.Backup(ctx, c.Storage.DataDir, c.File, c.Overwrite); err != nil {
		return err
	}
	_, err := fmt.Fprintf(terminal.out,
		"Saved %s. It cannot be restored without the secret key, which is not in it: keep a copy of %s too.\n", c.File, c.Storage.keySource())
	return err
}

type restoreCommand struct {
	File      string       `arg:"" setting:"file" help:"A file that \"tillhook backup\" wrote."`
	Overwrite bool         `help:"Set aside the database that is there. It is kept under another name."`
	Storage   storageFlags `embed:""`
}

func (*restoreCommand) Help() string {
	return `Stop the server first, and put the backup's secret.key in the data directory or give it with --secret-key.

Example: tillhook restore /var/backups/tillhook.db --data-dir /var/lib/tillhook`
}

func (c *restoreCommand) Run(ctx context.Context, terminal console) error {
	if c.Storage.DatabaseURL != "" {
		return errors.New("this restores SQLite only: for PostgreSQL use pg_restore, or restore to a data directory and then use `tillhook copy`")
	}
	kept, err := models.Restore(asCommandLine(ctx), c.Storage.options(storage.Alone), c.File, c.Overwrite)
	if err != nil {
		return err
	}
	if kept != "" {
		_, _ = fmt.Fprintf(terminal.out, "The database that was there is kept as %s.\n", kept)
	}
	_, err = fmt.Fprintf(terminal.out, "Restored %s. Once started, Tillhook asks the providers for what has happened since the backup.\n",
		filepath.Join(c.Storage.DataDir, storage.SQLiteFile))
	return err
}
