package reports

import (
	"cmp"
	"net/url"
	"slices"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/lists"
	"tillhook/models/people"
)

// Span is whole days in the shop's time zone, of one mode's money as someone sees it.
type Span struct {
	Viewer       people.Viewer
	Mode         connections.Mode
	From, Before time.Time
}

// SpanPeriods are the spans that end today, by their names in a URL and their lengths in days. Pages do not use Label.
var SpanPeriods = []struct {
	Name, Label string
	Days        int
}{{"today", "Today", 1}, {"7d", "7 days", 7}, {"30d", "30 days", 30}}

const longestSpan = 5 * 366 * calendar.Day

// ParseSpan reads "mode", and "period" or the days "from" and "to". The default is today, and live once there is a live connection.
func ParseSpan(viewer people.Viewer, query url.Values, dir *connections.Directory, now time.Time) (Span, error) {
	r := &lists.FilterReader{Query: query}
	span := Span{Viewer: viewer, Mode: connections.Live, From: calendar.StartOfDay(now, 0), Before: calendar.StartOfDay(now, 1)}
	if modes := dir.Modes(); len(modes) > 0 {
		span.Mode = modes[0]
	}
	span.Mode = cmp.Or(lists.ReadChoice(r, "mode", connections.Modes), span.Mode)
	period := lists.ReadChoice(r, "period", []string{"today", "7d", "30d"})
	for _, p := range SpanPeriods {
		if p.Name == period {
			span.From = calendar.StartOfDay(now, 1-p.Days)
		}
	}
	// moment reads the first of the parameters that is given, so that an error names that one.
	moment := func(names ...string) time.Time {
		start, _ := r.Moment(names[max(slices.IndexFunc(names, func(name string) bool { return r.Text(name) != "" }), 0)], now)
		return start
	}
	from, to := moment("from", "day", "to"), moment("to", "day")
	if !from.IsZero() {
		span.From = calendar.StartOfDay(from.In(now.Location()), 0)
	}
	if !to.IsZero() {
		span.Before = calendar.StartOfDay(to.In(now.Location()), 1)
	}
	switch {
	case r.Err != nil:
		return span, r.Err
	case !span.From.Before(span.Before):
		return span, errs.Invalid("to", "The end of the range is before its start.")
	case span.Before.Sub(span.From) > longestSpan:
		return span, errs.Invalid("from", "A range covers at most five years.")
	}
	return span, nil
}

// Scope narrows a list to the span.
func (s Span) Scope() lists.Scope {
	return lists.Scope{Viewer: s.Viewer, Mode: s.Mode, From: calendar.At(s.From), Before: calendar.At(s.Before)}
}

// weekBefore is the same day a week earlier, to the end of this quarter hour. It is for a span that is today.
func (s Span) weekBefore(now time.Time) (then Span, isToday bool) {
	until := quarterOf(calendar.At(now.AddDate(0, 0, -7))).Time().Add(quarterLength)
	return Span{s.Viewer, s.Mode, calendar.StartOfDay(now, -7), until}, s.From.Equal(calendar.StartOfDay(now, 0)) && s.Days() == 1
}

// LastDay is a moment of its last day.
func (s Span) LastDay() time.Time { return s.Before.Add(-time.Second) }

// Days is its length. A day has 23 to 25 hours.
func (s Span) Days() int { return int(s.Before.Sub(s.From).Round(calendar.Day) / calendar.Day) }

// Bars cuts it up for a chart: one day into hours, and more into days, or as many days as keep the bars readable.
func (s Span) Bars() (bars []Span) {
	const most = 45
	for from := s.From; from.Before(s.Before); from = bars[len(bars)-1].Before {
		next := from.Add(time.Hour)
		if s.Days() > 1 {
			next = calendar.StartOfDay(from, (s.Days()+most-1)/most)
		}
		if next.After(s.Before) {
			next = s.Before
		}
		bars = append(bars, Span{s.Viewer, s.Mode, from, next})
	}
	return bars
}
