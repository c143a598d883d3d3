// Package storage is the database, SQLite or PostgreSQL: transactions, ids, bulk writes, paging, queues, migrations,
// sealed secrets and the audit trail. It knows no area.
package storage

import (
	"context"
	"database/sql"
	"errors"
	"sync/atomic"
	"time"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/phrase"
)

// DB is the open database, of either kind. It knows no area.
type DB struct {
	// Translations gives a phrase in the other languages, by which the audit trail is searched too. It is set before the first write.
	Translations func(phrase.Phrase) string

	// Changes tells open pages what has changed.
	Changes *Changes
	// New says that opening it has made the install.
	New bool
	// DiskAt measures the disk of any directory.
	DiskAt func(dir string) (Disk, error)

	database
	publicURL        string
	customersCanOpen bool
	dataDir          string
	release          func() error
	vault            *vault
	now              func() time.Time
	surroundings     Surroundings
	turns            *turns
	checkpointer     *checkpointer // nil but in a server on SQLite

	directoryVersion atomic.Int64 // the newest that any transaction has seen
}

// Connect opens the database, migrates it and checks the key. Its errors are single sentences that say what to do.
// finish, which may be nil, runs before any other process may see the new schema.
func Connect(ctx context.Context, options Options, finish func(*DB) error) (_ *DB, err error) {
	defer func() { err = explainFull(err, options.DataDir) }()
	db, err := connect(ctx, options)
	if err != nil {
		return nil, err
	}
	s := &DB{Changes: newChanges(), database: db, now: options.Now, surroundings: options.Surroundings}
	s.dataDir, s.DiskAt = options.DataDir, options.DiskAt
	s.turns = newTurns(db.postgres == nil && options.Use == Inspecting)
	if s.release, err = db.lockForUse(ctx, options); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	err = db.withMigrationLock(ctx, options.DataDir, func() error {
		if err := db.prepare(ctx, options); err != nil {
			return err
		}
		if err := s.unlock(ctx, options); err != nil {
			return err
		}
		if options.hasCheckpointer() {
			if s.checkpointer, err = startCheckpointer(options.DataDir, s.turns); err != nil {
				return err
			}
		}
		if finish == nil {
			return nil
		}
		return finish(s)
	})
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Options say where the data is.
type Options struct {
	DataDir     string // holds the generated key, and SQLite's files
	DatabaseURL string // PostgreSQL; empty for SQLite
	SecretKey   string // in base64; empty for the generated one
	Use         Use
	Now         func() time.Time
	// KeyIsLost opens the database for ResetKey alone.
	KeyIsLost bool
	// BeforeUpgrade, unless it is nil, is called before an older SQLite database is migrated.
	BeforeUpgrade func(ctx context.Context, options Options, schema int) error
	// DiskSpace is nil but in a test, which must not depend on how full its machine is.
	DiskSpace func(dir string) (free, total int64, err error)
	// Surroundings is nil but in a simulation.
	Surroundings Surroundings
}

func (o Options) hasCheckpointer() bool {
	return o.DatabaseURL == "" && o.Use == Serving && o.Surroundings == nil
}

// Close closes the database, and lets others have it.
func (s *DB) Close() (err error) {
	if s.checkpointer != nil {
		err = s.checkpointer.stop()
	}
	return errors.Join(err, s.database.Close(), s.release())
}

// Now is the time by the store's clock, which tests replace.
func (s *DB) Now() time.Time { return s.now() }

func (s *DB) Read(ctx context.Context) *gorm.DB { return s.reader.WithContext(ctx) }

// CanWrite commits a real change, which is what "ready" means.
func (s *DB) CanWrite(ctx context.Context) error {
	return s.Write(ctx, func(tx *Tx) error {
		tx.NextID()
		return nil
	})
}

func (s *DB) DataDir() string { return s.dataDir }

// PublicURL starts the links in what is forwarded. It is empty but in a server.
func (s *DB) PublicURL() string { return s.publicURL }

// CustomersCanOpen reports that a link which starts with it works on a customer's phone.
func (s *DB) CustomersCanOpen() bool { return s.customersCanOpen }

// DirectoryVersion is the newest that a transaction of this process has seen.
func (s *DB) DirectoryVersion() int64 { return s.directoryVersion.Load() }

// Clock times the waits between calls to a provider. It is nil for the real one.
func (s *DB) Clock() calendar.Clock { return s.surroundings }

// ReaderPool is for reading that needs no models.
func (s *DB) ReaderPool() *sql.DB { return s.readerPool }
