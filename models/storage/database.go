package storage

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"gorm.io/driver/postgres"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"
	"modernc.org/sqlite"
)

// SQLiteFile is the database's name in the data directory.
const SQLiteFile = "tillhook.db"

// database is the connection pools. Readers have their own, so that slow pages never hold up a webhook.
type database struct {
	writer, reader         *gorm.DB
	writerPool, readerPool *sql.DB
	postgres               *pgx.ConnConfig // nil on SQLite
	location               string
}

const readerConnections = 8

func connect(ctx context.Context, options Options) (database, error) {
	if options.DatabaseURL != "" {
		return connectPostgres(ctx, options.DatabaseURL, "--database-url")
	}
	db, err := connectSQLite(options.DataDir)
	if err != nil {
		return db, fmt.Errorf("cannot open the database in %s (%w): give --data-dir a directory that this user can write to",
			options.DataDir, err)
	}
	return db, nil
}

func connectSQLite(dir string) (database, error) {
	path := filepath.Join(dir, SQLiteFile)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return database{}, err
	}
	// SQLite would make the file readable by everyone, and it holds payers' details.
	if file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL, 0o600); err == nil {
		_ = file.Close()
	} else if !errors.Is(err, os.ErrExist) {
		return database{}, err
	}
	writer, writerErr := sqlitePool(path, "&_pragma=synchronous(FULL)&_txlock=immediate&_pragma=cache_size(-16000)&_pragma=temp_store(2)"+
		"&_pragma=wal_autocheckpoint(4000)&_pragma=journal_size_limit(67108864)")
	reader, readerErr := sqlitePool(path, "&_pragma=query_only(1)")
	if err := errors.Join(writerErr, readerErr); err != nil {
		return database{}, err
	}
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

func connectPostgres(ctx context.Context, databaseURL, flag string) (database, error) {
	address, err := readPostgresAddress(databaseURL, flag)
	if err != nil {
		return database{}, err
	}
	config := address.ConnConfig
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = 5 * time.Second
	}
	pool := func(settings string) *sql.DB {
		return stdlib.OpenDB(*config, stdlib.OptionAfterConnect(func(ctx context.Context, conn *pgx.Conn) error {
			_, err := conn.Exec(ctx, "SET jit = off; "+settings)
			return err
		}))
	}
	db := database{
		postgres: config, location: address.String(),
		// A replica that hangs while it holds the write lock must not stop the others for long.
		// A plan that was made while a table was empty must not go on scanning it.
		// A 200 promises a commit on disk, whatever the server's default.
		writerPool: pool(`SET idle_in_transaction_session_timeout = '30s'; SET enable_seqscan = off;
			SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'`),
		// The best index depends on how rare a filter's value is.
		readerPool: pool("SET plan_cache_mode = force_custom_plan"),
	}
	if err := db.writerPool.PingContext(ctx); err != nil {
		return db, errors.Join(address.unreachable(err), db.Close())
	}
	return db.withGorm(8, func(pool *sql.DB) gorm.Dialector { return postgres.New(postgres.Config{Conn: pool}) })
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
	if err != nil {
		return db, errors.Join(err, db.Close())
	}
	return db, nil
}

// Location names a PostgreSQL database, without anything that may be secret.
func (db database) Location() string { return db.location }

// Close closes the database.
func (db database) Close() error { return errors.Join(db.readerPool.Close(), db.writerPool.Close()) }

// WhileAlone keeps other processes from migrating, or making a key, at the same time.
func (db database) WhileAlone(ctx context.Context, dataDir string, work func() error) error {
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
	if _, err := conn.Exec(ctx, "SELECT pg_advisory_lock(hashtext('tillhook migrations'))"); err != nil {
		return err
	}
	return work()
}
