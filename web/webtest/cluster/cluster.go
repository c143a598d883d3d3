// Package cluster runs a PostgreSQL server of its own on a Unix socket, with fsync on, for the benchmark and for tests that stop one.
package cluster

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

// Cluster is a running server.
type Cluster struct{ dir, bin string }

// ErrNotInstalled says that the machine has no PostgreSQL server.
var ErrNotInstalled = errors.New("PostgreSQL's initdb was not found: install the postgresql package")

// New makes one in a temporary directory, and starts it.
func New(ctx context.Context) (c *Cluster, err error) {
	initdb, err := exec.LookPath("initdb")
	if found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb"); len(found) > 0 {
		initdb = found[len(found)-1]
	} else if err != nil {
		return nil, ErrNotInstalled
	}
	c = &Cluster{bin: filepath.Dir(initdb)}
	if c.dir, err = os.MkdirTemp("", "tillhook-pg-"); err != nil {
		return nil, err
	}
	if os.Geteuid() == 0 {
		err = exec.CommandContext(ctx, "chown", "postgres", c.dir).Run()
	}
	if err == nil {
		err = c.run(ctx, "initdb", "--auth=trust", "--username=postgres", "--encoding=UTF8", "--locale=C", "--no-sync", "-D", "data")
	}
	if err == nil {
		err = c.Start(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(c.dir))
	}
	return c, nil
}

func (c *Cluster) run(ctx context.Context, tool string, args ...string) error {
	command := exec.CommandContext(ctx, filepath.Join(c.bin, tool), args...)
	if os.Geteuid() == 0 { // PostgreSQL will not run as root
		command = exec.CommandContext(ctx, "runuser", append([]string{"-u", "postgres", "--"}, command.Args...)...)
	}
	command.Dir = c.dir
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w: %s", tool, err, output)
	}
	return nil
}

// URL is that of one of its databases.
func (c *Cluster) URL(database string) string {
	return "postgres://postgres@/" + database + "?port=5432&host=" + c.dir
}

// Create adds a database, and returns its URL.
func (c *Cluster) Create(ctx context.Context, database string) (string, error) {
	return c.URL(database), c.run(ctx, "createdb", "-h", c.dir, "-p", "5432", "-U", "postgres", database)
}

// Start returns once it takes connections.
func (c *Cluster) Start(ctx context.Context) error {
	return c.run(ctx, "pg_ctl", "-D", "data", "-l", "log", "-o", "-p 5432 -c listen_addresses= -k "+c.dir, "start")
}

// Crash stops it with no warning and no checkpoint.
func (c *Cluster) Crash(ctx context.Context) error {
	return c.run(ctx, "pg_ctl", "-D", "data", "-m", "immediate", "stop")
}

// Close stops it, and deletes its data.
func (c *Cluster) Close() error {
	return errors.Join(c.Crash(context.Background()), os.RemoveAll(c.dir))
}
