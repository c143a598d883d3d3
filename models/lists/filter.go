package lists

import (
	"cmp"
	"net/url"
	"time"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Period is a span that ends now.
type Period struct {
	Name, Label string
	Length      time.Duration
}

// Periods are the choices of "period", besides "today" and "yesterday".
var Periods = []Period{
	{"1h", "Last hour", time.Hour},
	{"24h", "Last 24 hours", 24 * time.Hour},
	{"7d", "Last 7 days", 7 * 24 * time.Hour},
	{"30d", "Last 30 days", 30 * 24 * time.Hour},
}

// Scope is what every list can be narrowed by. Its zero value narrows nothing, but no list shows a zero Viewer anything.
type Scope struct {
	Viewer       people.Viewer        `json:"-"`
	ConnectionID storage.ConnectionID `json:"connection_id,omitempty"`
	Mode         connections.Mode     `json:"mode,omitempty"`
	From         calendar.Instant     `json:"from,omitempty"`
	Before       calendar.Instant     `json:"before,omitempty"`
	Search       string               `json:"q,omitempty"`
}

// Where keeps a query to the scope's connection, mode and time.
func (s Scope) Where(query *gorm.DB, timeColumn string) *gorm.DB {
	return s.timeAndMode(storage.WhereSet(query, "connection_id = ?", s.ConnectionID), timeColumn)
}

func (s Scope) timeAndMode(query *gorm.DB, timeColumn string) *gorm.DB {
	query = storage.WhereSet(query, storage.Unindexed(query, "connection_id IN (SELECT id FROM connections WHERE mode = ?)"), s.Mode)
	query = storage.WhereSet(query, timeColumn+" >= ?", s.From)
	return storage.WhereSet(query, timeColumn+" < ?", s.Before)
}

// FilterReader reads a URL's query, and remembers the first fault in it.
type FilterReader struct {
	Query  url.Values
	Err    error
	viewer people.Viewer
}

// Text is a parameter as one trimmed line.
func (r *FilterReader) Text(name string) string { return text.Trim(text.Line(r.Query.Get(name))) }

func (r *FilterReader) currency() string {
	code, known := money.Currency(text.Unwrap(r.Text("currency")))
	if code != "" && !known {
		r.Err = cmp.Or(r.Err, errs.Invalid("currency", "The currency must be a code such as PKR or BRL."))
	}
	return code
}

// ReadChoice reads a parameter that must be empty or one of the choices.
func ReadChoice[T ~string](r *FilterReader, name string, choices []T) T {
	if r.Text(name) == "" {
		return ""
	}
	chosen, err := errs.OneOf(name, r.Text(name), choices)
	r.Err = cmp.Or(r.Err, err)
	return chosen
}

func readID[T interface {
	~int64
	Parse(string) T
}](r *FilterReader, name string) T {
	id := storage.ParseID[T](r.Text(name))
	if id == 0 && r.Text(name) != "" {
		r.Err = cmp.Or(r.Err, errs.InField(name, phrase.Say("The {} is not an id of that kind.", name)))
	}
	return id
}

// ParseScope reads the filters that every list has. It takes now in the shop's time zone.
func ParseScope(viewer people.Viewer, query url.Values, now time.Time) (Scope, error) {
	r := &FilterReader{Query: query, viewer: viewer}
	scope := r.Scope(now)
	return scope, r.Err
}

// Scope takes now in the shop's time zone.
func (r *FilterReader) Scope(now time.Time) Scope {
	scope := Scope{
		Viewer:       r.viewer,
		ConnectionID: readID[storage.ConnectionID](r, "connection_id"),
		Mode:         ReadChoice(r, "mode", connections.Modes),
		Search:       text.Cut(r.Text("q"), 2*text.MaxLength),
	}
	from, before := r.period(now)
	start, _ := r.Moment("from", now)
	_, end := r.Moment("to", now)
	scope.From, scope.Before = cmp.Or(calendar.At(start), calendar.At(from)), cmp.Or(calendar.At(end), calendar.At(before))
	if scope.Before != 0 && scope.From >= scope.Before {
		r.Err = cmp.Or(r.Err, errs.Invalid("to", "The end of the time range is before its start."))
	}
	return scope
}

var daysAgo = map[string]int{"today": 0, "hoje": 0, "yesterday": 1, "ontem": 1}

// Moment is ParseMoment, and also takes "today" and "yesterday".
func (r *FilterReader) Moment(name string, now time.Time) (start, end time.Time) {
	if ago, isNamed := daysAgo[text.Fold(r.Text(name))]; isNamed {
		return calendar.StartOfDay(now, -ago), calendar.StartOfDay(now, 1-ago)
	}
	start, end, err := calendar.ParseMoment(name, r.Text(name), now.Location())
	r.Err = cmp.Or(r.Err, err)
	return start, end
}

func (r *FilterReader) period(now time.Time) (from, before time.Time) {
	names := []string{"today", "yesterday"}
	for _, period := range Periods {
		names = append(names, period.Name)
	}
	chosen := ReadChoice(r, "period", append(names, "custom"))
	switch chosen {
	case "today":
		return calendar.StartOfDay(now, 0), before
	case "yesterday":
		return calendar.StartOfDay(now, -1), calendar.StartOfDay(now, 0)
	}
	for _, period := range Periods {
		if period.Name == chosen && period.Length > calendar.Day { // whole days with today, as on the overview
			return calendar.StartOfDay(now, 1-int(period.Length/calendar.Day)), before
		} else if period.Name == chosen {
			return now.Add(-period.Length), before
		}
	}
	return from, before
}

// Covers reports a time within the scope's range.
func (s Scope) Covers(at calendar.Instant) bool {
	return at >= s.From && (s.Before == 0 || at < s.Before)
}

// OutflowsInTime picks the money that went back within the scope's range, on any connection.
func (s Scope) OutflowsInTime(db *gorm.DB) *gorm.DB {
	return Scope{From: s.From, Before: s.Before}.Where(db.Model(&ledger.Outflow{}), "moved_at")
}
