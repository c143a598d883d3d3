package reports

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/sales"
	"tillhook/models/state"
)

// Share is one connection's, screen's or cashier's part of a day. An ID of zero is what has none.
type Share struct {
	ID     int64
	Name   string
	Totals Totals
}

// DayClose is the money that moved in a span, three ways.
type DayClose struct {
	Span
	Totals                            Totals
	ByConnection, ByScreen, ByCashier []*Share
	// Outflows are what went back in the span, whenever its payment was made, and Refunds those of them that have a record.
	Outflows []*Movement
	Refunds  []*ledger.Record
}

// RefundedThatDay is what the Refunds come to.
func (d DayClose) RefundedThatDay() (totals Totals) {
	for _, refund := range d.Refunds {
		if ledger.Summable(refund.Amount) {
			totals.add(d.Mode, refund.Currency, ledger.Takings{Refunded: *refund.Amount})
		}
	}
	return totals
}

// DayClose adds up the span's payments and outflows themselves.
func (s *Store) DayClose(ctx context.Context, span Span) (report DayClose, err error) {
	db, in := s.db.Read(ctx), lists.RecordFilter{Scope: span.Scope(), Kind: state.Payment, Moved: lists.MovedIn}
	out, either := in, in
	out.Moved, either.Moved, report.Span = lists.MovedOut, lists.MovedEither, span
	var charges []*sales.Charge
	var returned []*ledger.Record
	err = cmp.Or(
		db.Select("id, screen_id, screen_name, owner_id, owner_name").
			Where("id IN (?)", either.Query(db).Select("charge_id")).Find(&charges).Error,
		out.Query(db).Find(&returned).Error,
		db.Where("id IN (?)", out.Outflows(db).Select("refund_id")).Order("occurred_at").Find(&report.Refunds).Error)
	if err != nil {
		return report, err
	}
	if report.Outflows, err = movementsOf(out, db, returned); err != nil {
		return report, err
	}
	slices.SortStableFunc(report.Outflows, func(a, b *Movement) int { return cmp.Compare(a.At, b.At) })
	chargeNumbered := collect.Group(charges, (*sales.Charge).Cursor)
	connections, screens, cashiers := map[int64]*Share{}, map[int64]*Share{}, map[int64]*Share{}
	count := func(payment *ledger.Record, takings ledger.Takings) {
		takings.Unpaid = 0
		add := func(shares map[int64]*Share, id int64, name string) {
			shares[id] = cmp.Or(shares[id], &Share{ID: id, Name: name})
			shares[id].Totals.add(span.Mode, payment.Currency, takings)
		}
		charge := append(chargeNumbered[payment.ChargeID], &sales.Charge{})[0]
		add(connections, int64(payment.ConnectionID), "")
		add(screens, int64(charge.ScreenID), charge.ScreenName)
		add(cashiers, charge.Owner.ID, charge.Owner.Name)
		report.Totals.add(span.Mode, payment.Currency, takings)
	}
	err = eachPayment(in.Query(db), func(payment *ledger.Record) { count(payment, payment.Takings()) })
	for _, movement := range report.Outflows {
		count(movement.Payment, movement.Takings())
	}
	report.Totals.sort()
	report.ByConnection, report.ByScreen, report.ByCashier = inOrder(connections), inOrder(screens), inOrder(cashiers)
	return report, err
}

// inOrder puts the oldest first, and what has no id last.
func inOrder(shares map[int64]*Share) []*Share {
	for _, share := range shares {
		share.Totals.sort()
	}
	return slices.SortedFunc(maps.Values(shares), func(a, b *Share) int { return cmp.Compare(uint64(a.ID-1), uint64(b.ID-1)) })
}
