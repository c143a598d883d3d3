package main

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"tillhook/models"
	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/storage"
)

const (
	ownerEmail    = "owner@example.com"
	ownerPassword = "the password of the benchmark"
)

// install is a database with an owner, a busy live endpoint, and a quiet one in test mode.
type install struct {
	options     storage.Options
	busy, quiet *connections.Endpoint
	token       string
	stored      int
	filledAt    time.Time
}

func (b *bench) newDatabase(ctx context.Context, engine string) (options storage.Options, err error) {
	name := "bench_" + strings.ToLower(rand.Text()[:8])
	options = storage.Options{DataDir: filepath.Join(b.dir, name), Now: time.Now}
	if engine != sqlite {
		options.DatabaseURL, err = b.postgres.Create(ctx, name)
	}
	return options, err
}

func (b *bench) newInstall(ctx context.Context, engine string) (*install, error) {
	return b.newInstallAt(ctx, engine, time.Now)
}

func (b *bench) newInstallAt(ctx context.Context, engine string, now func() time.Time) (*install, error) {
	options, err := b.newDatabase(ctx, engine)
	if err != nil {
		return nil, err
	}
	in := &install{options: options}
	return in, in.with(ctx, now, func(store *models.Store) error {
		setup, err := store.People.SetupToken(ctx)
		if err != nil {
			return err
		}
		shop := people.Shop{Name: "Benchmark", TimeZone: "Asia/Karachi"}
		_, err = store.People.Claim(ctx, setup, shop, people.NewUser{Name: "Owner", Email: ownerEmail, Password: ownerPassword})
		var busyErr, quietErr, tokenErr error
		in.busy, busyErr = addEndpoint(ctx, store, connections.NewConnection{Provider: "safepays", Name: "Busy", Mode: "live"}, secret)
		quiet := connections.NewConnection{Provider: "safepays", Name: "Quiet", Mode: "test"}
		in.quiet, quietErr = addEndpoint(ctx, store, quiet, "another secret")
		in.token, tokenErr = store.People.CreateAPIToken(ctx, "benchmark", people.Grant{Role: string(people.Admin)}, "")
		return errors.Join(err, busyErr, quietErr, tokenErr)
	})
}

func addEndpoint(
	ctx context.Context, store *models.Store, connection connections.NewConnection, secret string,
) (*connections.Endpoint, error) {
	draft, err := connection.Draft()
	if err != nil {
		return nil, err
	}
	id, err := store.Connections.CreateConnection(ctx, draft)
	if err != nil {
		return nil, err
	}
	return store.Connections.CreateEndpoint(ctx, connections.NewEndpoint{ConnectionID: id, Name: connection.Name, Secret: secret})
}

func (in *install) with(ctx context.Context, now func() time.Time, use func(*models.Store) error) error {
	options := in.options
	options.Now = now
	store, err := models.Open(ctx, options)
	if err != nil {
		return err
	}
	return errors.Join(use(store), store.DB.Close())
}

// serve starts the real binary on it, with its default settings but for the log.
func (b *bench) serve(ctx context.Context, in *install, more ...string) (*process, error) {
	return start(ctx, "/readyz", b.binary, append([]string{
		"serve", "--listen", "127.0.0.1:{port}", "--data-dir", in.options.DataDir,
		"--database-url", in.options.DatabaseURL, "--log-level", "warn",
	}, more...)...)
}

// burstOfEmpty measures a new install and then, once it has been killed, makes sure that it kept every payment.
func (b *bench) burstOfEmpty(ctx context.Context, engine string, senders, replicas int) (result burst, err error) {
	in, err := b.newInstall(ctx, engine)
	if err != nil {
		return result, err
	}
	url, hangUp, err := databaseURLFor(ctx, engine, in.options)
	if err != nil {
		return result, err
	}
	defer hangUp()
	served := *in
	served.options.DatabaseURL = url
	if result, _, err = b.burstOf(ctx, &served, engine+"-empty", senders, replicas); err != nil {
		return result, err
	}
	return result, in.requireKept(ctx, result)
}

func (in *install) requireKept(ctx context.Context, result burst) error {
	return in.with(ctx, time.Now, func(store *models.Store) error {
		tally, err := store.Lists.TallyDeliveries(ctx, lists.DeliveryFilter{Scope: lists.Scope{Viewer: people.Everything}})
		if applied := tally.Outcomes[ledger.Applied]; err == nil && applied != int64(result.answered) {
			return fmt.Errorf("%d webhooks were answered 200, and %d applied", result.answered, applied)
		}
		return err
	})
}

// burstOf also returns the most memory that a server had.
func (b *bench) burstOf(ctx context.Context, in *install, name string, senders, replicas int) (result burst, peak int, err error) {
	profiler, flags, err := b.profiler(ctx, name, senders == crowd && replicas == 1)
	if err != nil {
		return result, 0, err
	}
	var server *process
	var hooks []string
	for range replicas {
		if server, err = b.serve(ctx, in, flags...); err != nil {
			return result, 0, err
		}
		defer server.kill()
		hooks = append(hooks, in.busy.URL(server.url))
	}
	profiled := make(chan error, 1)
	go func() { profiled <- profiler() }()
	result, err = load(ctx, signedPayment, b.Burst, senders, hooks...)
	peak, memoryErr := server.memory("VmHWM")
	return result, peak, errors.Join(err, memoryErr, <-profiled)
}

// profiler returns what saves a burst's profile, if one was asked for, and the flags that the server needs for that.
func (b *bench) profiler(ctx context.Context, name string, isUsualLoad bool) (save func() error, flags []string, err error) {
	if b.Profile == "" || !isUsualLoad {
		return func() error { return nil }, nil, nil
	}
	address, err := freeAddress(ctx)
	return func() error {
		time.Sleep(100 * time.Millisecond) // that listener opens just after the main one
		var profile bytes.Buffer
		profileURL := fmt.Sprintf("http://%s/debug/pprof/profile?seconds=%.0f", address, b.Burst.Seconds())
		_, err := fetch(ctx, http.DefaultClient, profileURL, nil, &profile)
		return errors.Join(err, os.WriteFile(filepath.Join(b.Profile, name+".pprof"), profile.Bytes(), 0o600))
	}, []string{"--metrics-listen", address}, err
}
