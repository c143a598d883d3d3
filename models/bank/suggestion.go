package bank

import (
	"cmp"
	"context"
	"slices"

	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/state"
	"tillhook/models/text"
)

// Arrival is how a settlement or a cashout stands at the bank.
type Arrival struct {
	*Payout
	Matched []*Line
	// Suggestions and Others, which are the nearest free credits, are empty once all of it has come.
	Suggestions []Suggestion
	Others      []*Line
	HasAccount  bool
}

// Suggestion is lines that may together be a payout, or what it still lacks.
type Suggestion struct {
	Why   text.Wording
	Lines []*Line
}

const (
	lookBack, lookAhead = 7, 30 // days
	mostSuggested       = 5
	mostCombined        = 60
	mostOthers          = 12
)

// ArrivalOf is nil for a record that is no payout.
func (s *Store) ArrivalOf(ctx context.Context, record *ledger.Record, dir *connections.Directory) (*Arrival, error) {
	db, a := s.db.Read(ctx), &Arrival{Payout: &Payout{}}
	if err := cmp.Or(s.Match(ctx), db.Where("id = ?", record.ID).Find(a.Payout).Error); err != nil || a.ID == 0 {
		return nil, err
	}
	var accounts []int64
	err := cmp.Or(
		db.Where("id IN (SELECT id FROM matches WHERE payout_id = ?)", a.ID).Order("day, id").Find(&a.Matched).Error,
		db.Model(&Account{}).Where("currency = ? AND mode = ?", a.Currency, dir.AnyConnection(a.ConnectionID).Mode).Pluck("id", &accounts).Error)
	if a.HasAccount = len(accounts) > 0; err == nil && a.Arrived < a.Net && record.State != state.Reversed {
		var near []*Line
		free := db.Where("account_id IN ? AND day BETWEEN ? AND ? AND amount > 0 AND NOT "+isOurs, accounts, a.Day-lookBack, a.Day+lookAhead)
		err = eachLine(free, func(line *Line) { near = append(near, line) })
		a.suggest(record, near)
	}
	shown := slices.Concat(a.Matched, a.Others)
	for _, suggestion := range a.Suggestions {
		shown = append(shown, suggestion.Lines...)
	}
	return a, cmp.Or(err, s.explain(ctx, shown))
}

func (a *Arrival) suggest(record *ledger.Record, near []*Line) {
	lacking, window := a.Net-a.Arrived, a.window()
	apart := func(line *Line) int64 { return max(int64(line.Day-a.Day), int64(a.Day-line.Day)) }
	slices.SortFunc(near, func(x, y *Line) int { return cmp.Or(cmp.Compare(apart(x), apart(y)), cmp.Compare(x.ID, y.ID)) })
	add := func(why text.Wording, lines ...*Line) {
		isNew := !slices.ContainsFunc(a.Suggestions, func(s Suggestion) bool { return slices.Equal(s.Lines, lines) })
		if isNew && len(lines) > 0 && len(a.Suggestions) < mostSuggested {
			a.Suggestions = append(a.Suggestions, Suggestion{why, lines})
		}
	}
	where := func(is func(*Line) bool) []*Line {
		return slices.DeleteFunc(slices.Clone(near), func(line *Line) bool { return !is(line) })
	}
	ids := newReferences()
	ids.add(&candidate{}, record)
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
		return line.Amount < lacking && line.Day >= window.From && line.Day <= window.To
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
	slices.SortStableFunc(near, func(x, y *Line) int { return cmp.Compare(off(x), off(y)) })
	for _, line := range where(func(line *Line) bool {
		return off(line) <= lacking/20 && line.Day >= window.From && line.Day <= window.To
	}) {
		add("Nearly the amount", line)
	}
	a.Others = where(func(line *Line) bool { return line.Day >= window.From && line.Day <= window.To+lookBack })
	a.Others = a.Others[:min(len(a.Others), mostOthers)]
}
