package webtest

import (
	"context"
	"crypto/rand"
	"database/sql"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tillhook/models/storage"
	"tillhook/web/webtest/relay"
)

// Database is an empty database that lasts as long as its test.
type Database struct {
	DataDir string
	URL     string // empty for SQLite
	t       testing.TB
}

// Skip skips a test for want of something, unless TILLHOOK_TEST_ALL says that nothing may be skipped.
func Skip(t testing.TB, reason string) {
	t.Helper()
	if Thorough() {
		t.Fatal(reason)
	}
	t.Skip(reason)
}

// Thorough reports that TILLHOOK_TEST_ALL is set. Without it, the longest tests try only a sample.
func Thorough() bool { return os.Getenv("TILLHOOK_TEST_ALL") != "" }

// EachDatabase runs a test on SQLite and on PostgreSQL.
func EachDatabase(t *testing.T, test func(t *testing.T, db *Database)) {
	t.Helper()
	t.Parallel()
	for name, create := range map[string]func(testing.TB) *Database{"sqlite": SQLite, "postgres": Postgres} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, create(t))
		})
	}
}

// SQLite gives a new data directory.
func SQLite(t testing.TB) *Database { return &Database{DataDir: t.TempDir(), t: t} }

// SQLiteIn is a data directory that the caller has chosen.
func SQLiteIn(t testing.TB, dir string) *Database { return &Database{DataDir: dir, t: t} }

// Postgres creates a database on the server that TILLHOOK_TEST_POSTGRES names.
func Postgres(t testing.TB) *Database { return postgresLike(t, "template1") }

// PostgresEncodedAs is Postgres in another encoding.
func PostgresEncodedAs(t testing.TB, encoding string) *Database {
	return postgresLike(t, "template0 LOCALE 'C' ENCODING "+encoding)
}

// AwaitListeners returns once so many servers are listening for each other's changes.
func (db *Database) AwaitListeners(count int) {
	db.t.Helper()
	const theirLocks = `pg_locks JOIN pg_database ON database = oid
		WHERE datname = current_database() AND locktype = 'advisory' AND mode = 'ShareLock'`
	WaitFor(db.t, "the servers to listen", func() bool { return db.Count(theirLocks) == count })
}

// WithParameter is the URL with one more.
func (db *Database) WithParameter(name, value string) string {
	address, err := url.Parse(db.URL)
	require.NoError(db.t, err)
	query := address.Query()
	query.Set(name, value)
	address.RawQuery = query.Encode()
	return address.String()
}

// Through gives the same database behind a relay that adds to each round trip.
func (db *Database) Through(roundTrip time.Duration) (*Database, *relay.Relay) {
	network, err := relay.Start(db.t.Context(), db.URL, roundTrip)
	require.NoError(db.t, err)
	db.t.Cleanup(network.Close)
	return &Database{DataDir: db.DataDir, URL: network.URL, t: db.t}, network
}

func postgresLike(t testing.TB, template string) *Database {
	t.Helper()
	server := &Database{URL: os.Getenv("TILLHOOK_TEST_POSTGRES"), t: t}
	if server.URL == "" {
		Skip(t, "set TILLHOOK_TEST_POSTGRES to the URL of a server on which databases may be created")
	}
	name := "tillhook_test_" + strings.ToLower(rand.Text())
	server.Exec("CREATE DATABASE " + name + " TEMPLATE " + template)
	t.Cleanup(func() { server.Exec("DROP DATABASE " + name + " WITH (FORCE)") })
	address, err := url.Parse(server.URL)
	require.NoError(t, err)
	address.Path = "/" + name
	return PostgresAt(t, address.String())
}

// PostgresAt is a database that the caller has made.
func PostgresAt(t testing.TB, url string) *Database {
	return &Database{DataDir: t.TempDir(), URL: url, t: t}
}

