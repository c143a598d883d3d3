package main

import (
	"cmp"
	"crypto/rand"
	"database/sql"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models"
	"tillhook/models/storage"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

func TestADatabaseThatIsNotUTF8(t *testing.T) {
	t.Parallel()
	for _, encoding := range []string{"LATIN1", "SQL_ASCII"} {
		db := webtest.PostgresEncodedAs(t, encoding)
		status, _, said := invoke(t.Context(), append([]string{"serve", "--listen", "127.0.0.1:0"}, storageArgs(db)...)...)
		assert.NotZero(t, status)
		assert.Regexp(t, "is "+encoding+".*createdb --encoding=UTF8", said)
		assert.Zero(t, db.Count("pg_tables WHERE schemaname = 'public'"), "nothing was made in it")
	}

	t.Log("one that already has data")
	db := webtest.Postgres(t)
	before := serving(t, db)
	before.endpoint.Send(webtest.Paid("safepays", "before"))
	before.kill()
	db.Exec("UPDATE pg_database SET encoding = pg_char_to_encoding('LATIN1') WHERE datname = current_database()")
	before.restart()
	assert.Regexp(t, "encoding is LATIN1, not UTF-8.*docs/deploying.md", before.log.String())
	before.endpoint.Send(webtest.Paid("safepays", "after"))
	assert.Len(t, before.List("/payments"), 2)
	_, out, _ := invoke(t.Context(), append([]string{"doctor"}, storageArgs(db)...)...)
	assert.Regexp(t, "(?m)^warn  Database.*LATIN1", out)
}

// asOwnerOfASchema makes a role that may do nothing but use a schema of its own name.
func asOwnerOfASchema(t *testing.T, db *webtest.Database, hasSchema bool) *webtest.Database {
	role := "tillhook_test_" + strings.ToLower(rand.Text())
	db.Exec("CREATE ROLE " + role + " LOGIN PASSWORD 'test'; DROP SCHEMA IF EXISTS public")
	t.Cleanup(func() { db.Exec("DROP OWNED BY " + role + " CASCADE; DROP ROLE " + role) })
	if hasSchema {
		db.Exec("CREATE SCHEMA AUTHORIZATION " + role)
	}
	address, err := url.Parse(db.URL)
	require.NoError(t, err)
	address.User = url.UserPassword(role, "test")
	return webtest.PostgresAt(t, address.String())
}

func TestTwoInstallsInTwoSchemasLeaveEachOtherAlone(t *testing.T) {
	t.Parallel()
	shared := webtest.Postgres(t)
	first, second := asOwnerOfASchema(t, shared, true), asOwnerOfASchema(t, shared, true)
	busy := webtest.Start(t, first, &webtest.Clock{})
	replica, quiet := webtest.Start(t, first, busy.Clock), webtest.Start(t, second, &webtest.Clock{})
	shared.AwaitListeners(3)

	t.Log("a role that owns only its schema can do it all")
	sim := webtest.Simulate(t, busy.Clock.Now)
	pix := sim.Connect(busy.API, "safefy")
	heard, overheard := replica.Store.DB.Changes.Watch(storage.TopicDeliveries), quiet.Store.DB.Changes.Watch(storage.TopicDeliveries,
		storage.TopicAudit)
	sim.Safefy.Pay(sandbox.Sale{Amount: 500})
	assert.Equal(t, 1, pix.Reconcile().Recovered)
	assert.Empty(t, quiet.List("/payments"))

	t.Log("only its own replicas hear of it")
	webtest.WaitFor(t, "the replica to hear", func() bool { return len(heard.Take()) > 0 })
	createToken(t, second) // notifications come in order, so this one is after any of the first's
	var topics []storage.Topic
	webtest.WaitFor(t, "its own news", func() bool {
		topics = append(topics, overheard.Take()...)
		return slices.Contains(topics, storage.TopicAudit)
	})
	assert.NotContains(t, topics, storage.TopicDeliveries)

	t.Log("only its own servers keep a command from having it alone")
	alone := storage.Options{DataDir: second.DataDir, DatabaseURL: second.URL, Use: storage.Alone, Now: time.Now}
	_, err := models.Open(t.Context(), alone)
	require.ErrorContains(t, err, "another Tillhook is running")
	quiet.Stop()
	store, err := models.Open(t.Context(), alone)
	require.NoError(t, err)
	require.NoError(t, store.Close())

	t.Log("and a server of an earlier release, whose lock has no schema in its name")
	second.Exec("DROP TABLE stalls")
	shared.With(func(pool *sql.DB) {
		_, err := pool.ExecContext(t.Context(), "SELECT pg_advisory_lock_shared(hashtext('tillhook servers'))")
		require.NoError(t, err)
		_, err = models.Open(t.Context(), alone)
		require.ErrorContains(t, err, "another Tillhook is running")
	})

	t.Log("a role with no schema is told so")
	_, _, said := invoke(t.Context(),
		append([]string{"serve", "--listen", "127.0.0.1:0"}, storageArgs(asOwnerOfASchema(t, shared, false))...)...)
	assert.Contains(t, said, "has no schema to work in")
}

func TestASecondInstallBesideOneInTheDefaultSchema(t *testing.T) {
	t.Parallel()
	db := webtest.Postgres(t)
	first := webtest.Start(t, db, &webtest.Clock{})
	first.NewEndpoint("safepays", webtest.Secret).Send(webtest.Paid("safepays", "first"))
	db.Exec("CREATE SCHEMA second")
	// The first's tables are on its path too.
	second := webtest.Start(t, webtest.PostgresAt(t, db.WithParameter("search_path", "second,public")), &webtest.Clock{})
	assert.Empty(t, second.List("/payments"))
	assert.Equal(t, db.Count("pg_tables WHERE schemaname = 'public'"), db.Count("pg_tables WHERE schemaname = 'second'"))
}

// behindPgBouncer gives the database through Debian's PgBouncer.
func behindPgBouncer(t *testing.T, db *webtest.Database, host, mode string) *webtest.Database {
	path, err := exec.LookPath("/usr/sbin/pgbouncer")
	if err != nil {
		webtest.Skip(t, "install pgbouncer")
	}
	direct, _ := db.Through(0) // on TCP, whatever the server is on
	target, err := pgconn.ParseConfig(direct.URL)
	require.NoError(t, err)
	address, config := freeAddress(t, host), filepath.Join(t.TempDir(), "pgbouncer.ini")
	_, port, _ := net.SplitHostPort(address)
	require.NoError(t, os.WriteFile(config, fmt.Appendf(nil, `[databases]
shop = host=%s port=%d dbname=%s user=%s password='%s'
[pgbouncer]
listen_addr = %s
listen_port = %s
unix_socket_dir =
auth_type = any
pool_mode = %s
`, target.Host, target.Port, target.Database, target.User, cmp.Or(target.Password, "none"), host, port, mode), 0o600))
	bouncer := &process{Cmd: exec.CommandContext(t.Context(), path, config)}
	if os.Geteuid() == 0 { // it will not run as root
		bouncer.Args = append(bouncer.Args, "--user", "nobody")
	}
	bouncer.Stderr = &bouncer.log
	require.NoError(t, bouncer.Start())
	t.Cleanup(bouncer.kill)
	webtest.WaitFor(t, "PgBouncer to listen", func() bool {
		require.NotContains(t, bouncer.log.String(), "FATAL")
		return strings.Contains(bouncer.log.String(), "process up")
	})
	return webtest.PostgresAt(t, "postgres://shop@"+address+"/shop?sslmode=disable")
}

func TestPgBouncer(t *testing.T) {
	t.Parallel()
	db := webtest.Postgres(t)
	for _, mode := range []string{"transaction", "statement"} {
		pooled := behindPgBouncer(t, db, "127.0.0.5", mode)
		status, _, said := invoke(t.Context(), append([]string{"serve", "--listen", "127.0.0.1:0"}, storageArgs(pooled)...)...)
		assert.NotZero(t, status)
		assert.Regexp(t, "PgBouncer.*pool_mode = session", said)
	}

	in := serving(t, behindPgBouncer(t, db, "127.0.0.5", "session"))
	senders := startCrowd(t, in.endpoint.URL)
	senders.awaitMore(100, 200)
	senders.lostNothing(in.API, in.endpoint)
	assert.Len(t, senders.answers(), 1, "only 200: %v", senders.answers())
}
