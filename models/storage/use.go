package storage

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
	"github.com/jackc/pgx/v5"
)

// Use is what a database is opened for.
type Use int

const (
	// Briefly goes beside anything.
	Briefly Use = iota
	// Serving goes beside other servers on PostgreSQL only.
	Serving
	// Alone goes beside no server.
	Alone
	// Inspecting goes beside anything, and migrates nothing.
	Inspecting
)

// Each server holds this shared, on the connection on which it listens for changes.
const serversLock = "servers"

// lockForUse takes the lock that the use needs. It dies with the process.
func (db database) lockForUse(ctx context.Context, options Options) (release func() error, err error) {
	if options.Use == Serving || options.Use == Alone {
		clearPartials(options.DataDir)
	}
	switch {
	case db.postgres == nil:
		return db.unlockDir, nil
	case options.Use == Alone:
		conn, err := pgx.ConnectConfig(ctx, db.postgres)
		if err != nil {
			return nil, err
		}
		release = func() error { return conn.Close(context.WithoutCancel(ctx)) }
		if db.beforeSuffixes { // so any server that is running is of an earlier release
			db.schemaSuffix = ""
		}
		if _, err := conn.Exec(ctx, "SET lock_timeout = '1s'; SELECT pg_advisory_lock("+db.lockNamed(serversLock)+")"); err != nil {
			return nil, errors.Join(errors.New("another Tillhook is running on this database: stop every replica first"), release())
		}
		return release, nil
	}
	return func() error { return nil }, nil
}

// lockSQLite comes before the file is opened. A server that waited for a restore would otherwise have the replaced one open.
func lockSQLite(ctx context.Context, options Options) (release func() error, err error) {
	// Opening it says why a directory cannot be made.
	if (options.Use == Serving || options.Use == Alone) && os.MkdirAll(options.DataDir, 0o700) == nil {
		return LockDataDir(ctx, options.DataDir)
	}
	return func() error { return nil }, nil
}

var ErrServerRunning = errors.New("another Tillhook is running")

// LockDataDir keeps other servers off a SQLite install.
func LockDataDir(ctx context.Context, dir string) (release func() error, err error) {
	patient, cancel := context.WithTimeout(ctx, time.Second) // for a server that is just stopping
	defer cancel()
	lock := flock.New(filepath.Join(dir, "server.lock"))
	if _, err := lock.TryLockContext(patient, 20*time.Millisecond); errors.Is(err, context.DeadlineExceeded) {
		return nil, fmt.Errorf("%w on %s: stop it first (several servers can share only PostgreSQL)", ErrServerRunning, dir)
	} else if err != nil {
		return nil, fmt.Errorf("cannot lock %s (%w): give --data-dir a directory that this user can write to", dir, err)
	}
	clearSecondNames(dir)
	return lock.Unlock, nil
}

// PreparePostgres gives another database the schema, and keeps servers off it until release.
func PreparePostgres(ctx context.Context, databaseURL, flag string) (config *pgx.ConnConfig, release func() error, err error) {
	db, err := connectPostgres(ctx, databaseURL, flag)
	if err != nil {
		return nil, nil, err
	}
	unlock, err := db.lockForUse(ctx, Options{Use: Alone})
	if err != nil {
		return nil, nil, errors.Join(err, db.Close())
	}
	release = func() error { return errors.Join(unlock(), db.Close()) }
	if err := db.withMigrationLock(ctx, "", func() error { return db.migrate(ctx) }); err != nil {
		return nil, nil, errors.Join(err, release())
	}
	return db.postgres, release, nil
}
