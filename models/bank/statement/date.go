package statement

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/text"
)

// writtenDate is a date before the file's order is known. Its year is zero if it has none.
type writtenDate struct {
	year, first, second int
	// isPlain says that first is the day and second the month, whatever the file's order.
	isPlain bool
	// isShort says that it is three short numbers, of which the year may be the first.
	isShort bool
}

const afterADate = `(?:$|[t ,-]+(?:as )?\d\d?[:h.]?\d\d(?:[\d:. ]|[ap]\.?m|z|[+-]\d|utc|gmt|pkt|brt)*$)`

var (
	weekdayFirst = regexp.MustCompile(`^(?:mon|tue|wed|thu|fri|sat|sun|seg|ter|qua|qui|sex|sab|dom)[a-z]*(?:-feira)?[.,]* `)
	yearFirst    = regexp.MustCompile(`^(\d{4})[-/.](\d\d?)[-/.](\d\d?)` + afterADate)
	inFigures    = regexp.MustCompile(`^(\d\d?)(?:[-/. ](\d\d?)[-/. ](\d{4}|\d\d)|/(\d\d?))` + afterADate)
	dayThenMonth = regexp.MustCompile(
		`^(\d\d?)(?:st|nd|rd|th|o)?(?: de)?[-/. ]*([a-z]{3,9})\.?(?:(?: de)?[-/, ]*'?(\d{4}|\d\d))?` + afterADate)
	monthThenDay = regexp.MustCompile(
		`^([a-z]{3,9})[-/. ]*(\d\d?)(?:st|nd|rd|th)?(?:(?: [\d:]{8}(?: [a-z+\d:-]+)?)?[-/, ]+(\d{4}|\d\d))?` + afterADate)
	runTogether = regexp.MustCompile(`^(?:(20\d\d)(\d\d)(\d\d)(?:\d{6})?|(\d\d)(\d\d)(20\d\d))$`)
)

func number(digits string) int {
	n, _ := strconv.Atoi(digits) // a pattern has matched it, and an empty one is zero
	return n
}

func yearOf(digits string) int {
	if len(digits) == 2 {
		return 2000 + number(digits)
	}
	return number(digits)
}

func readDate(written string) (d writtenDate, ok bool) {
	if len(written) < 4 || len(written) > 60 {
		return d, false
	}
	folded := weekdayFirst.ReplaceAllString(text.Fold(strings.TrimPrefix(written, "'")), "")
	if g := yearFirst.FindStringSubmatch(folded); g != nil {
		d = writtenDate{number(g[1]), number(g[3]), number(g[2]), true, false}
	} else if g := inFigures.FindStringSubmatch(folded); g != nil {
		d = writtenDate{yearOf(g[3]), number(g[1]), number(g[2] + g[4]), false, len(g[3]) == 2 && len(g[1]) == 2}
	} else if g := dayThenMonth.FindStringSubmatch(folded); g != nil {
		d = writtenDate{yearOf(g[3]), number(g[1]), int(text.MonthNamed(g[2])), true, false}
	} else if g := monthThenDay.FindStringSubmatch(folded); g != nil {
		d = writtenDate{yearOf(g[3]), number(g[2]), int(text.MonthNamed(g[1])), true, false}
	} else if g := runTogether.FindStringSubmatch(folded); g != nil {
		d = writtenDate{number(g[1] + g[6]), number(g[3] + g[4]), number(g[2] + g[5]), g[1] != "", false}
		if d.on(false, 0) == 0 && g[1] != "" { // 20102026 is in October
			d = writtenDate{number(folded[4:8]), number(folded[:2]), number(folded[2:4]), false, false}
		}
	}
	return d, d.on(false, 0) != 0 || d.on(true, 0) != 0 || d.withYearFirst().on(false, 0) != 0
}

// on is zero if there is no such day. Without a year, it is the last such day that is not after latest.
func (d writtenDate) on(monthFirst bool, latest calendar.Date) calendar.Date {
	day, month := d.first, d.second
	if monthFirst && !d.isPlain {
		day, month = month, day
	}
	const aLeapYear = 2024
	in := func(year int) time.Time { return time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC) }
	t := in(cmp.Or(d.year, aLeapYear))
	if d.year == 0 && latest != 0 {
		if t = in(latest.Time().Year()); calendar.DateAt(t) > latest {
			t = in(latest.Time().Year() - 1)
		}
	}
	if t.Day() != day || int(t.Month()) != month || t.Year() < 1971 || t.Year() > 2100 {
		return 0
	}
	return calendar.DateAt(t)
}

