// Package statement reads a bank's statement: CSV, XLSX or OFX, told apart by content. It has no database.
// It refuses what it cannot read, asks where two readings remain, and lists every row that it takes for no line.
package statement

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/text"
)

// The limits.
const (
	MaxBytes = 20 << 20
	MaxLines = 200_000
	// Titles, balances and continuations are rows too.
	maxRows, maxColumns, maxCells = 3 * MaxLines, 256, 16 * MaxLines
	maxTextLength                 = 500
	// largest is in minor units. With MaxLines, it keeps a file's sums from overflowing.
	largest     = 10_000_000_000_000
	mostSkipped = 50
)

// Line is money that came into the account or, if it is negative, left it.
type Line struct {
	Date   calendar.Date
	Amount int64
	// Reference is from the columns of ids.
	Text, Reference string
}

// Skipped is a row that is no line.
type Skipped struct {
	Row  int
	Why  text.Wording
	Text string
}

// Statement is a file, as it was read.
type Statement struct {
	Format string
	// Layout is the same for two files that a bank has written in the same way.
	Layout string
	// Lines are oldest first. From and To are the days that it covers, which may be more than those of its lines.
	Lines    []Line
	From, To calendar.Date
	// Opening and Closing are nil unless its running balances agree.
	Opening, Closing *int64
	// Checked counts the running balances that were compared, and Notes say what a person should look at.
	Checked int
	Notes   []text.Phrase
	// Skipped has the first few of SkippedRows.
	Skipped     []Skipped
	SkippedRows int
	// Grid is nil for OFX.
	Grid *Grid
}

// Sums are both positive.
func (s *Statement) Sums() (credits, debits int64) {
	for _, line := range s.Lines {
		credits, debits = credits+max(line.Amount, 0), debits+max(-line.Amount, 0)
	}
	return credits, debits
}

func (s *Statement) skip(row int, why text.Wording, said string) {
	if s.SkippedRows++; len(s.Skipped) < mostSkipped {
		s.Skipped = append(s.Skipped, Skipped{row, why, text.Mend(said)})
	}
}

func (s *Statement) note(said text.Phrase) { s.Notes = append(s.Notes, said) }

func (s *Statement) cover(day calendar.Date) {
	if day != 0 {
		s.From, s.To = min(cmp.Or(s.From, day), day), max(s.To, day)
	}
}

// Answers settle what a file leaves open. Any may be empty.
type Answers struct {
	// DateOrder is "dmy" or "mdy".
	DateOrder string `json:"date_order,omitempty"`
	// Unsigned is "in" or "out": the way that an amount with no sign goes.
	Unsigned string `json:"unsigned,omitempty"`
	// Columns are by role: a heading, or a number from 1.
	Columns map[Role]string `json:"columns,omitempty"`
}

// Options are what is known before the file is read.
type Options struct {
	Currency string
	Today    calendar.Date
	// Given are for this file. Remembered, by layout, are used only where the file itself does not say.
	Given      Answers
	Remembered map[string]Answers
}

// Topic is what a question is about. It is the name of the parameter that answers it.
type Topic string

// The topics.
const (
	AboutDates   Topic = "date_order"
	AboutSigns   Topic = "unsigned"
	AboutColumns Topic = "columns"
)

// Question is the error for a file that has two readings.
type Question struct {
	Topic Topic
	Why   text.Phrase
	Grid  *Grid
}

func (q *Question) Error() string { return q.Why.Error() }

var howToAnswer = map[Topic]text.Wording{
	AboutDates:   "Give date_order as dmy or mdy.",
	AboutSigns:   "Give unsigned as in or out, or name the column that has the sign as sign_column.",
	AboutColumns: "Give date_column, and amount_column or debit_column and credit_column, each as a heading or a number from 1.",
}

// Unwrap gives the error as the API tells it.
func (q *Question) Unwrap() error {
	return errs.Faulty(string(q.Topic), text.Sentences(q.Why, howToAnswer[q.Topic].Say()))
}

func refusal(why text.Wording, values ...string) error {
	return errs.Faulty("file", why.Say(values...))
}

// askForAnother refuses a file that only the bank can put right.
func askForAnother(why text.Wording) error {
	return errs.Faulty("file", text.Sentences(why.Say(), text.Say("Download the statement from the bank again as CSV, Excel (.xlsx) or OFX.")))
}

func tooLarge(why text.Wording) error {
	return errs.New(errs.CodeTooLarge, "file", text.Sentences(why.Say(), text.Say("Ask the bank for a shorter period.")))
}

var errTooManyLines = tooLarge("This statement has over 200,000 lines, or far more rows or columns than so many would need.")

func otherCurrency(found, wanted string) error {
	return refusal("This statement is in {found}, and the account is in {wanted}. Add an account in {found}, and import it there.", found, wanted)
}

// Read fails with an *errs.Error or a *Question.
func Read(content []byte, options Options) (s *Statement, err error) {
	head := content[:min(len(content), 1024)]
	switch {
	case len(content) > MaxBytes:
		return nil, tooLarge("This file is over the limit of 20 MiB.")
	case bytes.Contains(head, []byte("%PDF-")):
		return nil, askForAnother("This is a PDF, which cannot be read reliably.")
	case bytes.HasPrefix(content, []byte("\xd0\xcf\x11\xe0")):
		return nil, refusal("This is an old Excel file (.xls), or one with a password. Open it, and save it as .xlsx or CSV with no password.")
	case bytes.HasPrefix(content, []byte("PK\x03\x04")):
		s, err = readWorkbook(content, options)
	default:
		s, err = readText(decode(content), options)
	}
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(s.Lines, func(a, b Line) int { return cmp.Compare(a.Date, b.Date) })
	s.To = min(s.To, options.Today) // a bank may name the end of a month that is not over
	if s.From > s.To {
		s.From, s.To = 0, 0
	}
	for _, line := range s.Lines {
		s.cover(line.Date)
	}
	if s.To > options.Today+1 {
		s.note(text.Say("It has lines up to {}, which is in the future. Check how its dates were read.").
			With(text.Date(s.To.Time(), time.DateOnly)))
	}
	return s, nil
}

func readText(content string, options Options) (*Statement, error) {
	head := strings.ToUpper(strings.TrimSpace(content[:min(len(content), 4096)]))
	isMarkup := strings.HasPrefix(head, "<")
	switch {
	case head == "" && strings.TrimSpace(content) == "":
		return nil, askForAnother("The file is empty.")
	case strings.HasPrefix(head, "OFXHEADER") || (strings.Contains(head, "<OFX>") && (isMarkup || strings.Contains(head, "OFXSGML"))):
		return readOFX(content, options)
	case isMarkup:
		return nil, refusal("This is a web page or XML, whatever its name says. Open it in a spreadsheet, and save it as .xlsx or CSV.")
	case strings.ContainsAny(head, "\x00\x01\x02\x03"):
		return nil, askForAnother("This is not a statement that can be read: it may be a picture.")
	}
	rows, err := splitRows(content)
	if err != nil {
		return nil, err
	}
	return readTable("CSV", rows, options)
}
