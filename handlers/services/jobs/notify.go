package jobs

import (
	"context"
	"errors"
	"time"

	"tillhook/models/alerts"
	"tillhook/models/storage"
)

const pingEvery = time.Minute

// notifier has one task at a time for mail, and one for each chat, so that none waits for another.
type notifier struct {
	*Runner
	lanes    inFlight[storage.ChannelID]
	nextPing map[storage.ChannelID]time.Time
}

func (r *Runner) startNotifying() {
	n := &notifier{Runner: r, nextPing: map[storage.ChannelID]time.Time{}}
	watcher := r.DB.Changes.Watch(storage.TopicNotices)
	r.afterStop = append(r.afterStop, watcher.Close)
	r.scheduler.Repeat(Routine{Name: "notify", Every: 2 * time.Second, Wake: watcher.Ready, Pass: func(ctx context.Context) error {
		watcher.Take()
		return n.sendDue(ctx)
	}})
	r.every(5*time.Second, "rounds", func(ctx context.Context) error {
		return errors.Join(r.Alerts.QueueDayCloses(ctx), r.Alerts.Prune(ctx), n.ping(ctx))
	})
}

func (n *notifier) sendDue(ctx context.Context) error {
	if dir, err := n.Connections.RecentDirectory(ctx); err != nil || dir.OnlyACopy {
		return err
	}
	lanes, err := n.Alerts.DueLanes(ctx)
	for _, lane := range lanes {
		n.lanes.start(n.scheduler, lane, nil, func() {
			if err := n.empty(ctx, lane); err != nil && ctx.Err() == nil {
				n.metrics.JobFailed("notify")
				n.log.Error("background work failed", "job", "notify", "error", err)
			}
		})
	}
	return err
}

func (n *notifier) empty(ctx context.Context, lane storage.ChannelID) error {
	for ctx.Err() == nil {
		notice, err := n.Alerts.Claim(ctx, lane)
		if notice == nil {
			return err
		}
		result, err := n.Courier.Deliver(ctx, notice)
		if err != nil {
			return err
		}
		if !result.Answer.IsZero() {
			n.metrics.JobFailed("notify")
		}
		if err := n.Alerts.Finish(ctx, notice, result); err != nil {
			return err
		}
	}
	return nil
}

// ping tells the monitor that all is well: the database takes writes, no routine has stalled, and alerts can get out.
func (n *notifier) ping(ctx context.Context) error {
	if dir, err := n.Connections.RecentDirectory(ctx); err != nil || dir.OnlyACopy { // which would hide that the shop has stopped
		return err
	}
	monitors, err := n.Alerts.Channels(ctx, alerts.Ping)
	if len(monitors) == 0 || n.DB.Now().Before(n.nextPing[monitors[0].ID]) {
		return err
	}
	for _, late := range n.progress.overdue() {
		if late > stalledAfter {
			return nil
		}
	}
	stuck, err := n.Alerts.AlertsAreStuck(ctx)
	if err := errors.Join(err, n.DB.CanWrite(ctx)); err != nil || stuck {
		return err
	}
	n.nextPing = map[storage.ChannelID]time.Time{monitors[0].ID: n.DB.Now().Add(pingEvery)}
	n.lanes.start(n.scheduler, monitors[0].ID, nil, func() {
		if n.Courier.Test(ctx, monitors[0], nil) != nil {
			n.metrics.JobFailed("ping") // and the monitor itself will say so
		}
	})
	return nil
}
