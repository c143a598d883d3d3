package bank

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"gorm.io/gorm"

	"tillhook/models/bank/statement"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/money"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Account is one of the shop's at a bank.
type Account struct {
	ID       storage.BankAccountID
	Name     string
	Currency string
	Mode     connections.Mode
	// BranchID is None if all share it.
	BranchID storage.BranchID
	// Answers are what has been said about its files, by their layouts.
	Answers   map[string]statement.Answers `gorm:"serializer:json"`
	CreatedAt calendar.Instant

	// Imports are in the order of their first days.
	Imports []*Import `gorm:"-"`
}

// TableName tells it from a provider's account.
func (Account) TableName() string { return "bank_accounts" }

// NewAccount is what a form or the API gives. Its mode is live by default.
type NewAccount struct {
	Name     string `json:"name"`
	Currency string `json:"currency"`
	Mode     string `json:"mode"`
	BranchID string `json:"branch_id"`
}

func (s *Store) CreateAccount(ctx context.Context, viewer people.Viewer, input NewAccount) (a *Account, err error) {
	a = &Account{Currency: strings.ToUpper(text.Unwrap(input.Currency)), Answers: map[string]statement.Answers{}}
	if a.Name, err = errs.RequiredName(input.Name); err != nil {
		return nil, err
	}
	if !money.IsCode(a.Currency) || !money.HasCents(a.Currency) {
		return nil, errs.Invalid("currency", "Enter the code of a currency that has two decimals, such as PKR, BRL or USD.")
	}
	if a.Mode, err = errs.OneOf("mode", cmp.Or(input.Mode, string(connections.Live)), connections.Modes); err != nil {
		return nil, err
	}
	return a, s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) (err error) {
		if a.BranchID, err = dir.For(viewer.Set).ChooseBranch(input.BranchID); err != nil {
			return err
		}
		a.ID, a.CreatedAt = storage.BankAccountID(tx.NextID()), tx.Now
		tx.Audit("bank.account_added", a.ID.String(), phrase.Verbatim(a.Name), phrase.Verbatim(a.Currency), a.Mode.Said())
		tx.Changed(storage.TopicBank)
		return tx.DB.Create(a).Error
	})
}

// MoveAccount gives it a branch or, with None, has all share it.
func (s *Store) MoveAccount(ctx context.Context, a *Account, branch storage.BranchID) error {
	return s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		var changes storage.Edits
		changes.Note("branch", dir.BranchName(a.BranchID), dir.BranchName(branch))
		tx.AuditChanges("bank.account_changed", a.ID.String(), a.Name, changes)
		tx.Changed(storage.TopicBank)
		return cmp.Or(tx.DB.Model(&Account{ID: a.ID}).Update("branch_id", branch).Error, MatchAllAgain(tx))
	})
}

// DeleteAccount removes one that has no statements, as after a slip in adding it.
func (s *Store) DeleteAccount(ctx context.Context, id storage.BankAccountID) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		a, err := findAccount(tx.DB, id)
		if err != nil {
			return err
		}
		if len(a.Imports) > 0 {
			return errs.Conflict("", "Undo its statements first.")
		}
		tx.Audit("bank.account_deleted", id.String(), phrase.Verbatim(a.Name))
		tx.Changed(storage.TopicBank)
		return cmp.Or(tx.DB.Where("account_id = ?", id).Delete(&Upload{}).Error, tx.DB.Delete(a).Error)
	})
}

func (s *Store) Accounts(ctx context.Context, viewer people.Viewer) ([]*Account, error) {
	accounts, err := findAccounts(s.db.Read(ctx))
	return slices.DeleteFunc(accounts, func(a *Account) bool { return !a.isShownTo(viewer) }), err
}

func (s *Store) Account(ctx context.Context, viewer people.Viewer, id storage.BankAccountID) (*Account, error) {
	a, err := findAccount(s.db.Read(ctx), id)
	if err == nil && !a.isShownTo(viewer) {
		return nil, errs.NotFound("There is no such bank account.")
	}
	return a, err
}

func findAccounts(db *gorm.DB) (accounts []*Account, err error) {
	var imports []*Import
	err = cmp.Or(db.Order("id").Find(&accounts).Error, db.Order("from_day, id").Find(&imports).Error)
	for _, a := range accounts {
		a.Imports = slices.DeleteFunc(slices.Clone(imports), func(i *Import) bool { return i.AccountID != a.ID })
	}
	return accounts, err
}

func findAccount(db *gorm.DB, id storage.BankAccountID) (*Account, error) {
	a, err := storage.Take[Account](db.Where("id = ?", id), "There is no such bank account.")
	if err != nil {
		return nil, err
	}
	err = db.Where("account_id = ?", id).Order("from_day, id").Find(&a.Imports).Error
	return a, err
}

// number is the bank's own for it, where a file has told.
func (a *Account) number() (number string) {
	for _, i := range a.Imports {
		number = cmp.Or(number, i.AccountNumber)
	}
	return number
}
