package trails

import (
	"cmp"
	"context"
	"slices"

	"tillhook/models/bank"
	"tillhook/models/branches"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/lists"
	"tillhook/models/people"
)

// NeedingALook picks the connections that have unexplained money, or a payout that waits for a person.
func (s *Store) NeedingALook(ctx context.Context, among []*connections.Connection) (found []*connections.Connection, err error) {
	reporting := slices.DeleteFunc(slices.Clone(among), func(c *connections.Connection) bool { return c.Provider.Info().PayoutKind() == "" })
	trails, err := s.followAll(ctx, reporting, lists.Scope{})
	for _, t := range trails {
		if t.Unexplained() != 0 || slices.ContainsFunc(t.payouts, (*bank.Payout).WaitsForAPerson) {
			found = append(found, t.Connection)
		}
	}
	return slices.Compact(found), err
}

// Listing is a trail with the rows behind it, each the latest first.
type Listing struct {
	*Trail
	// Payouts are the latest of the Count that are in the part that was asked for.
	Payouts []*bank.Payout
	Count   int64
	// Marked are the lines that a person has said are from it.
	Marked []*bank.Line
	// Unconverted are marked lines in a currency that it has never taken. They count once a person says what they were.
	Unconverted []*bank.Line
}

const mostPayoutsListed = 500

// Behind has a Listing for each of a connection's trails.
func (s *Store) Behind(
	ctx context.Context, viewer people.Viewer, c *connections.Connection, part bank.PayoutPart,
) (all []*Listing, err error) {
	var seen int64
	if err := viewer.Keep(s.db.Read(ctx).Table("connections"), branches.Trails).Where("id = ?", c.ID).Count(&seen).Error; seen == 0 {
		return nil, cmp.Or(err, errs.NotFound("There is no such connection."))
	}
	trails, err := s.Trails(ctx, []*connections.Connection{c})
	marked, markedErr := s.bank.MarkedLines(ctx, viewer, c.ID)
	if err := cmp.Or(err, markedErr); err != nil {
		return nil, err
	}
	firstTaken := slices.IndexFunc(trails, (*Trail).hasTakings)
	for i, t := range trails {
		list := &Listing{Trail: t}
		if list.Payouts, list.Count, err = s.bank.LatestPayouts(ctx, c.ID, t.Currency, part, mostPayoutsListed); err != nil {
			return nil, err
		}
		for _, line := range marked {
			_, currency := line.AtProvider()
			counts := firstTaken < 0 || slices.ContainsFunc(trails, func(t *Trail) bool { return t.Currency == currency && t.hasTakings() })
			if counts && currency == t.Currency {
				list.Marked = append(list.Marked, line)
			} else if !counts && i == firstTaken {
				list.Unconverted = append(list.Unconverted, line)
			}
		}
		all = append(all, list)
	}
	return all, nil
}
