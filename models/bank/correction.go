package bank

import (
	"cmp"
	"slices"
	"strings"

	"tillhook/models/bank/statement"
	"tillhook/models/storage"
)

const (
	lineColumns = "id, account_id, import_id, day, amount, text, reference, balance"
	// correctedWithin is in days. Of the lines with one id, the latest is meant, since some banks' ids start again.
	correctedWithin = 366
)

// restoreCorrected goes before an import is undone, and takeOutCorrected after it.
func restoreCorrected(tx *storage.Tx, account storage.BankAccountID) error {
	var lines []*Line
	if err := tx.DB.Table("corrected_lines").Where("account_id = ?", account).Find(&lines).Error; err != nil || len(lines) == 0 {
		return err
	}
	return moveLines(tx, "corrected_lines", "bank_lines", lines)
}

func moveLines(tx *storage.Tx, from, to string, lines []*Line) (err error) {
	var ids []int64
	for _, line := range lines {
		ids, err = append(ids, line.Cursor()), cmp.Or(err, noteDays(tx, Days{From: line.Day, To: line.Day}))
	}
	these := storage.IDIn(slices.Clip(ids))
	return cmp.Or(err, forgetLines(tx, ids),
		tx.DB.Exec("INSERT INTO "+to+" ("+lineColumns+") SELECT "+lineColumns+" FROM "+from+" WHERE "+these).Error,
		tx.DB.Exec("DELETE FROM "+from+" WHERE "+these).Error)
}

// takeOutCorrected removes the lines that any of the account's imports takes back, whichever came first.
func takeOutCorrected(tx *storage.Tx, account storage.BankAccountID) error {
	a, err := findAccount(tx.DB, account)
	if err != nil {
		return err
	}
	var corrections []statement.Correction
	var days Days
	for _, i := range a.Imports {
		for _, c := range i.Corrections {
			corrections, days = append(corrections, c), Days{From: min(cmp.Or(days.From, c.Day), c.Day), To: max(days.To, c.Day)}
		}
	}
	if len(corrections) == 0 {
		return nil
	}
	byID := map[string][]*Line{} // latest first
	near := tx.DB.Where("account_id = ? AND day BETWEEN ? AND ?", account, days.From-correctedWithin, days.To).Order("day DESC, id")
	err = eachLine(near, func(line *Line) {
		id, _, _ := strings.Cut(line.Reference, " ")
		byID[id] = append(byID[id], line)
	})
	var corrected []*Line
	for _, c := range corrections {
		id, _, _ := strings.Cut(c.ID, " ")
		meant := slices.DeleteFunc(slices.Clone(byID[id]), func(l *Line) bool {
			isItself := c.KeepsID && l.Day == c.Day && l.Amount == c.Amount
			return isItself || l.Day > c.Day || l.Day < c.Day-correctedWithin || !strings.HasPrefix(l.Reference+" ", c.ID+" ")
		})
		for _, line := range meant {
			if line.Day == meant[0].Day {
				corrected = append(corrected, line)
			}
		}
	}
	return cmp.Or(err, moveLines(tx, "bank_lines", "corrected_lines", corrected))
}
