package jobs

import (
	"context"
	"time"

	"github.com/riverqueue/river"

	"tillhook/handlers/ingest"
	"tillhook/models"
)

type replayWorker struct {
	river.WorkerDefaults[models.ReplayArgs]
	pipeline *ingest.Pipeline
}

func (w *replayWorker) Work(ctx context.Context, job *river.Job[models.ReplayArgs]) error {
	for end := time.Now().Add(slice); ctx.Err() == nil && time.Now().Before(end); {
		if more, err := w.pipeline.ReplayStep(ctx, job.Args.RunID); err != nil || !more {
			return err
		}
	}
	return river.JobSnooze(0)
}
