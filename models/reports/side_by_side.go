package reports

import (
	"cmp"
	"context"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/lists"
	"tillhook/models/storage"
)

// BranchFigures are one branch's part of a span. Those of None are what has no branch.
type BranchFigures struct {
	ID storage.BranchID
	// WeekBefore is empty unless the span is today.
	Totals, WeekBefore Totals
	Attention          int64
}

// SideBySide has each of the viewer's branches, in the directory's order, and then None if anything is there.
func (s *Store) SideBySide(ctx context.Context, span Span, now time.Time, open []Stake) (all []*BranchFigures, err error) {
	var earlier []*TakingsRow
	during, err := readRunningSums(s.db.Read(ctx), lists.RecordFilter{Scope: span.Scope()}, calendar.At(now), true)
	if then, isToday := span.weekBefore(now); isToday && err == nil {
		earlier, err = readRunningSums(s.db.Read(ctx), lists.RecordFilter{Scope: then.Scope()}, calendar.At(now), true)
	}
	dir, dirErr := s.connections.Directory(ctx) // after the sums, so that it has the connection and branch of each
	if err := cmp.Or(err, dirErr); err != nil {
		return nil, err
	}
	byID := map[storage.BranchID]*BranchFigures{}
	in := func(id storage.BranchID) *BranchFigures {
		if byID[id] == nil {
			byID[id] = &BranchFigures{ID: id}
			all = append(all, byID[id])
		}
		return byID[id]
	}
	for _, b := range dir.For(span.Viewer.Set).Branches {
		in(b.ID)
	}
	for _, row := range during {
		in(dir.BranchOf(row.Key.ConnectionID, row.Key.BranchStamp)).
			Totals.add(dir.AnyConnection(row.Key.ConnectionID), row.Key.Currency, row.Takings)
	}
	for _, row := range earlier {
		in(dir.BranchOf(row.Key.ConnectionID, row.Key.BranchStamp)).
			WeekBefore.add(dir.AnyConnection(row.Key.ConnectionID), row.Key.Currency, row.Takings)
	}
	for _, item := range open {
		in(item.BranchID).Attention++
	}
	for _, figures := range all {
		figures.Totals.sort()
		figures.WeekBefore.sort()
	}
	return all, nil
}
