package storage

import (
	"context"
	"database/sql"
	"path/filepath"
	"time"
)

// checkpointAt is how many pages SQLite's log may have before they are copied into the database.
const checkpointAt = 4000

// settleAfter is how soon a commit is copied however short the log is. People copy the database's file, and leave the log behind.
const settleAfter = 5 * time.Second

// checkpointer does that copying beside a server's writes. Left to SQLite, it is part of whichever commit comes next, and after
// a long read, such as a backup's, that is all that was written meanwhile.
type checkpointer struct {
	pool      *sql.DB
	turns     *turns
	committed chan struct{}
	stop      func() error
}

func startCheckpointer(dir string, t *turns) (*checkpointer, error) {
	pool, err := sqlitePool(filepath.Join(dir, SQLiteFile), "&_pragma=synchronous(FULL)")
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	c, stopped := &checkpointer{pool: pool, turns: t, committed: make(chan struct{}, 1)}, make(chan struct{})
	c.stop = func() error {
		cancel()
		<-stopped
		return pool.Close()
	}
	go func() {
		defer close(stopped)
		c.run(ctx)
	}()
	return c, nil
}

// noteCommit may be called on nil.
func (c *checkpointer) noteCommit() {
	if c == nil {
		return
	}
	select {
	case c.committed <- struct{}{}:
	default:
	}
}

func (c *checkpointer) run(ctx context.Context) {
	const soonest = 50 * time.Millisecond
	settle := time.After(settleAfter)
	for {
		select {
		case <-ctx.Done():
			return
		case <-settle:
			if settle = nil; !c.copyAll() {
				settle = time.After(settleAfter)
			}
			continue
		case <-c.committed:
		}
		if settle == nil {
			settle = time.After(settleAfter)
		}
		_ = c.catchUp(ctx) // what is not copied stays safe in the log, and a failing disk is reported by the writes
		select {
		case <-ctx.Done():
		case <-time.After(soonest):
		}
	}
}

// copyAll fails while a reader still needs part of the log.
func (c *checkpointer) copyAll() bool {
	logged, copied, err := c.checkpoint("PASSIVE")
	return err == nil && logged >= 0 && copied == logged
}

// catchUp copies the last few pages between two writes, since the log starts again only when a write finds all of it copied.
func (c *checkpointer) catchUp(ctx context.Context) error {
	const fewEnough, mostRounds = 1000, 5
	logged, copied, err := c.checkpoint("NOOP")
	if err != nil || logged < checkpointAt || copied == logged {
		return err
	}
	for range mostRounds {
		before := logged
		if _, copied, err = c.checkpoint("PASSIVE"); err != nil || copied < before { // a reader still needs the rest
			return err
		}
		if logged, _, err = c.checkpoint("NOOP"); err != nil || logged-copied <= fewEnough {
			break
		}
	}
	if err != nil {
		return err
	}
	return holding(ctx, c.turns.writers, func() error {
		_, _, err := c.checkpoint("PASSIVE")
		return err
	})
}

// checkpoint counts the pages of the log. The mode NOOP does no more.
func (c *checkpointer) checkpoint(mode string) (logged, copied int, err error) {
	var isBusy bool
	err = c.pool.QueryRowContext(context.Background(), "PRAGMA wal_checkpoint("+mode+")").Scan(&isBusy, &logged, &copied)
	return logged, copied, err
}
