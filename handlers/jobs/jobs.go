// Package jobs runs the background work. Its arguments are in models, so that any transaction can queue it.
package jobs

import (
	"context"
	"database/sql"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"tillhook/handlers/ingest"
	"tillhook/handlers/metrics"
	"tillhook/handlers/reconcile"
	"tillhook/models"
)

const (
	// Long work is done in slices, so that others get a turn and a job that outlives jobTimeout is known to be dead.
	slice      = 15 * time.Second
	jobTimeout = time.Minute
)

// Runner works on jobs until it is stopped.
type Runner struct {
	Lookout *Lookout

	store    *models.Store
	pipeline *ingest.Pipeline
	log      *slog.Logger
	metrics  *metrics.Metrics
	client   *river.Client[*sql.Tx]

	running    context.Context //nolint:containedctx // it is the runner's lifetime, which its loops share
	stop       context.CancelFunc
	background sync.WaitGroup
}

// Settings are the operator's choices for background work.
type Settings struct {
	// AllowPrivateDestinations lets messages be forwarded inside this server's own network.
	AllowPrivateDestinations bool
	Retention                models.Retention
}

// Start begins working, and picks up what a killed server left.
func Start(ctx context.Context, store *models.Store, pipeline *ingest.Pipeline, log *slog.Logger, m *metrics.Metrics, settings Settings) (*Runner, error) {
	workers := river.NewWorkers()
	river.AddWorker(workers, &replayWorker{pipeline: pipeline})
	river.AddWorker(workers, &reconcileWorker{reconciler: reconcile.Reconciler{Store: store, Ingest: pipeline}})
	client, err := river.NewClient(store.JobDriver(), &river.Config{
		Hooks: []rivertype.Hook{river.HookWorkEndFunc(func(_ context.Context, job *rivertype.JobRow, err error) error {
			if _, snoozed := errors.AsType[*river.JobSnoozeError](err); err != nil && !snoozed {
				m.JobFailed(job.Kind)
			}
			return err
		})},
		Workers:              workers,
		Queues:               map[string]river.QueueConfig{models.QueueReplay: {MaxWorkers: 1}, models.QueueReconcile: {MaxWorkers: 16}},
		Logger:               slog.New(warningsOnly{log.Handler()}),
		PollOnly:             true,
		FetchCooldown:        20 * time.Millisecond,
		FetchPollInterval:    200 * time.Millisecond,
		JobTimeout:           jobTimeout,
		RescueStuckJobsAfter: jobTimeout + slice,
	})
	if err != nil {
		return nil, err
	}
	if err := errors.Join(store.ResumeReplayRuns(ctx), store.ResumeReconciliations(ctx, true)); err != nil {
		return nil, err
	}
	if err := client.Start(context.WithoutCancel(ctx)); err != nil {
		return nil, err
	}
	r := &Runner{Lookout: &Lookout{until: map[int64]time.Time{}}, store: store, pipeline: pipeline, log: log, metrics: m, client: client}
	r.running, r.stop = context.WithCancel(context.WithoutCancel(ctx))
	r.background.Go(r.confirmHeld)
	r.background.Go(r.watchCharges)
	r.startUpkeep(settings.Retention)
	r.background.Go(func() { r.forward(forwardingClient(settings.AllowPrivateDestinations)) })
	return r, nil
}

// Stop interrupts the running jobs, which are safe to repeat, and waits for them.
func (r *Runner) Stop(ctx context.Context) error {
	r.stop()
	defer r.background.Wait()
	return r.client.StopAndCancel(ctx)
}

// sleep waits for the time or the signal, and reports whether the runner is still running.
func (r *Runner) sleep(d time.Duration, wake <-chan struct{}) bool {
	select {
	case <-r.running.Done():
	case <-wake:
	case <-time.After(d):
	}
	return r.running.Err() == nil
}

// inSlices takes steps until there are no more, or the job's slice is over and it must go on later.
func inSlices(ctx context.Context, step func() (more bool, err error)) error {
	for end := time.Now().Add(slice); ctx.Err() == nil && time.Now().Before(end); {
		if more, err := step(); ctx.Err() == nil && (err != nil || !more) {
			return err
		}
	}
	return river.JobSnooze(0)
}

// warningsOnly keeps River's routine reports out of the log.
type warningsOnly struct{ slog.Handler }

func (h warningsOnly) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}
