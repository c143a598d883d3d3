package search

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/text"
)

// When is the time that a claim gives. Either part may be missing.
type When struct {
	// Day is its start, in the shop's time zone.
	Day time.Time
	// Clocks are the times of day that may be meant, since midnight, and Within is how far off still counts as then.
	Clocks []time.Duration
	Within time.Duration
}

const aboutThen = 45 * time.Minute

// numbered gives each word of each list its place in it.
func numbered(first int, lists ...string) map[string]int {
	values := map[string]int{}
	for _, list := range lists {
		for i, word := range strings.Fields(text.Fold(list)) {
			values[word] = first + i
		}
	}
	return values
}

func anyOf[T any](words map[string]T) string {
	return strings.Join(slices.Sorted(maps.Keys(words)), "|")
}

var (
	smallNumbers = numbered(1,
		"one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen twenty",
		"uma duas três quatro cinco seis sete oito nove dez onze doze", "um dois",
		"ek do teen char panch chay saat aath nau das gyarah barah", "ایک دو تین چار پانچ چھ سات آٹھ نو دس گیارہ بارہ")
	smallNumberWords = anyOf(smallNumbers)
	minuteWords      = map[string]int{
		"five": 5, "ten": 10, "fifteen": 15, "quarter": 15, "quinze": 15, "twenty": 20, "thirty": 30, "half": 30, "meia": 30, "forty": 40,
		"forty five": 45, "forty-five": 45, "fifty": 50,
	}
	weekdays = numbered(0,
		"sunday monday tuesday wednesday thursday friday saturday", "sun mon tue wed thu fri sat",
		"domingo segunda terça quarta quinta sexta sábado", "اتوار پیر منگل بدھ جمعرات جمعہ ہفتہ")
	daysAgo = numbered(0, "today yesterday", "hoje ontem anteontem", "aaj kal parson", "آج کل پرسوں")
	// partsOfDay are morning, afternoon, evening and night.
	partsOfDay = numbered(0, "morning afternoon evening night",
		"manhã tarde anoitecer noite", "subah dopahar shaam raat", "صبح دوپہر شام رات")
	partsMiddle = [...]time.Duration{8 * time.Hour, 15 * time.Hour, 19 * time.Hour, 21 * time.Hour}

	anHour     = `(\d\d?|` + smallNumberWords + `)`
	aroundWord = `(?:at|around|about|near|approx|roughly|by|as|pelas|umas|volta das?|perto das?)`
	howLong    = `(\d{1,3}|an?|half an|meia|a couple of|` + smallNumberWords + `) ?(min|minutes?|mins|minutos?|hours?|hrs?|horas?|days?|dias?)`
	justNow    = `just now|(?:agora )?ha pouco|agora(?: mesmo)?|agorinha|abhi(?: abhi)?|ابھی(?: ابھی)?`
	halfOfDay  = ` ?([ap])\.?m`

	agoPhrase       = phrase(howLong + ` (?:ago|atras|pehle)|(?:ha|faz) ` + howLong + `(?: atras)?|` + justNow)
	namedDayPhrase  = phrase(`(day before )?(` + anyOf(daysAgo) + `)`)
	weekdayPhrase   = phrase(`(last )?(` + anyOf(weekdays) + `)(?:[ -]feira)?`)
	isoDayPhrase    = phrase(`(\d{4})-(\d\d)-(\d\d)`)
	slashDayPhrase  = phrase(`(\d\d?)/(\d\d?)(?:/(\d{4}|\d\d))?|(\d\d?)[.-](\d\d?)[.-](\d{4})`)
	monthDayPhrase  = phrase(`(\d\d?)(?:st|nd|rd|th)?(?: of| de)?[ -]?([a-z]{3,9})(?:(?: de)?[ -](20[2-9]\d))?`)
	monthFirst      = phrase(`([a-z]{3,9}) (\d\d?)(?:st|nd|rd|th)?(?: (20[2-9]\d))?`)
	dayNumberPhrase = phrase(`(\d\d?)(?:st|nd|rd|th)|dia (\d\d?)`)
	partPhrase      = phrase(`(?:(this|last|esta) )?(` + anyOf(partsOfDay) + `)|tonight`)
	noonPhrase      = phrase(`(noon|midday|lunchtime|meio[ -]dia)|midnight|meia[ -]noite`)
	pastPhrase      = phrase(`(` + anyOf(minuteWords) + `) (past|after|to) ` + anHour + `(?:` + halfOfDay + `)?`)

	// Each has the hour, the minutes and the half of the day.
	clockPhrases = []*regexp.Regexp{
		phrase(anHour + `(?:[:. ](\d\d|` + anyOf(minuteWords) + `)(?::\d\d)?)?` + halfOfDay),
		phrase(`(\d\d?)[:h](\d\d)(?::\d\d|h|min)?()`),
		phrase(anHour + `()() ?(?:h|hs|hrs|horas?|o'?clock|ish|-ish|baje|bajay|بجے)`),
		phrase(anHour + ` (?:e )?(` + anyOf(minuteWords) + `)()`),
		phrase(aroundWord + ` ` + anHour + `(?:\.([0-5]\d))?()`),
	}
	spelledHour   = phrase(`(` + anyOf(numbered(1, "one two three four five six seven eight nine ten eleven twelve")) + `)()()( \S+)?`)
	betweenPhrase = phrase(`(?:between|entre) ` + anHour + ` (?:and|e) ` + anHour + `(?:` + halfOfDay + `)?`)
)

