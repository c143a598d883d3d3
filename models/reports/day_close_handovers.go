package reports

import (
	"maps"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/money"
)

// HandoverLine is money that was settled another way, with its sale's id. That is empty for a payment with no sale.
type HandoverLine struct {
	ledger.Handover
	SaleRef string
}

// HandoverTotal adds them up in one currency.
type HandoverTotal struct {
	Currency          string
	Taken, HandedBack int64
}

// Net is how much more the shop's own drawer should hold.
func (t HandoverTotal) Net() int64 { return t.Taken - t.HandedBack }

// handoversIn reads those of a span that stand, oldest first.
func handoversIn(db *gorm.DB, dir *connections.Directory, span Span) (lines []HandoverLine, totals []HandoverTotal, err error) {
	err = db.Table("handovers").Select("handovers.*, COALESCE(charges.ref, '') AS sale_ref").
		Joins("LEFT JOIN charges ON charges.id = handovers.sale_id").
		Where("handovers.created_at >= ? AND handovers.created_at < ? AND undone_at = 0", calendar.At(span.From), calendar.At(span.Before)).
		Order("handovers.id").Scan(&lines).Error
	lines = slices.DeleteFunc(lines, func(line HandoverLine) bool {
		c := dir.AnyConnection(line.ConnectionID)
		return c == nil || c.Mode != span.Mode
	})
	byCurrency := map[string]HandoverTotal{}
	for _, line := range lines {
		total := byCurrency[line.Currency]
		if total.Currency = line.Currency; line.WentBack() {
			total.HandedBack = money.Add(total.HandedBack, line.Amount)
		} else {
			total.Taken = money.Add(total.Taken, line.Amount)
		}
		byCurrency[line.Currency] = total
	}
	for _, currency := range slices.Sorted(maps.Keys(byCurrency)) {
		totals = append(totals, byCurrency[currency])
	}
	return lines, totals, err
}
