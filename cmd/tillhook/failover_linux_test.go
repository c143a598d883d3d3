package main

import (
	"crypto/rand"
	"database/sql"
	"errors"
	"maps"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

func TestAfterAFailoverEverythingComesBack(t *testing.T) {
	t.Parallel()
	db, sim := webtest.Postgres(t), webtest.Simulate(t, time.Now)
	far, network := db.Through(0)
	in, other := serving(t, far, "--allow-private-destinations"), serving(t, db)
	owner, shop := in.claim(t, in.URL), in.NewReceiver(nil)
	unproven := in.ConnectAt(time.Now, sim.Connection("safefy"), "")
	other.kill() // or it would do the background work
	senders := startCrowd(t, in.endpoint.URL)
	senders.awaitMore(100, 200)

	network.FailOver()
	webtest.WaitFor(t, "the log to say so", func() bool { return strings.Contains(in.log.String(), "lost touch with PostgreSQL") })

	t.Log("ingest, confirming and forwarding")
	senders.awaitMore(100, 200)
	sim.Safefy.Pay(sandbox.Sale{Amount: 500, Callback: unproven.URL})
	webtest.WaitFor(t, "it to be confirmed", func() bool { return len(in.List("/deliveries?outcome=confirmed")) == 1 })
	assert.Equal(t, unproven.Payment().ProviderRef, shop.Messages(1)[0].Data.ProviderRef)

	t.Log("reconciling")
	sim.Safefy.Pay(sandbox.Sale{Amount: 700})
	assert.Equal(t, "done", unproven.Reconcile().State)
	assert.Len(t, unproven.Records("payments"), 2)
	senders.lostNothing(in.API, in.endpoint)
	assert.Subset(t, []int{200, 503}, slices.Collect(maps.Keys(senders.answers())))
	assert.NotRegexp(t, "ERROR.*deadline exceeded", in.log.String(), "no call had to wait for its own deadline")

	t.Log("a page that stays open through another hears of what a replica did meanwhile, and afterwards")
	other.restart()
	stream := owner.Stream("/stream?topics=audit")
	network.FailOver()
	createToken(t, db)
	stream.Await("audit")
	createToken(t, db)
	stream.Await("audit")
}

func TestAFrozenReplicaHoldsNobodyUp(t *testing.T) {
	t.Parallel()
	db := webtest.Postgres(t)
	frozen, other := serving(t, db), serving(t, db)
	senders := startCrowd(t, frozen.endpoint.URL)
	sessions := func(condition string) int {
		return db.Count("pg_stat_activity WHERE datname = current_database() AND " + condition)
	}
	// The gate stops the replica at a known place: waiting for the lock, or holding it.
	for _, gate := range []string{"SELECT 1 FROM install FOR UPDATE", "LOCK TABLE events"} {
		senders.awaitMore(50, 200)
		db.With(func(pool *sql.DB) {
			tx, err := pool.BeginTx(t.Context(), nil)
			require.NoError(t, err)
			_, err = tx.ExecContext(t.Context(), gate)
			require.NoError(t, err)
			webtest.WaitFor(t, "it to wait", func() bool { return sessions("wait_event_type = 'Lock'") > 0 })
			require.NoError(t, frozen.Process.Signal(syscall.SIGSTOP))
			_, err = syscall.Wait4(frozen.Process.Pid, nil, syscall.WUNTRACED, nil)
			require.NoError(t, errors.Join(err, tx.Rollback()))
		})
		began := time.Now()
		other.endpoint.Send(webtest.Paid("safepays", rand.Text())) // which is answered 503 if it has to wait for the server's time-out
		t.Log("after", gate, "the other went on in", time.Since(began))
		require.NoError(t, frozen.Process.Signal(syscall.SIGCONT))
	}

	t.Log("one that stops in the middle of sending, which the server does not count as idle")
	conn, err := pgconn.Connect(t.Context(), db.WithParameter("application_name", "tillhook"))
	require.NoError(t, err)
	defer func() { _ = conn.Close(t.Context()) }()
	halfSent := conn.StartPipeline(t.Context())
	halfSent.SendQueryParams("SELECT 'half sent' FROM install FOR UPDATE", nil, nil, nil, nil)
	require.NoError(t, halfSent.Flush())
	webtest.WaitFor(t, "it to have the lock", func() bool {
		return sessions("state = 'active' AND wait_event = 'ClientRead' AND backend_xid IS NOT NULL AND query LIKE '%half sent%'") == 1
	})
	other.endpoint.Send(webtest.Paid("safepays", rand.Text()))

	senders.awaitMore(50, 200)
	senders.lostNothing(other.API, frozen.endpoint)
	status, out, _ := invoke(t.Context(), append([]string{"doctor"}, storageArgs(db)...)...)
	assert.Regexp(t, `(?m)^ok +Books`, out, status)
}
