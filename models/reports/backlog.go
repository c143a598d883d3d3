package reports

import (
	"cmp"
	"context"

	"gorm.io/gorm"

	"tillhook/models/forwarding"
	"tillhook/models/reconciling"
	"tillhook/models/storage"
)

// Waiting counts the background work that is still to be done, by queue.
func (s *Store) Waiting(ctx context.Context) (map[string]int64, error) {
	db, counts := s.db.Read(ctx), map[string]int64{}
	var err error
	for queue, rows := range map[string]*gorm.DB{
		"confirm": db.Model(&reconciling.Confirmation{}),
		"forward": db.Model(&forwarding.Forward{}).
			Where("destination_id IN (SELECT id FROM destinations) AND state = ?", forwarding.ForwardPending),
		"reconcile": db.Model(&reconciling.Reconciliation{}).Where("state = ?", reconciling.RunRunning),
		"replay":    db.Model(&reconciling.ReplayRun{}).Where("state = ?", reconciling.RunRunning),
	} {
		var count int64
		err = cmp.Or(err, rows.Count(&count).Error)
		counts[queue] = count
	}
	return counts, err
}

// RunningRuns lists the bulk replays that are not finished, and the connections that have such a reconciliation.
func (s *Store) RunningRuns(ctx context.Context) (replays []storage.ReplayRunID, connections []storage.ConnectionID, err error) {
	const running = "state = 'running'"
	err = cmp.Or(
		s.db.Read(ctx).Model(&reconciling.ReplayRun{}).Where(running).Order("id").Pluck("id", &replays).Error,
		s.db.Read(ctx).Model(&reconciling.Reconciliation{}).Where(running).
			Distinct().Order("connection_id").Pluck("connection_id", &connections).Error)
	return replays, connections, err
}
