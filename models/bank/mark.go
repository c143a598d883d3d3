package bank

import (
	"cmp"
	"context"
	"database/sql"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/money"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

// Mark is a person's word that a line is money from a connection. Currency and Amount are what it was there,
// and are empty if that is what the bank has.
type Mark struct {
	ConnectionID storage.ConnectionID
	Currency     string
	Amount       int64
}

// AtProvider is what a marked line was before the bank had it.
func (l *Line) AtProvider() (amount int64, currency string) {
	return cmp.Or(l.Mark.Amount, l.Amount), cmp.Or(l.Mark.Currency, l.Account.Currency)
}

// DatedMark has a marked line's day, and always has what it was at the provider.
type DatedMark struct {
	Mark
	Day calendar.Date
}

// DatedMarks are in no order.
func (s *Store) DatedMarks(ctx context.Context, connections []int64) (dated []DatedMark, err error) {
	db := s.db.Read(ctx)
	marks := db.Table("line_decisions AS d").Joins("CROSS JOIN bank_lines AS l CROSS JOIN bank_accounts AS a").
		Where("d.verdict = ? AND l.id = d.line_id AND a.id = l.account_id", marked).Where(storage.Among(db, "d.connection_id", connections)).
		Select("d.connection_id, COALESCE(NULLIF(d.currency, ''), a.currency), COALESCE(NULLIF(d.amount, 0), l.amount), l.day")
	err = storage.EachRow(marks, func(rows *sql.Rows) error {
		var m DatedMark
		err := rows.Scan(&m.ConnectionID, &m.Currency, &m.Amount, &m.Day)
		dated = append(dated, m)
		return err
	})
	return dated, err
}

// CurrenciesOf are those in which a connection has had money.
func (s *Store) CurrenciesOf(ctx context.Context, c storage.ConnectionID) ([]string, error) {
	return currenciesOf(s.db.Read(ctx), c)
}

func currenciesOf(db *gorm.DB, c storage.ConnectionID) (currencies []string, err error) {
	err = db.Table("monthly_takings").Where("connection_id = ? AND (money_in <> 0 OR money_out <> 0)", c).
		Distinct().Order("currency").Pluck("currency", &currencies).Error
	return currencies, err
}

// ErrOtherCurrency asks for a mark's currency and amount.
var ErrOtherCurrency = errs.Invalid("amount", "Enter what it was at the provider.")

// Mark with no connection takes that back.
func (s *Store) Mark(ctx context.Context, viewer people.Viewer, id storage.BankLineID, mark Mark) error {
	if seen, err := s.Line(ctx, viewer, id); err != nil || mark.ConnectionID+seen.Mark.ConnectionID == 0 {
		return err
	}
	return s.decide(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		if mark.ConnectionID == 0 {
			return unmark(tx, id)
		}
		line, err := takeFree(tx, id, 0)
		if err != nil {
			return err
		}
		c := dir.AnyConnection(mark.ConnectionID)
		if c == nil || !viewer.Has(c.BranchID) || !line.Account.MayMarkFor(c) {
			return errs.Invalid("connection_id", "Choose a connection of the account's mode whose provider reports no payouts.")
		}
		currencies, err := currenciesOf(tx.DB, c.ID)
		details := []phrase.Phrase{phrase.Verbatim(c.Name), line.inBrief()}
		switch isOwn := func(currency string) bool { return currency == line.Account.Currency }; {
		case err != nil:
			return err
		case isOwn(mark.Currency) || (mark.Currency == "" && len(slices.DeleteFunc(currencies, isOwn)) == 0):
			mark.Currency, mark.Amount = "", 0
		case mark.Amount <= 0 || !slices.Contains(currencies, mark.Currency):
			return ErrOtherCurrency
		default:
			if err := checkWasTaken(tx.DB, mark); err != nil {
				return err
			}
			details = append(details, money.Said(mark.Amount, mark.Currency))
		}
		tx.Audit("bank.marked", id.String(), details...)
		return decisionsTable.Write(tx, []*decision{{LineID: id, Verdict: marked, Mark: mark}})
	})
}

// checkWasTaken catches the bank's own figure, typed for the provider's currency.
func checkWasTaken(db *gorm.DB, mark Mark) error {
	var taken int64
	err := db.Table("monthly_takings").Where("connection_id = ? AND currency = ?", mark.ConnectionID, mark.Currency).
		Select("CAST(SUM(money_in) AS BIGINT)").Scan(&taken).Error
	if err == nil && mark.Amount > taken {
		return errs.InField("amount", phrase.Say("That is more than the {} that it has ever taken.").Of(money.Said(taken, mark.Currency)))
	}
	return err
}

func unmark(tx *storage.Tx, id storage.BankLineID) error {
	line, err := storage.Take[Line](tx.DB.Where("id = ?", id), "There is no such line.")
	if err != nil {
		return err
	}
	tx.Audit("bank.unmarked", id.String())
	return cmp.Or(tx.DB.Where("line_id = ? AND verdict = ?", id, marked).Delete(&decision{}).Error, noteDecided(tx, line))
}

// MayMarkFor leaves out a provider that reports its payouts: once it did, the marked line would count a second time.
func (a *Account) MayMarkFor(c *connections.Connection) bool {
	return c.Mode == a.Mode && a.takesPayoutsOf(c.BranchID) && c.Provider.Info().PayoutKind() == ""
}
