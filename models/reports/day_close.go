package reports

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/money"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// Share is one branch's, connection's, screen's or cashier's part of a day. An ID of zero is what has none.
type Share struct {
	ID         int64
	Name       string
	Connection *connections.Connection
	Totals     Totals
}

// DayClose is the money that moved in a span, four ways.
type DayClose struct {
	Span
	Totals                                      Totals
	ByBranch, ByConnection, ByScreen, ByCashier []*Share
	// Outflows are what went back in the span, whenever its payment was made.
	Outflows []*Movement
	// InDoubt counts the payments in it about which the provider's reports disagree.
	InDoubt int64
	// These are what was settled another way, which is in none of the figures above.
	Handovers      []HandoverLine
	HandoverTotals []HandoverTotal
	// Shifts are those that ended in it.
	Shifts []*Slip
}

// origin is where money was taken, and in what.
type origin struct {
	connection storage.ConnectionID
	charge     int64
	currency   string
	stamp      branches.Stamp
}

func earliestFirst(a, b *Movement) int {
	return cmp.Or(cmp.Compare(a.At, b.At), cmp.Compare(a.Payment.ID, b.Payment.ID))
}

// DayClose adds up the span's payments and outflows themselves.
func (s *Store) DayClose(ctx context.Context, span Span) (report DayClose, err error) {
	db, in := s.db.Read(ctx), lists.RecordFilter{Scope: span.Scope(), Kind: state.Payment, Moved: lists.MovedIn}
	out := in
	out.Moved, report.Span = lists.MovedOut, span
	var returned []*ledger.Record
	if err := out.Query(db).Find(&returned).Error; err != nil {
		return report, err
	}
	if report.Outflows, err = movementsOf(out, db, returned); err != nil {
		return report, err
	}
	slices.SortStableFunc(report.Outflows, earliestFirst)
	moved := map[origin]ledger.Takings{}
	count := func(payment *ledger.Record, takings ledger.Takings) {
		from := origin{payment.ConnectionID, payment.ChargeID, payment.Currency, payment.BranchStamp}
		takings.Add(moved[from], 1)
		takings.Unpaid = 0
		moved[from] = takings
	}
	for _, movement := range report.Outflows {
		count(movement.Payment, movement.Takings())
	}
	err = eachPayment(in.Query(db), func(payment *ledger.Record) {
		count(payment, payment.Takings())
		if payment.State != state.Reversed && (payment.Disputed || payment.AmountsDiffer || payment.Trouble == ledger.Disagreement) {
			report.InDoubt++
		}
	})
	chargeIDs := collect.Map(slices.Collect(maps.Keys(moved)), func(from origin) int64 { return from.charge })
	charges, chargesErr := chargesRungUp(db.Where(storage.Among(db, "id", chargeIDs)))
	dir, dirErr := s.connections.Directory(ctx) // after the payments, so that it has the connection of each
	if err := cmp.Or(err, chargesErr, dirErr); err != nil {
		return report, err
	}
	if report.Handovers, report.HandoverTotals, err = handoversIn(db, dir, span.Scope(), 0); err != nil {
		return report, err
	}
	if report.Shifts, err = s.shiftsIn(ctx, span); err != nil {
		return report, err
	}
	byBranch := map[int64]*Share{}
	byConnection, screens, cashiers := map[int64]*Share{}, map[int64]*Share{}, map[int64]*Share{}
	for from, takings := range moved {
		connection, charge := dir.AnyConnection(from.connection), charges[from.charge]
		add := func(shares map[int64]*Share, share Share) {
			shares[share.ID] = cmp.Or(shares[share.ID], &share)
			shares[share.ID].Totals.add(connection, from.currency, takings)
		}
		branch := dir.BranchOf(from.connection, from.stamp)
		add(byBranch, Share{ID: int64(branch), Name: dir.BranchName(branch)})
		add(byConnection, Share{ID: int64(connection.ID), Connection: connection})
		add(screens, Share{ID: charge.ScreenID, Name: charge.ScreenName})
		add(cashiers, Share{ID: charge.OwnerID, Name: charge.OwnerName})
		report.Totals.add(connection, from.currency, takings)
	}
	report.Totals.sort()
	report.ByBranch = inOrder(byBranch)
	report.ByConnection, report.ByScreen, report.ByCashier = inOrder(byConnection), inOrder(screens), inOrder(cashiers)
	return report, nil
}

// inOrder puts the oldest first, and what has no id last.
func inOrder(shares map[int64]*Share) []*Share {
	for _, share := range shares {
		share.Totals.sort()
	}
	return slices.SortedFunc(maps.Values(shares), func(a, b *Share) int { return cmp.Compare(uint64(a.ID-1), uint64(b.ID-1)) })
}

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

// handoversIn reads those of a scope that stand, oldest first. by is whose they are, or zero for everyone's.
func handoversIn(
	db *gorm.DB, dir *connections.Directory, scope lists.Scope, by int64,
) (lines []HandoverLine, totals []HandoverTotal, err error) {
	err = storage.WhereSet(scope.Viewer.Keep(db.Table("handovers"), branches.Handovers), "done_by_id = ?", by).
		Select("handovers.*, COALESCE((SELECT ref FROM charges WHERE charges.id = handovers.sale_id), '') AS sale_ref").
		Where("created_at >= ? AND created_at < ? AND undone_at = 0", scope.From, scope.Before).Order("id").Scan(&lines).Error
	lines = slices.DeleteFunc(lines, func(line HandoverLine) bool {
		c := dir.AnyConnection(line.ConnectionID)
		return c == nil || c.Mode != scope.Mode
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
