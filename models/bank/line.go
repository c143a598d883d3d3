package bank

import (
	"cmp"
	"context"
	"slices"
	"time"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/internal/collect"
	"tillhook/models/money"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

// Line is money that came into an account or, if it is negative, left it.
type Line struct {
	ID              storage.BankLineID
	AccountID       storage.BankAccountID
	ImportID        storage.ImportID
	Day             calendar.Date
	Amount          int64
	Text, Reference string
	// Balance is the account's after it, where its file showed that.
	Balance *int64

	// These are set by the Store's reads. Payouts are those that it is matched to, and Mark is zero unless a person has marked it.
	Payouts []*Payout `gorm:"-"`
	Basis   Basis     `gorm:"-"`
	Mark    Mark      `gorm:"-"`
	Account *Account  `gorm:"-"`
}

// TableName is a view, of the stored lines that count.
func (Line) TableName() string { return "bank_lines" }

func (l *Line) Cursor() int64 { return int64(l.ID) }

// IsFree reports a credit that nothing has been said to be.
func (l *Line) IsFree() bool {
	return l.Amount > 0 && len(l.Payouts) == 0 && l.Mark.ConnectionID == 0 && l.Basis == ""
}

// PayoutIDs is never nil.
func (l *Line) PayoutIDs() []string {
	return append([]string{}, collect.Map(l.Payouts, (*Payout).PublicID)...)
}

// inBrief is for the audit trail.
func (l *Line) inBrief() phrase.Phrase {
	return phrase.Say("{amount} on {day}").With("amount", money.Said(l.Amount, l.Account.Currency)).
		With("day", phrase.Date(l.Day.Time(), time.DateOnly))
}

type LineFilter struct {
	Viewer  people.Viewer
	Account *Account
	// Show is empty, or one of LineViews.
	Show string
}

// LineViews are the parts of an account's lines that can be shown alone.
var LineViews = []string{"ours", "other_credits"}

const isOurs = "(id IN (SELECT line_id FROM matches) OR id IN (SELECT line_id FROM line_decisions WHERE verdict = 'marked'))"

func (s *Store) Lines(ctx context.Context, f LineFilter, request storage.PageRequest) (page storage.Page[Line], err error) {
	if err := s.Match(ctx); err != nil {
		return page, err
	}
	db := s.db.Read(ctx)
	query := db.Where("account_id = ?", f.Account.ID)
	if !f.Account.IsOpenTo(f.Viewer) {
		query = query.Where(providersLines(f.Viewer, db))
	}
	switch f.Show {
	case "ours":
		query = query.Where(isOurs)
	case "other_credits":
		query = query.Where("amount > 0 AND NOT " + isOurs)
	}
	if page.Request = request; request.Cursor != 0 {
		var start Line
		err = db.Where("id = ?", request.Cursor).Find(&start).Error
		query = query.Where("day <= ? AND (day < ? OR id <= ?)", start.Day, start.Day, start.ID)
	}
	err = cmp.Or(err, query.Order("day DESC, id DESC").Limit(request.Limit+1).Find(&page.Items).Error)
	if len(page.Items) > request.Limit {
		page.Next, page.Items = page.Items[request.Limit].Cursor(), page.Items[:request.Limit]
	}
	return page, cmp.Or(err, s.explain(ctx, f.Viewer, page.Items))
}

func (s *Store) Line(ctx context.Context, viewer people.Viewer, id storage.BankLineID) (*Line, error) {
	db := s.db.Read(ctx)
	seen := providersLines(viewer, db)
	if viewer.Role.ReadsStatements() {
		seen = seen.Or("account_id IN (?)", viewer.Keep(db.Model(&Account{}), branches.Named).Select("id"))
	}
	line, err := storage.Take[Line](db.Where("id = ?", id).Where(seen), "There is no such line.")
	if err != nil {
		return nil, err
	}
	return line, s.explain(ctx, viewer, []*Line{line})
}

// MarkedLines are those that a person has said are from the connection, the latest first.
func (s *Store) MarkedLines(ctx context.Context, viewer people.Viewer, connection storage.ConnectionID) (lines []*Line, err error) {
	db := s.db.Read(ctx)
	said := db.Model(&decision{}).Select("line_id").Where("verdict = ? AND connection_id = ?", marked, connection)
	err = db.Where("id IN (?)", said).Order("day DESC, id DESC").Find(&lines).Error
	return lines, cmp.Or(err, s.explain(ctx, viewer, lines))
}

// explain fills in what each line has been found or said to be, as far as the viewer may know.
func (s *Store) explain(ctx context.Context, viewer people.Viewer, lines []*Line) error {
	if len(lines) == 0 {
		return nil
	}
	db, ids := s.db.Read(ctx), collect.Map(lines, (*Line).Cursor)
	var matches []*match
	var payouts []*Payout
	var marks []*decision
	accounts, err := findAccounts(db)
	err = cmp.Or(err, db.Where(storage.Among(db, "line_id", ids)).Order("payout_id").Find(&matches).Error,
		viewer.Keep(db, branches.OfConnection).Where(storage.Among(db, "line_id", ids)).Where("verdict = ?", marked).Find(&marks).Error)
	matched := storage.Among(db, "id", collect.Map(matches, func(m *match) int64 { return m.PayoutID }))
	err = cmp.Or(err, payoutsFor(viewer, db).Where(matched).Find(&payouts).Error)
	byID := collect.Group(slices.Compact(slices.SortedStableFunc(slices.Values(lines), byLineID)), (*Line).Cursor) // a list may repeat one
	payoutByID := collect.Group(payouts, func(p *Payout) int64 { return p.ID })
	for _, m := range matches {
		for _, line := range byID[int64(m.LineID)] {
			line.Payouts, line.Basis = append(line.Payouts, payoutByID[m.PayoutID]...), m.Basis
		}
	}
	for _, mark := range marks {
		byID[int64(mark.LineID)][0].Mark = mark.Mark
	}
	for _, line := range lines {
		i := slices.IndexFunc(accounts, func(a *Account) bool { return a.ID == line.AccountID })
		if line.Account = (&Account{}); i >= 0 {
			line.Account = accounts[i]
		}
	}
	return err
}

func byLineID(a, b *Line) int { return cmp.Compare(a.ID, b.ID) }
