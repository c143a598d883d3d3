package statement

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/money"
	"tillhook/models/text"
)

// Grid is the start of a table, and what each of its columns was taken for.
type Grid struct {
	Layout   string
	Headings []string // empty without a header
	Roles    []Role
	Rows     [][]string
}

// table is a CSV or a sheet while it is being read.
type table struct {
	options    Options
	remembered Answers
	// titles come before the header, which has no cells if there is none, and body after it.
	titles, body []row
	header       row
	width        int
	columns      layout
	// latest is the last day that a date with no year can be.
	latest calendar.Date
	Statement
}

const (
	headerWithin = 200
	sampleRows   = 500
)

var errNoStatement = askForAnother("No row of this file has a date and an amount, so it does not seem to be a statement.")

func readTable(format string, rows []row, options Options) (*Statement, error) {
	t := &table{options: options, latest: options.Today + 1, Statement: Statement{Format: format}}
	if err := t.findColumns(rows); err != nil {
		return nil, err
	}
	period, err := t.readTitles()
	if err != nil {
		return nil, err
	}
	entries, err := t.readRows()
	if err != nil {
		return nil, err
	}
	if err := t.date(entries, period); err != nil {
		return nil, err
	}
	if err := t.sign(entries); err != nil {
		return nil, err
	}
	t.checkBalances(entries)
	for _, e := range entries {
		if t.cover(e.Date); !e.isBalance {
			t.Lines = append(t.Lines, e.Line)
		}
	}
	t.Grid = t.grid()
	return &t.Statement, nil
}

func (t *table) ask(topic Topic, why text.Phrase) error { return &Question{topic, why, t.grid()} }

func (t *table) grid() *Grid {
	texts := func(r row) (cells []string) {
		for i := range t.width {
			cells = append(cells, text.Cut(text.Line(r.at(i).text), 80))
		}
		return cells
	}
	g := &Grid{Layout: t.Layout, Roles: make([]Role, t.width)}
	if len(t.header.cells) > 0 {
		g.Headings = texts(t.header)
	}
	for _, role := range Roles {
		for n, i := range t.columns[role] {
			if i < t.width && (n == 0 || role == TextColumn || role == ReferenceColumn) {
				g.Roles[i] = role
			}
		}
	}
	for _, r := range t.body[:min(len(t.body), 6)] {
		g.Rows = append(g.Rows, texts(r))
	}
	return g
}

func looksLikeALine(r row) bool {
	dated := slices.IndexFunc(r.cells, isDate)
	return dated >= 0 && (slices.ContainsFunc(r.cells[dated+1:], isAmount) || slices.ContainsFunc(r.cells[:dated], isAmount))
}

// findColumns takes the first header that has a line close below it. Without one, it goes by what the columns hold.
func (t *table) findColumns(rows []row) error {
	start, known := -1, false
	for i, r := range rows[:min(len(rows), headerWithin)] {
		columns, isHeader := readHeader(r, t.options.Currency)
		if isHeader && (start < 0 || !slices.ContainsFunc(rows[start:i], func(r row) bool { return t.hasALine(r) })) {
			t.titles, t.header, t.columns, start, known = rows[:i], r, columns, i+1, true
		}
	}
	if !known {
		if start = slices.IndexFunc(rows[:min(len(rows), headerWithin)], looksLikeALine); start < 0 {
			return errNoStatement
		}
		t.titles = rows[:start]
		if start > 0 && len(rows[start-1].cells) >= len(rows[start].cells) && !slices.ContainsFunc(rows[start-1].cells, isAmount) {
			t.titles, t.header = rows[:start-1], rows[start-1] // in words that are not known
		}
	}
	t.body, t.width = rows[start:], len(t.header.cells)
	for _, r := range t.body[:min(len(t.body), sampleRows)] {
		if len(t.header.cells) == 0 && looksLikeALine(r) {
			t.width = max(t.width, len(r.cells))
		}
	}
	if t.Layout = t.Format + " " + text.Digest([]byte(text.Fold(t.header.String())))[:12]; len(t.header.cells) == 0 {
		t.Layout = fmt.Sprint(t.Format, " of ", t.width)
	}
	t.remembered = t.options.Remembered[t.Layout]
	named := t.options.Given.Columns
	if len(named) == 0 {
		named = t.remembered.Columns
	}
	if err := t.takeNamed(named); err != nil || t.columns.isEnough() {
		t.findSignAndText()
		return err
	}
	return t.inferColumns()
}

