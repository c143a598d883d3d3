package locale

import (
	"strings"
	"time"
)

// Layout is a way to write a time, named by its English.
type Layout string

// The layouts. Each language has its own form of each.
const (
	Clock          Layout = "15:04"
	ClockToSecond  Layout = "15:04:05"
	DayAndMonth    Layout = "2 Jan"
	DayAndClock    Layout = "2 Jan, 15:04"
	Date           Layout = "2 Jan 2006"
	DateAndClock   Layout = "2 Jan 2006, 15:04"
	Exact          Layout = "2 Jan 2006, 15:04:05 MST"
	WeekdayAndDate Layout = "Mon 2 Jan 2006"
	LongDay        Layout = "Monday 2 January"
	LongDate       Layout = "2 January 2006"
	Month          Layout = "January 2006"
)

// dateWords follow CLDR, but for Brazil's dates in figures, which its banks prefer.
type dateWords struct {
	layouts map[Layout]string
	names   *strings.Replacer
}

var portugueseDates = dateWords{
	layouts: map[Layout]string{
		DayAndMonth: "02/01", DayAndClock: "02/01, 15:04", Date: "02/01/2006", DateAndClock: "02/01/2006, 15:04",
		Exact: "02/01/2006, 15:04:05 MST", WeekdayAndDate: "Mon, 02/01/2006", LongDay: "Monday, 2 de January",
		LongDate: "2 de January de 2006", Month: "January de 2006",
	},
	names: dateNames(
		"janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
		"domingo segunda-feira terça-feira quarta-feira quinta-feira sexta-feira sábado", "dom. seg. ter. qua. qui. sex. sáb."),
}

const (
	urduClock    = leftToRightIsolate + "3:04\u00a0PM" + popIsolate
	urduWeekdays = "اتوار پیر منگل بدھ جمعرات جمعہ ہفتہ"
)

var urduDates = dateWords{
	layouts: map[Layout]string{
		Clock: urduClock, ClockToSecond: leftToRightIsolate + "3:04:05\u00a0PM" + popIsolate,
		DayAndMonth: "2 January", DayAndClock: "2 January، " + urduClock, Date: "2 January 2006", DateAndClock: "2 January 2006، " + urduClock,
		Exact:          "2 January 2006، " + leftToRightIsolate + "3:04:05\u00a0PM MST" + popIsolate,
		WeekdayAndDate: "Monday، 2 January 2006", LongDay: "Monday، 2 January",
	},
	names: dateNames("جنوری فروری مارچ اپریل مئی جون جولائی اگست ستمبر اکتوبر نومبر دسمبر", urduWeekdays, urduWeekdays),
}

// dateNames takes the months from January, and the days from Sunday.
func dateNames(months, weekdays, shortWeekdays string) *strings.Replacer {
	var pairs []string
	for i, name := range strings.Fields(months) {
		pairs = append(pairs, time.Month(i+1).String(), name)
	}
	for i, name := range strings.Fields(weekdays) {
		pairs = append(pairs, time.Weekday(i).String(), name, time.Weekday(i).String()[:3], strings.Fields(shortWeekdays)[i])
	}
	return strings.NewReplacer(pairs...)
}

func pseudoDates() *dateWords {
	var pairs []string
	for _, letter := range strings.Split("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz", "") {
		pairs = append(pairs, letter, accented(letter))
	}
	return &dateWords{names: strings.NewReplacer(pairs...)}
}

// Time writes a time in its own zone.
func (l *Locale) Time(at time.Time, layout Layout) string {
	if l.dates == nil {
		return at.Format(string(layout))
	}
	local, has := l.dates.layouts[layout]
	if !has {
		local = string(layout)
	}
	return l.dates.names.Replace(at.Format(local))
}
