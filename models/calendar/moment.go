package calendar

import (
	"errors"
	"time"

	"tillhook/models/errs"
	"tillhook/models/text"
)

// ParseMoment reads a day, a minute, a second or an exact time, and returns when that begins and ends.
// One without an offset is in the given zone. Nothing typed gives zero times.
func ParseMoment(field, typed string, zone *time.Location) (start, end time.Time, err error) {
	if text.Trim(typed) == "" {
		return start, end, nil
	}
	switch m, err := text.ReadMoment(typed, zone); {
	case errors.Is(err, text.ErrDayOrder):
		return start, end, errs.Faulty(field,
			text.Say("“{}” could have its day first or its month first. Write the year first, as 2026-01-15.", field))
	case err != nil:
		return start, end, errs.Faulty(field, text.Say("“{}” must be a day such as 2026-01-15, or a time such as 2026-01-15T10:30:00Z.", field))
	case m.IsDay():
		return StartOfDay(m.Time, 0), StartOfDay(m.Time, 1), nil
	case m.HasOffset && m.Length == time.Second: // as one that is spelt by RFC 3339 always has
		return m.Time, m.Add(time.Microsecond), nil
	default:
		return m.Time, m.Add(m.Length), nil
	}
}
