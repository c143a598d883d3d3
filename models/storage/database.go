package storage

import (
	"context"
	"database/sql"
	"encoding/hex"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/gofrs/flock"
	"github.com/jackc/pgx/v5"
	"gorm.io/driver/postgres"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"
	"modernc.org/sqlite"
)

// SQLiteFile is the database's name in the data directory.
const SQLiteFile = "tillhook.db"

// database is the connection pools. Readers have their own, so that slow pages never hold up a webhook.
type database struct {
	writer, reader, rehearser *gorm.DB
	writerPool, readerPool    *sql.DB
	postgres                  *pgx.ConnConfig // nil on SQLite
	location                  string
	open                      *openConns
	// schemaSuffix ends the names of advisory locks and channels, which a whole database shares.
	schemaSuffix   string
	beforeSuffixes bool
	// encoding is PostgreSQL's name for the database's, unless that is UTF-8.
	encoding string
	// unlockDir is nil on PostgreSQL.
	unlockDir func() error
}

const readerConnections = 8

func connect(ctx context.Context, options Options) (database, error) {
	if options.DatabaseURL != "" {
		return connectPostgres(ctx, options.DatabaseURL, "--database-url")
	}
	unlock, err := lockSQLite(ctx, options)
	if err != nil {
		return database{}, err
	}
	db, err := connectSQLite(options)
	if db.unlockDir = unlock; err != nil {
		_ = unlock()
		return db, fmt.Errorf("cannot open the database in %s (%w): give --data-dir a directory that this user can write to",
			options.DataDir, err)
	}
	return db, nil
}

func connectSQLite(options Options) (database, error) {
	path := filepath.Join(options.DataDir, SQLiteFile)
	if err := os.MkdirAll(options.DataDir, 0o700); err != nil {
		return database{}, err
	}
	// SQLite would make the file readable by everyone, and it holds payers' details.
	if file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL, 0o600); err == nil {
		_ = file.Close()
	} else if !errors.Is(err, os.ErrExist) {
		return database{}, err
	}
	pages := checkpointAt
	if options.hasCheckpointer() {
		pages = 0
	}
	writer, writerErr := sqlitePool(path, "&_pragma=synchronous(FULL)&_txlock=immediate&_pragma=cache_size(-16000)&_pragma=temp_store(2)"+
		"&_pragma=wal_autocheckpoint("+strconv.Itoa(pages)+")&_pragma=journal_size_limit(67108864)")
	reader, readerErr := sqlitePool(path, "&_pragma=query_only(1)")
	if err := errors.Join(writerErr, readerErr); err != nil {
		return database{}, err
	}
	// Each connection has a cache of its own, which is given back only when it closes.
	writer.SetConnMaxIdleTime(30 * time.Second)
	reader.SetConnMaxIdleTime(5 * time.Second)
	db := database{writerPool: writer, readerPool: reader}
	return db.withGorm(1, func(pool *sql.DB) gorm.Dialector {
		return sqliteDialect{postgres.Dialector{Config: &postgres.Config{Conn: pool}}}
	})
}

func sqlitePool(path, settings string) (*sql.DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	location := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	connector, err := sqlite.NewConnector(location.String() + "?_pragma=busy_timeout(10000)&_pragma=foreign_keys(1)" + settings)
	if err != nil {
		return nil, err
	}
	return sql.OpenDB(cachingConnector{connector}), nil
}

func (db database) withGorm(writers int, dialector func(*sql.DB) gorm.Dialector) (database, error) {
	open := func(pool *sql.DB, size int) (*gorm.DB, error) {
		pool.SetMaxOpenConns(size)
		pool.SetMaxIdleConns(size)
		// gorm's log would print the values in a query.
		return gorm.Open(dialector(pool), &gorm.Config{Logger: logger.Discard, SkipDefaultTransaction: true})
	}
	var err error
	if db.writer, err = open(db.writerPool, writers); err == nil {
		db.reader, err = open(db.readerPool, readerConnections)
	}
	if err == nil {
		db.rehearser, err = open(db.readerPool, readerConnections)
	}
	if err == nil {
		err = leaveOutWrites(db.rehearser)
	}
	if err != nil {
		return db, errors.Join(err, db.Close())
	}
	return db, nil
}

// Location names a PostgreSQL database, without anything that may be secret.
func (db database) Location() string { return db.location }

// IsSQLite is false on PostgreSQL.
func (db database) IsSQLite() bool { return db.postgres == nil }

// Close closes the database.
func (db database) Close() error { return errors.Join(db.readerPool.Close(), db.writerPool.Close()) }

// withMigrationLock keeps other processes from migrating, or making a key, at the same time.
func (db database) withMigrationLock(ctx context.Context, dataDir string, work func() error) error {
	if db.postgres == nil {
		lock := flock.New(filepath.Join(dataDir, "migrate.lock"))
		if err := lock.Lock(); err != nil {
			return fmt.Errorf("cannot lock %s (%w): give --data-dir a directory that this user can write to", dataDir, err)
		}
		return errors.Join(work(), lock.Unlock())
	}
	conn, err := pgx.ConnectConfig(ctx, db.postgres)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }() // which frees the lock
	if _, err := conn.Exec(ctx, "SELECT pg_advisory_lock("+db.lockNamed("migrations")+")"); err != nil {
		return err
	}
	return work()
}

// Inspect proves that the database takes a write, and reads all of a SQLite file. It reports whether commits reach the disk.
func (s *DB) Inspect(ctx context.Context) (durable bool, err error) {
	if err := s.CanWrite(ctx); errors.Is(err, ErrDiskFull) {
		return false, err
	} else if err != nil {
		return false, fmt.Errorf("it takes no writes (%w): check that this user may write to it", err)
	}
	if s.postgres != nil {
		err = s.writerPool.QueryRowContext(ctx, "SELECT current_setting('fsync') = 'on'").Scan(&durable)
		return durable, err
	}
	if err := quickCheck(ctx, s.readerPool); err != nil {
		return false, fmt.Errorf("it is damaged (%w): stop the server, and restore a backup", err)
	}
	return true, nil
}

// InstallID is the same on every replica, and tells nothing of the key.
func (s *DB) InstallID() string { return hex.EncodeToString(s.KeyFor("install id")[:8]) }
