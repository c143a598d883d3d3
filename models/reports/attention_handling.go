package reports

import (
	"cmp"
	"context"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

// Handling is what people are doing about an open item.
type Handling struct {
	TakenBy storage.Owner `gorm:"embedded;embeddedPrefix:taken_by_"`
	// Waiting says that it is out of the way until the start of a day, WaitsUntil. That is kept once it is back.
	Waiting    bool
	WaitsUntil calendar.Instant
	// KeptBy is whoever kept a claim.
	KeptBy int64
}

// LongestWaitDays keeps money from being put out of sight for good.
const LongestWaitDays = 60

// handle changes an open item under the lock.
func (s *Store) handle(
	ctx context.Context, id storage.AttentionID, change func(*storage.Tx, *connections.Directory, *Attention) error,
) error {
	return s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		item, err := storage.Take[Attention](tx.DB.Where("id = ?", id), "There is no such item.")
		if err != nil {
			return err
		}
		if item.ClosedAt != 0 {
			return errs.Conflict("", "That item has already been closed.")
		}
		if err := change(tx, dir, item); err != nil {
			return err
		}
		return s.saveItem(tx, dir, item, false)
	})
}

// Take gives an item to whoever acts under the context or, with take false, to nobody. seen is who had it on their page.
func (s *Store) Take(ctx context.Context, id storage.AttentionID, take bool, seen int64) error {
	return s.handle(ctx, id, func(tx *storage.Tx, _ *connections.Directory, item *Attention) error {
		if had := item.TakenBy; had.ID != seen && had.ID != 0 && had.ID != tx.By.ID {
			return errs.Refusal(phrase.Say("{} has just taken this.", had.Name))
		}
		if item.TakenBy = (storage.Owner{}); take {
			item.TakenBy = tx.By.Owner
		}
		return nil
	})
}

// Wait puts an item out of the way until a day. seenDigest is its Digest on the person's page, so that no new case waits unseen.
// also is done in the same transaction.
func (s *Store) Wait(ctx context.Context, id storage.AttentionID, day string, seenDigest int64, also func(*storage.Tx) error) error {
	return s.handle(ctx, id, func(tx *storage.Tx, dir *connections.Directory, item *Attention) error {
		now := tx.Now.Time().In(dir.Zone)
		first, last := calendar.StartOfDay(now, 1), calendar.StartOfDay(now, LongestWaitDays)
		typed, err := calendar.ReadMoment(day, dir.Zone)
		until := calendar.StartOfDay(typed.In(dir.Zone), 0)
		switch {
		case err != nil || !typed.IsDay() || until.Before(first) || until.After(last):
			return errs.InField("until", phrase.Say("Choose a day from {first} to {last}.",
				"first", first.Format(time.DateOnly), "last", last.Format(time.DateOnly)))
		case item.Digest != seenDigest:
			return errs.Conflict("", "This has changed meanwhile. Look at it again before you let it wait.")
		}
		item.TakenBy, item.Waiting, item.WaitsUntil = cmp.Or(item.TakenBy, tx.By.Owner), true, calendar.At(until)
		tx.Audit("attention.waiting", item.ID.String(), item.Title.Said(), phrase.Verbatim(until.Format(time.DateOnly)))
		return also(tx)
	})
}

// BringBack ends a wait early.
func (s *Store) BringBack(ctx context.Context, id storage.AttentionID) error {
	return s.handle(ctx, id, func(_ *storage.Tx, _ *connections.Directory, item *Attention) error {
		item.Waiting, item.WaitsUntil = false, 0
		return nil
	})
}

// wake brings an item back, and tells whoever has it.
func (s *Store) wake(tx *storage.Tx, item *Attention) error {
	item.Waiting = false
	return s.alerts.TellPeople(tx, item.news().Mention, item.TakenBy.ID, item.KeptBy)
}

func (a *Attention) isDueBack(now calendar.Instant) bool { return a.Waiting && now >= a.WaitsUntil }

// PartWaiting parts the open items into those that need attention now, and those that wait.
func PartWaiting(stakes []Stake) (pressing, waiting []Stake) {
	for _, stake := range stakes {
		if stake.Waiting {
			waiting = append(waiting, stake)
		} else {
			pressing = append(pressing, stake)
		}
	}
	return pressing, waiting
}
