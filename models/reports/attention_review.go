package reports

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/alerts"
	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/storage"
)

// ReviewAttention opens, updates and closes items to match what is wrong now. While nothing has changed it only reads.
func (s *Store) ReviewAttention(ctx context.Context) error {
	dir, err := s.connections.Directory(ctx)
	if err := cmp.Or(err, s.bank.Match(ctx)); err != nil {
		return err
	}
	// Neither of these may hold up the rest of the inbox.
	deskErr := errors.Join(s.refunds.ReviewAsks(ctx, dir), s.lookForClaims(ctx, dir))
	if changed, err := s.changedAttention(s.db.Read(ctx), dir, calendar.At(s.db.Now())); err != nil || len(changed) == 0 {
		return errors.Join(deskErr, err)
	}
	return cmp.Or(s.connections.WriteWithDirectory(ctx, s.review), deskErr)
}

// itemChange is an item that needs saving. A new one has no id.
type itemChange struct {
	*Attention
	before Symptom
}

func (s *Store) review(tx *storage.Tx, dir *connections.Directory) error {
	changed, err := s.changedAttention(tx.DB, dir, tx.Now)
	if err != nil {
		return err
	}
	var news []alerts.News
	for _, item := range changed {
		isNew := item.ID == 0
		if isNew {
			item.ID = storage.AttentionID(tx.NextID())
		}
		if item.Kind == SecretsLost {
			if err := endLostSecrets(tx); err != nil {
				return err
			}
		}
		added, err := listCases(tx, item.Attention)
		if item.ClosedAt != 0 && item.HasCases() && err == nil {
			item.Ending, err = endingByCases(tx.DB, item.Attention)
		}
		// New money does not wait behind old.
		if item.ClosedAt == 0 && (item.isDueBack(tx.Now) || (item.Waiting && added)) {
			if !item.isDueBack(tx.Now) {
				item.WaitsUntil = 0
			}
			err = cmp.Or(err, s.wake(tx, item.Attention))
		}
		if err := cmp.Or(err, s.saveItem(tx, dir, item.Attention, isNew)); err != nil {
			return err
		}
		// An item from before cases were kept has no digest, and its readers have been told of them.
		grew := item.Total > item.before.Total || item.Mark > item.before.Mark || (added && item.before.Digest != 0)
		if isNew || item.ClosedAt != 0 || grew {
			news = append(news, item.news())
		}
	}
	return s.alerts.Tell(tx, news)
}

// saveItem also forwards its opening and its closing. Once closed, it counts all the cases that it has had.
func (s *Store) saveItem(tx *storage.Tx, dir *connections.Directory, item *Attention, isNew bool) (err error) {
	if item.ClosedAt != 0 && item.HasCases() {
		var all int64
		if err = casesOf(tx.DB, item.ID).Count(&all).Error; all > item.Total {
			item.Total = all
			item.Symptom = item.titled(subjectName(item.Kind, dir.AnyConnection(storage.ConnectionID(item.SubjectID))))
		}
	}
	if (isNew || item.ClosedAt != 0) && item.Kind != ClaimKept { // which has a customer's own words
		err = cmp.Or(err, s.announce(tx, dir, item))
	}
	tx.Changed(storage.TopicAttention)
	tx.Concerns(item.BranchID)
	return cmp.Or(err, tx.DB.Save(item).Error)
}

func (a *Attention) news() alerts.News {
	mention := alerts.Mention{Item: a.ID, Trouble: fmt.Sprint(a.Kind, " ", a.SubjectID)}
	if a.BranchID != branches.None {
		mention.Trouble += " " + a.BranchID.String()
	}
	news := alerts.News{
		Mention: mention, Mode: a.Mode, BranchID: a.BranchID, AboutMoney: a.HasCases(), OpenedAt: a.OpenedAt, Closed: a.ClosedAt != 0,
	}
	if a.Kind == MailFailing || a.Kind == ChatFailing {
		news.NotBy = new(storage.ChannelID(a.SubjectID))
	}
	return news
}

func (s *Store) changedAttention(db *gorm.DB, dir *connections.Directory, now calendar.Instant) (changed []itemChange, err error) {
	disk, _ := s.db.Disk() // the doctor reports one that cannot be measured
	e, err := examine(db, dir, now, disk)
	var open []*Attention
	if err := cmp.Or(err, openAttention(db).Order("id").Find(&open).Error); err != nil {
		return nil, err
	}
	symptoms := slices.Clone(e.symptoms)
	for _, item := range open {
		change := itemChange{item, item.Symptom}
		if item.Kind == ClaimKept { // which only a person closes
			symptoms = append(symptoms, item.Symptom)
		}
		if i := slices.IndexFunc(symptoms, item.isOf); i >= 0 {
			if item.Symptom = symptoms[i]; item.Symptom != change.before || item.isDueBack(now) {
				changed = append(changed, change)
			}
			symptoms = slices.Delete(symptoms, i, i+1)
			continue
		}
		if item.Ending, err = e.ending(item); err != nil {
			return nil, err
		}
		if item.Ending != notYet {
			item.ClosedAt, changed = now, append(changed, change)
		}
	}
	for _, symptom := range symptoms {
		changed = append(changed, itemChange{Attention: &Attention{Symptom: symptom, OpenedAt: now}})
	}
	return changed, nil
}

// PassOnItems gives a connection's open items about money to its heir, so that nobody is told of them a second time.
// One of a kind that the heir has too stays, and closes as its cases move.
func PassOnItems(tx *storage.Tx, from, heir storage.ConnectionID) error {
	taken := openAttention(tx.DB).Select("kind").Where("subject_id = ?", heir)
	return openAttention(tx.DB).Where("subject_id = ? AND kind IN ? AND kind NOT IN (?)", from, slices.Collect(maps.Keys(caseSources)), taken).
		Update("subject_id", heir).Error
}

// PlaceItems takes a connection's items about money, open and closed, to its first branch, where their cases now are.
func PlaceItems(tx *storage.Tx, c *connections.Connection) error {
	taken := openAttention(tx.DB).Select("kind").Where("subject_id = ? AND branch_id = ?", c.ID, c.BranchID)
	return tx.DB.Model(&Attention{}).Where("subject_id = ? AND branch_id = 0 AND kind IN ?", c.ID, slices.Collect(maps.Keys(caseSources))).
		Where("kind <> ? AND (closed_at <> 0 OR kind NOT IN (?))", ledger.OwnerUnknown, taken).Update("branch_id", c.BranchID).Error
}

// EndOverlaps closes, without a word to anyone, the items about records that two connections each kept.
func EndOverlaps(tx *storage.Tx) error {
	return openAttention(tx.DB).Where("kind = 'connections_overlap'").
		Updates(Attention{Closing: Closing{ClosedAt: tx.Now, Ending: Mended}}).Error
}
