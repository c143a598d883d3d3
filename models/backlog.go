package models

import (
	"cmp"
	"context"

	"gorm.io/gorm"
)

// Waiting counts the background work that is still to be done, by queue.
func (s *Store) Waiting(ctx context.Context) (map[string]int64, error) {
	db, counts := s.read(ctx), map[string]int64{}
	var err error
	for queue, rows := range map[string]*gorm.DB{
		"confirm":   db.Model(&Confirmation{}),
		"forward":   db.Model(&Forward{}).Where("destination_id IN (SELECT id FROM destinations) AND state = ?", ForwardPending),
		"reconcile": db.Model(&Reconciliation{}).Where("state = ?", RunRunning),
		"replay":    db.Model(&ReplayRun{}).Where("state = ?", RunRunning),
	} {
		var count int64
		err = cmp.Or(err, rows.Count(&count).Error)
		counts[queue] = count
	}
	return counts, err
}
