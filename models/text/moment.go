package text

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Moment is a day, a minute or an exact time, as it was written.
type Moment struct {
	// Time is noon for a day, since a zone's clocks may skip midnight.
	time.Time
	// Length is zero for a day, and otherwise as much as the last figure covers.
	Length time.Duration
	// HasOffset says that it did not need a zone.
	HasOffset bool
}

// IsDay reports that there was no time of day.
func (m Moment) IsDay() bool { return m.Length == 0 }

// Why a moment cannot be read.
var (
	ErrNoMoment = errors.New("is not a day or a time")
	ErrDayOrder = errors.New("could have its day first or its month first")
)

var (
	weekday = regexp.MustCompile(`^(mon|tue|wed|thu|fri|sat|sun|seg|ter|qua|qui|sex|sab|dom)[a-z]*(-feira)?\.?,? `)
	fillers = regexp.MustCompile(`\b(de|as|at|of)\b|(\d)(?:(?:st|nd|rd|th|o)\b|°)`)
	// "3pm" and "15h" leave out their minutes, and a receipt may have a dash before the time.
	wholeHour  = regexp.MustCompile(`^([t_, ]+\d\d?)(?:h|( ?[ap]\.?m))\b`)
	dashBefore = regexp.MustCompile(`^ [-|] `)
	unixTime   = regexp.MustCompile(`^(\d{10})(?:\.(\d+)|(\d{3}|\d{6}|\d{9}))?$`)
	// Each form of a date is followed by the rest.
	yearFirst  = regexp.MustCompile(`^(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))(.*)$`)
	yearLast   = regexp.MustCompile(`^(\d\d?)[-/.](\d\d?)[-/.](\d{4})(.*)$`)
	namedMonth = regexp.MustCompile(`^(?:(\d\d?)[-/ ]*([a-z]+)\.?|([a-z]+)\.?[- ]*(\d\d?)\b)[-/, ]*(\d{4})(.*)$`)
	clock      = regexp.MustCompile(`^(?:[t_, ]+(\d\d?)[:h](\d\d)(?::(\d\d))?|t?(\d\d)(\d\d)(\d\d))(?:[.,](\d*))? ?(?:([ap])\.?m\b\.?)?(.*)$`)
	// A "+" in a URL arrives as a space. A zone's name after the offset adds nothing.
	offset = regexp.MustCompile(`^(?:utc|gmt)? ?([-+]|)(\d\d?)(?::?(\d\d))?(?: ?[(\[].*| [a-z]{3,5}| [-+]\d+)?$`)

	dashes       = strings.NewReplacer("−", "-", "–", "-", "‑", "-", "‐", "-")
	namedOffsets = map[string]int{"z": 0, "utc": 0, "gmt": 0, "pkt": 5 * 3600, "brt": -3 * 3600}
)

// MonthNamed reads a month's name or its start, in English or Portuguese and in folded form. It is zero for any other word.
func MonthNamed(word string) time.Month {
	portuguese := strings.Fields("janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro")
	for month := time.January; month <= time.December && len(word) >= 3; month++ {
		if strings.HasPrefix(strings.ToLower(month.String()), word) || strings.HasPrefix(portuguese[month-1], word) {
			return month
		}
	}
	return 0
}

func number(digits string) int {
	n, _ := strconv.Atoi(digits) // a pattern has matched it, and an empty one is zero
	return n
}

func nanoseconds(fraction string) int { return number((fraction + "000000000")[:9]) }

