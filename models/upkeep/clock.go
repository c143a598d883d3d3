package upkeep

import (
	"cmp"
	"context"
	"os"
	"slices"
	"time"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/ledger"
	"tillhook/models/reports"
	"tillhook/models/storage"
)

const (
	noteTimeEvery = time.Minute
	// wrongClockLapses forgets a server that has been stopped.
	wrongClockLapses = 10 * time.Minute
)

// ResumeTime picks up what was known of the time when the database was last used.
func (s *Store) ResumeTime(ctx context.Context, use storage.Use) error {
	row, err := storage.ReadInstall(s.db.Read(ctx))
	if err != nil {
		return err
	}
	if row.ClockSure != 0 {
		s.connections.Time.HasCome(row.ClockSure.Time())
	}
	if use == storage.Inspecting {
		return nil
	}
	return s.db.SkipUsedIDs(ctx, row)
}

// KeepTime stores what is known of the time, tells of a wrong clock, and brings back whatever one has left in the future.
// It writes once a minute.
func (s *Store) KeepTime(ctx context.Context) error {
	db, now := s.db.Read(ctx), calendar.At(s.db.Now())
	row, err := storage.ReadInstall(db)
	clocks, clocksErr := reports.WrongClocks(db)
	machine, _ := os.Hostname() // which only tells replicas apart
	if err := cmp.Or(err, clocksErr, s.noteVerdict(ctx, machine, clocks)); err != nil {
		return err
	}
	// Replicas that disagree must not take turns at rewinding, which would use up every retry.
	fastBy, known := s.connections.Time.FastBy()
	anotherIsFast := slices.ContainsFunc(clocks, func(c *reports.WrongClock) bool { return c.Machine != machine && c.FastBy > 0 })
	isAhead := func(shown calendar.Instant) bool { return shown > now.Add(calendar.ClockTolerance) }
	ownShown := cmp.Or(calendar.Instant(s.clockShown.Load()), row.ClockShown)
	wasPutBack := isAhead(ownShown) || (isAhead(row.ClockShown) && known && fastBy == 0 && !anotherIsFast)
	if !wasPutBack && now < row.ClockShown.Add(noteTimeEvery) {
		s.clockShown.Store(int64(now))
		return nil
	}
	if err := s.learnFromEvents(db, now); err != nil {
		return err
	}
	come := calendar.At(s.connections.Time.Come())
	err = s.db.Write(ctx, func(tx *storage.Tx) error {
		if wasPutBack {
			latest := max(tx.Now, come)
			jump := max(ownShown, row.ClockShown).Time().Sub(latest.Time())
			if err := cmp.Or(rewindExpiries(tx, latest, jump), rewind(tx, latest)); err != nil {
				return err
			}
		}
		return tx.DB.Exec("UPDATE install SET clock_shown = ?, clock_sure = ?", tx.Now, come).Error
	})
	if err == nil {
		s.clockShown.Store(int64(now))
	}
	return err
}

// learnFromEvents is for a shop whose providers cannot be asked. A webhook that they have dated shows that its time has come.
func (s *Store) learnFromEvents(db *gorm.DB, now calendar.Instant) error {
	const enough = 20
	var latest calendar.Instant
	newest := db.Model(&ledger.Event{}).Select("provider_at, record_id").Order("id DESC").Limit(enough)
	err := db.Table("(?) AS newest", newest).Where("EXISTS (SELECT 1 FROM records WHERE id = record_id AND NOT sample)").
		Where("provider_at <= ?", now).Select("COALESCE(MAX(provider_at), 0)").Scan(&latest).Error
	if latest != 0 {
		s.connections.Time.HasCome(latest.Time())
	}
	return err
}

// noteVerdict keeps this machine's row as the providers have it, and drops those of machines that have gone.
func (s *Store) noteVerdict(ctx context.Context, machine string, clocks []*reports.WrongClock) error {
	fastBy, known := s.connections.Time.FastBy()
	now := calendar.At(s.db.Now())
	right, own := now.Add(-fastBy), reports.WrongClock{Machine: machine}
	if i := slices.IndexFunc(clocks, func(c *reports.WrongClock) bool { return c.Machine == machine }); i >= 0 {
		own = *clocks[i]
	}
	come := calendar.At(s.connections.Time.Come())
	lapsed := slices.ContainsFunc(clocks, func(c *reports.WrongClock) bool { return c.SeenAt < come.Add(-wrongClockLapses) })
	changed := known && ((own.FastBy == 0) != (fastBy == 0) || (own.FastBy-fastBy).Abs() > calendar.ClockTolerance)
	renewing := fastBy != 0 && right >= own.SeenAt.Add(noteTimeEvery)
	if !changed && !renewing && !lapsed {
		return nil
	}
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		if changed && fastBy != 0 {
			own.Mark, own.ShownAt = tx.NextID(), now
		}
		if changed {
			own.FastBy = fastBy
		}
		if own.SeenAt = right; changed || renewing {
			if err := tx.DB.Save(&own).Error; err != nil {
				return err
			}
		}
		return tx.DB.Where("seen_at < ?", come.Add(-wrongClockLapses)).Delete(&reports.WrongClock{}).Error
	})
}