func isDate(c cell) bool {
	_, ok := readDate(c.text)
	return ok && !c.typed
}

// dateOfSerial reads a spreadsheet's count of days, or gives zero.
func dateOfSerial(serial string, since1904 bool) calendar.Date {
	const daysTo1970, daysFrom1900To1904 = 25569, 1462
	days, err := strconv.ParseFloat(serial, 64)
	if since1904 {
		days += daysFrom1900To1904
	}
	if err != nil || !(days > 30000 && days < 70000) {
		return 0
	}
	return calendar.Date(days) - daysTo1970
}

func (d writtenDate) withYearFirst() writtenDate {
	if !d.isShort {
		return d
	}
	return writtenDate{year: 2000 + d.first, first: d.year - 2000, second: d.second, isPlain: true}
}

// spread is the latest of the dates, and how many days they span. Both are zero if any is no date.
func spread(dates []writtenDate, on func(writtenDate) calendar.Date) (latest, span calendar.Date) {
	var earliest calendar.Date
	for _, d := range dates {
		day := on(d)
		if day == 0 {
			return 0, 0
		}
		earliest, latest = min(cmp.Or(earliest, day), day), max(latest, day)
	}
	return latest, latest - earliest
}

// putYearsLast is for dates such as 26-03-13. It asks if they would be closer together, or more recent, with the year first.
func (t *table) putYearsLast(entries []entry) error {
	dates, order := writtenDates(entries), cmp.Or(t.options.Given.DateOrder, t.remembered.DateOrder)
	latest, span := spread(dates, func(d writtenDate) calendar.Date { return d.withYearFirst().on(false, t.latest) })
	usual, usualSpan := spread(dates, func(d writtenDate) calendar.Date { return cmp.Or(d.on(false, t.latest), d.on(true, t.latest)) })
	isLikelier := span < usualSpan || (span == usualSpan && (latest > usual || usual > t.options.Today+1))
	switch {
	case !slices.ContainsFunc(dates, func(d writtenDate) bool { return d.isShort }):
	case order == "ymd" && latest == 0:
		return errs.Faulty(string(AboutDates), text.Say("Some of its dates cannot be in the order {}.", order))
	case order == "ymd" || (usual == 0 && latest != 0):
		for i := range entries {
			entries[i].written = entries[i].written.withYearFirst()
		}
	case order == "" && latest != 0 && latest <= t.options.Today+1 && isLikelier:
		return t.ask(AboutDates, text.Say("Its dates could have the year first or the year last."))
	}
	return nil
}

// monthFirst settles the order: by dates that have only one reading, then by the order of the rows, then by the country.
func (t *table) monthFirst(dates []writtenDate) (bool, error) {
	var possible, inOrder [2]bool
	differ := false
	for i, monthFirst := range []bool{false, true} {
		rises, falls, last := false, false, calendar.Date(0)
		possible[i] = true
		for _, d := range dates {
			day := d.on(monthFirst, t.latest)
			differ = differ || (!d.isPlain && d.first != d.second)
			possible[i], rises, falls, last = possible[i] && day != 0, rises || (last != 0 && day > last), falls || day < last, day
		}
		inOrder[i] = !rises || !falls
	}
	switch given := t.options.Given.DateOrder; {
	case !possible[0] && !possible[1]:
		return false, refusal(
			"Some of its dates have the day first, and others the month. A spreadsheet may have changed them: import the file as the bank gave it.")
	case given == "dmy" && !possible[0], given == "mdy" && !possible[1]:
		return false, errs.Faulty(string(AboutDates), text.Say("Some of its dates cannot be in the order {}.", given))
	case given == "dmy" || given == "mdy":
		return given == "mdy", nil
	case !differ || !possible[1]:
		return false, nil
	case !possible[0]:
		return true, nil
	case t.remembered.DateOrder == "dmy" || t.remembered.DateOrder == "mdy":
		return t.remembered.DateOrder == "mdy", nil
	case t.options.Currency == "PKR" || t.options.Currency == "BRL":
		// A few rows can be in order by chance.
		const enough = 6
		return !inOrder[0] && inOrder[1] && len(slices.Compact(slices.Clone(dates))) >= enough, nil
	}
	return false, t.ask(AboutDates, text.Say("Its dates could have the day first or the month first."))
}

// DaysIn gives each day that a person may mean by a date which they have copied from a statement. Any may be zero.
func DaysIn(typed string, today calendar.Date) []calendar.Date {
	d, _ := readDate(typed)
	return []calendar.Date{d.on(false, today), d.on(true, today)}
}
