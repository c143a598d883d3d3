// Command bench measures Tillhook on loopback beside two references, and prints one table. It needs Linux, and Debian's
// postgresql package. docs/performance.md explains each row.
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
	Deliveries int           `default:"1000000" help:"The size of the large, aged and branches' installs. 0 measures only empty ones."`
	Rounds     int           `default:"5" help:"Interleaved runs, of which the median counts."`
	Burst      time.Duration `default:"4s" help:"The length of each run."`
	Engines    []string      `default:"sqlite,postgres,away" enum:"sqlite,postgres,away" help:"The databases to measure; away is PostgreSQL behind a 2 ms relay."`
	Merchants  bool          `help:"Only compare ingest for 200 merchants with ingest for one."`
	Branches   bool          `help:"Only time the pages of a shop with 200 branches."`
	Aged       bool          `help:"Only measure the aged install."`
	Keep       string        `placeholder:"DIR" help:"Keep the install of --aged or --branches here, or use the one that is here."`
	Serve      bool          `help:"Only serve a copy of the aged install, on the first of the engines, until interrupted."`
	Limit      time.Duration `default:"2h" help:"Give up after this long."`
	Profile    string        `help:"Save a CPU profile of ingest in this directory."`
	Ceiling    string        `hidden:""`
}

const (
	sqlite   = "sqlite"
	postgres = "postgres"
	away     = "away"
)

// bench is one run of the benchmark.
type bench struct {
	options
	dir, binary, peer string
	postgres          *cluster.Cluster
	table             table
}

// minAged is enough payments to have some of everything.
const minAged = 1000

func (o options) Validate() error {
	if o.Deliveries < minAged && (o.Deliveries != 0 || o.Aged || o.Branches || o.Serve) {
		return fmt.Errorf("--deliveries must be at least %d, or 0 to measure only empty installs", minAged)
	}
	return nil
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
	if err := b.build(ctx); err != nil {
		return err
	}
	if slices.Contains(b.Engines, postgres) || slices.Contains(b.Engines, away) {
		if b.postgres, err = cluster.New(ctx); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, b.postgres.Close()) }()
	}
	defer func() { b.table.print(os.Stdout, b.Engines) }() // as far as it got
	if b.Merchants {
		return b.compareMerchants(ctx)
	}
	if b.Branches {
		return b.measureBranches(ctx, b.Keep)
	}
	if b.Aged || b.Serve {
		return b.measureAged(ctx)
	}
	if err := b.compareIngest(ctx); err != nil {
		return err
	}
	if err := b.compareMerchants(ctx); err != nil || b.Deliveries == 0 {
		return err
	}
	for _, engine := range b.Engines {
		if engine == away {
			continue
		}
		if err := b.measureLarge(ctx, engine); err != nil {
			return fmt.Errorf("on %s: %w", engine, err)
		}
	}
	if err := b.measureBranches(ctx, ""); err != nil {
		return err
	}
	return b.measureAged(ctx)
}

func (b *bench) build(ctx context.Context) error {
	b.binary, b.peer = filepath.Join(b.dir, "tillhook"), filepath.Join(b.dir, "bento")
	if output, err := exec.CommandContext(ctx, "go", "build", "-o", b.binary, "tillhook/cmd/tillhook").CombinedOutput(); err != nil {
		return fmt.Errorf("cannot build Tillhook (%w): run this inside its checkout: %s", err, output)
	}
	if b.Merchants || b.Branches || b.Aged || b.Serve {
		return nil
	}
	source, err := exec.CommandContext(ctx, "go", "list", "-f", "{{.Dir}}", "tillhook/cmd/bench").Output()
	if err != nil {
		return err
	}
	module := filepath.Join(strings.TrimSpace(string(source)), "bento")
	if output, err := exec.CommandContext(ctx, "go", "build", "-C", module, "-o", b.peer, ".").CombinedOutput(); err != nil {
		return fmt.Errorf("cannot build Bento (%w): %s", err, output)
	}
	return nil
}

func progress(what ...string) {
	fmt.Fprintln(os.Stderr, time.Now().Format(time.TimeOnly), strings.Join(what, " "))
}
