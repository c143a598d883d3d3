package models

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

// Scope is what every list can be narrowed by. Its zero value narrows nothing.
type Scope struct {
	ConnectionID storage.ConnectionID `json:"connection_id,omitempty"`
	Mode         connections.Mode     `json:"mode,omitempty"`
	From         calendar.Instant     `json:"from,omitempty"`
	Before       calendar.Instant     `json:"before,omitempty"`
	Search       string               `json:"q,omitempty"`
}

func (s Scope) where(query *gorm.DB, timeColumn string) *gorm.DB {
	return s.timeAndMode(storage.WhereSet(query, "connection_id = ?", s.ConnectionID), timeColumn)
}

func (s Scope) timeAndMode(query *gorm.DB, timeColumn string) *gorm.DB {
	query = storage.WhereSet(query, storage.Unindexed(query, "connection_id IN (SELECT id FROM connections WHERE mode = ?)"), s.Mode)
	query = storage.WhereSet(query, timeColumn+" >= ?", s.From)
	return storage.WhereSet(query, timeColumn+" < ?", s.Before)
}

// filterReader reads a URL's query, and remembers the first fault in it.
type filterReader struct {
	query url.Values
	err   error
}

func (r *filterReader) text(name string) string { return text.Trim(text.Line(r.query.Get(name))) }

func (r *filterReader) currency() string {
	code, known := money.Currency(text.Unwrap(r.text("currency")))
	if code != "" && !known {
		r.err = cmp.Or(r.err, errs.Invalid("currency", "The currency must be a code such as PKR or BRL."))
	}
	return code
}

func readChoice[T ~string](r *filterReader, name string, choices []T) T {
	if r.text(name) == "" {
		return ""
	}
	chosen, err := errs.OneOf(name, r.text(name), choices)
	r.err = cmp.Or(r.err, err)
	return chosen
}

func readID[T interface {
	~int64
	Parse(string) T
}](r *filterReader, name string) T {
	id := storage.ParseID[T](r.text(name))
	if id == 0 && r.text(name) != "" {
		r.err = cmp.Or(r.err, errs.Invalid(name, "The "+name+" is not an id of that kind."))
	}
	return id
}

// ParseScope reads the filters that every list has. It takes now in the shop's time zone.
func ParseScope(query url.Values, now time.Time) (Scope, error) {
	r := &filterReader{query: query}
	scope := r.scope(now)
	return scope, r.err
}

// scope takes now in the shop's time zone.
func (r *filterReader) scope(now time.Time) Scope {
	scope := Scope{
		ConnectionID: readID[storage.ConnectionID](r, "connection_id"),
		Mode:         readChoice(r, "mode", connections.Modes),
		Search:       text.Cut(r.text("q"), 2*text.MaxLength),
	}
	from, before := r.period(now)
	start, _ := r.moment("from", now)
	_, end := r.moment("to", now)
	scope.From, scope.Before = cmp.Or(calendar.At(start), calendar.At(from)), cmp.Or(calendar.At(end), calendar.At(before))
	if scope.Before != 0 && scope.From >= scope.Before {
		r.err = cmp.Or(r.err, errs.Invalid("to", "The end of the time range is before its start."))
	}
	return scope
}

var daysAgo = map[string]int{"today": 0, "hoje": 0, "yesterday": 1, "ontem": 1}

// moment is ParseMoment, and also takes "today" and "yesterday".
func (r *filterReader) moment(name string, now time.Time) (start, end time.Time) {
	if ago, isNamed := daysAgo[text.Fold(r.text(name))]; isNamed {
		return calendar.StartOfDay(now, -ago), calendar.StartOfDay(now, 1-ago)
	}
	start, end, err := calendar.ParseMoment(name, r.text(name), now.Location())
	r.err = cmp.Or(r.err, err)
	return start, end
}

func (r *filterReader) period(now time.Time) (from, before time.Time) {
	names := []string{"today", "yesterday"}
	for _, period := range Periods {
		names = append(names, period.Name)
	}
	chosen := readChoice(r, "period", append(names, "custom"))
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

func (s Scope) covers(at calendar.Instant) bool {
	return at >= s.From && (s.Before == 0 || at < s.Before)
}

func (s Scope) outflowsInTime(db *gorm.DB) *gorm.DB {
	return Scope{From: s.From, Before: s.Before}.where(db.Model(&ledger.Outflow{}), "moved_at")
}