// Copy is the database and its data directory as they are, copied behind the product's back. No server may be running on it.
func (db *Database) Copy() *Database {
	db.t.Helper()
	copied := SQLite(db.t)
	if db.URL != "" {
		address, err := url.Parse(db.URL)
		require.NoError(db.t, err)
		copied = postgresLike(db.t, strings.TrimPrefix(address.Path, "/"))
	}
	require.NoError(db.t, os.CopyFS(copied.DataDir, os.DirFS(db.DataDir)))
	return copied
}

// With gives direct access to the database.
func (db *Database) With(use func(*sql.DB)) {
	driver, source := "pgx", db.URL
	if db.URL == "" {
		driver, source = "sqlite", filepath.Join(db.DataDir, storage.SQLiteFile)+"?_pragma=busy_timeout(30000)"
	}
	pool, err := sql.Open(driver, source)
	require.NoError(db.t, err)
	defer func() { require.NoError(db.t, pool.Close()) }()
	use(pool)
}

// Exec runs a statement.
func (db *Database) Exec(statement string) {
	db.t.Helper()
	db.With(func(pool *sql.DB) {
		_, err := pool.ExecContext(context.Background(), statement)
		require.NoError(db.t, err)
	})
}

// Count counts the rows of a table, which may be followed by a WHERE.
func (db *Database) Count(from string) (count int) {
	db.t.Helper()
	db.With(func(pool *sql.DB) {
		require.NoError(db.t, pool.QueryRowContext(db.t.Context(), "SELECT COUNT(*) FROM "+from).Scan(&count))
	})
	return count
}

// FailCommitsOf makes the COMMIT itself fail, after every statement has succeeded, in any transaction
// that stores a delivery about the reference. It returns the function that mends the database.
func (db *Database) FailCommitsOf(ref string) (mend func()) {
	db.Exec("CREATE TABLE sabotage (id BIGINT REFERENCES install (id) DEFERRABLE INITIALLY DEFERRED)")
	const trigger, breach = "CREATE TRIGGER sabotage AFTER INSERT ON deliveries FOR EACH ROW WHEN ", "INSERT INTO sabotage VALUES (-1);"
	when := "(NEW.provider_ref = '" + ref + "')"
	if db.URL == "" {
		db.Exec(trigger + when + " BEGIN " + breach + " END")
		return func() { db.Exec("DROP TRIGGER sabotage") }
	}
	db.Exec("CREATE FUNCTION sabotage() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN " + breach + " RETURN NEW; END $$")
	db.Exec(trigger + when + " EXECUTE FUNCTION sabotage()")
	return func() { db.Exec("DROP TRIGGER sabotage ON deliveries") }
}

// Tables names every table in the database.
func (db *Database) Tables() (names []string) {
	db.With(func(pool *sql.DB) {
		list := "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"
		if db.URL == "" {
			list = "SELECT name FROM sqlite_master WHERE type = 'table'"
		}
		names = db.cells(pool, list)
	})
	return names
}

// Dump is every value in the database, as text.
func (db *Database) Dump() string {
	var dump strings.Builder
	db.With(func(pool *sql.DB) {
		for _, table := range db.Tables() {
			dump.WriteString(strings.Join(db.cells(pool, "SELECT * FROM "+table), "\n"))
		}
	})
	return dump.String()
}

func (db *Database) cells(pool *sql.DB, query string) (cells []string) {
	rows, err := pool.QueryContext(db.t.Context(), query)
	require.NoError(db.t, err)
	defer func() { require.NoError(db.t, rows.Close()) }()
	columns, err := rows.Columns()
	require.NoError(db.t, err)
	values, targets := make([]sql.NullString, len(columns)), make([]any, len(columns))
	for i := range values {
		targets[i] = &values[i]
	}
	for rows.Next() {
		require.NoError(db.t, rows.Scan(targets...))
		for _, value := range values {
			cells = append(cells, value.String)
		}
	}
	require.NoError(db.t, rows.Err())
	return cells
}
