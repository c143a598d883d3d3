// Command bench measures Tillhook on loopback beside two references, and prints one table. It needs Linux, and Debian's
// webhook and postgresql packages. docs/performance.md explains each row.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/alecthomas/kong"

	"tillhook/web/webtest/cluster"
)

type options struct {
	Deliveries int           `default:"1000000" help:"The size of the large install; the small one has a tenth. 0 measures only empty ones."`
	Rounds     int           `default:"5" help:"Interleaved runs, of which the median counts."`
	Burst      time.Duration `default:"4s" help:"The length of each run."`
	Engines    []string      `default:"sqlite,postgres" enum:"sqlite,postgres" help:"The databases to measure."`
	Limit      time.Duration `default:"1h" help:"Give up after this long."`
	Profile    string        `help:"Save a CPU profile of ingest in this directory."`
	Verbose    bool          `help:"Also report each page's time."`
	Ceiling    string        `hidden:""`
}

// bench is one run of the benchmark.
type bench struct {
	options
	dir, binary string
	postgres    *cluster.Cluster
	table       table
}

func main() {
	b := &bench{}
	kong.Parse(&b.options, kong.Name("bench"), kong.Description("Measure Tillhook on loopback."))
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := b.run(ctx)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b *bench) run(ctx context.Context) (err error) {
	if b.Ceiling != "" {
		return serveCeiling(ctx, b.Ceiling)
	}
	ctx, cancel := context.WithTimeout(ctx, b.Limit)
	defer cancel()
	if b.dir, err = os.MkdirTemp("", "tillhook-bench-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.dir)) }()
	b.binary = filepath.Join(b.dir, "tillhook")
	if output, err := exec.CommandContext(ctx, "go", "build", "-o", b.binary, "tillhook/cmd/tillhook").CombinedOutput(); err != nil {
		return fmt.Errorf("cannot build Tillhook (%w): run this inside its checkout: %s", err, output)
	}
	if slices.Contains(b.Engines, "postgres") {
		if b.postgres, err = cluster.New(ctx); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, b.postgres.Close()) }()
	}
	defer func() { b.table.print(os.Stdout, b.Engines) }() // as far as it got
	if err := b.compareIngest(ctx); err != nil || b.Deliveries == 0 {
		return err
	}
	for _, engine := range b.Engines {
		if err := b.measureLarge(ctx, engine); err != nil {
			return fmt.Errorf("on %s: %w", engine, err)
		}
	}
	return nil
}

func progress(what ...string) {
	fmt.Fprintln(os.Stderr, time.Now().Format(time.TimeOnly), strings.Join(what, " "))
}
