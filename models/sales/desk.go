package sales

import (
	"context"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/storage"
)

// Desk is what a till shows around its keypad.
type Desk struct {
	Screens []*Screen
	Codes   []*StaticCode
	// Today has the latest sales in which the cashier made an attempt that day, newest first. A link is a sale once money has come.
	Today []CashiersSale
	// LeftBehind has the last attempt of each sale that still needs the cashier's eye.
	LeftBehind []*Charge
}

// CashiersSale is a sale, by its last attempt, with one cashier's part in it.
type CashiersSale struct {
	*Charge
	// Taken is what came in on that cashier's own attempts in the day, less what went back. Their total counts the same.
	Taken int64
}

// Desk takes one round trip, for the day between the times.
func (s *Store) Desk(ctx context.Context, t Till, from, before calendar.Instant) (d Desk, err error) {
	const mostListed = 30
	db, now := s.db.Read(ctx), calendar.At(s.db.Now())
	listed := t.Viewer.Keep(db.Model(&Charge{}), branches.Stamped).Select("CASE WHEN first_id = 0 THEN id ELSE first_id END AS sale_id").
		Where("owner_id = ? AND created_at >= ? AND (link_ref = '' OR sale_moves > 0)", t.Cashier.ID, from).
		Group("sale_id").Order("MAX(id) DESC").Limit(mostListed)
	if t.Confined {
		listed = listed.Where(onDevice, t.Device)
	}
	attemptIDs := db.Raw("WITH listed AS (?) SELECT sale_id FROM listed "+
		"UNION SELECT id FROM charges WHERE first_id IN (SELECT sale_id FROM listed) AND first_id <> 0", listed)
	paid := func() *gorm.DB {
		return db.Model(&ledger.Record{}).Where("charge_id IN (?) AND charge_id <> 0", attemptIDs)
	}
	var saleIDs []int64
	var attempts []*Charge
	var payments []*ledger.Record
	var outflows []ledger.Outflow
	err = s.db.ReadTogether(ctx,
		storage.Into(&d.Screens, screens(db, t.Viewer).Order("id")), storage.Into(&d.Codes, staticCodes(db, t.Viewer, false)),
		storage.Into(&d.LeftBehind, t.leftBehind(db, now)),
		storage.Into(&saleIDs, listed), storage.Into(&attempts, db.Where("id IN (?)", attemptIDs).Order("id")),
		storage.Into(&payments, paid()), storage.Into(&outflows, db.Where("payment_id IN (?)", paid().Select("id"))))
	if err != nil {
		return d, err
	}
	d.LeftBehind = asOf(d.LeftBehind, now)
	byPayment := collect.Group(outflows, func(o ledger.Outflow) int64 { return o.PaymentID })
	for _, p := range payments {
		p.Outflows = byPayment[p.ID]
	}
	bySale := collect.Group(asOf(attempts, now), (*Charge).SaleID)
	byCharge := collect.Group(payments, func(p *ledger.Record) int64 { return p.ChargeID })
	// A sale that was made between two of the reads has pushed the oldest off the list.
	for _, id := range slices.DeleteFunc(saleIDs, func(id int64) bool { return bySale[id] == nil }) {
		sale := CashiersSale{Charge: bySale[id][len(bySale[id])-1]}
		for _, attempt := range bySale[id] {
			if attempt.Owner.ID == t.Cashier.ID && t.Has(attempt) {
				sale.Taken += netMoved(byCharge[attempt.ID], attempt.Currency, from, before)
			}
		}
		d.Today = append(d.Today, sale)
	}
	return d, nil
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
