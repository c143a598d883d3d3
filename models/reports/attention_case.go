package reports

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// Case is one of the things that an item is about, as it last stood while it was open.
type Case struct {
	ID          int64
	AttentionID storage.AttentionID
	Kind        ledger.AttentionKind
	// SubjectID is of the record, charge or refund request, and Digest changes when that does.
	SubjectID, Digest int64

	// Amount is what is at risk: for a sale that is short or over, only the difference. It is zero if that is not known.
	Amount   int64
	Currency string
	// Who is the customer, and Reference the order or else the provider's id, as far as either is known.
	Who, Reference string
	HappenedAt     calendar.Instant
	// Its page is its charge's or, with none, its record's.
	RecordID   int64
	RecordKind state.Kind
	ChargeRef  string

	Closing
	// ReopenedAt is set on a closed item's case that has been opened again, in a later item.
	ReopenedAt calendar.Instant
	ReopenedBy string

	// Situation is loaded only for the open cases that are shown, and only where their advice depends on it.
	Situation *Situation `gorm:"-" json:"-"`
}

func (c *Case) Cursor() int64 { return c.ID }

// CanReopen reports that a person's word closed it, and still stands.
func (c *Case) CanReopen() bool { return c.ClosedBy != "" && c.ReopenedAt == 0 }

var casesTable = storage.NewTable[Case]("cases", storage.OnConflictUpdate([]string{"id"}, "excluded.%s"))

func casesOf(db *gorm.DB, item storage.AttentionID) *gorm.DB {
	return db.Model(&Case{}).Where("attention_id = ?", item)
}

func (s *Store) Case(ctx context.Context, item storage.AttentionID, id int64) (*Case, error) {
	return takeCase(s.db.Read(ctx), item, id)
}

func takeCase(db *gorm.DB, item storage.AttentionID, id int64) (*Case, error) {
	return storage.Take[Case](casesOf(db, item).Where("id = ?", id), "There is no such case.")
}

// Cases lists an item's, open and closed, the newest first.
func (s *Store) Cases(ctx context.Context, item storage.AttentionID, request storage.PageRequest) (storage.Page[Case], error) {
	page, err := storage.ReadPage[Case](casesOf(s.db.Read(ctx), item), request)
	return page, cmp.Or(err, s.situate(ctx, page.Items))
}

// casesAtOnce keeps a statement within the number of parameters that it may have.
const casesAtOnce = 500

// listCases makes an item's stored cases those that are open now, and reports that it has added any.
func listCases(tx *storage.Tx, item *Attention) (added bool, err error) {
	source, hasCases := caseSources[item.Kind]
	if !hasCases {
		return false, nil
	}
	var now []struct{ ID, Digest int64 }
	var stored []*Case
	err = cmp.Or(
		source.open(tx.DB, item.Kind, tx.Now).Where("connection_id = ? AND branch_id = ?", item.SubjectID, item.BranchID).
			Order("id").Scan(&now).Error,
		casesOf(tx.DB, item.ID).Select("id, subject_id, digest, closed_at").Find(&stored).Error)
	if err != nil {
		return false, err
	}
	left, digests := map[int64]*Case{}, map[int64]int64{}
	for _, c := range stored {
		left[c.SubjectID] = c
	}
	ids := map[int64]int64{}
	for _, row := range now {
		old := cmp.Or(left[row.ID], &Case{})
		isNew := old.ID == 0 || old.ClosedAt != 0
		if delete(left, row.ID); isNew || old.Digest != row.Digest {
			added, digests[row.ID], ids[row.ID] = added || isNew, row.Digest, old.ID
		}
	}
	for some := range slices.Chunk(slices.Sorted(maps.Keys(digests)), casesAtOnce) {
		cases, err := source.describe(tx.DB, item.Kind, some)
		for _, c := range cases {
			if c.ID, c.AttentionID, c.Kind, c.Digest = ids[c.SubjectID], item.ID, item.Kind, digests[c.SubjectID]; c.ID == 0 {
				c.ID = tx.NextID()
			}
		}
		if err := cmp.Or(err, casesTable.Write(tx, cases)); err != nil {
			return false, err
		}
	}
	maps.DeleteFunc(left, func(_ int64, c *Case) bool { return c.ClosedAt != 0 })
	return added, endCases(tx, item, source, slices.Sorted(maps.Keys(left)))
}

// endCases closes the cases of subjects that no longer have the item's trouble, each with how it ended.
func endCases(tx *storage.Tx, item *Attention, source caseSource, subjects []int64) error {
	for some := range slices.Chunk(subjects, casesAtOnce) {
		endings, err := source.endings(tx.DB, item.Kind, some)
		if err != nil {
			return err
		}
		for ending, alike := range collect.Group(some, func(id int64) Ending { return cmp.Or(endings[id], Withdrawn) }) {
			those := casesOf(tx.DB, item.ID).Where("subject_id IN ?", alike)
			if ending == carriedOn {
				err = cmp.Or(err, those.Delete(&Case{}).Error)
			} else {
				err = cmp.Or(err, those.Updates(Case{Closing: Closing{ClosedAt: tx.Now, Ending: ending}}).Error)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}
