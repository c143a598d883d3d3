package lists

import (
	"context"

	"gorm.io/gorm"

	"tillhook/models/ledger"
	"tillhook/models/storage"
)

// Tally counts deliveries.
type Tally struct {
	Total      int64
	Newest     storage.DeliveryID
	Signatures map[ledger.Signature]int64
	Outcomes   map[ledger.Outcome]int64
}

// MostGlancedAt is how many deliveries can be counted while a page is drawn.
const MostGlancedAt = 10_000

// GlanceAtDeliveries is TallyDeliveries for no more than the newest MostGlancedAt.
func (s *Store) GlanceAtDeliveries(ctx context.Context, filter DeliveryFilter) (Tally, error) {
	db := s.db.Read(ctx)
	newest := filter.listQuery(db).between(0, 0).Select("id, signature, outcome").Order("id DESC").Limit(MostGlancedAt)
	if newest.Error != nil {
		return Tally{}, newest.Error
	}
	return tallyOf(db.Table("(?) AS newest", newest))
}

// TallyDeliveries counts the matches, by signature and by outcome.
func (s *Store) TallyDeliveries(ctx context.Context, filter DeliveryFilter) (Tally, error) {
	return TallyDeliveries(s.db.Read(ctx), filter)
}

// TallyDeliveries counts a filter's deliveries, on a reader or in a transaction.
func TallyDeliveries(db *gorm.DB, filter DeliveryFilter) (Tally, error) {
	return tallyOf(filter.listQuery(db).between(0, 0))
}

func tallyOf(deliveries *gorm.DB) (Tally, error) {
	var groups []struct {
		Signature ledger.Signature
		Outcome   ledger.Outcome
		Total     int64
		Newest    storage.DeliveryID
	}
	err := deliveries.Select("signature, outcome, COUNT(*) AS total, MAX(id) AS newest").Group("signature, outcome").Scan(&groups).Error
	tally := Tally{Signatures: map[ledger.Signature]int64{}, Outcomes: map[ledger.Outcome]int64{}}
	for _, group := range groups {
		tally.Total += group.Total
		tally.Newest = max(tally.Newest, group.Newest)
		tally.Signatures[group.Signature] += group.Total
		tally.Outcomes[group.Outcome] += group.Total
	}
	return tally, err
}
