package models

import (
	"sort"
	"time"
)

// StartOfDay is the first moment of the day that is so many days after t's, in t's zone.
// Clocks may skip midnight or pass it twice, so it is searched for.
func StartOfDay(t time.Time, days int) time.Time {
	wanted := dateOf(t).AddDate(0, 0, days)
	candidate := func(seconds int) time.Time {
		return wanted.Add(time.Duration(seconds)*time.Second - day).In(t.Location())
	}
	return candidate(sort.Search(int(2*day/time.Second), func(seconds int) bool { return !dateOf(candidate(seconds)).Before(wanted) }))
}

// dateOf is the date that t has in its own zone, as midnight in UTC.
func dateOf(t time.Time) time.Time {
	year, month, date := t.Date()
	return time.Date(year, month, date, 0, 0, 0, 0, time.UTC)
}

const day = 24 * time.Hour
