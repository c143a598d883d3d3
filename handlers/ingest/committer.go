package ingest

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"sync"
	"time"

	"tillhook/models/ledger"
	"tillhook/models/storage"
)

const (
	maxWaiting    = 4096
	smallBatch    = 32
	longestLinger = 5 * time.Millisecond
	maxBatch      = 256
	maxBatchBytes = 8 << 20
)

// committer stores deliveries. Those that arrive while one transaction is being written share the next,
// so a lone one waits for no timer and a crowd pays for one sync.
type committer struct {
	writer writer
	log    *slog.Logger

	mu      sync.RWMutex // keeps a send from meeting a closed queue
	closed  bool
	queue   chan *waiter
	drained chan struct{}
}

type waiter struct {
	judged
	delivery *ledger.Delivery
	err      error
	done     chan struct{}
}

func startCommitter(w writer, log *slog.Logger) *committer {
	c := &committer{writer: w, log: log, queue: make(chan *waiter, maxWaiting), drained: make(chan struct{})}
	go func() {
		defer close(c.drained)
		var answered, queued int
		var lingerUntil time.Time
		for first := range c.queue {
			batch := c.gather(first, answered, queued, lingerUntil)
			began := time.Now()
			c.writeBatch(batch)
			answered, queued, lingerUntil = len(batch), len(c.queue), time.Now().Add(min(time.Since(began)/2, longestLinger))
			for _, w := range batch {
				close(w.done)
			}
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
func (c *committer) commit(j judged) (*ledger.Delivery, error) {
	w := &waiter{judged: j, done: make(chan struct{})}
	// What proves nothing may have only half of the room, so that a flood of it never turns a genuine event away.
	share := 2
	if j.entry.Delivery.Signature.Trusted() {
		share = 1
	}
	if len(c.queue) >= maxWaiting/share || !c.offer(w) {
		return nil, ErrOverloaded
	}
	c.writer.metrics.Waiting.Inc()
	defer c.writer.metrics.Waiting.Dec()
	<-w.done
	return w.delivery, w.err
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

// gather lingers just after a commit for as many as that answered: they are likely on their way, and a batch of one costs nearly as much.
// On PostgreSQL they join those who were queued meanwhile, and share their round trips. On SQLite a batch takes at most half of both,
// so that one group is read and checked while the other is written.
func (c *committer) gather(first *waiter, answered, queued int, lingerUntil time.Time) []*waiter {
	batch, size := []*waiter{first}, len(first.arrival.Body)
	expected, most := answered+queued, maxBatch
	if c.writer.db.IsSQLite() {
		expected, most = answered, min(max((len(c.queue)+answered+2)/2, smallBatch), maxBatch)
	}
	for len(batch) < most && size < maxBatchBytes {
		if len(c.queue) == 0 && len(batch) >= expected {
			break
		}
		next := c.next(lingerUntil)
		if next == nil {
			break
		}
		batch, size = append(batch, next), size+len(next.arrival.Body)
	}
	return batch
}

// next is nil if nobody comes in time, or the queue is closed.
func (c *committer) next(until time.Time) *waiter {
	if len(c.queue) > 0 {
		return <-c.queue
	}
	select {
	case next := <-c.queue:
		return next
	case <-time.After(time.Until(until)):
		return nil
	}
}

// writeBatch halves a batch that fails, until the delivery at fault fails alone.
func (c *committer) writeBatch(batch []*waiter) {
	deliveries, err := c.attempt(batch)
	if err != nil && len(batch) > 1 && !errors.Is(err, storage.ErrNoTransaction) {
		c.writeBatch(batch[:len(batch)/2])
		c.writeBatch(batch[len(batch)/2:])
		return
	}
	if err != nil {
		c.log.Error("could not store deliveries; their senders are told to retry", "count", len(batch), "error", err)
	}
	for i, w := range batch {
		if w.err = err; err == nil {
			w.delivery = deliveries[i]
		}
	}
}

func (c *committer) attempt(batch []*waiter) (deliveries []*ledger.Delivery, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	verdicts := make([]judged, len(batch))
	for i, w := range batch {
		verdicts[i] = w.judged
	}
	return c.writer.write(context.Background(), verdicts, nil)
}
