package jobs

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"tillhook/handlers/reconcile"
	"tillhook/models"
)

const (
	askEvery = 3 * time.Second
	// A new charge is watched this long even if no page shows it.
	watchNewFor = 5 * time.Minute
	// Open pages fetch themselves again within this.
	lookLastsFor = 45 * time.Second
)

// Lookout remembers which charges this replica's pages are showing.
type Lookout struct {
	mu    sync.Mutex
	until map[int64]time.Time
}

// Notice says that a page is showing the charge, which may be nil.
func (l *Lookout) Notice(charge *models.Charge) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if charge != nil {
		l.until[charge.ID] = time.Now().Add(lookLastsFor)
	}
}

func (l *Lookout) charges() []int64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	maps.DeleteFunc(l.until, func(_ int64, until time.Time) bool { return time.Now().After(until) })
	return slices.Collect(maps.Keys(l.until))
}

// watchCharges asks about the charges that someone is waiting on, so that a lost webhook leaves no customer standing.
// Each connection has its own rounds, so that a slow provider delays no other.
func (r *Runner) watchCharges() {
	var inRound sync.Map
	for r.sleep(askEvery, nil) {
		charges, err := r.store.WatchedCharges(r.running, r.store.Now().Add(-watchNewFor), r.Lookout.charges())
		if err != nil {
			continue // ingest and /readyz report a database that is down
		}
		byConnection := map[models.ConnectionID][]*models.Charge{}
		for _, charge := range charges {
			byConnection[charge.ConnectionID] = append(byConnection[charge.ConnectionID], charge)
		}
		for id, round := range byConnection {
			if _, busy := inRound.LoadOrStore(id, true); !busy {
				r.background.Go(func() {
					defer inRound.Delete(id)
					r.askRound(r.running, id, round)
				})
			}
		}
	}
}

// askRound takes at most a quarter of the provider's rate, and a charge may need two calls.
func (r *Runner) askRound(ctx context.Context, id models.ConnectionID, charges []*models.Charge) {
	dir, err := r.store.Directory(ctx)
	if err != nil || !dir.AnyConnection(id).HasCredentials() {
		return
	}
	connection, reconciler := dir.AnyConnection(id), reconcile.Reconciler{Store: r.store, Ingest: r.pipeline}
	gap := time.Duration(4 * float64(time.Second) / connection.Provider.Info().CallRate().PerSecond)
	for _, charge := range charges {
		if err := reconciler.CheckCharge(ctx, connection, charge); err != nil && ctx.Err() == nil {
			r.log.Warn("could not ask about an open charge", "charge", charge.Ref, "error", err)
		}
		if !r.sleep(gap, nil) {
			return
		}
	}
}