func (t *table) hasALine(r row) bool {
	return isDate(r.at(t.columns.one(DateColumn))) &&
		slices.ContainsFunc([]Role{AmountColumn, DebitColumn, CreditColumn}, func(role Role) bool {
			return isAmount(r.at(t.columns.one(role)))
		})
}

// takeNamed puts a person's choice of columns before the header's.
func (t *table) takeNamed(named map[Role]string) error {
	if t.columns == nil {
		t.columns = layout{}
	}
	if named[AmountColumn]+named[DebitColumn]+named[CreditColumn] != "" {
		t.columns[AmountColumn], t.columns[DebitColumn], t.columns[CreditColumn] = nil, nil, nil
	}
	for _, role := range Roles {
		if named[role] == "" {
			continue
		}
		i := slices.IndexFunc(t.header.cells, func(c cell) bool { return text.Fold(c.text) == text.Fold(named[role]) })
		if n, err := strconv.Atoi(named[role]); err == nil && i < 0 {
			i = n - 1
		}
		if i < 0 || i >= max(t.width, 1) {
			return errs.Faulty(string(role)+"_column", text.Say("The file has no column “{}”.", text.Mend(named[role])))
		}
		for other, columns := range t.columns {
			t.columns[other] = slices.DeleteFunc(slices.Clone(columns), func(column int) bool { return column == i })
		}
		t.columns[role] = []int{i}
	}
	return nil
}

var (
	periodWords = wordsOf("period periodo from between statement extrato start end inicial final")
	datesInText = regexp.MustCompile(`\d{4}-\d\d-\d\d|\d\d?(?:[-/.]\d\d?[-/.]|[-/ ](?:de )?\pL{3,9}(?: de)?[-/ ,]+)\d{4}`)
	currencyIs  = regexp.MustCompile(`(?i:currency|moeda|ccy)[\s:|=-]+(\pL{3}\b|R\$)`)
)

// readTitles finds the currency, and the two ends of the period if the file names them.
func (t *table) readTitles() (period []writtenDate, err error) {
	named := ""
	for _, role := range []Role{AmountColumn, DebitColumn, CreditColumn} {
		named = cmp.Or(named, currencyIn(t.header.at(t.columns.one(role)).text))
	}
	for _, r := range t.titles {
		said := r.String()
		t.skip(r.number, "A title", said)
		if g := currencyIs.FindStringSubmatch(said); g != nil {
			named = cmp.Or(named, currencyIn(strings.ToUpper(g[1])))
		}
		if words := text.Words(said); (periodWords.hasAny(words) || slices.Contains(words, "to")) && len(said) < maxTextLength {
			for _, written := range datesInText.FindAllString(said, -1) {
				if d, ok := readDate(written); ok {
					period = append(period, d)
				}
			}
		}
	}
	if named != "" && named != t.options.Currency {
		return nil, otherCurrency(named, t.options.Currency)
	}
	if len(period) != 2 {
		return nil, nil
	}
	t.latest = max(period[1].on(false, 0), min(period[1].on(true, 0), t.latest))
	return period, nil
}

// date gives each entry its day, and leaves them oldest first.
func (t *table) date(entries []entry, period []writtenDate) error {
	var dates []writtenDate
	for _, e := range entries {
		if e.written != (writtenDate{}) {
			dates = append(dates, e.written)
		}
	}
	monthFirst, err := t.monthFirst(dates)
	if len(dates) > 0 && dates[0].year == 0 && period == nil {
		t.note(text.Say("Its dates have no year, so each is taken as the latest such day. Check the year."))
	}
	for i := range entries {
		entries[i].Date = entries[i].written.on(monthFirst, t.latest)
	}
	if len(period) == 2 && period[0].on(monthFirst, 0) != 0 && period[0].on(monthFirst, 0) <= period[1].on(monthFirst, 0) {
		t.cover(period[0].on(monthFirst, 0))
		t.cover(period[1].on(monthFirst, 0))
	}
	if len(dates) == 0 {
		return err
	}
	first, last := dates[0].on(monthFirst, t.latest), dates[len(dates)-1].on(monthFirst, t.latest)
	backwards := slices.Clone(entries)
	slices.Reverse(backwards)
	if first > last || (first == last && chain(backwards).agree > chain(entries).agree) {
		copy(entries, backwards)
	}
	return err
}

func (t *table) amount(minor int64) text.Phrase { return money.Said(minor, t.options.Currency) }
