package models

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// Restore makes a backup the data directory's database. Nothing there changes until the backup has proved whole, and has
// opened with the key. A database that it replaces is kept, under the name that it returns.
func Restore(ctx context.Context, options Options, file string, overwrite bool) (kept string, err error) {
	if _, err := os.Stat(file); err != nil {
		return "", fmt.Errorf("cannot read %s (%w): name a file that `tillhook backup` wrote", file, errors.Unwrap(err))
	}
	if !isSQLiteFile(file) {
		return "", fmt.Errorf("%s is not a backup: name a file that `tillhook backup` wrote, unpacked if it has been compressed", file)
	}
	if err := os.MkdirAll(options.DataDir, 0o700); err != nil {
		return "", fmt.Errorf("cannot make %s (%w): give --data-dir a directory that this user can write to", options.DataDir, err)
	}
	options.Use = Alone
	release, err := database{}.occupy(ctx, options)
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, release()) }()
	live := filepath.Join(options.DataDir, SQLiteFile)
	_, absent := os.Stat(live)
	if absent == nil && !overwrite {
		return "", fmt.Errorf("%s already has a database: add --overwrite to set it aside, or give another --data-dir", options.DataDir)
	}
	staging, err := os.MkdirTemp(options.DataDir, "restoring-")
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(staging)) }()
	if err := stage(ctx, options, file, staging); err != nil {
		return "", err
	}
	if absent == nil {
		_, _ = askSQLite(ctx, live, "PRAGMA wal_checkpoint(TRUNCATE)") // so that it is one file, unless it is too damaged for that
		kept = filepath.Join(options.DataDir, "replaced-"+options.Now().UTC().Format("20060102-150405.000")+".db")
	}
	return kept, swapIn(filepath.Join(staging, SQLiteFile), live, kept)
}

// stage leaves a checked and migrated copy of the backup in a directory of its own.
func stage(ctx context.Context, options Options, file, staging string) error {
	staged := filepath.Join(staging, SQLiteFile)
	for _, suffix := range []string{"", "-wal"} { // a database that was copied by hand has its newest commits in that log
		if err := copyFile(file+suffix, staged+suffix); err != nil && !errors.Is(err, os.ErrNotExist) {
			return fmt.Errorf("cannot copy the backup into %s (%w): check that this user can read it, and that there is room", options.DataDir, err)
		}
	}
	if err := checkSQLite(ctx, staged); err != nil {
		return fmt.Errorf("%s is damaged (%w): use another backup", file, err)
	}
	checks, _ := askSQLite(ctx, staged, "SELECT key_check FROM install") // another program's file has no such table
	if len(checks) == 0 {
		return fmt.Errorf("%s is a SQLite database, but not Tillhook's: name a file that `tillhook backup` wrote", file)
	}
	key, source, err := findKey(options, []byte(checks[0]))
	if err == nil {
		_, err = fittingVault(key, source, []byte(checks[0]))
	}
	if err != nil {
		return err
	}
	store, err := Open(ctx, Options{DataDir: staging, SecretKey: key, Now: options.Now})
	if err != nil {
		return err
	}
	// Closing empties the write-ahead log into the one file.
	return errors.Join(store.Audit(ctx, "backup.restored", "", filepath.Base(file)), store.Close())
}

// swapIn moves the old database's write-ahead log with it, since that would corrupt the new one.
func swapIn(staged, live, kept string) error {
	for _, suffix := range []string{"", "-wal", "-shm"} {
		var err error
		if kept != "" {
			err = os.Rename(live+suffix, kept+suffix)
		} else {
			err = os.Remove(live + suffix)
		}
		if err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
	}
	return renameDurably(staged, live)
}

func copyFile(from, to string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer func() { _ = source.Close() }()
	target, err := os.OpenFile(to, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(target, source)
	return cmp.Or(err, target.Sync(), target.Close())
}
