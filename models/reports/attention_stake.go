package reports

import (
	"cmp"
	"context"
	"database/sql"
	"maps"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/connections"
	"tillhook/models/money"
	"tillhook/models/people"
	"tillhook/models/storage"
)

// Stake is an item with the money that it is about. An item about plumbing has none.
type Stake struct {
	*Attention
	// Cases counts those that are open or, once the item is closed, all that it had. Shown are the largest of them.
	Cases int64
	Shown []*Case
	// Closed counts the cases that have closed while the item is open.
	Closed int64

	byCurrency map[string]int64
}

// CasesShown is how many of an item's cases the inbox and a mail have room for.
const CasesShown = 3

// Sum is an amount in one currency.
type Sum struct {
	Amount   int64
	Currency string
}

// Sums adds the cases up, by currency.
func (s Stake) Sums() (sums []Sum) {
	for _, currency := range slices.Sorted(maps.Keys(s.byCurrency)) {
		sums = append(sums, Sum{s.byCurrency[currency], currency})
	}
	return sums
}

// perDollar is rough. It only puts items in order, and enters no figure.
var perDollar = map[string]float64{"PKR": 280, "INR": 90, "BRL": 5.5}

func (s Sum) weight() float64 { return float64(s.Amount) / cmp.Or(perDollar[s.Currency], 1) }

func (s Stake) weight() (all float64) {
	for _, sum := range s.Sums() {
		all += sum.weight()
	}
	return all
}

// Stakes lists the open items: real money before test money, then the most at risk first, then the newest.
func (s *Store) Stakes(ctx context.Context, viewer people.Viewer) ([]Stake, error) {
	return s.mostAtRiskFirst(ctx, openAttention(ItemsFor(viewer, s.db.Read(ctx))))
}

// StakesOf is Stakes for some items, open or not.
func (s *Store) StakesOf(ctx context.Context, viewer people.Viewer, ids []storage.AttentionID) ([]Stake, error) {
	return s.mostAtRiskFirst(ctx, ItemsFor(viewer, s.db.Read(ctx)).Where("id IN ?", ids))
}

func (s *Store) mostAtRiskFirst(ctx context.Context, query *gorm.DB) ([]Stake, error) {
	var items []*Attention
	if err := query.Order("id DESC").Find(&items).Error; err != nil {
		return nil, err
	}
	stakes, err := s.WithCases(ctx, items...)
	slices.SortStableFunc(stakes, func(a, b Stake) int {
		return cmp.Or(cmp.Compare(slices.Index(connections.Modes, a.Mode), slices.Index(connections.Modes, b.Mode)),
			cmp.Compare(b.weight(), a.weight()))
	})
	return stakes, err
}

// weighedCase is as much of a case as it takes to add it up and rank it.
type weighedCase struct {
	id int64
	Sum
}

func heaviestFirst(a, b weighedCase) int {
	return cmp.Or(cmp.Compare(b.weight(), a.weight()), cmp.Compare(b.id, a.id))
}

// WithCases adds up all of each item's, reads those that are shown, and keeps the items' order.
func (s *Store) WithCases(ctx context.Context, items ...*Attention) ([]Stake, error) {
	db, stakes := s.db.Read(ctx), make([]Stake, len(items))
	byItem := map[int64]*Stake{}
	for i, item := range items {
		if stakes[i] = (Stake{Attention: item, byCurrency: map[string]int64{}}); item.HasCases() {
			byItem[int64(item.ID)] = &stakes[i]
		}
	}
	if len(byItem) == 0 {
		return stakes, nil
	}
	ids, err := weighCases(db, byItem)
	var shown []*Case
	if err := cmp.Or(err, db.Where(storage.Among(db, "id", ids)).Find(&shown).Error); err != nil {
		return nil, err
	}
	slices.SortFunc(shown, func(a, b *Case) int { return cmp.Compare(slices.Index(ids, a.ID), slices.Index(ids, b.ID)) })
	for _, c := range shown {
		stake := byItem[int64(c.AttentionID)]
		stake.Shown = append(stake.Shown, c)
	}
	return stakes, nil
}

// weighCases counts the stakes' cases, and gives the ids of each one's heaviest, in order.
func weighCases(db *gorm.DB, byItem map[int64]*Stake) (shown []int64, err error) {
	weighed := map[int64][]weighedCase{}
	theirs := db.Model(&Case{}).Where(storage.Among(db, "attention_id", slices.Collect(maps.Keys(byItem))))
	err = storage.EachRow(theirs.Select("id, attention_id, amount, currency, closed_at"), func(row *sql.Rows) error {
		var c weighedCase
		var item, closedAt int64
		if err := row.Scan(&c.id, &item, &c.Amount, &c.Currency, &closedAt); err != nil {
			return err
		}
		stake := byItem[item]
		if closedAt != 0 && stake.ClosedAt == 0 {
			stake.Closed++
			return nil
		}
		if stake.Cases, weighed[item] = stake.Cases+1, append(weighed[item], c); c.Amount > 0 {
			stake.byCurrency[c.Currency] = money.Add(stake.byCurrency[c.Currency], c.Amount)
		}
		return nil
	})
	for _, cases := range weighed {
		slices.SortFunc(cases, heaviestFirst)
		for _, c := range cases[:min(len(cases), CasesShown)] {
			shown = append(shown, c.id)
		}
	}
	return shown, err
}

// Advise loads what the advice on the cases that are shown depends on.
func (s *Store) Advise(ctx context.Context, stakes []Stake) (err error) {
	for _, stake := range stakes {
		err = cmp.Or(err, s.situate(ctx, stake.Shown))
	}
	return err
}
