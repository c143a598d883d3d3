package bank

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"gorm.io/gorm"

	"tillhook/models/bank/statement"
	"tillhook/models/calendar"
	"tillhook/models/internal/collect"
	"tillhook/models/money"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Arrival is how a settlement or a cashout stands at the bank.
type Arrival struct {
	*Payout
	Matched []*Line
	// Suggestions and Others are empty once all of it has come. Others are the nearest free credits, or those that Search finds.
	Suggestions []Suggestion
	Others      []*Line
	Search      string
	// MayChoose says that it lacks money, and has an account that the viewer may look through.
	HasAccount, MayChoose bool
	IsOverdue             bool
}

// Suggestion is lines that may together be a payout, or what it still lacks.
type Suggestion struct {
	Why   phrase.Wording
	Lines []*Line
}

const (
	lookBack, lookAhead = 7, 30 // days
	mostSuggested       = 5
	mostCombined        = 60
	mostOthers          = 12
	mostFound           = 50
)

// ArrivalOf is nil for a record that is no payout. search is words, an amount or a day, and may be empty.
func (s *Store) ArrivalOf(ctx context.Context, viewer people.Viewer, recordID int64, search string) (*Arrival, error) {
	db, a := s.db.Read(ctx), &Arrival{Payout: &Payout{}, Search: text.Cut(text.Trim(text.Mend(search)), 200)}
	if err := cmp.Or(s.Match(ctx), payoutsFor(viewer, db).Where("id = ?", recordID).Find(a.Payout).Error); err != nil || a.ID == 0 {
		return nil, err
	}
	dir, err := s.connections.DirectoryKnowing(ctx, []storage.ConnectionID{a.ConnectionID})
	if err != nil {
		return nil, err
	}
	var alike []*Account
	owner, today := dir.AnyConnection(a.ConnectionID), calendar.DateAt(s.db.Now().In(dir.Zone))
	err = cmp.Or(
		db.Where("id IN (SELECT line_id FROM matches WHERE payout_id = ?)", a.ID).Order("day, id").Find(&a.Matched).Error,
		db.Select("id, branch_id").Where("currency = ? AND mode = ?", a.Currency, owner.Mode).Find(&alike).Error)
	accounts, open, others := accountsFor(owner.BranchID, viewer, alike)
	a.HasAccount, a.IsOverdue = len(accounts) > 0, a.Due() < today
	if a.HasAccount && a.Arrived < a.Net && !a.Reversed() && err == nil {
		var near []*Line
		free := db.Where("account_id IN ? AND "+hasRoom, accounts).
			Where("id NOT IN (SELECT line_id FROM matches WHERE payout_id = ?)", a.ID).Session(&gorm.Session{})
		err = eachLine(free.Where("day BETWEEN ? AND ?", a.Day-lookBack, a.Day+lookAhead), func(line *Line) { near = append(near, line) })
		// In an account that has other branches' money too, a likely amount is no reason to show a line.
		ids := referencesOf(a.Payout)
		near = slices.DeleteFunc(near, func(line *Line) bool {
			return slices.Contains(others, line.AccountID) && line.ID != a.ClaimedLine && len(ids.in(line)) == 0
		})
		if a.suggest(near, open); a.Search != "" {
			err = cmp.Or(err, a.search(free.Where("account_id IN ?", open), today))
		}
		a.MayChoose = len(open) > 0
	}
	shown := slices.Concat(a.Matched, a.Others)
	for _, suggestion := range a.Suggestions {
		shown = append(shown, suggestion.Lines...)
	}
	return a, cmp.Or(err, s.explain(ctx, viewer, shown))
}

// accountsFor gives those that take a branch's payouts; of them, those that the viewer may read whole, and those that are not theirs.
func accountsFor(branch storage.BranchID, viewer people.Viewer, among []*Account) (all, open, others []storage.BankAccountID) {
	for _, account := range among {
		if !account.takesPayoutsOf(branch) {
			continue
		}
		all = append(all, account.ID)
		switch {
		case account.IsOpenTo(viewer):
			open = append(open, account.ID)
		case !viewer.Has(account.BranchID):
			others = append(others, account.ID)
		}
	}
	return all, open, others
}

func (a *Arrival) nearestFirst(lines []*Line) {
	apart := func(line *Line) calendar.Date { return max(line.Day-a.Day, a.Day-line.Day) }
	slices.SortFunc(lines, func(x, y *Line) int { return cmp.Or(cmp.Compare(apart(x), apart(y)), cmp.Compare(x.ID, y.ID)) })
}

