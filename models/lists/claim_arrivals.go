package lists

import (
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"

	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/search"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Arrival is a payment, with the id of the first event that said it was received.
type Arrival struct {
	ledger.Record
	ReceivedBy int64
}

// ReceivedAfter reads the next events, and gives the payments that they made received. reached is zero if there are no more events.
func ReceivedAfter(db *gorm.DB, event int64) (arrivals []Arrival, reached int64, err error) {
	const eventsAtOnce = 2000
	next := db.Table("events").Select("id").Where("id > ?", event).Order("id").Limit(eventsAtOnce)
	if err := db.Table("(?) AS next", next).Select("COALESCE(MAX(id), 0)").Scan(&reached).Error; err != nil || reached == 0 {
		return nil, 0, err
	}
	received := StateGroups[Received]
	first := db.Table("events").Select("MIN(id + 0)").Where("record_id = records.id AND voided_at + 0 = 0 AND state IN ?", received)
	touched := db.Table("events").Select("record_id").Where("id > ? AND id <= ?", event, reached)
	err = db.Table("records").Select("records.*, COALESCE((?), 0) AS received_by", first).Where(storage.FewFirst(db, "id", touched)).
		Where(storage.Unindexed(db, "kind")+" = 'payment' AND state IN ? AND NOT sample", received).Where(ledger.IsNoCopy).
		Order("id + 0").Find(&arrivals).Error
	return arrivals, reached, err
}

// Fitting gives the ids of those that a search by the claim would show as fitting it, in more than their time.
func Fitting(claim search.Claim, arrivals []Arrival, zone *time.Location) (ids []int64) {
	typed := slices.Concat(claim.Words,
		collect.Map(claim.References, func(r search.Reference) string { return r.Typed }),
		collect.Map(claim.Numbers, func(n search.Number) string { return n.Typed }))
	candidates := collect.Map(arrivals, func(p Arrival) search.Candidate {
		ofItsSale := slices.DeleteFunc(slices.Clone(typed), func(word string) bool {
			isReceiptCode := search.MayBeReceiptCode(word) && strings.HasSuffix(p.ChargeRef, word)
			return !isReceiptCode && (p.ChargeOrder == "" || text.Bare(word) != text.Bare(p.ChargeOrder))
		})
		return search.Candidate{
			Amount: p.Amount, Currency: p.Currency, At: p.OccurredAt.Time().In(zone), OnlyDay: p.Dating == ledger.DatedByDay,
			Searchable: p.Searchable, OfItsSale: ofItsSale,
		}
	})
	claim = claim.Among(candidates)
	for i, candidate := range candidates {
		if fit := claim.Fit(candidate); len(fit.Mismatches) == 0 && fit.SharesMoreThanATime() {
			ids = append(ids, arrivals[i].ID)
		}
	}
	return ids
}
