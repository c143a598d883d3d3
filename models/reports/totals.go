package reports

import (
	"cmp"
	"context"
	"database/sql"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// Total is the takings of one currency and mode. The currency is empty for payments that have not named one.
type Total struct {
	Mode     connections.Mode `json:"mode"`
	Currency string           `json:"currency"`
	ledger.Takings

	// feesGiven says that some of it is at a provider that reports fees.
	feesGiven bool
}

// Fees is nil unless each payment's has been reported. Every page, route and mail takes a total's fees from here.
func (t *Total) Fees() *int64 {
	if !t.feesGiven || t.FeesMissing > 0 {
		return nil
	}
	return new(t.ReportedFees)
}

// Kept is what moved, less fees. It is nil where those are not known.
func (t *Total) Kept() *int64 {
	if t.Fees() == nil {
		return nil
	}
	return new(t.NetMoved() - t.ReportedFees)
}

// Totals never mixes currencies or modes. The one with most payments comes first.
type Totals []*Total

func (totals *Totals) add(c *connections.Connection, currency string, t ledger.Takings) {
	if t == (ledger.Takings{}) {
		return
	}
	i := slices.IndexFunc(*totals, func(total *Total) bool { return total.Mode == c.Mode && total.Currency == currency })
	if i < 0 {
		i, *totals = len(*totals), append(*totals, &Total{Mode: c.Mode, Currency: currency})
	}
	total := (*totals)[i]
	total.Add(t, 1)
	total.feesGiven = total.feesGiven || c.Provider.Info().ReportsFees
}

func (totals Totals) sort() Totals {
	slices.SortFunc(totals, func(a, b *Total) int {
		return cmp.Or(cmp.Compare(a.Mode, b.Mode), cmp.Compare(b.Paid, a.Paid),
			cmp.Compare(b.PaymentsIn, a.PaymentsIn), cmp.Compare(a.Currency, b.Currency))
	})
	return totals
}

// Counts is how many payments were received, and how many ended otherwise, in any currency.
func (totals Totals) Counts() (paid, unpaid int64) {
	for _, total := range totals {
		paid, unpaid = paid+total.Paid, unpaid+total.Unpaid
	}
	return paid, unpaid
}

const takingsSums = `CAST(SUM(received) AS BIGINT) AS received, CAST(SUM(refunded) AS BIGINT) AS refunded,
	CAST(SUM(fees) AS BIGINT) AS fees, CAST(SUM(fees_missing) AS BIGINT) AS fees_missing,
	CAST(SUM(paid) AS BIGINT) AS paid, CAST(SUM(unpaid) AS BIGINT) AS unpaid, CAST(SUM(inexact) AS BIGINT) AS inexact,
	CAST(SUM(money_in) AS BIGINT) AS money_in, CAST(SUM(money_out) AS BIGINT) AS money_out,
	CAST(SUM(payments_in) AS BIGINT) AS payments_in, CAST(SUM(inexact_moves) AS BIGINT) AS inexact_moves,
	CAST(SUM(priced) AS BIGINT) AS priced, CAST(SUM(card_fees) AS BIGINT) AS card_fees, CAST(SUM(withheld) AS BIGINT) AS withheld`

// takingsFor keeps a table of running sums to the viewer.
func takingsFor(viewer people.Viewer, table *gorm.DB) *gorm.DB {
	if viewer.Limited() { // this adds nothing to the rule, but lets an index by connection answer
		holders := viewer.Keep(table.Session(&gorm.Session{NewDB: true}).Table("connections").Select("id"), branches.Holders)
		table = table.Where(storage.FewFirst(table, "connection_id", holders))
	}
	return viewer.Keep(table, branches.Stamped)
}

// SumPayments adds up a list of payments, and what went back in the list's time from any payments that are like them.
func (s *Store) SumPayments(ctx context.Context, f lists.RecordFilter) (totals Totals, err error) {
	rows, err := s.SumByConnection(ctx, f)
	if err != nil {
		return nil, err
	}
	named := collect.Map(rows, func(row *TakingsRow) storage.ConnectionID { return row.Key.ConnectionID })
	dir, err := s.connections.DirectoryKnowing(ctx, named)
	if err != nil {
		return nil, err
	}
	for _, row := range rows {
		if f.State == lists.Received || f.Moved != "" {
			row.Unpaid = 0
		}
		totals.add(dir.AnyConnection(row.Key.ConnectionID), row.Key.Currency, row.Takings)
	}
	return totals.sort(), nil
}

// SumByConnection reads the running sums where they can express the filter, and otherwise goes row by row.
func (s *Store) SumByConnection(ctx context.Context, f lists.RecordFilter) (rows []*TakingsRow, err error) {
	if f.State == lists.Received && f.Moved == "" { // a payment that was later reversed is still money that came in
		f.State = ""
	}
	f.Moved = ""
	coarse := lists.RecordFilter{Scope: f.Scope, Connections: f.Connections, Kind: state.Payment, Currency: f.Currency}
	if f == coarse && f.Search == "" && f.From == quarterOf(f.From) && f.Before == quarterOf(f.Before) {
		return readRunningSums(s.db.Read(ctx), f, calendar.At(s.db.Now()), false)
	}
	sums := runningSums{}
	err = cmp.Or(
		eachPayment(f.Query(s.db.Read(ctx)), func(r *ledger.Record) { sums.add(wholeOf(r.ConnectionID, r.Currency), r.Takings(), 1) }),
		eachOutflow(f.Outflows(s.db.Read(ctx)), func(o ledger.Outflow) { sums.add(wholeOf(o.ConnectionID, o.Currency), o.Takings(), 1) }))
	return sums.rows(), err
}

// eachPayment visits a query's payments, with just the members that totals need.
func eachPayment(query *gorm.DB, visit func(*ledger.Record)) error {
	const columns = `connection_id, charge_id, occurred_at, state, amount, fee, currency,
		refunded_amount, sample, ownership, card_id, card_fee, card_withheld, branch_stamp, disputed, amounts_differ, trouble`
	return storage.EachRow(query.Select(columns), func(rows *sql.Rows) error {
		r := ledger.Record{Kind: state.Payment}
		err := rows.Scan(&r.ConnectionID, &r.ChargeID, &r.OccurredAt, &r.State, &r.Amount, &r.Fee, &r.Currency,
			&r.RefundedAmount, &r.Sample, &r.Ownership, &r.Price.CardID, &r.Price.Fee, &r.Price.Withheld, &r.BranchStamp,
			&r.Disputed, &r.AmountsDiffer, &r.Trouble)
		visit(&r)
		return err
	})
}

// eachOutflow is eachPayment for outflows.
func eachOutflow(query *gorm.DB, visit func(ledger.Outflow)) error {
	return storage.EachRow(query.Select("connection_id, moved_at, amount, currency, branch_stamp"), func(rows *sql.Rows) error {
		var o ledger.Outflow
		err := rows.Scan(&o.ConnectionID, &o.MovedAt, &o.Amount, &o.Currency, &o.BranchStamp)
		visit(o)
		return err
	})
}

// HasTakenMoney reports whether any payment but a sample has ever been received.
func (s *Store) HasTakenMoney(ctx context.Context, viewer people.Viewer) (bool, error) {
	var quarters []calendar.Instant
	err := takingsFor(viewer, s.db.Read(ctx).Table("takings")).Where("payments_in > 0").Limit(1).Pluck("quarter", &quarters).Error
	return len(quarters) > 0, err
}
