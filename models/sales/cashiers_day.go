package sales

import (
	"context"
	"slices"

	"tillhook/models/calendar"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/storage"
)

// CashiersSale is a sale, by its last attempt, with one cashier's part in it.
type CashiersSale struct {
	*Charge
	// Taken is what came in on that cashier's own attempts in the day, less what went back. Their total counts the same.
	Taken int64
}

// SalesOfDay lists the latest sales in which the cashier made an attempt that day, newest first. A link is a sale once money has come.
func (s *Store) SalesOfDay(ctx context.Context, cashier storage.Owner, from, before calendar.Instant) ([]CashiersSale, error) {
	const mostListed = 30
	db := s.db.Read(ctx)
	var saleIDs []int64
	err := db.Model(&Charge{}).Select("CASE WHEN first_id = 0 THEN id ELSE first_id END AS sale_id").
		Where("owner_id = ? AND created_at >= ? AND (link_ref = '' OR sale_moves > 0)", cashier.ID, from).
		Group("sale_id").Order("MAX(id) DESC").Limit(mostListed).Scan(&saleIDs).Error
	if err != nil || len(saleIDs) == 0 {
		return nil, err
	}
	ofSales := db.Where("id IN ? OR (first_id IN ? AND first_id <> 0)", saleIDs, saleIDs)
	attempts, err := findCharges(ofSales.Order("id"), calendar.At(s.db.Now()))
	if err != nil {
		return nil, err
	}
	own := slices.DeleteFunc(slices.Clone(attempts), func(c *Charge) bool { return c.Owner.ID != cashier.ID })
	payments, err := ledger.PaymentsByCharge.Find(db, collect.Map(own, (*Charge).Cursor))
	if err != nil {
		return nil, err
	}
	if err := ledger.LoadOutflows(db, payments, false); err != nil {
		return nil, err
	}
	bySale, byCharge := collect.Group(attempts, (*Charge).SaleID), collect.Group(payments, func(p *ledger.Record) int64 { return p.ChargeID })
	return collect.Map(saleIDs, func(id int64) CashiersSale {
		sale := CashiersSale{Charge: bySale[id][len(bySale[id])-1]}
		for _, attempt := range bySale[id] {
			sale.Taken += netMoved(byCharge[attempt.ID], attempt.Currency, from, before)
		}
		return sale
	}), nil
}

// netMoved is what came in on the payments in a span, less what went back, in one currency.
func netMoved(payments []*ledger.Record, currency string, from, before calendar.Instant) (net int64) {
	count := func(at calendar.Instant, in string, takings ledger.Takings) {
		if in == currency && from <= at && at < before {
			net += takings.NetMoved()
		}
	}
	for _, p := range payments {
		count(p.OccurredAt, p.Currency, p.Takings())
		for _, outflow := range p.Outflows {
			count(outflow.MovedAt, outflow.Currency, outflow.Takings())
		}
	}
	return net
}
