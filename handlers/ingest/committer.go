package ingest

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"sync"

	"tillhook/models"
)

const (
	maxWaiting    = 4096
	maxBatch      = 256
	maxBatchBytes = 8 << 20
)

// committer stores deliveries. Those that arrive while one transaction is being written share the next,
// so a lone one waits for no timer and a crowd pays for one sync.
type committer struct {
	store *models.Store
	log   *slog.Logger

	mu      sync.RWMutex // keeps a send from meeting a closed queue
	closed  bool
	queue   chan *waiter
	drained chan struct{}
}

type waiter struct {
	judged
	delivery *models.Delivery
	done     chan error
}

func startCommitter(store *models.Store, log *slog.Logger) *committer {
	c := &committer{store: store, log: log, queue: make(chan *waiter, maxWaiting), drained: make(chan struct{})}
	go func() {
		defer close(c.drained)
		for first := range c.queue {
			c.write(c.gather(first))
		}
	}()
	return c
}

func (c *committer) close() {
	c.mu.Lock()
	if !c.closed {
		c.closed = true
		close(c.queue)
	}
	c.mu.Unlock()
	<-c.drained
}

// commit returns once the delivery is on disk, or certainly will not be put there.
func (c *committer) commit(j judged) (*models.Delivery, error) {
	w := &waiter{judged: j, done: make(chan error, 1)}
	if !c.offer(w) {
		return nil, ErrOverloaded
	}
	err := <-w.done
	return w.delivery, err
}

func (c *committer) offer(w *waiter) bool {
	c.mu.RLock()
	defer c.mu.RUnlock()
	if c.closed {
		return false
	}
	select {
	case c.queue <- w:
		return true
	default:
		return false
	}
}

func (c *committer) gather(first *waiter) []*waiter {
	batch, size := []*waiter{first}, len(first.arrival.Body)
	for len(batch) < maxBatch && size < maxBatchBytes && len(c.queue) > 0 {
		next := <-c.queue
		batch, size = append(batch, next), size+len(next.arrival.Body)
	}
	return batch
}

// write halves a batch that fails, until the delivery at fault fails alone.
func (c *committer) write(batch []*waiter) {
	deliveries, err := c.attempt(batch)
	if err != nil && len(batch) > 1 && !errors.Is(err, models.ErrNoTransaction) {
		c.write(batch[:len(batch)/2])
		c.write(batch[len(batch)/2:])
		return
	}
	if err != nil {
		c.log.Error("could not store deliveries; their senders are told to retry", "count", len(batch), "error", err)
	}
	for i, w := range batch {
		if err == nil {
			w.delivery = deliveries[i]
		}
		w.done <- err
	}
}

func (c *committer) attempt(batch []*waiter) (deliveries []*models.Delivery, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	verdicts := make([]judged, len(batch))
	for i, w := range batch {
		verdicts[i] = w.judged
	}
	err = c.store.Write(context.Background(), func(tx *models.Tx) (err error) {
		deliveries, err = enter(tx, verdicts)
		return err
	})
	return deliveries, err
}

// enter writes verdicts, judging again any that were reached before a secret or an endpoint changed.
func enter(tx *models.Tx, verdicts []judged) ([]*models.Delivery, error) {
	if len(verdicts) == 0 {
		return nil, nil
	}
	dir, err := tx.Directory()
	if err != nil {
		return nil, err
	}
	entries, deliveries := make([]*models.Entry, len(verdicts)), make([]*models.Delivery, len(verdicts))
	for i, verdict := range verdicts {
		if verdict.dir != dir {
			verdict = judge(dir, verdict.arrival)
		}
		// verdict is a copy, so a failed attempt leaves no ids or outcomes behind for the next.
		entries[i], deliveries[i] = &verdict.entry, &verdict.entry.Delivery
	}
	return deliveries, tx.Enter(entries)
}
