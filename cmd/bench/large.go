package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5"

	"tillhook/models/backups"
	"tillhook/models/storage"
)

// measureLarge measures an install that has been busy for a month.
func (b *bench) measureLarge(ctx context.Context, engine string) error {
	var installs [2]*install
	for i, total := range []int{b.Deliveries / 10, b.Deliveries} {
		progress("storing", strconv.Itoa(total), "deliveries on", engine)
		in, err := b.newInstall(ctx, engine)
		if err != nil {
			return err
		}
		if err := in.fill(ctx, total); err != nil {
			return err
		}
		installs[i] = in
	}
	for _, step := range []func(context.Context, string, *install) error{
		b.measureRest,
		func(ctx context.Context, engine string, large *install) error {
			return b.comparePages(ctx, engine, installs[0], large)
		},
		b.measureIngest, b.measureWatchers, b.measureBulk,
	} {
		if err := step(ctx, engine, installs[1]); err != nil {
			return err
		}
	}
	return nil
}

func (in *install) diskUsed(ctx context.Context) (size int64, err error) {
	if in.options.DatabaseURL == "" {
		file, err := os.Stat(filepath.Join(in.options.DataDir, storage.SQLiteFile))
		if err != nil {
			return 0, err
		}
		return file.Size(), nil
	}
	conn, err := pgx.Connect(ctx, in.options.DatabaseURL)
	if err != nil {
		return 0, err
	}
	defer func() { _ = conn.Close(ctx) }()
	// Autovacuum and the checkpointer would have done this during a month.
	for _, statement := range []string{"VACUUM ANALYZE", "CHECKPOINT"} {
		if _, err := conn.Exec(ctx, statement); err != nil {
			return 0, err
		}
	}
	err = conn.QueryRow(ctx, "SELECT pg_database_size(current_database())").Scan(&size)
	return size, err
}

// weighAndServe gives its size on disk from before the server has added anything.
func (b *bench) weighAndServe(ctx context.Context, in *install) (server *process, size int64, err error) {
	if size, err = in.diskUsed(ctx); err == nil {
		server, err = b.serve(ctx, in)
	}
	if err == nil && in.options.DatabaseURL == "" {
		if err = in.awaitBackup(ctx); err != nil {
			server.kill()
		}
	}
	return server, size, err
}

// awaitBackup keeps the day's one backup out of what is measured next.
func (in *install) awaitBackup(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Minute)
	defer cancel()
	for ; ctx.Err() == nil; time.Sleep(time.Second) {
		if made, _ := filepath.Glob(filepath.Join(in.options.DataDir, backups.Dir, "*.db")); len(made) > 0 { // the pattern is valid
			return nil
		}
	}
	return fmt.Errorf("waiting for the day's backup: %w", ctx.Err())
}

func (b *bench) measureRest(ctx context.Context, engine string, in *install) error {
	server, size, err := b.weighAndServe(ctx, in)
	if err != nil {
		return err
	}
	defer server.kill()
	time.Sleep(5 * time.Second) // so that each background job has run
	idle, err := server.memory("VmRSS")
	each := fmt.Sprintf("%.1f kB", float64(size)/1000/float64(in.stored))
	b.table.set(fmt.Sprintf("With %d stored: disk for each", in.stored), "", engine, each, true)
	b.table.set("… memory, idle", "60 MiB", engine, fmt.Sprint(idle, " MiB"), idle <= 60)
	return err
}

func (b *bench) measureIngest(ctx context.Context, engine string, in *install) error {
	var empty, full []float64
	var p99s []time.Duration
	most := 0
	for range b.Rounds {
		without, err := b.burstOfEmpty(ctx, engine, crowd, 1)
		if err != nil {
			return err
		}
		with, peak, err := b.burstOf(ctx, in, engine+"-large", crowd, 1)
		if err != nil {
			return err
		}
		empty, full, p99s, most = append(empty, without.rate), append(full, with.rate), append(p99s, with.p99), max(most, peak)
		progress(fmt.Sprintf("%s: %.0f/s empty, %.0f/s large", engine, without.rate, with.rate))
	}
	b.table.set("… ingest, beside an empty install's", "70%", engine, share(median(full), median(empty)), median(full) >= 0.7*median(empty))
	b.table.set("… its 99th-percentile answer", "", engine, ms(median(p99s)), true)
	b.table.set("… memory, at its most under that load", "250 MiB", engine, fmt.Sprint(most, " MiB"), most <= 250)
	return nil
}

// measureBulk starts a server after a kill, exports the whole log, and replays it.
func (b *bench) measureBulk(ctx context.Context, engine string, in *install) error {
	progress("exporting and replaying on", engine)
	server, err := b.serve(ctx, in)
	if err != nil {
		return err
	}
	defer server.kill()
	b.table.set("… start to ready, after `kill -9`", "1 s", engine, ms(server.startup), server.startup <= time.Second)
	report := func(what string, took time.Duration) error {
		peak, err := server.memory("VmHWM")
		b.table.set("… "+what+" them all", "250 MiB", engine, fmt.Sprintf("%d MiB, %.0f s", peak, took.Seconds()), peak <= 250)
		return err
	}
	// Those that the load has added since are left out.
	api, stored := client{server.url, in.token}, "?to="+url.QueryEscape(in.filledAt.UTC().Format(time.RFC3339Nano))
	took, err := fetch(ctx, http.DefaultClient, server.url+"/api/v1/exports/deliveries.csv"+stored, api.header(), io.Discard)
	if err := cmp.Or(err, report("exporting", took)); err != nil {
		return err
	}
	began := time.Now()
	run, err := api.call(ctx, http.MethodPost, "/replays"+stored, nil)
	for err == nil && run.State == "running" {
		time.Sleep(200 * time.Millisecond)
		run, err = api.call(ctx, http.MethodGet, "/replays/"+run.ID, nil)
	}
	if err == nil && run.Done != in.stored {
		err = fmt.Errorf("%d of %d deliveries were replayed", run.Done, in.stored)
	}
	return cmp.Or(err, report("replaying", time.Since(began)))
}
