package lists

import (
	"cmp"
	"context"
	"net/url"
	"slices"
	"strconv"
	"time"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/history"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/sales"
	"tillhook/models/search"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Besides a state, a list of payments can be narrowed to one of these. They leave out what enters no total.
const (
	Received     state.State = "received"
	WithRefunds  state.State = "with_refunds"
	Unsuccessful state.State = "unsuccessful"
)

// StateGroups are the filters that stand for several states.
var StateGroups = map[state.State][]state.State{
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

// NoSettlement stands where a settlement's id would.
const NoSettlement = "none"

type RecordFilter struct {
	Scope
	Connections ConnectionIDs
	Kind        state.Kind
	State       state.State
	Currency    string
	ProviderRef string
	OrderID     string
	SamplesOnly bool
	CodeID      string
	Trouble     ledger.AttentionKind
	Moved       Direction
	// Settlement is the provider's id of the one that has the payments, or NoSettlement for those that wait for one.
	Settlement string
	// Screen and Cashier are ids on the payment's charge. Zero picks the payments that have none.
	Screen, Cashier *int64
	// Device is the shared till that it was rung up on.
	Device *storage.DeviceID
}

// ParseRecordFilter reads a list's filters from a URL. It takes now in the shop's time zone.
func ParseRecordFilter(kind state.Kind, viewer people.Viewer, query url.Values, now time.Time) (RecordFilter, error) {
	r := &FilterReader{Query: query, viewer: viewer}
	troubles := append([]ledger.AttentionKind{sales.RefundUnknown}, ledger.RecordTroubles...)
	filter := RecordFilter{
		Scope:       r.Scope(now),
		Kind:        kind,
		State:       ReadChoice(r, "state", FilterStates(kind)),
		Currency:    r.currency(),
		ProviderRef: text.Identifier(text.Unwrap(query.Get("provider_ref"))),
		Trouble:     ReadChoice(r, "attention", troubles),
		Screen:      r.number("screen"),
		Cashier:     r.number("cashier"),
	}
	if kind == state.Payment {
		filter.Moved = ReadChoice(r, "moved", []Direction{MovedIn, MovedOut, MovedEither})
		filter.OrderID = r.Text("order_id")
		filter.Connections = r.connectionIDs("connection_ids")
		filter.Settlement = text.Identifier(text.Unwrap(query.Get("settlement_ref")))
	}
	return filter, r.Err
}

func (r *FilterReader) number(name string) *int64 {
	if r.Text(name) == "" {
		return nil
	}
	number, err := strconv.ParseInt(r.Text(name), 10, 64)
	if err != nil {
		r.Err = cmp.Or(r.Err, errs.InField(name, phrase.Say("The {} is not one that a day's report links to.", name)))
	}
	return &number
}

// Query picks every record that the filter matches.
func (f RecordFilter) Query(db *gorm.DB) *gorm.DB { return f.listQuery(db, true).between(0, 0) }

// listQuery is planned for a page of the newest or, with whole, for every match.
func (f RecordFilter) listQuery(db *gorm.DB, whole bool) *listQuery {
	if f.Search == "" {
		return f.listQueryWith(db, matcher{}, whole)
	}
	list := func(found matcher) *gorm.DB { return f.listQueryWith(db, found, false).between(0, 0) }
	return f.listQueryWith(db, newMatcher(openSearchIndex(db), f.Search, f.Viewer.Role.SeesPayers(), list), whole)
}

func (f RecordFilter) listQueryWith(db *gorm.DB, found matcher, whole bool) *listQuery {
	q := &listQuery{db: db, query: Scope{Mode: f.Mode}.timeAndMode(db.Model(&ledger.Record{}).Where("state <> ''"), "")}
	switch {
	case f.Trouble == ledger.OwnerUnknown:
	case f.ConnectionID != 0 && f.Moved == "" && StateGroups[f.State] == nil: // the others are the lists behind figures
		q.query = q.query.Where("ownership IN ?", []ledger.Ownership{ledger.Owned, ledger.Copy})
	default:
		q.query = q.query.Where(ledger.IsOwned)
	}
	q.query = f.Viewer.Keep(q.query, branches.Records)
	f.byMovement(q)
	if f.Search != "" {
		found.filterRecords(q, f.Kind)
	}
	if f.OrderID != "" {
		f.byOrder(q)
	}
	equal(q, "provider_ref", f.ProviderRef, true, "")
	equal(q, "code_id", f.CodeID, true, "code_id <> ''")
	if f.Settlement == NoSettlement {
		q.query, q.hasLeadingFilter = q.query.Where("id IN (SELECT id FROM records WHERE unsettled)"), true
	} else {
		equal(q, "settlement_ref", f.Settlement, true, "settlement_ref <> ''")
	}
	switch f.Trouble {
	case "":
	case sales.RefundUnknown:
		q.query, q.hasLeadingFilter = q.query.Where("id IN (SELECT payment_id FROM refund_requests WHERE "+sales.Unanswered+")"), true
	default:
		q.query, q.hasLeadingFilter = q.query.Where(ledger.HasTrouble, f.Trouble), true
	}
	group := StateGroups[f.State]
	if group != nil {
		q.query = q.query.Where(storage.Unindexed(db, "state")+" IN ? AND NOT sample", group)
	}
	switch rareState := f.State != "" && group == nil && f.State != state.Paid && f.State != state.Settled; {
	case q.hasLeadingFilter || f.Kind != state.Payment || rareState:
	case f.State != "" && f.State != Received && group != nil &&
		q.toFew(db.Model(&ledger.Record{}).Where("kind = ? AND state IN ? AND "+history.UnusualState, f.Kind, group)):
	case whole && f.From != 0:
		q.query = Scope{From: f.From, Before: f.Before}.Where(q.query.Where("connection_id IN ?", f.connectionIDs(q)), "occurred_at")
		q.hasLeadingFilter = true
	case f.Scope != Scope{Viewer: f.Viewer.Within(branches.All), Search: f.Search}:
		f.byTime(q)
	}
	kindLeads := !q.hasLeadingFilter
	if group == nil {
		equal(q, "state", f.State, f.State != state.Paid && f.State != state.Settled, history.UnusualState)
	}
	q.hasLeadingFilter = !kindLeads // the kind comes first in both indexes
	equal(q, "kind", f.Kind, true, "")
	equal(q, "connection_id", f.ConnectionID, false, "")
	query := storage.WhereSet(storage.WhereSet(f.Connections.Where(q.query), "currency = ?", f.Currency), "sample = ?", f.SamplesOnly)
	query = storage.WhereSet(query, "COALESCE((SELECT screen_id FROM charges WHERE id = records.charge_id), 0) = ?", f.Screen)
	query = storage.WhereSet(query, "(SELECT device_id FROM charges WHERE id = records.charge_id) = ?", f.Device)
	q.query = storage.WhereSet(query, "COALESCE((SELECT owner_id FROM charges WHERE id = records.charge_id), 0) = ?", f.Cashier)
	return q
}

// byOrder keeps the payments whose OrderID is the filter's, letter for letter. The search index only proposes them.
func (f RecordFilter) byOrder(q *listQuery) {
	if key := text.FoldID(f.OrderID); key != "" {
		fresh := q.db.Session(&gorm.Session{NewDB: true})
		matcher{Query: search.Query{IDs: []string{key}}, db: fresh, index: openSearchIndex(q.db)}.withSales().filterRecords(q, f.Kind)
	}
	member := `"order_id":` + string(text.JSON(f.OrderID)) // LIKE would ignore case on SQLite
	q.query = q.query.Where("(charge_order = ? OR (charge_order = '' AND REPLACE(details, ?, '') <> details))", f.OrderID, member)
}

// connectionIDs are those whose rows can match, by which an index on times is read.
func (f RecordFilter) connectionIDs(q *listQuery) []int64 {
	named := f.Connections.split()
	return slices.DeleteFunc(q.connections(f.Scope), func(id int64) bool {
		return f.Connections != "" && !slices.Contains(named, storage.ConnectionID(id))
	})
}

// byTime finds the scope's rows if they are few, and otherwise skips the many that came after them.
func (f RecordFilter) byTime(q *listQuery) {
	connections := f.connectionIDs(q)
	between := func(from, before calendar.Instant) *gorm.DB {
		return storage.WhereSet(q.db.Model(&ledger.Record{}).
			Where("connection_id IN ? AND occurred_at >= ?", connections, from), "occurred_at < ?", before)
	}
	if q.toFew(between(f.From, f.Before)) || f.Before == 0 {
		return
	}
	var later []int64
	if q.fail(between(f.Before, 0).Offset(fewRows).Limit(1).Pluck("id", &later).Error); len(later) > 0 {
		q.upToGreatest(between(f.From, f.Before).Select("MAX(id + 0)"))
	}
}

// Records reads a page of a list, as the filter's viewer may see it.
func (s *Store) Records(ctx context.Context, filter RecordFilter, request storage.PageRequest) (storage.Page[ledger.Record], error) {
	page, err := storage.ReadPageBetween[ledger.Record](filter.listQuery(s.db.Read(ctx), false).between, request)
	page.Items = collect.Map(page.Items, func(r *ledger.Record) *ledger.Record { return r.For(filter.Viewer.Role) })
	return page, err
}

// Direction narrows a list of payments to those on which money moved in the list's time.
type Direction string

const (
	MovedIn     Direction = "in"
	MovedOut    Direction = "out"
	MovedEither Direction = "either"
)

// Outflows picks what went back in the filter's time, from the payments that match all else in it.
func (f RecordFilter) Outflows(db *gorm.DB) *gorm.DB {
	f.Moved = MovedOut
	return f.OutflowsInTime(db).Where("payment_id IN (?)", f.Query(db).Select("id"))
}

// byMovement narrows payments to the filter's time, which is their own unless it asks what moved.
func (f RecordFilter) byMovement(q *listQuery) {
	db := q.db.Session(&gorm.Session{NewDB: true})
	time := Scope{From: f.From, Before: f.Before}
	const cameIn = "state IN ('paid', 'settled', 'partially_refunded', 'refunded', 'reversed') AND NOT sample"
	switch f.Moved {
	case MovedOut:
		q.query, q.hasLeadingFilter = q.query.Where("id IN (?)", f.OutflowsInTime(db).Select("payment_id")), true
	case MovedEither:
		in := time.Where(db.Model(&ledger.Record{}).Where("connection_id IN ?", f.connectionIDs(q)).Where(cameIn), "occurred_at")
		q.query, q.hasLeadingFilter = q.query.Where("id IN (? UNION ALL ?)", in.Select("id"), f.OutflowsInTime(db).Select("payment_id")), true
	case MovedIn:
		q.query = q.query.Where(cameIn)
		fallthrough
	default:
		q.query = time.Where(q.query, storage.Unindexed(db, "occurred_at"))
	}
}
