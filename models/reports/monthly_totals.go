package reports

import (
	"cmp"
	"database/sql"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/internal/collect"
	"tillhook/models/lists"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

// monthlyTable adds the quarter hours up by the months of UTC, each under its first. A shop's own month is hours away from one.
var monthlyTable = storage.NewTable[TakingsRow]("monthly_takings",
	storage.OnConflictUpdate([]string{"connection_id", "currency", "quarter", "branch_stamp"}, "monthly_takings.%[1]s + excluded.%[1]s"))

// monthOf is the start of a time's month, or of one so many later.
func monthOf(at calendar.Instant, later time.Month) calendar.Instant {
	t := time.UnixMicro(int64(at)).UTC()
	return calendar.At(time.Date(t.Year(), t.Month()+later, 1, 0, 0, 0, 0, time.UTC))
}

// monthsOf adds quarter hours up, and leaves out the months that come to nothing.
func monthsOf(rows []*TakingsRow) []*TakingsRow {
	months := runningSums{}
	for _, row := range rows {
		months.add(takingsKey{monthOf(row.Key.Quarter, 0), row.Key.ConnectionID, row.Key.Currency, row.Key.BranchStamp}, row.Takings, 1)
	}
	return months.rows()
}

// stretch is some rows of one of the two tables, which are to be added or taken off.
type stretch struct {
	table        string
	from, before calendar.Instant
	times        int64
}

// stretchesOf gives the time between two quarter hours as whole months and the odd days at their ends, where that is less to read.
func stretchesOf(from, before, now calendar.Instant) []stretch {
	months := stretch{table: "monthly_takings", times: 1}
	var ends []stretch
	var odd calendar.Instant
	// round gives the nearest start of a month, and notes the way from there. A scope's start counts against it.
	round := func(at calendar.Instant, times int64) calendar.Instant {
		nearest := monthOf(at.Add(15*calendar.Day), 0)
		if at == 0 || at == nearest {
			return at
		}
		if at < nearest {
			times = -times
		}
		ends, odd = append(ends, stretch{"takings", min(at, nearest), max(at, nearest), times}), odd+max(at, nearest)-min(at, nearest)
		return nearest
	}
	months.from, months.before = round(from, -1), round(before, 1)
	// One that rounds to zero would be no bound at all.
	if (before != 0 && months.before == 0) || (from != 0 && months.from == 0) || odd >= cmp.Or(before, now)-from {
		return []stretch{{"takings", from, before, 1}}
	}
	return append(ends, months)
}

// readRunningSums is one statement, so that a month and what is taken off it are of the same moment.
func readRunningSums(db *gorm.DB, f lists.RecordFilter, now calendar.Instant, byStamp bool) ([]*TakingsRow, error) {
	var parts []any
	key := "connection_id, currency"
	if byStamp {
		key += ", branch_stamp"
	}
	for _, s := range stretchesOf(f.From, f.Before, now) {
		by := key
		if s.table == "takings" {
			by = storage.Unindexed(db, by) // reading every row by way of that index takes four times as long
		}
		f.From, f.Before = s.from, s.before
		parts = append(parts, storage.WhereSet(f.Where(f.Connections.Where(takingsFor(f.Viewer, db.Table(s.table))), "quarter"),
			"currency = ?", f.Currency).
			Select(key+", "+takingsSums+", CAST(? AS BIGINT) AS times", s.times).Group(by))
	}
	var rows []struct {
		Row   TakingsRow `gorm:"embedded"`
		Times int64
	}
	err := db.Raw("?"+strings.Repeat(" UNION ALL ?", len(parts)-1), parts...).Scan(&rows).Error
	sums := runningSums{}
	for _, r := range rows {
		sums.add(r.Row.Key, r.Row.Takings, r.Times)
	}
	return sums.rows(), err
}

// missingFromMonth is what must be added to a month's sums for them to match its quarter hours.
func missingFromMonth(db *gorm.DB, month calendar.Instant) (missing runningSums, err error) {
	missing = runningSums{}
	for table, times := range map[string]int64{"takings": 1, "monthly_takings": -1} {
		var rows []*TakingsRow
		err = cmp.Or(err, lists.Scope{From: month, Before: monthOf(month, 1)}.Where(db.Table(table), "quarter").
			Select("connection_id, currency, branch_stamp, "+takingsSums).
			Group(storage.Unindexed(db, "connection_id, currency, branch_stamp")).Scan(&rows).Error)
		for _, row := range rows {
			missing.add(takingsKey{month, row.Key.ConnectionID, row.Key.Currency, row.Key.BranchStamp}, row.Takings, times)
		}
	}
	return missing, err
}

// mendTakings adds to the quarter hours, and adds their months up again: a month may or may not have shared the fault.
func mendTakings(tx *storage.Tx, rows []*TakingsRow) error {
	if err := takingsTable.Write(tx, rows); err != nil {
		return err
	}
	for month, mended := range collect.Group(monthsOf(rows), func(row *TakingsRow) calendar.Instant { return row.Key.Quarter }) {
		missing, err := missingFromMonth(tx.DB, month)
		theirs := slices.DeleteFunc(missing.rows(), func(row *TakingsRow) bool {
			return !slices.ContainsFunc(mended, func(m *TakingsRow) bool { return m.Key == row.Key })
		})
		if err := cmp.Or(err, monthlyTable.Write(tx, theirs)); err != nil {
			return err
		}
	}
	return nil
}

// AddUpMonthAgain compares the next month that has anything in it with its quarter hours. Its cursor is a time.
func AddUpMonthAgain(tx *storage.Tx, after int64) (reached int64, found []Difference, err error) {
	var next sql.NullInt64
	err = tx.DB.Raw(`SELECT MIN(at) FROM (SELECT MIN(quarter) AS at FROM takings WHERE quarter > ?
		UNION ALL SELECT MIN(quarter) FROM monthly_takings WHERE quarter > ?) AS firsts`, after, after).Scan(&next).Error
	if err != nil || !next.Valid {
		return 0, nil, err
	}
	month := monthOf(calendar.Instant(next.Int64), 0)
	missing, err := missingFromMonth(tx.DB, month)
	rows := missing.rows()
	slices.SortFunc(rows, func(a, b *TakingsRow) int { return cmp.Compare(a.Key.ConnectionID, b.Key.ConnectionID) })
	for _, row := range rows {
		what := phrase.Say("The running {currency} total for the month {month} did not match its quarter hours.",
			"currency", row.Key.Currency, "month", month.Time().UTC().Format("2006-01"))
		found = append(found, Difference{ConnectionID: row.Key.ConnectionID}.Saying(what))
	}
	return int64(monthOf(month, 1) - 1), found, cmp.Or(err, monthlyTable.Write(tx, rows))
}
