package ingest

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"tillhook/models"
	"tillhook/models/calendar"
	"tillhook/models/intake"
	"tillhook/models/ledger"
	"tillhook/models/storage"
)

// What one endpoint keeps each minute of rejected deliveries, and as much again of unproven ones.
const (
	BudgetDeliveries = 6000
	BudgetBytes      = 64 << 20
)

// budgets keeps strangers from filling the disk. What is over is only counted, and the counts are saved each second.
type budgets struct {
	intake *intake.Store
	log    *slog.Logger
	stop   context.CancelFunc
	saver  sync.WaitGroup

	mu        sync.Mutex
	minute    calendar.Instant
	spent     map[budgetKey]spending
	overflows map[overflowKey]ledger.Overflow
}

type budgetKey struct {
	endpoint storage.EndpointID
	rejected bool
}

type spending struct{ deliveries, bytes int }

type overflowKey struct {
	endpoint storage.EndpointID
	minute   calendar.Instant
}

func startBudgets(store *models.Store, log *slog.Logger) *budgets {
	ctx, stop := context.WithCancel(context.Background())
	b := &budgets{intake: store.Intake, log: log, stop: stop, spent: map[budgetKey]spending{}, overflows: map[overflowKey]ledger.Overflow{}}
	b.saver.Go(func() {
		for ctx.Err() == nil {
			select {
			case <-ctx.Done():
			case <-time.After(time.Second):
			}
			b.save(ctx)
		}
	})
	return b
}

func (b *budgets) close() {
	b.stop()
	b.saver.Wait()
}

// spend fails if the delivery is not to be kept. One with a valid signature always is.
func (b *budgets) spend(d ledger.Delivery, hook Webhook) error {
	if d.Signature.Trusted() {
		return nil
	}
	size := len(hook.Body) + HeaderBytes(hook.Header)
	key := budgetKey{d.EndpointID, d.Outcome == ledger.Rejected}

	b.mu.Lock()
	defer b.mu.Unlock()
	// A request that was a moment slow belongs to the minute before, and must not reset the new one.
	if minute := calendar.At(d.ReceivedAt.Time().Truncate(time.Minute)); minute > b.minute || minute < b.minute.Add(-time.Minute) {
		b.minute = minute
		clear(b.spent)
	}
	if spent := b.spent[key]; spent.deliveries < BudgetDeliveries && spent.bytes+size <= BudgetBytes {
		b.spent[key] = spending{spent.deliveries + 1, spent.bytes + size}
		return nil
	}
	if key.rejected {
		b.count(ledger.Overflow{EndpointID: d.EndpointID, Minute: b.minute, Rejected: 1})
		return ErrTooManyRejected
	}
	b.count(ledger.Overflow{EndpointID: d.EndpointID, Minute: b.minute, Unproven: 1})
	return ErrTooManyUnproven
}

// count needs b.mu.
func (b *budgets) count(o ledger.Overflow) {
	key := overflowKey{o.EndpointID, o.Minute}
	o.Rejected += b.overflows[key].Rejected
	o.Unproven += b.overflows[key].Unproven
	b.overflows[key] = o
}

func (b *budgets) save(ctx context.Context) {
	b.mu.Lock()
	overflows := slices.Collect(maps.Values(b.overflows))
	clear(b.overflows)
	b.mu.Unlock()
	if len(overflows) == 0 {
		return
	}
	if err := b.intake.AddOverflows(ctx, overflows); err != nil {
		b.log.Error("could not save the count of deliveries that were not kept", "error", err)
		b.mu.Lock()
		defer b.mu.Unlock()
		for _, o := range overflows {
			b.count(o)
		}
	}
}
