package reports

import (
	"cmp"
	"context"

	"gorm.io/gorm"

	"tillhook/models/alerts"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/phrase"
	"tillhook/models/refunds"
	"tillhook/models/storage"
)

// Dismissal is a person's word that an item, or one of its cases, has been dealt with.
type Dismissal struct {
	Item storage.AttentionID
	// Case is zero for the whole item.
	Case int64
	// Seen is how many cases the item had on their page, or zero. It is refused if there are more by now, so that none is closed unseen.
	Seen int64
	// SeenDigest is the item's or the case's on their page, or zero.
	SeenDigest int64
	Note, By   string
}

var errChangedMeanwhile = errs.Conflict("", "This has changed meanwhile. Look at it again before you close it.")

// changeItem gives a change the item as it stands now, and then brings the inbox up to date with it.
func (s *Store) changeItem(
	ctx context.Context, id storage.AttentionID, change func(*storage.Tx, *connections.Directory, *Attention) error,
) (item *Attention, err error) {
	if err := s.ReviewAttention(ctx); err != nil { // which a refusal would undo
		return nil, err
	}
	err = s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		if err := s.review(tx, dir); err != nil {
			return err
		}
		if item, err = storage.Take[Attention](tx.DB.Where("id = ?", id), "There is no such item."); err != nil {
			return err
		}
		if err := change(tx, dir, item); err != nil {
			return err
		}
		tx.Changed(storage.TopicAttention)
		tx.Changed(storage.TopicRecords) // a failure's own page says that it has been dealt with
		return s.review(tx, dir)
	})
	return item, err
}

// CloseAttention closes an item, or one case. An item closes with its last case.
func (s *Store) CloseAttention(ctx context.Context, d Dismissal) (*Attention, error) {
	note, err := errs.Required{
		Field: "note", Limit: errs.MaxReasonLength,
		Missing: "Enter a note.", TooLong: "Enter a note of at most {limit} characters; this has {length}.",
	}.Clean(d.Note)
	if err != nil {
		return nil, err
	}
	return s.changeItem(ctx, d.Item, func(tx *storage.Tx, dir *connections.Directory, item *Attention) error {
		closing, what := Closing{ClosedAt: tx.Now, ClosedBy: d.By, Note: note}, item.Title.Said()
		switch {
		case !item.MayBeClosedByHand():
			return errs.Conflict("", "This closes once each refund has been approved and made, or declined.")
		case d.Case != 0:
			c, err := takeCase(tx.DB, item.ID, d.Case)
			if err != nil {
				return err
			}
			if what = c.audited(); c.ClosedAt != 0 {
				return errs.Conflict("", "That case has already been closed.")
			}
			if d.SeenDigest != 0 && d.SeenDigest != c.Digest {
				return errChangedMeanwhile
			}
		case item.ClosedAt != 0:
			return errs.Conflict("", "That item has already been closed.")
		case item.HasCases() && d.Seen != 0 && item.Total > d.Seen:
			return errs.Conflict("", "More has been added to this item meanwhile. Look at it again before you close it.")
		case d.SeenDigest != 0 && d.SeenDigest != item.Digest:
			return errChangedMeanwhile
		}
		tx.Audit("attention.closed", item.ID.String(), what, phrase.Verbatim(note))
		if err := closeCases(tx, item, d.Case, closing); err != nil || (d.Case != 0 && item.Total > 1) {
			return err
		}
		item.Closing = closing
		if item.Kind == ClaimKept {
			return s.saveItem(tx, dir, item, false)
		}
		return cmp.Or(s.saveItem(tx, dir, item, false), s.alerts.Tell(tx, []alerts.News{item.news()}))
	})
}

// MayBeClosedByHand is false where a note would leave a colleague waiting for an answer.
func (s Symptom) MayBeClosedByHand() bool { return s.Kind != refunds.Asked }

// closeCases closes one case or, given none, all that are open.
func closeCases(tx *storage.Tx, item *Attention, id int64, closing Closing) error {
	chosen := func() *gorm.DB { return storage.WhereSet(casesOf(tx.DB, item.ID).Where("closed_at = 0"), "id = ?", id) }
	if table := caseSources[item.Kind].table; table != "" {
		if err := tx.DB.Table(table).Where("id IN (?)", chosen().Select("subject_id")).Update("dismissed", true).Error; err != nil {
			return err
		}
	}
	return chosen().Updates(Case{Closing: closing}).Error
}

// audited names a case in the audit trail.
func (c *Case) audited() phrase.Phrase {
	return phrase.List(phrase.Verbatim(cmp.Or(c.ChargeRef, ledger.RecordID(c.RecordKind, c.RecordID))), money.Said(c.Amount, c.Currency))
}

// ReopenCase takes back a person's closing. The case joins its kind's open item, or opens a new one.
func (s *Store) ReopenCase(ctx context.Context, id storage.AttentionID, caseID int64, by string) error {
	_, err := s.changeItem(ctx, id, func(tx *storage.Tx, _ *connections.Directory, item *Attention) error {
		c, err := takeCase(tx.DB, item.ID, caseID)
		if err != nil {
			return err
		}
		if !c.CanReopen() {
			return errs.Conflict("", "That case is open already, or closed by itself.")
		}
		source := caseSources[item.Kind]
		// Each closing of it is taken back, or a later one would keep it shut.
		closings := tx.DB.Model(&Case{}).Where("subject_id = ? AND kind = ? AND closed_by <> '' AND reopened_at = 0", c.SubjectID, c.Kind)
		err = closings.Updates(Case{ReopenedAt: tx.Now, ReopenedBy: by}).Error
		if source.table != "" && err == nil {
			err = tx.DB.Table(source.table).Where("id = ? AND trouble = ?", c.SubjectID, c.Kind).Update("dismissed", false).Error
		}
		var open int64
		if err := cmp.Or(err, source.open(tx.DB, c.Kind, tx.Now).Where("id = ?", c.SubjectID).Count(&open).Error); err != nil {
			return err
		}
		if open == 0 {
			return errs.Conflict("", "That no longer needs attention, so it stays closed. Its own page says how it stands.")
		}
		tx.Audit("attention.reopened", item.ID.String(), c.audited())
		return nil
	})
	return err
}
