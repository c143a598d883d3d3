package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"tillhook/models"
	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/views/locale"
)

// storageFlags are shared by every command that opens the database.
type storageFlags struct {
	DataDir     string `group:"Storage" default:"./data" setting:"data-dir" placeholder:"DIR" help:"Where SQLite's files and the generated key are kept (default: ${default})."`
	DatabaseURL string `group:"Storage" placeholder:"URL" setting:"secret" help:"Use PostgreSQL in place of SQLite: postgres://user:password@host/database."`
	SecretKey   string `group:"Storage" placeholder:"BASE64" setting:"secret" help:"The key that encrypts stored secrets, in place of the generated one: 32 bytes in base64."`

	expectsNew bool
}

func (f storageFlags) options(use storage.Use) storage.Options {
	return storage.Options{DataDir: f.DataDir, DatabaseURL: f.DatabaseURL, SecretKey: f.SecretKey, Use: use, Now: time.Now}
}

func (f storageFlags) keySource() string {
	if f.SecretKey != "" {
		return "the key given as --secret-key"
	}
	return filepath.Join(f.DataDir, storage.KeyFile)
}

// asCommandLine is whom the audit trail names for a command's acts.
func asCommandLine(ctx context.Context) context.Context {
	return people.WithActor(ctx, people.Actor{Owner: storage.Owner{Name: "The command line"}})
}

// open says so if it makes a new install: one that was not meant answers every webhook with 404.
func (f storageFlags) open(ctx context.Context, use storage.Use, notify notices) (*models.Store, error) {
	store, err := models.Open(ctx, f.options(use))
	if err == nil && store.DB.New && !f.expectsNew {
		place, _ := filepath.Abs(f.DataDir) // it has just been opened
		if f.DatabaseURL != "" {
			place = store.DB.Location()
		}
		notify("made a new, empty install in " + place + ". If you have one already, stop, and check --data-dir and --database-url.")
	}
	if err == nil && store.DB.Warning() != "" && use != storage.Inspecting { // the doctor lists it
		notify(store.DB.Warning())
	}
	return store, err
}

// with opens the database for the length of a command.
func (f storageFlags) with(ctx context.Context, use storage.Use, notify notices, command func(context.Context, *models.Store) error) error {
	store, err := f.open(ctx, use, notify)
	if err != nil {
		return err
	}
	store.DB.Translations = locale.Translations
	return errors.Join(command(asCommandLine(ctx), store), store.DB.Close())
}

func hasDatabase(dataDir string) bool {
	_, err := os.Stat(filepath.Join(dataDir, storage.SQLiteFile))
	return !errors.Is(err, os.ErrNotExist)
}

// mustExist keeps a mistyped directory from being made into a new install.
func (f storageFlags) mustExist() error {
	if f.DatabaseURL == "" && !hasDatabase(f.DataDir) {
		return cmp.Or(f.missesOwnShop(),
			fmt.Errorf("there is no database in %s: give --data-dir or --database-url as the server has it", f.DataDir))
	}
	return nil
}

// missesOwnShop fails if the default directory has no shop, and the one that a double click serves has.
func (f storageFlags) missesOwnShop() error {
	if own, err := ownShopDir(); err == nil && f.DataDir == "./data" && !hasDatabase(f.DataDir) && hasDatabase(own) {
		return fmt.Errorf("your shop is in %s, and not in %s: give --data-dir the whole path of the one that you mean", own, f.DataDir)
	}
	return nil
}

// withExisting is with for a command that has nothing to do on a new install.
func (f storageFlags) withExisting(
	ctx context.Context, use storage.Use, notify notices, command func(context.Context, *models.Store) error,
) error {
	if err := f.mustExist(); err != nil {
		return err
	}
	return f.with(ctx, use, notify, command)
}
