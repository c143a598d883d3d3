package reports

import (
	"cmp"
	"database/sql"
	"slices"
	"time"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

var takingsTable = sumsTable("takings")

// sumsTable adds each row that is written to the one that it has.
func sumsTable(name string) storage.Table[TakingsRow] {
	key := []string{"quarter", "connection_id", "currency", "branch_stamp"}
	return storage.NewTable[TakingsRow](name, storage.OnConflictUpdate(key, name+".%[1]s + excluded.%[1]s"))
}

var trafficTable = storage.NewTable[trafficRow]("traffic",
	storage.OnConflictUpdate([]string{"quarter", "connection_id", "signature"}, "traffic.%[1]s + excluded.%[1]s"))

const quarterLength = 15 * time.Minute

func quarterOf(at calendar.Instant) calendar.Instant {
	return calendar.At(at.Time().Truncate(quarterLength))
}

type takingsKey struct {
	Quarter      calendar.Instant
	ConnectionID storage.ConnectionID
	Currency     string
	BranchStamp  branches.Stamp
}

// wholeOf is the key of a sum over all times and branches.
func wholeOf(connection storage.ConnectionID, currency string) takingsKey {
	return takingsKey{ConnectionID: connection, Currency: currency}
}

type TakingsRow struct {
	Key takingsKey `gorm:"embedded"`
	ledger.Takings
}

// runningSums are rows of takings in the making.
type runningSums map[takingsKey]*TakingsRow

func (s runningSums) add(key takingsKey, t ledger.Takings, times int64) {
	if s[key] == nil {
		s[key] = &TakingsRow{Key: key}
	}
	s[key].Add(t, times)
}

func (s runningSums) addPayment(r *ledger.Record, times int64) {
	s.add(takingsKey{quarterOf(r.OccurredAt), r.ConnectionID, r.Currency, r.BranchStamp}, r.Takings(), times)
}

func (s runningSums) addOutflow(o ledger.Outflow, times int64) {
	s.add(takingsKey{quarterOf(o.MovedAt), o.ConnectionID, o.Currency, o.BranchStamp}, o.Takings(), times)
}

// rows leaves out those that come to nothing.
func (s runningSums) rows() []*TakingsRow {
	return slices.DeleteFunc(collect.Values(s), func(row *TakingsRow) bool { return row.Takings == ledger.Takings{} })
}

// CountTakings moves the running sums by what the changes add and take away.
func CountTakings(tx *storage.Tx, dir *connections.Directory, changes []ledger.Change) error {
	sums := runningSums{}
	add := func(r *ledger.Record, times int64) {
		sums.addPayment(r, times)
		for _, outflow := range r.Outflows {
			sums.addOutflow(outflow, times)
		}
	}
	for _, c := range changes {
		add(c.Before, -1)
		add(c.After, 1)
	}
	rows := sums.rows()
	err := cmp.Or(takingsTable.Write(tx, rows), shopTable.Write(tx, shopSumsOf(dir, rows).rows()))
	for _, r := range Rollups {
		err = cmp.Or(err, r.table.Write(tx, r.of(rows)))
	}
	return err
}

type trafficRow struct {
	Quarter      calendar.Instant
	ConnectionID storage.ConnectionID
	Signature    ledger.Signature
	Total        int64
}

// CountTraffic adds the deliveries to the running counts or, with times -1, takes them out.
func CountTraffic(tx *storage.Tx, deliveries []*ledger.Delivery, times int64) error {
	var rows []*trafficRow
	for row, alike := range collect.Group(deliveries, func(d *ledger.Delivery) trafficRow {
		return trafficRow{Quarter: quarterOf(d.ReceivedAt), ConnectionID: d.ConnectionID, Signature: d.Signature}
	}) {
		row.Total = times * int64(len(alike))
		rows = append(rows, &row)
	}
	return trafficTable.Write(tx, rows)
}

func paymentsIn(db *gorm.DB, span lists.Scope) *gorm.DB {
	return span.Where(db.Model(&ledger.Record{}), "occurred_at").
		Where("connection_id IN (SELECT id FROM connections) AND " + storage.Unindexed(db, "kind") + " = 'payment'")
}

// spanToAddUp is a day, or less of a busy one, since mending it holds the write lock.
func spanToAddUp(db *gorm.DB, from calendar.Instant) (lists.Scope, error) {
	const mostPayments = 5000
	for _, length := range []time.Duration{calendar.Day, 2 * time.Hour} {
		var beyond []int64
		span := lists.Scope{From: from, Before: from.Add(length)}
		if err := paymentsIn(db, span).Offset(mostPayments).Limit(1).Pluck("occurred_at", &beyond).Error; err != nil || len(beyond) == 0 {
			return span, err
		}
	}
	return lists.Scope{From: from, Before: from.Add(quarterLength)}, nil
}

// AddUpAgain compares the running sums of the next hours that have anything in them. Its cursor is a time.
func AddUpAgain(tx *storage.Tx, dir *connections.Directory, after int64) (reached int64, found []Difference, err error) {
	var next sql.NullInt64
	err = tx.DB.Raw(`SELECT MIN(at) FROM (
		SELECT (SELECT MIN(occurred_at) FROM records WHERE connection_id = connections.id AND occurred_at > ?) AS at FROM connections
		UNION ALL SELECT MIN(moved_at) FROM outflows WHERE moved_at > ?
		UNION ALL SELECT MIN(quarter) FROM takings WHERE quarter > ?
		UNION ALL SELECT MIN(quarter) FROM shop_takings WHERE quarter > ?) AS firsts`, after, after, after, after).Scan(&next).Error
	if err != nil || !next.Valid {
		return 0, nil, err
	}
	span, err := spanToAddUp(tx.DB, quarterOf(calendar.Instant(next.Int64)))
	if err != nil {
		return 0, nil, err
	}
	missing := runningSums{}
	var stored []*TakingsRow
	err = cmp.Or(
		eachPayment(paymentsIn(tx.DB, span), func(r *ledger.Record) { missing.addPayment(r, 1) }),
		eachOutflow(span.OutflowsInTime(tx.DB), func(o ledger.Outflow) { missing.addOutflow(o, 1) }),
		span.Where(tx.DB.Table("takings"), "quarter").Scan(&stored).Error)
	if err != nil {
		return 0, nil, err
	}
	shopMended, err := mendShopSums(tx, dir, span, missing.rows())
	for _, row := range stored {
		missing.add(row.Key, row.Takings, -1)
	}
	rows := missing.rows()
	err = cmp.Or(err, takingsTable.Write(tx, rows))
	for _, r := range Rollups {
		err = cmp.Or(err, r.follow(tx, rows))
	}
	return int64(span.Before - 1), quartersThatDiffered(dir, rows, shopMended), err
}

// quartersThatDiffered tells of the shop's sums only where no connection's shared the fault.
func quartersThatDiffered(dir *connections.Directory, ofConnections []*TakingsRow, ofShop []*shopRow) []Difference {
	keys := collect.Map(ofConnections, func(row *TakingsRow) takingsKey { return row.Key })
	told := shopSumsOf(dir, ofConnections)
	for _, row := range ofShop {
		if _, isTold := told[row.Key]; !isTold {
			keys = append(keys, takingsKey{Quarter: row.Key.Quarter, ConnectionID: dir.FirstIn(row.Key.Mode), Currency: row.Key.Currency})
		}
	}
	slices.SortFunc(keys, func(a, b takingsKey) int { return cmp.Compare(a.Quarter, b.Quarter) })
	return collect.Map(keys, func(key takingsKey) Difference {
		what := phrase.Say("The running {currency} total for the quarter hour from {time} did not match its payments.", "currency", key.Currency).
			With("time", phrase.Time(key.Quarter.Time().In(dir.Zone), time.DateOnly+" 15:04"))
		return Difference{ConnectionID: key.ConnectionID}.Saying(what)
	})
}
