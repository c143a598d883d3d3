package alerts

import (
	"cmp"
	"context"
	"slices"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/people"
	"tillhook/models/storage"
)

// MorningHour is when yesterday's close is sent, in the shop's time zone.
const MorningHour = 7

// QueueDayCloses queues yesterday's for those who ask and have not had it. While there are none it only reads.
func (s *Store) QueueDayCloses(ctx context.Context) error {
	var asking []*people.User
	db := s.db.Read(ctx)
	err := db.Where("wants_close").Order("id").Find(&asking).Error
	if asking = slices.DeleteFunc(asking, func(u *people.User) bool { return !u.SeesTheBooks() }); len(asking) == 0 {
		return err
	}
	dir, err := s.connections.Directory(ctx)
	server, serverErr := s.mailServer(db)
	if err := cmp.Or(err, serverErr); err != nil || server == nil || len(dir.Modes()) == 0 {
		return err
	}
	now := s.connections.Time.Sure().Time().In(dir.Zone) // a day is closed once, so it must really be over
	if now.Hour() < MorningHour {
		return nil
	}
	for _, user := range asking {
		modes := dir.For(user.Viewer().Set).Modes()
		if len(modes) == 0 {
			continue
		}
		about := About{Day: calendar.StartOfDay(now, -1).Format(time.DateOnly), Mode: modes[0]}
		var had int64
		n := &Notice{Kind: DayClose, Once: "close " + about.Day + " " + user.ID.String(), UserID: user.ID, Address: user.Email, About: about}
		if err = cmp.Or(err, db.Model(&Notice{}).Where("once = ? AND once <> ''", n.Once).Count(&had).Error); had == 0 {
			err = cmp.Or(err, s.db.Write(ctx, func(tx *storage.Tx) error { return enqueue(tx, n, "") }))
		}
	}
	return err
}
