package jobs

import (
	"context"

	"github.com/riverqueue/river"

	"tillhook/handlers/ingest"
	"tillhook/models"
)

type replayWorker struct {
	river.WorkerDefaults[models.ReplayArgs]
	pipeline *ingest.Pipeline
}

func (w *replayWorker) Work(ctx context.Context, job *river.Job[models.ReplayArgs]) error {
	return inSlices(ctx, func() (bool, error) { return w.pipeline.ReplayStep(ctx, job.Args.RunID) })
}
