// Package webtest runs the real server on a real database for tests. Only the clock is faked.
package webtest

import (
	"bytes"
	"cmp"
	"context"
	"flag"
	"log/slog"
	"net"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tillhook/models"
	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/web"
)

// Most tests spend their time waiting for background work, so more can run at once than there are cores. -parallel overrides this.
func init() {
	if testing.Testing() && !Thorough() {
		testing.Init()
		_ = flag.Set("test.parallel", strconv.Itoa(3*runtime.GOMAXPROCS(0))) // which Init has just defined
	}
}

// Epoch is where every test's clock starts.
var Epoch = time.Date(2026, time.January, 15, 10, 30, 0, 0, time.UTC)

// Clock stands still until it is moved.
type Clock struct {
	// Follow, if set, is asked instead.
	Follow func() time.Time
	offset atomic.Int64
}

// Now is the fake time.
func (c *Clock) Now() time.Time {
	if c.Follow != nil {
		return c.Follow()
	}
	return Epoch.Add(time.Duration(c.offset.Load()))
}

// Advance moves the clock.
func (c *Clock) Advance(d time.Duration) { c.offset.Add(int64(d)) }

// Output is a buffer that can be written and read at once.
type Output struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (o *Output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.buffer.Write(p)
}

func (o *Output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.buffer.String()
}

// App is a running Tillhook. Its API calls are an admin's.
type App struct {
	*API
	Database *Database
	Store    *models.Store
	Server   *web.Server
	Clock    *Clock
	Log      *Output
	// Stop shuts the server down before the test ends.
	Stop func()
}

// Option adjusts a server before it starts.
type Option func(*settings)

type settings struct {
	config         web.Config
	arrivalTimeout time.Duration
	address        string
	logLevel       slog.Level
	surroundings   storage.Surroundings
	diskUsed       *atomic.Int64
}

// WithConfig changes the server's configuration.
func WithConfig(change func(*web.Config)) Option { return func(s *settings) { change(&s.config) } }

// WithArrivalTimeout shortens the time that a request may take to arrive.
func WithArrivalTimeout(d time.Duration) Option { return func(s *settings) { s.arrivalTimeout = d } }

// WithNoPublicAddress is a shop whose customers are not at its computer.
func WithNoPublicAddress(s *settings) { s.config.CustomersAreHere = false }

// LoggingEverything logs each request.
func LoggingEverything(s *settings) { s.logLevel = slog.LevelDebug }

// Surrounded keeps every call that the server makes off the network.
func Surrounded(by storage.Surroundings) Option { return func(s *settings) { s.surroundings = by } }

// DiskSize is that of the disk which a server believes itself to be on. It is empty, but for OnDisk.
const DiskSize = 20e9

// OnDisk lets a test say how many bytes of the disk are used.
func OnDisk(used *atomic.Int64) Option { return func(s *settings) { s.diskUsed = used } }

// InPlaceOf listens where a stopped server did, as after a restart.
func InPlaceOf(stopped *App) Option {
	return func(s *settings) { s.address = strings.TrimPrefix(stopped.URL, "http://") }
}

// Each runs a test on a new install on each database.
func Each(t *testing.T, test func(t *testing.T, app *App), options ...Option) {
	t.Helper()
	EachDatabase(t, func(t *testing.T, db *Database) { test(t, Start(t, db, &Clock{}, options...)) })
}

// Start runs a server on the database until the test ends. Several can share one, as replicas do.
func Start(t testing.TB, db *Database, clock *Clock, options ...Option) *App {
	t.Helper()
	s := settings{address: "127.0.0.1:0", logLevel: slog.LevelWarn, diskUsed: new(atomic.Int64)}
	s.config.CustomersAreHere, s.config.WiFiAddress = true, "127.0.0.1:0"
	for _, option := range options {
		option(&s)
	}
	db.skipMigrating()
	store, err := models.Open(t.Context(), storage.Options{
		DataDir:      db.DataDir,
		DatabaseURL:  db.URL,
		Now:          clock.Now,
		Surroundings: s.surroundings,
		DiskSpace:    func(string) (free, total int64, err error) { return DiskSize - s.diskUsed.Load(), DiskSize, nil },
	})
	require.NoError(t, err)
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", s.address)
	require.NoError(t, err)
	app := &App{API: &API{T: t, URL: "http://" + listener.Addr().String()}, Database: db, Store: store, Clock: clock, Log: &Output{}}
	s.config.PublicURL = cmp.Or(s.config.PublicURL, app.URL)
	s.config.Log = slog.New(slog.NewTextHandler(app.Log, &slog.HandlerOptions{Level: s.logLevel}))
	app.Server, err = web.New(t.Context(), store, s.config)
	require.NoError(t, err)
	if s.arrivalTimeout != 0 {
		app.Server.HTTP.ReadTimeout = s.arrivalTimeout
	}
	served := make(chan error, 1)
	go func() { served <- app.Server.Serve(listener) }()
	app.Stop = sync.OnceFunc(func() {
		ForgetConnections()
		ctx, cancel := context.WithTimeout(context.Background(), Patience)
		defer cancel()
		require.NoError(t, app.Server.Shutdown(ctx))
		require.NoError(t, <-served)
		require.NoError(t, store.DB.Close())
	})
	t.Cleanup(func() {
		app.Stop()
		if t.Failed() {
			t.Logf("the server's log begins:\n%.3000s", app.Log)
		}
	})
	app.Token = app.As(people.Admin).Token
	return app
}

// Elapse is time that really passes. Unless a provider bears it out, Clock.Advance alone is a jump of the machine's clock.
func (app *App) Elapse(d time.Duration) {
	app.Clock.Advance(d)
	app.Store.Connections.Time.HasCome(app.Clock.Now())
}

// As calls the API with a new token of the role.
func (app *App) As(role people.Role, branchIDs ...string) *API {
	token, err := app.Store.People.CreateAPIToken(app.T.Context(), "tests", Grant(role, branchIDs...), "")
	require.NoError(app.T, err)
	return &API{T: app.T, URL: app.URL, Token: token}
}

// Patience is how long a test waits for a condition before it fails.
const Patience = 60 * time.Second

// WaitFor returns once the condition holds. Unlike testify's, it stays on the test's goroutine.
func WaitFor(t testing.TB, what string, condition func() bool) {
	t.Helper()
	deadline, again := time.Now().Add(Patience), time.NewTicker(15*time.Millisecond)
	defer again.Stop()
	for !condition() {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
		<-again.C
	}
}
