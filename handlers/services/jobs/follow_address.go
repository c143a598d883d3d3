package jobs

import (
	"context"
	"time"

	"tillhook/handlers/services/manage"
	"tillhook/models/connections"
	"tillhook/models/storage"
)

// FollowAddress keeps trying, since a tunnel or a certificate may be ready only some time after the start.
func (r *Runner) FollowAddress(ctx context.Context, manager manage.Service) error {
	move, err := r.DB.WebhookMove(ctx)
	if move == storage.MoveDue && connections.IsPublicHTTPS(manager.PublicURL) {
		r.scheduler.Go(func() {
			var said string
			for wait := time.Second / 2; r.sleep(wait, nil); wait = min(2*wait, time.Minute) {
				err := manager.FollowAddress(r.running)
				if err == nil || r.running.Err() != nil {
					return
				}
				if err.Error() != said {
					r.log.Warn("webhooks have not yet followed the public URL", "error", err)
				}
				said = err.Error()
			}
		})
	}
	return err
}
