// Package jobs runs the background work. What is to be done is in the areas' own tables, so that any transaction can queue it.
package jobs

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/http"
	"sync"
	"time"

	"tillhook/handlers/ingest"
	"tillhook/handlers/services/checkout"
	"tillhook/handlers/services/courier"
	"tillhook/handlers/services/metrics"
	"tillhook/handlers/services/reconcile"
	"tillhook/models"
	"tillhook/models/upkeep"
)

// Runner works on jobs until it is stopped.
type Runner struct {
	*models.Store
	ShownCharges *ShownCharges
	Courier      *courier.Courier
	// Outward carries calls to the addresses that admins give, and refuses private ones unless those are allowed.
	Outward http.RoundTripper

	reconciler reconcile.Service
	checkout   checkout.Service
	pipeline   *ingest.Pipeline
	log        *slog.Logger
	metrics    *metrics.Metrics

	scheduler Scheduler
	progress  progress
	// afterStop is what is left to do once every task has ended.
	afterStop []func()

	running    context.Context //nolint:containedctx // it is the runner's lifetime, which its loops share
	stop       context.CancelFunc
	background sync.WaitGroup
}

// Settings are the operator's choices for background work.
type Settings struct {
	// AllowPrivateDestinations lets messages be forwarded inside this server's own network.
	AllowPrivateDestinations bool
	Retention                upkeep.Retention
	// BacksUp is false where the data is thrown away.
	BacksUp bool
	// StalledAfter is zero but in a test that cannot wait a minute.
	StalledAfter time.Duration
	// Scheduler is nil but in a simulation.
	Scheduler Scheduler
}

// Start begins working, and picks up what a killed server left.
func Start(
	ctx context.Context, store *models.Store, pipeline *ingest.Pipeline, log *slog.Logger, m *metrics.Metrics, settings Settings,
) (*Runner, error) {
	if err := store.Alerts.NoticeRestore(ctx); err != nil {
		return nil, err
	}
	if err := errors.Join(store.Reconciling.EndLeases(ctx), store.Upkeep.KeepTime(ctx)); err != nil {
		return nil, err
	}
	reconciler := reconcile.Service{Store: store, Ingest: pipeline}
	r := &Runner{
		Store:      store,
		reconciler: reconciler,
		checkout:   checkout.New(reconciler, ""),
		pipeline:   pipeline,
		log:        log,
		metrics:    m,
		scheduler:  settings.Scheduler,
		progress:   progress{due: map[string]time.Time{}},
	}
	r.running, r.stop = context.WithCancel(context.WithoutCancel(ctx))
	if r.scheduler == nil {
		r.scheduler = realTime{r}
		r.startWatchingTheDisk()
		r.scheduler.Go(func() { r.watchForStalls(cmp.Or(settings.StalledAfter, stalledAfter)) })
	}
	r.ShownCharges = &ShownCharges{now: r.scheduler.Now, until: map[look]time.Time{}}
	r.startKeepingTime()
	r.startReconciling()
	r.startReplaying()
	r.startConfirming()
	r.startWatching()
	r.startLookingForUnknowns()
	r.startUpkeep(settings.Retention)
	client := forwardingClient(settings.AllowPrivateDestinations, store.DB.Transport())
	r.Courier, r.Outward = courier.New(store, client, whyUnreached), client.Transport
	if settings.BacksUp {
		r.startBackingUp()
	}
	r.startForwarding(client)
	r.startNotifying()
	return r, nil
}

// Stop interrupts the running jobs, which are safe to repeat, and waits for them.
func (r *Runner) Stop() {
	r.stop()
	r.background.Wait()
	for _, finish := range r.afterStop {
		finish()
	}
}
