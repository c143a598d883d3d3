package jobs

import (
	"context"
	"time"
)

// startBackingUp does it in a task of its own, since a large shop's takes longer than a pass may.
func (r *Runner) startBackingUp() {
	var working inFlight[struct{}]
	r.every(10*time.Second, "backup", func(ctx context.Context) error {
		working.start(r.scheduler, struct{}{}, nil, func() { r.BackUp(ctx, false) })
		return nil
	})
}

// BackUp makes what is due or, if it is forced, a backup and its copy now. The page of backups tells how it went.
func (r *Runner) BackUp(ctx context.Context, forced bool) {
	if err := r.Backups.Run(ctx, r.Outward, forced); err != nil && ctx.Err() == nil {
		r.metrics.JobFailed("backup")
		r.log.Error("background work failed", "job", "backup", "error", err)
	}
}
