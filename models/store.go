// Package models holds Tillhook's records, every query, the state rules and the migrations.
package models

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/riverqueue/river"
	"gorm.io/gorm"

	"tillhook/models/providers"
)

// Store is the open database.
type Store struct {
	// Changes tells open pages what has changed.
	Changes *Changes
	// New says that opening it has made the install.
	New bool

	database
	publicURL string
	release   func() error
	vault     *vault
	now       func() time.Time
	jobs      *river.Client[*sql.Tx]

	surroundings Surroundings

	directory        atomic.Pointer[Directory]
	directoryVersion atomic.Int64 // the newest that any transaction has seen

	pacesMu sync.Mutex
	paces   map[ConnectionID]*providers.Pace
}

// Options say where the data is.
type Options struct {
	DataDir     string // holds the generated key, and SQLite's files
	DatabaseURL string // PostgreSQL; empty for SQLite
	SecretKey   string // in base64; empty for the generated one
	Use         Use
	Now         func() time.Time
	// Surroundings is nil but in a simulation.
	Surroundings Surroundings
}

// Open connects, migrates and checks the key. Its errors are single sentences that say what to do.
func Open(ctx context.Context, options Options) (*Store, error) {
	db, err := connect(ctx, options)
	if err != nil {
		return nil, err
	}
	s := &Store{Changes: newChanges(), database: db, now: options.Now, surroundings: options.Surroundings, paces: map[ConnectionID]*providers.Pace{}}
	if s.release, err = db.occupy(ctx, options); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	err = db.whileAlone(ctx, options.DataDir, func() error {
		prepare := db.migrate
		if options.Use == Inspecting {
			prepare = db.requireCurrent
		}
		if err := prepare(ctx); err != nil {
			return err
		}
		if err := s.unlock(ctx, options); err != nil {
			return err
		}
		return s.finishUpgrade(ctx, options.Use)
	})
	if err == nil {
		s.jobs, err = river.NewClient(s.JobDriver(), &river.Config{})
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Close closes the database, and lets others have it.
func (s *Store) Close() error { return errors.Join(s.database.Close(), s.release()) }

// Now is the time by the store's clock, which tests replace.
func (s *Store) Now() time.Time { return s.now() }

// ErrNoTransaction means that a write could not even begin, so trying its parts singly is pointless.
var ErrNoTransaction = errors.New("the database is not accepting writes")

const writeTimeout = 30 * time.Second

// Tx is a write transaction. Only one runs at a time, across all replicas, so what it reads stays true.
type Tx struct {
	Now Instant

	db       *gorm.DB
	sql      *sql.Tx // the same transaction
	store    *Store
	counters counters
	firstID  int64
	topics   []Topic
	by       Actor
	trail    []*Act
	outbox   []*Forward
	// directoryChanged is set once the transaction has its own, uncommitted, view of the directory.
	directoryChanged bool
}

type counters struct{ LastID, DirectoryVersion int64 }

// Write runs work in a transaction, and tells open pages once it has committed.
// The caller's going away does not stop it: a half-sent commit would leave the outcome unknown.
func (s *Store) Write(ctx context.Context, work func(*Tx) error) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), writeTimeout)
	defer cancel()
	tx := &Tx{store: s, by: ActorIn(ctx)}
	transaction := func(db *gorm.DB) error {
		lock := "SELECT latest_id, directory_version FROM install FOR UPDATE"
		if s.postgres == nil { // BEGIN has taken the lock, and watching for a time-out would cost a goroutine for each statement
			lock, db = strings.TrimSuffix(lock, " FOR UPDATE"), db.WithContext(context.Background())
		}
		tx.sql, _ = db.Statement.ConnPool.(*sql.Tx)
		if err := tx.sql.QueryRowContext(db.Statement.Context, lock).Scan(&tx.counters.LastID, &tx.counters.DirectoryVersion); err != nil {
			return err
		}
		tx.db, tx.Now, tx.firstID = db, At(s.now()), time.Since(idEpoch).Microseconds()
		before := tx.counters
		if err := work(tx); err != nil {
			return err
		}
		if err := cmp.Or(forwardsTable.write(tx, tx.outbox), actsTable.write(tx, tx.trail)); err != nil {
			return err
		}
		if tx.counters != before {
			const update = "UPDATE install SET latest_id = ?, directory_version = ?"
			if err := db.Exec(update, tx.counters.LastID, tx.counters.DirectoryVersion).Error; err != nil {
				return err
			}
		}
		return tx.notifyReplicas()
	}
	err := s.commit(func() error { return s.writer.WithContext(ctx).Transaction(transaction) })
	if err != nil && tx.db == nil {
		return fmt.Errorf("%w: %w", ErrNoTransaction, err)
	}
	if err == nil {
		s.directoryVersion.Store(tx.counters.DirectoryVersion)
		s.Changes.publish(tx.topics)
	}
	return err
}

// CanWrite commits a real change, which is what "ready" means.
func (s *Store) CanWrite(ctx context.Context) error {
	return s.Write(ctx, func(tx *Tx) error {
		tx.nextID()
		return nil
	})
}

func (s *Store) read(ctx context.Context) *gorm.DB { return s.reader.WithContext(ctx) }

// idEpoch is when the clock that ids keep up with stood at zero.
var idEpoch = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)

// nextID is never behind the machine's clock, in microseconds. However the database is taken back to an earlier state,
// the ids that it gave since then lie in the past.
func (tx *Tx) nextID() int64 {
	tx.counters.LastID = max(tx.counters.LastID+1, tx.firstID)
	return tx.counters.LastID
}

func (tx *Tx) changed(topic Topic) {
	if !slices.Contains(tx.topics, topic) {
		tx.topics = append(tx.topics, topic)
	}
}
