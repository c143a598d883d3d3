package reports

import (
	"cmp"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/lists"
	"tillhook/models/storage"
)

// shopTable has the money that came in by the quarter hour, over all connections. The whole shop's chart is drawn from it.
var shopTable = storage.NewTable[shopRow]("shop_takings",
	storage.OnConflictUpdate([]string{"quarter", "mode", "currency"}, "shop_takings.%[1]s + excluded.%[1]s"))

type shopKey struct {
	Quarter  calendar.Instant
	Mode     connections.Mode
	Currency string
}

type shopRow struct {
	Key     shopKey `gorm:"embedded"`
	MoneyIn int64
}

type shopSums map[shopKey]int64

func shopSumsOf(dir *connections.Directory, rows []*TakingsRow) shopSums {
	sums := shopSums{}
	for _, row := range rows {
		sums[shopKey{row.Key.Quarter, dir.AnyConnection(row.Key.ConnectionID).Mode, row.Key.Currency}] += row.MoneyIn
	}
	return sums
}

// rows leaves out those that come to nothing.
func (s shopSums) rows() (rows []*shopRow) {
	for key, moneyIn := range s {
		if moneyIn != 0 {
			rows = append(rows, &shopRow{key, moneyIn})
		}
	}
	return rows
}

// mendShopSums makes a span's sums those of its true takings, and returns what it added.
func mendShopSums(tx *storage.Tx, dir *connections.Directory, span lists.Scope, takings []*TakingsRow) ([]*shopRow, error) {
	var stored []*shopRow
	err := span.Where(tx.DB.Table("shop_takings"), "quarter").Scan(&stored).Error
	missing := shopSumsOf(dir, takings)
	for _, row := range stored {
		missing[row.Key] -= row.MoneyIn
	}
	return missing.rows(), cmp.Or(err, shopTable.Write(tx, missing.rows()))
}
