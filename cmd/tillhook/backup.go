package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/mattn/go-isatty"

	"tillhook/models"
	"tillhook/models/backups"
	"tillhook/models/storage"
	"tillhook/views/ui"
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
	if err := backups.WriteDatabase(ctx, c.Storage.DataDir, c.File, c.Overwrite); err != nil {
		return err
	}
	_, err := fmt.Fprintf(terminal.out,
		"Saved %s. It cannot be restored without the secret key, which is not in it: keep a copy of %s too.\n", c.File, c.Storage.keySource())
	return err
}

type restoreCommand struct {
	File      string       `arg:"" setting:"file" help:"A backup (.db), or an encrypted copy of a whole shop (.age)."`
	Phrase    string       `placeholder:"DIGITS" setting:"secret" help:"The recovery phrase, for an encrypted copy (default: it is asked for)."`
	Overwrite bool         `help:"Set aside the database that is there. It is kept under another name."`
	Storage   storageFlags `embed:""`
}

func (*restoreCommand) Help() string {
	return `Stop the server first. An encrypted copy has its own key. For a .db file from elsewhere, put its secret.key in the data directory or give it with --secret-key.

Example: tillhook restore /var/backups/tillhook.db --data-dir /var/lib/tillhook`
}

func (c *restoreCommand) Run(ctx context.Context, terminal console) error {
	if c.Storage.DatabaseURL != "" {
		return errors.New("this restores SQLite only: for PostgreSQL use pg_restore, or restore to a data directory and then use `tillhook copy`")
	}
	if err := c.Storage.missesOwnShop(); err != nil {
		return err
	}
	ask := func() (string, error) { return c.phrase(terminal) }
	restored, err := models.Restore(asCommandLine(ctx), c.Storage.options(storage.Alone), c.File, c.Overwrite, ask)
	if err != nil {
		return err
	}
	var said strings.Builder
	if restored.Kept != "" {
		fmt.Fprintf(&said, "The database that was there is kept as %s.\n", restored.Kept)
	}
	fmt.Fprintf(&said, "Restored %s. Once started, Tillhook asks the providers for what has happened since the backup.\n",
		filepath.Join(c.Storage.DataDir, storage.SQLiteFile))
	if asOf := restored.AsOf; !asOf.IsZero() {
		fmt.Fprintf(&said, "The backup is from %s. %s\n", asOf.Local().Format("2 Jan 2006, 15:04 MST"), ui.AgeOfBackup(time.Since(asOf)))
	}
	if restored.OnlyACopy {
		said.WriteString("It sends no mail, message or refund until an admin confirms, on any page, that the old shop has stopped.\n")
	}
	_, err = io.WriteString(terminal.out, said.String())
	return err
}

func (c *restoreCommand) phrase(terminal console) (string, error) {
	if c.Phrase != "" {
		return c.Phrase, nil
	}
	if isatty.IsTerminal(os.Stdin.Fd()) {
		_, _ = fmt.Fprint(terminal.out, "The recovery phrase: ")
	}
	typed, _ := bufio.NewReader(os.Stdin).ReadString('\n') // its last line may have no end
	if strings.TrimSpace(typed) == "" {
		return "", errors.New("this copy is encrypted: type its recovery phrase on one line, or give it with --phrase")
	}
	return typed, nil
}
