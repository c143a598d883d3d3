package reports

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/internal/collect"
	"tillhook/models/lists"
	"tillhook/models/storage"
)

// Bar is one part of a span, for the charts.
type Bar struct {
	Span
	Values map[string]int64
}

func barsOf(span Span) []Bar {
	return collect.Map(span.Bars(), func(part Span) Bar { return Bar{part, map[string]int64{}} })
}

// Overview is a span's figures.
type Overview struct {
	Span
	Totals Totals
	// WeekBefore is what had moved by this time a week earlier, if the span is today.
	IsToday    bool
	WeekBefore Totals
	// Bars have the money in, by currency.
	Bars []Bar
	// Branches are the viewer's, in the directory's order, and then None if anything is there. They add up to the whole.
	Branches []*BranchFigures
}

// BranchFigures are one branch's part of an overview. Those of None are what has no branch.
type BranchFigures struct {
	ID                 storage.BranchID
	Totals, WeekBefore Totals
	Attention          int64
}

// Overview reads the running sums, so its cost does not grow with the number of payments.
func (s *Store) Overview(ctx context.Context, span Span, now time.Time, open []Stake) (o Overview, err error) {
	db := s.db.Read(ctx)
	then, isToday := span.weekBefore(now)
	var earlier []*TakingsRow
	during, err := readRunningSums(db, lists.RecordFilter{Scope: span.Scope()}, calendar.At(now), true)
	if isToday && err == nil {
		earlier, err = readRunningSums(db, lists.RecordFilter{Scope: then.Scope()}, calendar.At(now), true)
	}
	bars, barsErr := moneyInByBar(db, span)
	dir, dirErr := s.connections.Directory(ctx) // after the sums, so that it has the connection and branch of each
	if err := cmp.Or(err, barsErr, dirErr); err != nil {
		return o, err
	}
	o = Overview{Span: span, IsToday: isToday, Bars: bars}
	byID := map[storage.BranchID]*BranchFigures{}
	in := func(id storage.BranchID) *BranchFigures {
		if byID[id] == nil {
			byID[id] = &BranchFigures{ID: id}
			o.Branches = append(o.Branches, byID[id])
		}
		return byID[id]
	}
	for _, b := range dir.For(span.Viewer.Set).Branches {
		in(b.ID)
	}
	for _, row := range during {
		c := dir.AnyConnection(row.Key.ConnectionID)
		o.Totals.add(c, row.Key.Currency, row.Takings)
		in(dir.BranchOf(c.ID, row.Key.BranchStamp)).Totals.add(c, row.Key.Currency, row.Takings)
	}
	for _, row := range earlier {
		c := dir.AnyConnection(row.Key.ConnectionID)
		o.WeekBefore.add(c, row.Key.Currency, row.Takings)
		in(dir.BranchOf(c.ID, row.Key.BranchStamp)).WeekBefore.add(c, row.Key.Currency, row.Takings)
	}
	for _, item := range open {
		in(item.BranchID).Attention++
	}
	o.Totals.sort()
	o.WeekBefore.sort()
	for _, figures := range o.Branches {
		figures.Totals.sort()
		figures.WeekBefore.sort()
	}
	return o, nil
}

// byBar joins a table of running sums to the numbers of the bars that its rows fall in.
func byBar(db *gorm.DB, table string, bars []Bar) *gorm.DB {
	edges := make([]string, len(bars))
	for i, bar := range bars {
		edges[i] = fmt.Sprintf("SELECT %d AS bar, %d AS starts, %d AS ends", i, calendar.At(bar.From), calendar.At(bar.Before))
	}
	return db.Table("(" + strings.Join(edges, " UNION ALL ") + ") AS bars").
		Joins("CROSS JOIN " + table).Where("quarter >= starts AND quarter < ends")
}

// moneyInByBar has the database add the whole shop's bars up. For a branch, PostgreSQL would read every branch's rows of each bar.
func moneyInByBar(db *gorm.DB, span Span) ([]Bar, error) {
	const sum = "currency, CAST(SUM(money_in) AS BIGINT)"
	bars := barsOf(span)
	sums := byBar(db, "shop_takings", bars).Where("mode = ?", span.Mode).Select("starts, " + sum).Group("starts, currency")
	if span.Viewer.Limited() {
		sums = span.Scope().Where(takingsFor(span.Viewer, db.Table("takings")), "quarter").
			Select("quarter, " + sum).Group(storage.Unindexed(db, "quarter, currency"))
	}
	err := storage.EachRow(sums, func(row *sql.Rows) error {
		var at, moneyIn int64
		var currency string
		err := row.Scan(&at, &currency, &moneyIn)
		if i := slices.IndexFunc(bars, func(bar Bar) bool { return calendar.Instant(at) < calendar.At(bar.Before) }); i >= 0 {
			bars[i].Values[currency] += moneyIn
		}
		return err
	})
	return bars, err
}

// Traffic counts the deliveries in each part of a span, by signature.
func (s *Store) Traffic(ctx context.Context, span Span) ([]Bar, error) {
	var traffic []struct {
		Bar       int
		Signature string
		Total     int64
	}
	bars := barsOf(span)
	ofMode := lists.Scope{Mode: span.Mode}.Where(byBar(s.db.Read(ctx), "traffic", bars), "quarter")
	err := span.Viewer.Keep(ofMode, branches.OfAccount).
		Select("bar, signature, CAST(SUM(total) AS BIGINT) AS total").
		Group("bar, signature").Scan(&traffic).Error
	for _, row := range traffic {
		bars[row.Bar].Values[row.Signature] = row.Total
	}
	return bars, err
}