func numberOf(word string) int {
	n, _ := strconv.Atoi(word) // a word is in one of the maps
	return cmp.Or(n, smallNumbers[word], minuteWords[word])
}

func takeWhen(s *saying, now time.Time) (w When) {
	if s.take(agoPhrase, func(g []string) bool { return w.readAgo(g[1]+g[3], g[2]+g[4], now) }) && len(w.Clocks) > 0 {
		return w
	}
	w.takeDay(s, now)
	hasClock := s.take(noonPhrase, func(g []string) bool {
		if w.Clocks = []time.Duration{0}; g[1] != "" {
			w.Clocks[0] = 12 * time.Hour
		}
		return true
	}) || s.take(pastPhrase, func(g []string) bool {
		minutes := minuteWords[g[1]]
		if g[2] == "to" {
			minutes = -minutes
		}
		return w.readClock(g[3], minutes, g[4])
	})
	read := func(g []string) bool { return w.readClock(g[1], numberOf(g[2]), g[3]) }
	hasClock = hasClock || s.take(betweenPhrase, func(g []string) bool { return w.readClock(g[1], 30, g[3]) })
	for _, pattern := range clockPhrases {
		hasClock = hasClock || s.take(pattern, read)
	}
	if !hasClock { // "two" alone is a time, but not in "two cakes"
		s.take(spelledHour, func(g []string) bool { return (g[4] == "" || slices.Contains(fillers, g[4][1:])) && read(g) })
	}
	w.Within = aboutThen
	s.take(partPhrase, func(g []string) bool {
		w.readPart(g[1], g[2], now)
		return true
	})
	return w
}

func (w *When) readAgo(count, unit string, now time.Time) bool {
	n := max(numberOf(count), 1)
	if count == "a couple of" {
		n = 2
	}
	if strings.HasPrefix(unit, "d") {
		w.Day = calendar.StartOfDay(now, -n)
		return true
	}
	ago := time.Duration(n) * time.Minute
	if count == "half an" || count == "meia" {
		ago = 30 * time.Minute
	} else if strings.HasPrefix(unit, "h") {
		ago *= 60
	}
	then := now.Add(-ago)
	w.Day, w.Clocks, w.Within = calendar.StartOfDay(then, 0), []time.Duration{ClockOf(then)}, min(max(ago/2, 15*time.Minute), 2*aboutThen)
	return true
}

// ClockOf is what a clock shows, as a time since midnight.
func ClockOf(t time.Time) time.Duration {
	return time.Duration(t.Hour())*time.Hour + time.Duration(t.Minute())*time.Minute
}

