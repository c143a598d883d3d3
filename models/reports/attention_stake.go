package reports

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/connections"
	"tillhook/models/money"
	"tillhook/models/storage"
)

// Stake is an item with the money that it is about. An item about plumbing has none.
type Stake struct {
	*Attention
	// Cases are the largest first: those that are open or, once the item is closed, all that it had.
	Cases []*Case
	// Closed counts the cases that have closed while the item is open.
	Closed int64
}

// CasesShown is how many of an item's cases the inbox and a mail have room for.
const CasesShown = 3

// Shown are those cases.
func (s Stake) Shown() []*Case { return s.Cases[:min(len(s.Cases), CasesShown)] }

// Sum is an amount in one currency.
type Sum struct {
	Amount   int64
	Currency string
}

// Sums adds the cases up, by currency.
func (s Stake) Sums() (sums []Sum) {
	byCurrency := map[string]int64{}
	for _, c := range s.Cases {
		if c.Amount > 0 {
			byCurrency[c.Currency] = money.Add(byCurrency[c.Currency], c.Amount)
		}
	}
	for _, currency := range slices.Sorted(maps.Keys(byCurrency)) {
		sums = append(sums, Sum{byCurrency[currency], currency})
	}
	return sums
}

// perDollar is rough. It only puts items in order, and enters no figure.
var perDollar = map[string]float64{"PKR": 280, "INR": 90, "BRL": 5.5}

func (c *Case) weight() float64 { return float64(c.Amount) / cmp.Or(perDollar[c.Currency], 1) }

func (s Stake) weight() (all float64) {
	for _, c := range s.Cases {
		all += c.weight()
	}
	return all
}

// Stakes lists the open items: real money before test money, then the most at risk first, then the newest.
func (s *Store) Stakes(ctx context.Context) ([]Stake, error) {
	return s.mostAtRiskFirst(ctx, openAttention(s.db.Read(ctx)))
}

// StakesOf is Stakes for some items, open or not.
func (s *Store) StakesOf(ctx context.Context, ids []storage.AttentionID) ([]Stake, error) {
	return s.mostAtRiskFirst(ctx, s.db.Read(ctx).Where("id IN ?", ids))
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

// WithCases reads at most mostExamined of each item's, and keeps the items' order.
func (s *Store) WithCases(ctx context.Context, items ...*Attention) ([]Stake, error) {
	stakes := make([]Stake, len(items))
	for i, item := range items {
		stake := &stakes[i]
		if stake.Attention = item; !item.HasCases() {
			continue
		}
		var err error
		its := casesOf(s.db.Read(ctx), item.ID)
		if item.ClosedAt == 0 {
			its, err = its.Where("closed_at = 0"), casesOf(s.db.Read(ctx), item.ID).Where("closed_at <> 0").Count(&stake.Closed).Error
		}
		if err := cmp.Or(err, its.Order("amount DESC, id DESC").Limit(mostExamined).Find(&stake.Cases).Error); err != nil {
			return nil, err
		}
		slices.SortStableFunc(stake.Cases, func(a, b *Case) int { return cmp.Compare(b.weight(), a.weight()) })
	}
	return stakes, nil
}

// Advise loads what the advice on the cases that are shown depends on.
func (s *Store) Advise(ctx context.Context, stakes []Stake) (err error) {
	for _, stake := range stakes {
		err = cmp.Or(err, s.situate(ctx, stake.Shown()))
	}
	return err
}
