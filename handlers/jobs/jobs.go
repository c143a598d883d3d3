// Package jobs runs the background work. Its arguments are in models, so that any transaction can queue it.
package jobs

import (
	"context"
	"database/sql"
	"log/slog"
	"time"

	"github.com/riverqueue/river"

	"tillhook/handlers/ingest"
	"tillhook/models"
)

const (
	// Long work is done in slices, so that a job which outlives jobTimeout is known to be dead.
	slice      = 15 * time.Second
	jobTimeout = time.Minute
)

// Runner works on jobs until it is stopped.
type Runner struct{ client *river.Client[*sql.Tx] }

// Start begins working, and picks up what a killed server left.
func Start(ctx context.Context, store *models.Store, pipeline *ingest.Pipeline, log *slog.Logger) (*Runner, error) {
	workers := river.NewWorkers()
	river.AddWorker(workers, &replayWorker{pipeline: pipeline})
	client, err := river.NewClient(store.JobDriver(), &river.Config{
		Workers:              workers,
		Queues:               map[string]river.QueueConfig{models.QueueReplay: {MaxWorkers: 1}},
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
	if err := store.ResumeReplayRuns(ctx); err != nil {
		return nil, err
	}
	return &Runner{client}, client.Start(context.WithoutCancel(ctx))
}

// Stop interrupts the running jobs, which are safe to repeat, and waits for them.
func (r *Runner) Stop(ctx context.Context) error { return r.client.StopAndCancel(ctx) }

// warningsOnly keeps River's routine reports out of the log.
type warningsOnly struct{ slog.Handler }

func (h warningsOnly) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}
