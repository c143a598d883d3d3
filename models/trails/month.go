package trails

import (
	"cmp"
	"context"
	"maps"
	"net/url"
	"slices"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/reports"
	"tillhook/models/text"
)

// Month is one currency of a connection in one month. Its opening and closing are what the provider held, by the books.
type Month struct {
	reports.Span
	Trail *Trail
	Flows
	Opening int64
	// UnexplainedToDate is for all time, as of today.
	UnexplainedToDate int64

	payoutsHidden bool
}

// Closing is the next month's Opening.
func (m *Month) Closing() int64 { return m.Opening + m.Kept() }

// MonthLayout is how a URL names a month.
const MonthLayout = "2006-01"

// ParseMonth reads "mode" and "month". The default is this one.
func ParseMonth(viewer people.Viewer, query url.Values, dir *connections.Directory, now time.Time) (reports.Span, error) {
	span, err := reports.ParseSpan(viewer, url.Values{"mode": query["mode"]}, dir, now)
	named, unreadable := time.Parse(MonthLayout, cmp.Or(text.Trim(query.Get("month")), now.Format(MonthLayout)))
	if unreadable != nil || named.Year() < 2000 || named.Year() > 2200 {
		return span, errs.InField("month", phrase.Say("Write the month as {}.", now.Format(MonthLayout)))
	}
	first := func(months time.Month) time.Time {
		return calendar.StartOfDay(time.Date(named.Year(), named.Month()+months, 1, 12, 0, 0, 0, now.Location()), 0)
	}
	span.From, span.Before = first(0), first(1)
	return span, err
}

// Months has each connection and currency that held or moved money in the span.
func (s *Store) Months(ctx context.Context, dir *connections.Directory, span reports.Span) (months []*Month, err error) {
	followed, err := s.Followed(ctx, dir, span)
	if err != nil {
		return nil, err
	}
	when := lists.Scope{From: calendar.At(span.From), Before: calendar.At(span.Before)}
	trails, err := s.followAll(ctx, followed, when)
	for _, t := range trails {
		m := &Month{Span: span, Trail: t, Flows: t.flows(when, t.during), UnexplainedToDate: t.Unexplained(), payoutsHidden: !t.ReportsPayouts()}
		if m.Opening = t.flows(lists.Scope{Before: when.From}, t.earlier).Kept(); m.Opening != 0 || !m.isEmpty() {
			months = append(months, m)
		}
	}
	return months, err
}

// Together adds up the months of each currency that has several. A sum has the Trail of its first, for the currency alone.
func Together(months []*Month) (sums []*Month) {
	byCurrency := collect.Group(months, func(m *Month) string { return m.Trail.Currency })
	for _, currency := range slices.Sorted(maps.Keys(byCurrency)) {
		parts := byCurrency[currency]
		if len(parts) == 1 {
			continue
		}
		sum := *parts[0]
		for _, m := range parts[1:] {
			sum.add(m.Flows)
			sum.Opening, sum.UnexplainedToDate = sum.Opening+m.Opening, sum.UnexplainedToDate+m.UnexplainedToDate
			sum.payoutsHidden = sum.payoutsHidden || m.payoutsHidden
		}
		sums = append(sums, &sum)
	}
	return sums
}

// Awaited is OnItsWay, or nil where that is not known.
func (m *Month) Awaited() *int64 {
	if m.payoutsHidden {
		return nil
	}
	return new(m.OnItsWay)
}
