package reports

import (
	"cmp"
	"context"
	"net/url"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/lists"
	"tillhook/models/text"
)

// Month is one currency of a connection in one month. Its opening and closing are what the provider held, by the books.
type Month struct {
	Span
	Trail *Trail
	Flows
	Opening int64
}

// Closing is the next month's Opening.
func (m *Month) Closing() int64 { return m.Opening + m.Kept() }

// MonthLayout is how a URL names a month.
const MonthLayout = "2006-01"

// ParseMonth reads "mode" and "month". The default is this one.
func ParseMonth(query url.Values, dir *connections.Directory, now time.Time) (Span, error) {
	span, err := ParseSpan(url.Values{"mode": query["mode"]}, dir, now)
	named, unreadable := time.Parse(MonthLayout, cmp.Or(text.Trim(query.Get("month")), now.Format(MonthLayout)))
	if unreadable != nil || named.Year() < 2000 || named.Year() > 2200 {
		return span, errs.Faulty("month", text.Say("Write the month as {}.", now.Format(MonthLayout)))
	}
	first := func(months time.Month) time.Time {
		return calendar.StartOfDay(time.Date(named.Year(), named.Month()+months, 1, 12, 0, 0, 0, now.Location()), 0)
	}
	span.From, span.Before = first(0), first(1)
	return span, err
}

// Months has each connection and currency that held or moved money in the span.
func (s *Store) Months(ctx context.Context, dir *connections.Directory, span Span) (months []*Month, err error) {
	trails, err := s.Trails(ctx, dir, span.Mode)
	for _, t := range trails {
		// An estimate is rounded once for all the time so far, so that each month opens as the last one closed.
		earlier, earlierErr := s.flows(ctx, t, lists.Scope{Before: calendar.At(span.From)})
		soFar, soFarErr := s.flows(ctx, t, lists.Scope{Before: calendar.At(span.Before)})
		m := &Month{Span: span, Trail: t, Opening: earlier.Kept(), Flows: soFar.less(earlier)}
		if err = cmp.Or(err, earlierErr, soFarErr); m.Opening != 0 || m.Flows != (Flows{}) {
			months = append(months, m)
		}
	}
	return months, err
}

func (f Flows) less(g Flows) Flows {
	return Flows{
		Taken: f.Taken - g.Taken, Refunded: f.Refunded - g.Refunded, RefundedFromBank: f.RefundedFromBank - g.RefundedFromBank,
		Fees: f.Fees - g.Fees, Sent: f.Sent - g.Sent, InBank: f.InBank - g.InBank, OnItsWay: f.OnItsWay - g.OnItsWay,
		Astray: f.Astray - g.Astray, Inexact: f.Inexact - g.Inexact,
	}
}
