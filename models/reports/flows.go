package reports

import (
	"cmp"
	"context"
	"time"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/state"
)

// Flows is what happened to one currency of a connection in some time.
type Flows struct {
	Taken, Refunded int64
	// RefundedFromBank is the part of Refunded that had already been sent to the bank, and so did not come out of the provider's balance.
	RefundedFromBank int64
	// PaymentFees and PayoutFees are those that were reported. FeesMissing counts the payments that have none.
	PaymentFees, PayoutFees, FeesMissing int64
	// Allowance is what a rate card says will be kept back. It only keeps that from showing as unexplained, and is never given as a fee.
	Allowance int64
	// Sent left for the bank. It is InBank, OnItsWay and Astray together.
	Sent, InBank, OnItsWay, Astray int64
	// Inexact counts the sums that the provider has not given.
	Inexact int64

	hidesFees bool
}

// ReportedFees may be only a part of the fees.
func (f Flows) ReportedFees() int64 { return f.PaymentFees + f.PayoutFees }

// Fees is nil unless all of them are known.
func (f Flows) Fees() *int64 {
	if f.hidesFees || f.FeesMissing > 0 {
		return nil
	}
	return new(f.ReportedFees())
}

// Kept is how much more the provider should hold for it.
func (f Flows) Kept() int64 {
	return f.Taken - f.Refunded + f.RefundedFromBank - f.ReportedFees() - f.Allowance - f.Sent
}

// add adds another's figures, so many times.
func (f *Flows) add(g Flows, times int64) {
	f.Taken += times * g.Taken
	f.Refunded += times * g.Refunded
	f.RefundedFromBank += times * g.RefundedFromBank
	f.PaymentFees += times * g.PaymentFees
	f.PayoutFees += times * g.PayoutFees
	f.FeesMissing += times * g.FeesMissing
	f.Allowance += times * g.Allowance
	f.Sent += times * g.Sent
	f.InBank += times * g.InBank
	f.OnItsWay += times * g.OnItsWay
	f.Astray += times * g.Astray
	f.Inexact += times * g.Inexact
	f.hidesFees = f.hidesFees || g.hidesFees
}

func (f Flows) isEmpty() bool { return f == Flows{hidesFees: f.hidesFees} }

func (t *Trail) payments(when lists.Scope) lists.RecordFilter {
	when.ConnectionID = t.Connection.ID
	return lists.RecordFilter{Scope: when, Kind: state.Payment, Currency: t.Currency}
}

// flows takes a scope that has only times.
func (s *Store) flows(ctx context.Context, t *Trail, when lists.Scope) (Flows, error) {
	totals, sumErr := s.SumPayments(ctx, t.payments(when))
	var moved ledger.Takings
	for _, total := range totals {
		if total.Currency == t.Currency {
			moved = total.Takings
		}
	}
	f, err := s.flowsGiven(ctx, t, when, moved)
	if t.Settles() {
		db := s.db.Read(ctx)
		early := when.OutflowsInTime(db).Where("currency = ? AND amount <= ?", t.Currency, ledger.LargestSummed).
			Where("payment_id IN (?)", db.Table("records").Select("id").Where("unsettled AND connection_id = ?", t.Connection.ID))
		err = cmp.Or(err, sumOfAmounts(early, &f.RefundedFromBank))
		f.RefundedFromBank = f.Refunded - f.RefundedFromBank
	}
	return f, cmp.Or(sumErr, err)
}

// flowsGiven has all but RefundedFromBank, for the payments that moved in the time.
func (s *Store) flowsGiven(ctx context.Context, t *Trail, when lists.Scope, moved ledger.Takings) (f Flows, err error) {
	f = Flows{
		Taken: moved.MoneyIn, Refunded: moved.MoneyOut, Inexact: moved.InexactMoves,
		PaymentFees: moved.ReportedFees, FeesMissing: moved.FeesMissing, hidesFees: !t.ReportsFees(),
	}
	if t.Settles() {
		f.Allowance, err = s.allowance(ctx, t, t.payments(when), moved)
	}
	for _, p := range t.Payouts {
		if when.Covers(p.MovedAt) && !p.IsWithdrawn() {
			f.PayoutFees, f.Sent = f.PayoutFees+p.Amount-p.Net, f.Sent+p.Net
			f.InBank, f.OnItsWay, f.Astray = f.InBank+p.Arrived, f.OnItsWay+p.Awaited(), f.Astray+p.Unexplained()
		}
	}
	dir, dirErr := s.connections.RecentDirectory(ctx)
	if dirErr != nil {
		return f, dirErr
	}
	for _, line := range t.Marked {
		year, month, day := line.Day.Time().Date()
		if when.Covers(calendar.At(time.Date(year, month, day, 12, 0, 0, 0, dir.Zone))) {
			amount, _ := line.AtProvider()
			f.Sent, f.InBank = f.Sent+amount, f.InBank+amount
		}
	}
	return f, err
}

func sumOfAmounts(query *gorm.DB, into *int64) error {
	return query.Select("CAST(COALESCE(SUM(amount), 0) AS BIGINT)").Scan(into).Error
}
