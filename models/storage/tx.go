package storage

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"

	"tillhook/models/calendar"
)

// ErrNoTransaction means that a write could not even begin, so trying its parts singly is pointless.
var ErrNoTransaction = errors.New("the database is not accepting writes")

const writeTimeout = 30 * time.Second

// Tx is a write transaction. Only one runs at a time, across all replicas, so what it reads stays true.
type Tx struct {
	Now calendar.Instant

	DB       *gorm.DB
	sql      *sql.Tx // the same transaction
	store    *DB
	counters counters
	firstID  int64
	topics   []Topic
	By       Doer
	trail    []*Act
	// directoryChanged is set once the transaction has its own, uncommitted, view of the directory.
	directoryChanged bool
}

type counters struct{ LastID, DirectoryVersion int64 }

// Write runs work in a transaction, and tells open pages once it has committed.
// The caller's going away does not stop it: a half-sent commit would leave the outcome unknown.
func (s *DB) Write(ctx context.Context, work func(*Tx) error) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), writeTimeout)
	defer cancel()
	tx := &Tx{store: s, By: doerIn(ctx)}
	transaction := func(db *gorm.DB) error {
		lock := "SELECT latest_id, directory_version FROM install FOR UPDATE"
		if s.postgres == nil { // BEGIN has taken the lock, and watching for a time-out would cost a goroutine for each statement
			lock, db = strings.TrimSuffix(lock, " FOR UPDATE"), db.WithContext(context.Background())
		}
		tx.sql, _ = db.Statement.ConnPool.(*sql.Tx)
		if err := tx.sql.QueryRowContext(db.Statement.Context, lock).Scan(&tx.counters.LastID, &tx.counters.DirectoryVersion); err != nil {
			return err
		}
		tx.DB, tx.Now, tx.firstID = db, calendar.At(s.now()), time.Since(idEpoch).Microseconds()
		before := tx.counters
		if err := work(tx); err != nil {
			return err
		}
		if err := actsTable.Write(tx, tx.trail); err != nil {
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
	if err != nil && tx.DB == nil {
		return fmt.Errorf("%w: %w", ErrNoTransaction, err)
	}
	if err == nil {
		s.directoryVersion.Store(tx.counters.DirectoryVersion)
		s.Changes.publish(tx.topics)
	}
	return err
}

// idEpoch is when the clock that ids keep up with stood at zero.
var idEpoch = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)

// NextID is never behind the machine's clock, in microseconds. However the database is taken back to an earlier state,
// the ids that it gave since then lie in the past.
func (tx *Tx) NextID() int64 {
	tx.counters.LastID = max(tx.counters.LastID+1, tx.firstID)
	return tx.counters.LastID
}

// Changed tells the topic's listeners, once the transaction has committed.
func (tx *Tx) Changed(topic Topic) {
	if !slices.Contains(tx.topics, topic) {
		tx.topics = append(tx.topics, topic)
	}
}

// ChangeDirectory outdates every replica's snapshot of the connections and secrets.
func (tx *Tx) ChangeDirectory() {
	tx.directoryChanged = true
	tx.counters.DirectoryVersion++
	tx.Changed(TopicDirectory)
}

// DirectoryVersion counts the changes to what is kept in memory. committed is false once this transaction has made one.
func (tx *Tx) DirectoryVersion() (version int64, committed bool) {
	return tx.counters.DirectoryVersion, !tx.directoryChanged
}

// Seal encrypts a value for its owner's row.
func (tx *Tx) Seal(plain []byte, owner string) []byte { return tx.store.vault.seal(plain, owner) }