// readClock keeps both halves of the day unless it is told which, or the hour is written as on a 24-hour clock.
func (w *When) readClock(written string, minutes int, half string) bool {
	hour := numberOf(written)
	if hour > 23 || minutes > 59 || (half != "" && hour > 12) {
		return false
	}
	at := func(hour int) time.Duration {
		return (time.Duration(hour)*time.Hour + time.Duration(minutes)*time.Minute + calendar.Day) % calendar.Day
	}
	switch {
	case half == "a":
		w.Clocks = []time.Duration{at(hour % 12)}
	case half == "p":
		w.Clocks = []time.Duration{at(hour%12 + 12)}
	case hour > 12 || written[0] == '0':
		w.Clocks = []time.Duration{at(hour)}
	default:
		w.Clocks = []time.Duration{at(hour%12 + 12), at(hour % 12)}
	}
	return true
}

// readPart chooses between the halves of the day or, with no clock time, stands for one.
func (w *When) readPart(which, part string, now time.Time) {
	middle := partsMiddle[partsOfDay[cmp.Or(part, "night")]]
	if which == "last" && w.Day.IsZero() {
		w.Day = calendar.StartOfDay(now, -1)
	} else if (which != "" || part == "") && w.Day.IsZero() {
		w.Day = calendar.StartOfDay(now, 0)
	}
	if len(w.Clocks) == 0 {
		w.Clocks, w.Within = []time.Duration{middle}, 4*time.Hour
	}
	nearest := slices.MinFunc(w.Clocks, func(a, b time.Duration) int {
		return cmp.Compare(apart(a, middle+time.Hour), apart(b, middle+time.Hour))
	})
	w.Clocks = []time.Duration{nearest}
}

// apart is the shorter way round the clock.
func apart(a, b time.Duration) time.Duration { return min((a - b).Abs(), calendar.Day-(a-b).Abs()) }

func (w *When) takeDay(s *saying, now time.Time) {
	date := func(year, month, day int) bool {
		if year != 0 && year < 100 {
			year += 2000
		}
		on := func(year int) time.Time { return time.Date(year, time.Month(month), day, 12, 0, 0, 0, now.Location()) }
		noon := on(cmp.Or(year, now.Year()))
		if year == 0 && calendar.StartOfDay(noon, 0).After(now) {
			noon = on(now.Year() - 1)
		}
		if noon.Day() != day || int(noon.Month()) != month {
			return false
		}
		w.Day = calendar.StartOfDay(noon, 0)
		return true
	}
	back := func(days int) bool {
		w.Day = calendar.StartOfDay(now, -days)
		return true
	}
	hasDate := s.take(isoDayPhrase, func(g []string) bool { return date(numberOf(g[1]), numberOf(g[2]), numberOf(g[3])) }) ||
		s.take(slashDayPhrase, func(g []string) bool {
			day, month, year := numberOf(g[1]+g[4]), numberOf(g[2]+g[5]), numberOf(g[3]+g[6])
			return date(year, month, day) || date(year, day, month)
		}) ||
		s.take(monthDayPhrase, func(g []string) bool { return date(numberOf(g[3]), int(text.MonthNamed(g[2])), numberOf(g[1])) }) ||
		s.take(monthFirst, func(g []string) bool { return date(numberOf(g[3]), int(text.MonthNamed(g[1])), numberOf(g[2])) }) ||
		s.take(dayNumberPhrase, func(g []string) bool {
			day, month := numberOf(g[1]+g[2]), now
			if day > now.Day() {
				month = calendar.StartOfDay(now, -now.Day())
			}
			return date(month.Year(), int(month.Month()), day)
		}) ||
		s.take(namedDayPhrase, func(g []string) bool { return back(daysAgo[g[2]] + min(len(g[1]), 1)) })
	s.take(weekdayPhrase, func(g []string) bool {
		days := (int(now.Weekday()) - weekdays[g[2]] + 7) % 7
		if g[1] != "" && days == 0 {
			days = 7
		}
		return hasDate || back(days)
	})
}
