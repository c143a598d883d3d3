package models

import (
	"cmp"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"gorm.io/gorm"

	"tillhook/models/state"
	"tillhook/models/text"
)

// Besides a state, a list of payments can be narrowed to one of these. They leave out what enters no total.
const (
	Received     state.State = "received"
	WithRefunds  state.State = "with_refunds"
	Unsuccessful state.State = "unsuccessful"
)

var stateGroups = map[state.State][]state.State{
	Received:     {state.Paid, state.Settled, state.PartiallyRefunded, state.Refunded},
	WithRefunds:  {state.PartiallyRefunded, state.Refunded},
	Unsuccessful: {state.Expired, state.Cancelled, state.Rejected, state.Failed, state.Reversed},
}

// FilterStates lists what a kind's list can be narrowed to.
func FilterStates(kind state.Kind) []state.State {
	if kind == state.Payment {
		return slices.Concat([]state.State{Received, WithRefunds, Unsuccessful}, kind.States())
	}
	return kind.States()
}

// RecordFilter picks records of one kind.
type RecordFilter struct {
	Scope
	Kind        state.Kind
	State       state.State
	Currency    string
	ProviderRef string
	SamplesOnly bool
	CodeID      string
	Trouble     AttentionKind
	// Screen and Cashier are ids on the payment's charge. Zero picks the payments that have none.
	Screen, Cashier *int64
	// Role decides whether Search may match a payer's name.
	Role Role
}

// ParseRecordFilter reads a list's filters from a URL. It takes now in the shop's time zone.
func ParseRecordFilter(kind state.Kind, role Role, query url.Values, now time.Time) (RecordFilter, error) {
	r := &filterReader{query: query}
	filter := RecordFilter{
		Scope:       r.scope(now),
		Kind:        kind,
		State:       readChoice(r, "state", FilterStates(kind)),
		Currency:    strings.ToUpper(r.text("currency")),
		ProviderRef: text.Identifier(query.Get("provider_ref")),
		Trouble:     readChoice(r, "attention", RecordTroubles),
		Screen:      r.number("screen"),
		Cashier:     r.number("cashier"),
		Role:        role,
	}
	return filter, r.err
}

func (r *filterReader) number(name string) *int64 {
	if r.text(name) == "" {
		return nil
	}
	number, err := strconv.ParseInt(r.text(name), 10, 64)
	if err != nil {
		r.err = cmp.Or(r.err, Invalid(name, "The "+name+" is not one that a day's report links to."))
	}
	return &number
}

const hasTrouble = "trouble = ? AND trouble <> '' AND dismissed = FALSE"

func (f RecordFilter) query(db *gorm.DB) *gorm.DB {
	query := f.narrow(db.Model(&Record{}).Where("kind = ? AND state <> ''", f.Kind), "occurred_at")
	if group := stateGroups[f.State]; group != nil {
		query = query.Where("state IN ? AND NOT sample AND NOT superseded", group)
	} else {
		query = whereSet(query, "state = ?", f.State)
	}
	query = whereSet(query, "currency = ?", f.Currency)
	query = whereSet(query, "provider_ref = ?", f.ProviderRef)
	query = whereSet(query, "sample = ?", f.SamplesOnly)
	query = whereSet(query, "code_id = ? AND code_id <> ''", f.CodeID)
	query = whereSet(query, hasTrouble, f.Trouble)
	query = whereSet(query, "COALESCE((SELECT screen_id FROM charges WHERE id = records.charge_id), 0) = ?", f.Screen)
	query = whereSet(query, "COALESCE((SELECT owner_id FROM charges WHERE id = records.charge_id), 0) = ?", f.Cashier)
	ownID := map[string]int64{"id": parseID(recordPrefixes[f.Kind], unquoted(f.Search))}
	return search{typed: f.Search, names: f.Role.SeesPayers(), ownIDs: ownID}.narrow(query)
}