// term is what a search, or one part of it, may mean.
type term struct {
	word    string
	amounts []int64
	days    []calendar.Date
}

func termOf(typed string, today calendar.Date) term {
	return term{text.Bare(typed), slices.Collect(maps.Values(money.Readings(typed))), statement.DaysIn(typed, today)}
}

// finds takes a whole amount for one with any cents too.
func (t term) finds(line *Line, said string) bool {
	return strings.Contains(said, t.word) || slices.Contains(t.days, line.Day) ||
		slices.Contains(t.amounts, line.Amount) || slices.Contains(t.amounts, line.Amount-line.Amount%100)
}

// QuotesAnother reports that the line has an id of the payout's kind, and not the payout's own.
func (a *Arrival) QuotesAnother(line *Line) bool {
	if !idsQuotedIn(line).contradict(a.ownIDs()) {
		return false
	}
	ids := referencesOf(a.Payout)
	return len(ids.in(line)) == 0
}

// search looks through all the free credits, whatever their day.
func (a *Arrival) search(free *gorm.DB, today calendar.Date) error {
	whole, parts := termOf(a.Search, today), collect.Map(strings.Fields(a.Search), func(typed string) term { return termOf(typed, today) })
	var found []*Line
	err := eachLine(free, func(line *Line) {
		said := text.Bare(line.Text + " " + line.Reference)
		if whole.finds(line, said) || !slices.ContainsFunc(parts, func(part term) bool { return !part.finds(line, said) }) {
			found = append(found, line)
		}
	})
	a.nearestFirst(found)
	a.Others = found[:min(len(found), mostFound)]
	return err
}

// suggest never does so against evidence. A person may still choose such a line among the Others, which are in the open accounts.
func (a *Arrival) suggest(all []*Line, open []storage.BankAccountID) {
	lacking, window, ids := a.Net-a.Arrived, a.lateWindow(), referencesOf(a.Payout)
	a.nearestFirst(all)
	near := slices.DeleteFunc(slices.Clone(all), a.QuotesAnother)
	add := func(why phrase.Wording, lines ...*Line) {
		isNew := !slices.ContainsFunc(a.Suggestions, func(s Suggestion) bool { return slices.Equal(s.Lines, lines) })
		if isNew && len(lines) > 0 && len(a.Suggestions) < mostSuggested {
			a.Suggestions = append(a.Suggestions, Suggestion{why, lines})
		}
	}
	where := func(is func(*Line) bool) []*Line {
		return slices.DeleteFunc(slices.Clone(near), func(line *Line) bool { return !is(line) })
	}
	naming := where(func(line *Line) bool { return len(ids.in(line)) > 0 })
	var named int64
	for _, line := range naming {
		named += line.Amount
	}
	if named <= lacking {
		add("Has its reference", naming[:min(len(naming), mostOthers)]...)
	}
	for _, line := range where(func(line *Line) bool { return line.Amount == lacking }) {
		add("The same amount", line)
	}
	parts := where(func(line *Line) bool {
		return line.Amount < lacking && a.window().Has(line.Day)
	})
	parts = parts[:min(len(parts), mostCombined)]
	for i, first := range parts {
		for j, second := range parts[i+1:] {
			rest := lacking - first.Amount - second.Amount
			if k := slices.IndexFunc(parts[i+j+2:], func(third *Line) bool { return third.Amount == rest }); k >= 0 {
				add("Together, the same amount", first, second, parts[i+j+2+k])
			} else if rest == 0 {
				add("Together, the same amount", first, second)
			}
		}
	}
	off := func(line *Line) int64 { return max(line.Amount-lacking, lacking-line.Amount) }
	byAmount := func(x, y *Line) int { return cmp.Compare(off(x), off(y)) }
	slices.SortStableFunc(near, byAmount)
	for _, line := range where(func(line *Line) bool { return off(line) <= lacking/20 && window.Has(line.Day) }) {
		add("Nearly the amount", line)
	}
	slices.SortStableFunc(all, byAmount)
	a.Others = slices.DeleteFunc(all, func(line *Line) bool { return line.Day < window.From || !slices.Contains(open, line.AccountID) })
	a.Others = a.Others[:min(len(a.Others), mostOthers)]
}
