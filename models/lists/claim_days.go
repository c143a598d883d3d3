package lists

import (
	"cmp"
	"slices"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/search"
)

// Days are the starts of a first and a last day, in the shop's time zone.
type Days struct{ First, Last time.Time }

// DaysToReconcile covers the days that the search names in its words, or else in its filters. It is zero if it names no past day.
// Providers list a payment by when it was begun, and a customer may be a day off, so it reaches three days back and one on.
func (s Scope) DaysToReconcile(now time.Time) Days {
	const daysBefore, mostDays = 3, 730 // one run covers two years
	named := search.ReadClaim(s.Search, now).When
	first, last := named.Day, named.LastDay
	if first.IsZero() && s.From+s.Before != 0 {
		last = cmp.Or(s.Before, calendar.At(now)).Time().In(now.Location()).Add(-time.Microsecond)
		first = cmp.Or(s.From, calendar.At(last)).Time().In(now.Location())
	}
	if first.IsZero() || first.After(now) {
		return Days{}
	}
	last = slices.MinFunc([]time.Time{calendar.StartOfDay(last, 1), calendar.StartOfDay(now, 0)}, time.Time.Compare)
	first = slices.MaxFunc([]time.Time{calendar.StartOfDay(first, -daysBefore), calendar.StartOfDay(last, -mostDays)}, time.Time.Compare)
	return Days{first, last}
}
