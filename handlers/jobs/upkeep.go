package jobs

import (
	"context"
	"errors"
	"time"

	"tillhook/models"
)

// every does some upkeep until the runner stops, and logs the first of a row of failures.
// Every replica runs it; the write lock makes them agree.
func (r *Runner) every(interval time.Duration, job string, work func(context.Context) error) {
	r.background.Go(func() {
		for failing := false; r.sleep(interval, nil); {
			err := work(r.running)
			if err != nil && r.running.Err() == nil {
				if r.metrics.JobFailed(job); !failing {
					r.log.Error("background work failed", "job", job, "error", err)
				}
			}
			failing = err != nil
		}
	})
}

func (r *Runner) startUpkeep(keep models.Retention) {
	r.every(2*time.Second, "review", func(ctx context.Context) error {
		return errors.Join(r.store.ExpireCharges(ctx), r.store.ReviewAttention(ctx))
	})
	r.every(time.Second, "index", func(ctx context.Context) error { return r.store.IndexForSearch(ctx, models.SearchBlockSize) })
	r.every(10*time.Second, "prune", func(ctx context.Context) error {
		return r.store.Prune(ctx, keep, func() bool { return r.sleep(20*time.Millisecond, nil) })
	})
}
