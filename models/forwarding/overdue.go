package forwarding

import (
	"time"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/storage"
)

// Overdue finds a message about one of the subjects that should have got through by now, or nil.
func Overdue(db *gorm.DB, dir *connections.Directory, subjects []string, now calendar.Instant) (*Forward, error) {
	if len(dir.Destinations) == 0 {
		return nil, nil
	}
	const patience = time.Minute
	var waiting []*Forward
	err := db.Select("id, destination_id, state, failures, created_at").Where("state <> 'delivered'").
		Where(storage.Among(db, "subject", subjects)).Order("id + 0").Find(&waiting).Error
	for _, f := range waiting {
		if d, _ := dir.Destination(f.DestinationID); d != nil && (f.Failures > 0 || !d.Enabled || now > f.CreatedAt.Add(patience)) {
			return f, err
		}
	}
	return nil, err
}
