package models

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"maps"
	"slices"
	"strings"

	"gorm.io/gorm"

	"tillhook/models/state"
)

// Total is the takings of one currency and mode. The currency is empty for payments that have not named one.
type Total struct {
	Mode     Mode   `json:"mode"`
	Currency string `json:"currency"`
	Takings
}

// Totals never mixes currencies or modes. The one with most payments comes first.
type Totals []*Total

func (totals *Totals) add(mode Mode, currency string, t Takings) {
	if t == (Takings{}) {
		return
	}
	i := slices.IndexFunc(*totals, func(total *Total) bool { return total.Mode == mode && total.Currency == currency })
	if i < 0 {
		i, *totals = len(*totals), append(*totals, &Total{Mode: mode, Currency: currency})
	}
	(*totals)[i].Add(t, 1)
}

func (totals Totals) sort() Totals {
	slices.SortFunc(totals, func(a, b *Total) int {
		return cmp.Or(cmp.Compare(a.Mode, b.Mode), cmp.Compare(b.Paid, a.Paid), cmp.Compare(a.Currency, b.Currency))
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

const takingsSums = `CAST(SUM(received) AS BIGINT) AS received, CAST(SUM(refunded) AS BIGINT) AS refunded, CAST(SUM(fees) AS BIGINT) AS fees,
	CAST(SUM(paid) AS BIGINT) AS paid, CAST(SUM(unpaid) AS BIGINT) AS unpaid, CAST(SUM(inexact) AS BIGINT) AS inexact`

// SumPayments adds up a list of payments: from the running sums where they can express the filter, and otherwise row by row.
func (s *Store) SumPayments(ctx context.Context, f RecordFilter) (totals Totals, err error) {
	var rows []takingsRow
	coarse := RecordFilter{Scope: f.Scope, Kind: state.Payment, State: f.State, Currency: f.Currency, Role: f.Role}
	if f == coarse && f.Search == "" && f.From == quarterOf(f.From) && f.Before == quarterOf(f.Before) && (f.State == Received || f.State == "") {
		err = whereSet(f.narrow(s.read(ctx).Table("takings"), "quarter"), "currency = ?", f.Currency).
			Select("connection_id, currency, " + takingsSums).Group("connection_id, currency").Scan(&rows).Error
	} else {
		sums := map[takingsKey]*takingsRow{}
		err = s.eachPayment(ctx, f, func(r *Record) {
			key := takingsKey{ConnectionID: r.ConnectionID, Currency: r.Currency}
			sums[key] = cmp.Or(sums[key], &takingsRow{Key: key})
			sums[key].Add(r.Takings(), 1)
		})
		rows = mapped(valuesOf(sums), func(row *takingsRow) takingsRow { return *row })
	}
	if err != nil {
		return nil, err
	}
	dir, err := s.Directory(ctx)
	if err != nil {
		return nil, err
	}
	for _, row := range rows {
		if f.State == Received {
			row.Unpaid = 0
		}
		totals.add(dir.AnyConnection(row.Key.ConnectionID).Mode, row.Key.Currency, row.Takings)
	}
	return totals.sort(), nil
}

// eachPayment visits the matches in one query, with just the members that totals need.
func (s *Store) eachPayment(ctx context.Context, f RecordFilter, visit func(*Record)) error {
	return eachRow(f.query(s.read(ctx)).Select("connection_id, charge_id, state, amount, fee, currency, refunded_amount, sample, superseded"), func(rows *sql.Rows) error {
		r := Record{Kind: state.Payment}
		err := rows.Scan(&r.ConnectionID, &r.ChargeID, &r.State, &r.Amount, &r.Fee, &r.Currency, &r.RefundedAmount, &r.Sample, &r.Superseded)
		visit(&r)
		return err
	})
}

// Bar is one part of a span, for the charts.
type Bar struct {
	Span
	Received   map[string]int64 // by currency
	Deliveries map[Signature]int64
}

// Overview is a span's figures.
type Overview struct {
	Span
	Totals Totals
	Bars   []Bar
}

// byBar joins a table of running sums to the numbers of the bars that its rows fall in.
func byBar(db *gorm.DB, table string, bars []Bar) *gorm.DB {
	edges := make([]string, len(bars))
	for i, bar := range bars {
		edges[i] = fmt.Sprintf("SELECT %d AS bar, %d AS starts, %d AS ends", i, At(bar.From), At(bar.Before))
	}
	joined := db.Table("(" + strings.Join(edges, " UNION ALL ") + ") AS bars").Joins("CROSS JOIN " + table).Where("quarter >= starts AND quarter < ends")
	return Scope{Mode: bars[0].Mode}.narrow(joined, "quarter")
}

// Overview reads the running sums, so its cost does not grow with the number of payments.
func (s *Store) Overview(ctx context.Context, span Span) (Overview, error) {
	o := Overview{Span: span, Bars: mapped(span.Bars(), func(part Span) Bar { return Bar{part, map[string]int64{}, map[Signature]int64{}} })}
	var takings []struct {
		Bar      int
		Currency string
		Takings
	}
	var traffic []struct {
		Bar       int
		Signature Signature
		Total     int64
	}
	err := cmp.Or(
		byBar(s.read(ctx), "takings", o.Bars).Select("bar, currency, "+takingsSums).Group("bar, currency").Scan(&takings).Error,
		byBar(s.read(ctx), "traffic", o.Bars).Select("bar, signature, CAST(SUM(total) AS BIGINT) AS total").Group("bar, signature").Scan(&traffic).Error)
	for _, row := range takings {
		o.Bars[row.Bar].Received[row.Currency] = row.Received
		o.Totals.add(span.Mode, row.Currency, row.Takings)
	}
	for _, row := range traffic {
		o.Bars[row.Bar].Deliveries[row.Signature] = row.Total
	}
	o.Totals.sort()
	return o, err
}

// Share is one connection's, screen's or cashier's part of a day. An ID of zero is what has none.
type Share struct {
	ID     int64
	Name   string
	Totals Totals
}

// DayClose is the money received in a span, three ways.
type DayClose struct {
	Span
	Totals                            Totals
	ByConnection, ByScreen, ByCashier []*Share
	// Refunds are those completed in the span, whenever their payments were made.
	Refunds []*Record
}

// RefundedThatDay is what the Refunds come to.
func (d DayClose) RefundedThatDay() (totals Totals) {
	for _, refund := range d.Refunds {
		if summable(refund.Amount) {
			totals.add(d.Mode, refund.Currency, Takings{Refunded: *refund.Amount})
		}
	}
	return totals
}

// DayClose adds up the span's payments themselves.
func (s *Store) DayClose(ctx context.Context, span Span) (DayClose, error) {
	report, received := DayClose{Span: span}, RecordFilter{Scope: span.Scope(), Kind: state.Payment, State: Received}
	var charges []*Charge
	if err := s.read(ctx).Select("id, screen_id, screen_name, owner_id, owner_name").Where("id IN (?)", received.query(s.read(ctx)).Select("charge_id")).Find(&charges).Error; err != nil {
		return report, err
	}
	chargeNumbered := grouped(charges, func(c *Charge) int64 { return c.ID })
	connections, screens, cashiers := map[int64]*Share{}, map[int64]*Share{}, map[int64]*Share{}
	err := s.eachPayment(ctx, received, func(r *Record) {
		add := func(shares map[int64]*Share, id int64, name string) {
			shares[id] = cmp.Or(shares[id], &Share{ID: id, Name: name})
			shares[id].Totals.add(span.Mode, r.Currency, r.Takings())
		}
		charge := append(chargeNumbered[r.ChargeID], &Charge{})[0]
		add(connections, int64(r.ConnectionID), "")
		add(screens, int64(charge.ScreenID), charge.ScreenName)
		add(cashiers, charge.Owner.ID, charge.Owner.Name)
		report.Totals.add(span.Mode, r.Currency, r.Takings())
	})
	report.Totals.sort()
	report.ByConnection, report.ByScreen, report.ByCashier = inOrder(connections), inOrder(screens), inOrder(cashiers)
	refunds := RecordFilter{Scope: span.Scope(), Kind: state.Refund, State: state.Completed}.query(s.read(ctx)).Where(`NOT sample AND EXISTS (SELECT 1 FROM records AS paid
		WHERE paid.provider_ref = records.payment_ref AND paid.connection_id = records.connection_id AND paid.kind = 'payment' AND paid.state <> '' AND NOT paid.superseded)`)
	return report, cmp.Or(err, refunds.Order("occurred_at").Find(&report.Refunds).Error)
}

// inOrder puts the oldest first, and what has no id last.
func inOrder(shares map[int64]*Share) []*Share {
	for _, share := range shares {
		share.Totals.sort()
	}
	return slices.SortedFunc(maps.Values(shares), func(a, b *Share) int { return cmp.Compare(uint64(a.ID-1), uint64(b.ID-1)) })
}

// Health is how a connection is doing.
type Health struct {
	*Connection
	LastWebhook *Delivery // nil until one has come
	// Rejecting says that the last webhook to one of its endpoints was rejected.
	Rejecting   bool
	LastGoodRun *Reconciliation // nil until one has read everything
}

// Health reports on each connection of the mode.
func (s *Store) Health(ctx context.Context, dir *Directory, mode Mode) (all []Health, err error) {
	webhooks, err := s.LastWebhooks(ctx)
	for _, c := range dir.Connections {
		if c.Mode != mode {
			continue
		}
		health := Health{Connection: c}
		for _, endpoint := range c.Endpoints {
			d := webhooks[endpoint.ID]
			if d == nil {
				continue
			}
			if health.LastWebhook == nil || d.ID > health.LastWebhook.ID {
				health.LastWebhook = d
			}
			health.Rejecting = health.Rejecting || (d.Outcome == Rejected && d.Address != AddressSelf && endpoint.Enabled)
		}
		var runs []*Reconciliation
		err = cmp.Or(err, s.read(ctx).Where("connection_id = ? AND state = ?", c.ID, RunDone).Order("id DESC").Limit(1).Find(&runs).Error)
		health.LastGoodRun = append(runs, nil)[0]
		all = append(all, health)
	}
	return all, err
}

// HasTakenMoney reports whether any payment but a sample has ever been received.
func (s *Store) HasTakenMoney(ctx context.Context) (bool, error) {
	var quarters []Instant
	err := s.read(ctx).Table("takings").Where("paid > 0").Limit(1).Pluck("quarter", &quarters).Error
	return len(quarters) > 0, err
}