// ReadMoment reads the usual spellings of a day or a time. One without an offset is in the zone.
func ReadMoment(written string, zone *time.Location) (Moment, error) {
	if exact, err := time.Parse(time.RFC3339, written); err == nil { // nearly every provider's
		return Moment{exact, time.Microsecond, true}, nil
	}
	if day, err := time.Parse("2 Jan, 2006", written); err == nil { // SafePays'
		return noonOf(day, zone), nil
	}
	const longest = 100
	if len(written) > longest {
		return Moment{}, ErrNoMoment
	}
	folded := dashes.Replace(Fold(Unwrap(written)))
	if parts := unixTime.FindStringSubmatch(folded); parts != nil {
		return Moment{time.Unix(int64(number(parts[1])), int64(nanoseconds(parts[2]+parts[3]))), time.Microsecond, true}, nil
	}
	folded = strings.Join(strings.Fields(fillers.ReplaceAllString(weekday.ReplaceAllString(folded, ""), "$2")), " ")
	day, rest, err := readDate(folded)
	switch {
	case err != nil:
		return Moment{}, err
	case rest == "":
		return noonOf(day, zone), nil
	}
	return readClock(day, rest, zone)
}

func noonOf(day time.Time, zone *time.Location) Moment {
	return Moment{Time: time.Date(day.Year(), day.Month(), day.Day(), 12, 0, 0, 0, zone)}
}

func readDate(folded string) (date time.Time, rest string, err error) {
	var year, month, day int
	if p := yearFirst.FindStringSubmatch(folded); p != nil {
		year, month, day, rest = number(p[1]), number(p[2]+p[4]), number(p[3]+p[5]), p[6]
	} else if p := namedMonth.FindStringSubmatch(folded); p != nil {
		year, month, day, rest = number(p[5]), int(MonthNamed(p[2]+p[3])), number(p[1]+p[4]), p[6]
	} else if p := yearLast.FindStringSubmatch(folded); p != nil {
		year, month, day, rest = number(p[3]), min(number(p[1]), number(p[2])), max(number(p[1]), number(p[2])), p[4]
		if day <= 12 && month != day && month > 0 {
			return date, "", ErrDayOrder
		}
	}
	if date = time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC); date.Day() != day || int(date.Month()) != month {
		return date, "", ErrNoMoment
	}
	return date, rest, nil
}

func readClock(day time.Time, folded string, zone *time.Location) (Moment, error) {
	p := clock.FindStringSubmatch(wholeHour.ReplaceAllString(dashBefore.ReplaceAllString(folded, " "), "$1:00$2"))
	if p == nil {
		return Moment{}, ErrNoMoment
	}
	hour, minute, second, fraction, half, place := number(p[1]+p[4]), number(p[2]+p[5]), p[3]+p[6], p[7], p[8], strings.TrimSpace(p[9])
	if hour > 23 || minute > 59 || number(second) > 59 || (half != "" && (hour < 1 || hour > 12)) || (fraction != "" && second == "") {
		return Moment{}, ErrNoMoment
	}
	if half != "" {
		hour = hour%12 + map[string]int{"p": 12}[half]
	}
	in := func(zone *time.Location) time.Time {
		return time.Date(day.Year(), day.Month(), day.Day(), hour, minute, number(second), nanoseconds(fraction), zone)
	}
	m := Moment{Time: in(zone), Length: time.Microsecond}
	switch {
	case second == "":
		m.Length = time.Minute
	case fraction == "":
		m.Length = time.Second
	}
	if name, _ := m.Zone(); place == "" || (place == strings.ToLower(name) && zone != time.UTC) {
		return m, nil
	}
	seconds, known := namedOffsets[place]
	// Without its sign, an offset is known by the space before it and by its two-figure hour. "10:30 12" may be seconds.
	o := offset.FindStringSubmatch(place)
	unsigned := o != nil && strings.HasSuffix(folded, " "+place) && len(o[2]) == 2 && (o[3] != "" || second != "")
	if o != nil && number(o[2]) <= 14 && number(o[3]) < 60 && (o[1] != "" || unsigned || place[0] > '9') {
		if seconds, known = number(o[2])*3600+number(o[3])*60, true; o[1] == "-" {
			seconds = -seconds
		}
	}
	if !known {
		return Moment{}, ErrNoMoment
	}
	m.Time, m.HasOffset = in(time.FixedZone("", seconds)), true
	return m, nil
}
