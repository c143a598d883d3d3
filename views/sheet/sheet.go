// Package sheet writes lists as CSV that spreadsheets open correctly, and in which text stays text.
package sheet

import (
	"encoding/csv"
	"io"
	"regexp"
	"slices"
	"strings"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/money"
	"tillhook/models/providers"
	"tillhook/models/text"
)

// Format is how cells and decimals are separated.
type Format string

// The formats. Semicolon also has a decimal comma, as spreadsheets in Brazil expect.
const (
	Comma     Format = "comma"
	Semicolon Format = "semicolon"
)

var Formats = []Format{Comma, Semicolon}

// Cells makes the cells of one file.
type Cells struct {
	*connections.Directory
	format Format
}

// cell is ready to be written. Only the methods of Cells make one.
type cell string

// Column is a heading, in which {zone} stands for the time zone, and how to get its cell from a row.
type Column[Row any] struct {
	heading string
	cell    func(Cells, *Row) cell
}

var (
	// A sign that starts a formula: at the start, or after a separator that another locale would split the cell at.
	formulaSign = regexp.MustCompile(`(^|[,;])([\s\pZ\p{Cf}"]*[=+\-@＝＋－＠])`)
	// What a spreadsheet, in English or Portuguese, reads numbers, dates and times from.
	figures     = regexp.MustCompile(`^[\d\s.,:/%()+'\-\p{Sc}]*\d[\d\s.,:/%()+'\-\p{Sc}]*$`)
	letters     = regexp.MustCompile(`\pL+`)
	figureWords = regexp.MustCompile(`^(e|t|z|h|a|p|m|o|am|pm|de|st|nd|rd|th|r|rs|us|pkr|brl|usd|` +
		`(mon|tues?|wed|wednes|thu|thurs|fri|sat|satur|sun)(day)?|` +
		`seg|ter|qua|qui|sex|sab|dom|segunda|terca|quarta|quinta|sexta|feira|sabado|domingo)$`)
	constants = regexp.MustCompile(`^(true|false|verdadeiro|falso|#(n/[ad]|[a-z/0]+[!?]))$`)
	harmless  = regexp.MustCompile(`^[1-9]\d{0,9}$`)
)

// convertible reports that a spreadsheet might turn the text into a number, a date, a truth value or an error.
func convertible(value string) bool {
	folded := text.Fold(value)
	if !strings.ContainsAny(folded, "0123456789#") {
		return constants.MatchString(folded)
	}
	withoutDateWords := func(word string) string {
		if calendar.MonthNamed(word) != 0 || figureWords.MatchString(word) {
			return ""
		}
		return word
	}
	return !harmless.MatchString(value) && !strings.HasPrefix(value, "'") && !strings.Contains(value, "_") &&
		(constants.MatchString(folded) || figures.MatchString(letters.ReplaceAllStringFunc(folded, withoutDateWords)))
}

// text keeps a value as text, with an apostrophe wherever a spreadsheet would take it for something else.
func (Cells) text(value string) cell {
	if value = formulaSign.ReplaceAllString(text.Line(value), "$1'$2"); convertible(value) {
		value = "'" + value
	}
	return cell(value)
}

func (c Cells) amount(minor *int64, currency string) cell {
	if minor == nil {
		return ""
	}
	decimal := money.Decimal(*minor, currency)
	if c.format == Semicolon {
		decimal = strings.Replace(decimal, ".", ",", 1)
	}
	return cell(decimal)
}

func (c Cells) time(at calendar.Instant) cell {
	return cell(at.Time().In(c.Zone).Format("2006-01-02 15:04:05"))
}

// offset tells apart the hour that comes twice when the clocks go back.
func (c Cells) offset(at calendar.Instant) cell {
	return cell(at.Time().In(c.Zone).Format("UTC-07:00"))
}

// File is a CSV file on its way out.
type File[Row any] struct {
	out     *csv.Writer
	cells   Cells
	columns []Column[Row]
}

// New writes the headings. A failure to do so shows in the first Write.
func New[Row any](w io.Writer, format Format, dir *connections.Directory, columns []Column[Row]) File[Row] {
	_, _ = io.WriteString(w, providers.ByteOrderMark) // without it, Excel guesses a code page
	columns = slices.DeleteFunc(slices.Clone(columns), func(c Column[Row]) bool { return c.heading == branchHeading && !dir.HasBranches() })
	f := File[Row]{csv.NewWriter(w), Cells{dir, format}, columns}
	if f.out.UseCRLF = true; format == Semicolon {
		f.out.Comma = ';'
	}
	headings := make([]string, len(columns))
	for i, column := range columns {
		headings[i] = strings.Replace(column.heading, "{zone}", dir.Zone.String(), 1)
	}
	_ = f.out.Write(headings)
	return f
}

// Write adds rows.
func (f File[Row]) Write(rows []*Row) error {
	line := make([]string, len(f.columns))
	for _, row := range rows {
		for i, column := range f.columns {
			line[i] = string(column.cell(f.cells, row))
		}
		_ = f.out.Write(line) // its error is kept for Error
	}
	f.out.Flush()
	return f.out.Error()
}

// MarkIncomplete ends a file that could not be finished.
func (f File[Row]) MarkIncomplete() {
	_ = f.out.Write([]string{"INCOMPLETE: this export failed before its end. Do not use it."})
	f.out.Flush()
}
