package ledger

import (
	"context"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/storage"
)

// Overflow counts deliveries that an endpoint turned away in one minute without keeping them.
type Overflow struct {
	EndpointID storage.EndpointID
	Minute     calendar.Instant
	Rejected   int64
	Unproven   int64 // some of these may have been real
}

// AddOverflow adds to the stored counts.
func AddOverflow(tx *storage.Tx, o Overflow) error {
	const add = `INSERT INTO overflows (endpoint_id, minute, rejected, unproven) VALUES (?, ?, ?, ?)
		ON CONFLICT (endpoint_id, minute) DO UPDATE
		SET rejected = overflows.rejected + excluded.rejected, unproven = overflows.unproven + excluded.unproven`
	tx.Changed(storage.TopicDeliveries)
	return tx.DB.Exec(add, o.EndpointID, o.Minute, o.Rejected, o.Unproven).Error
}

// RecentOverflows sums the last day for each endpoint, or for just one. Minute is that of the latest.
func (s *Store) RecentOverflows(ctx context.Context, endpoint storage.EndpointID) ([]Overflow, error) {
	var overflows []Overflow
	err := storage.WhereSet(s.db.Read(ctx).Model(&Overflow{}), "endpoint_id = ?", endpoint).
		Select("endpoint_id, MAX(minute) AS minute, CAST(SUM(rejected) AS BIGINT) AS rejected, CAST(SUM(unproven) AS BIGINT) AS unproven").
		Where("minute >= ?", calendar.At(s.db.Now().Add(-24*time.Hour))).Group("endpoint_id").Order("endpoint_id").Scan(&overflows).Error
	return overflows, err
}
