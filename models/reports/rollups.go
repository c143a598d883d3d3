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

// Rollup adds the quarter hours up by the days or the months of UTC, each under its first. A shop's own are hours away from those.
type Rollup struct {
	name  string
	table storage.Table[TakingsRow]
	// start is that of a time's day or month, or of one so many later.
	start    func(at time.Time, later int) time.Time
	length   time.Duration // roughly
	mismatch func(currency string, start time.Time) phrase.Phrase
}

// Rollups has the longer first.
var Rollups = []Rollup{{
	name: "monthly_takings", table: sumsTable("monthly_takings"), length: 30 * calendar.Day,
	start: func(at time.Time, later int) time.Time {
		return time.Date(at.Year(), at.Month()+time.Month(later), 1, 0, 0, 0, 0, time.UTC)
	},
	mismatch: func(currency string, start time.Time) phrase.Phrase {
		return phrase.Say("The running {currency} total for the month {month} did not match its quarter hours.",
			"currency", currency, "month", start.Format("2006-01"))
	},
}, {
	name: "daily_takings", table: sumsTable("daily_takings"), length: calendar.Day,
	start: func(at time.Time, later int) time.Time { return at.Truncate(calendar.Day).AddDate(0, 0, later) },
	mismatch: func(currency string, start time.Time) phrase.Phrase {
		return phrase.Say("The running {currency} total for the day {day} did not match its quarter hours.",
			"currency", currency, "day", start.Format(time.DateOnly))
	},
}}

func (r Rollup) startOf(at calendar.Instant, later int) calendar.Instant {
	return calendar.At(r.start(time.UnixMicro(int64(at)).UTC(), later))
}

// of adds quarter hours up, and leaves out what comes to nothing.
func (r Rollup) of(rows []*TakingsRow) []*TakingsRow {
	sums := runningSums{}
	for _, row := range rows {
		sums.add(takingsKey{r.startOf(row.Key.Quarter, 0), row.Key.ConnectionID, row.Key.Currency, row.Key.BranchStamp}, row.Takings, 1)
	}
	return sums.rows()
}

// stretch is some rows of a table of sums, which are to be added or taken off.
type stretch struct {
	table        string
	from, before calendar.Instant
	times        int64
}

// split gives a stretch of quarter hours as whole months or days and the odd time at their ends, where that is less to read.
func (s stretch) split(rollups []Rollup, now calendar.Instant) []stretch {
	if len(rollups) == 0 {
		return []stretch{s}
	}
	r, shorter := rollups[0], rollups[1:]
	var ends []stretch
	var odd calendar.Instant
	// round gives the nearest start, and notes the way from there. A stretch's beginning counts against it.
	round := func(at calendar.Instant, times int64) calendar.Instant {
		nearest := r.startOf(at.Add(r.length/2), 0)
		if at == 0 || at == nearest {
			return at
		}
		if at < nearest {
			times = -times
		}
		end := stretch{s.table, min(at, nearest), max(at, nearest), times}
		ends, odd = append(ends, end.split(shorter, now)...), odd+end.before-end.from
		return nearest
	}
	whole := stretch{r.name, round(s.from, -s.times), round(s.before, s.times), s.times}
	// One that rounds to zero would be no bound at all.
	if (s.before != 0 && whole.before == 0) || (s.from != 0 && whole.from == 0) || odd >= cmp.Or(s.before, now)-s.from {
		return s.split(shorter, now)
	}
	return append(ends, whole)
}

// readRunningSums is one statement, so that a month and what is taken off it are of the same moment.
func readRunningSums(db *gorm.DB, f lists.RecordFilter, now calendar.Instant, byStamp bool) ([]*TakingsRow, error) {
	var parts []any
	key := "connection_id, currency"
	if byStamp {
		key += ", branch_stamp"
	}
	for _, s := range (stretch{"takings", f.From, f.Before, 1}).split(Rollups, now) {
		by := key
		if s.table != "monthly_takings" {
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

// missingFrom is what must be added to a day's or a month's sums for them to match its quarter hours.
func (r Rollup) missingFrom(db *gorm.DB, start calendar.Instant) ([]*TakingsRow, error) {
	missing := runningSums{}
	for table, times := range map[string]int64{"takings": 1, r.name: -1} {
		var rows []*TakingsRow
		err := lists.Scope{From: start, Before: r.startOf(start, 1)}.Where(db.Table(table), "quarter").
			Select("connection_id, currency, branch_stamp, " + takingsSums).
			Group(storage.Unindexed(db, "connection_id, currency, branch_stamp")).Scan(&rows).Error
		if err != nil {
			return nil, err
		}
		for _, row := range rows {
			missing.add(takingsKey{start, row.Key.ConnectionID, row.Key.Currency, row.Key.BranchStamp}, row.Takings, times)
		}
	}
	return missing.rows(), nil
}

// follow adds up again where quarter hours have been mended: their day or month may or may not have shared the fault.
func (r Rollup) follow(tx *storage.Tx, quarters []*TakingsRow) error {
	for start, mended := range collect.Group(r.of(quarters), func(row *TakingsRow) calendar.Instant { return row.Key.Quarter }) {
		missing, err := r.missingFrom(tx.DB, start)
		theirs := slices.DeleteFunc(missing, func(row *TakingsRow) bool {
			return !slices.ContainsFunc(mended, func(m *TakingsRow) bool { return m.Key == row.Key })
		})
		if err := cmp.Or(err, r.table.Write(tx, theirs)); err != nil {
			return err
		}
	}
	return nil
}

// AddUpAgain compares the next day or month that has anything in it with its quarter hours. Its cursor is a time.
func (r Rollup) AddUpAgain(tx *storage.Tx, after int64) (reached int64, found []Difference, err error) {
	var next sql.NullInt64
	err = tx.DB.Raw(`SELECT MIN(at) FROM (SELECT MIN(quarter) AS at FROM takings WHERE quarter > ?
		UNION ALL SELECT MIN(quarter) FROM `+r.name+` WHERE quarter > ?) AS firsts`, after, after).Scan(&next).Error
	if err != nil || !next.Valid {
		return 0, nil, err
	}
	start := r.startOf(calendar.Instant(next.Int64), 0)
	rows, err := r.missingFrom(tx.DB, start)
	slices.SortFunc(rows, func(a, b *TakingsRow) int { return cmp.Compare(a.Key.ConnectionID, b.Key.ConnectionID) })
	for _, row := range rows {
		what := r.mismatch(row.Key.Currency, start.Time().UTC())
		found = append(found, Difference{ConnectionID: row.Key.ConnectionID}.Saying(what))
	}
	return int64(r.startOf(start, 1) - 1), found, cmp.Or(err, r.table.Write(tx, rows))
}
