package calendar

import (
	"sort"
	"time"
)

// StartOfDay is the first moment of the day that is so many days after t's, in t's zone.
// Clocks may skip midnight or pass it twice, so it is searched for.
func StartOfDay(t time.Time, days int) time.Time {
	wanted := DateOf(t).AddDate(0, 0, days)
	candidate := func(seconds int) time.Time {
		return wanted.Add(time.Duration(seconds)*time.Second - Day).In(t.Location())
	}
	return candidate(sort.Search(int(2*Day/time.Second), func(seconds int) bool { return !DateOf(candidate(seconds)).Before(wanted) }))
}

// DateOf is the date that t has in its own zone, as midnight in UTC.
func DateOf(t time.Time) time.Time {
	year, month, date := t.Date()
	return time.Date(year, month, date, 0, 0, 0, 0, time.UTC)
}

// Day is a length of time. A shop's day may be longer or shorter: see StartOfDay.
const Day = 24 * time.Hour
