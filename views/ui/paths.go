package ui

import (
	"context"
	"net/url"
	"slices"
	"strconv"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
)

func ConnectionPath(id storage.ConnectionID) string { return "/connections/" + id.String() }

// TrialPath is a test connection's latest trial.
func TrialPath(id storage.ConnectionID) string { return ConnectionPath(id) + "/trial" }

func EndpointPath(id storage.EndpointID) string { return "/endpoints/" + id.String() }

// SecretPath lists what a secret signed.
func SecretPath(id storage.SecretID) string { return "/secrets/" + id.String() }

func DeliveryPath(id storage.DeliveryID) string { return "/deliveries/" + id.String() }

func ReplayPath(id storage.ReplayRunID) string { return "/replays/" + id.String() }

func RecordPath(r *ledger.Record) string { return "/" + r.Kind.Plural() + "/" + r.PublicID() }

func ReconciliationPath(id storage.ReconciliationID) string { return "/reconciliations/" + id.String() }

// SendingsPath lists what the provider sent to an endpoint, after skipping some.
func SendingsPath(id storage.EndpointID, skip int) string {
	if skip == 0 {
		return "/sent/" + id.String()
	}
	return "/sent/" + id.String() + "?skip=" + strconv.Itoa(skip)
}

func ReconcilePath(id storage.ConnectionID) string {
	return "/reconciliations/new?connection_id=" + id.String()
}

func ChargePath(c *sales.Charge) string { return "/charges/" + c.Ref }

func LinkPath(link *sales.PayLink) string { return "/links/" + link.Ref }

// PayPath is the customer's, in the language that they have chosen, if any.
func PayPath(link *sales.PayLink, language string) string {
	if language == "" {
		return link.Path()
	}
	return WithQuery(link.Path(), url.Values{"language": {language}})
}

func StaticCodePath(code *sales.StaticCode) string { return "/codes/" + code.ID.String() }

func DestinationPath(id storage.DestinationID) string { return "/destinations/" + id.String() }

// SpanQuery narrows a list to the span: by its days where it has whole ones, since those read well in a URL.
func SpanQuery(span reports.Span, pairs ...string) url.Values {
	layout := time.DateOnly
	from, to := span.From, span.LastDay()
	if span.Days() == 0 {
		layout, to = time.RFC3339Nano, span.Before.Add(-time.Microsecond)
	}
	query := url.Values{"mode": {string(span.Mode)}, "from": {from.Format(layout)}, "to": {to.Format(layout)}}
	for pair := range slices.Chunk(append([]string{"branch_id", span.Viewer.InURL()}, pairs...), 2) {
		if pair[1] != "" {
			query.Set(pair[0], pair[1])
		}
	}
	return query
}

// PaymentsPath is the list behind a count.
func PaymentsPath(span reports.Span, group state.State) string {
	return WithQuery("/payments", SpanQuery(span, "state", string(group)))
}

// MovedPath is the list of the payments on which a figure's money moved.
func MovedPath(span reports.Span, direction lists.Direction, currency string, pairs ...string) string {
	return WithQuery("/payments", SpanQuery(span, append([]string{"moved", string(direction), "currency", currency}, pairs...)...))
}

// ChangedPath is this page with some of its query set or, to "", removed.
func ChangedPath(ctx context.Context, pairs ...string) string {
	query := CurrentFilters(ctx)
	for pair := range slices.Chunk(pairs, 2) {
		if query.Del(pair[0]); pair[1] != "" {
			query.Set(pair[0], pair[1])
		}
	}
	return WithQuery(FrameOf(ctx).URL.Path, query)
}

func VoidPath(id storage.EventID) string { return "/events/" + id.String() + "/void" }

func WithQuery(path string, query url.Values) string {
	if len(query) == 0 {
		return path
	}
	return path + "?" + query.Encode()
}

func LogPath(filter lists.DeliveryFilter) string { return WithQuery("/deliveries", filter.Values()) }

func ReplayRejectedPath(endpoint storage.EndpointID) string {
	rejected := lists.DeliveryFilter{EndpointID: endpoint, Outcome: ledger.Rejected, Origin: ledger.OriginWebhook}
	return WithQuery("/replays/new", rejected.Values())
}

// CurrentFilters is the page's query without its place in the list.
func CurrentFilters(ctx context.Context) url.Values {
	query := FrameOf(ctx).URL.Query()
	for name, values := range query {
		if slices.Contains([]string{"cursor", "cursor_at", "seen", "page"}, name) || slices.Equal(values, []string{""}) {
			delete(query, name)
		}
	}
	return query
}

func NewestPath(ctx context.Context) string {
	return WithQuery(FrameOf(ctx).URL.Path, CurrentFilters(ctx))
}

func olderPath(ctx context.Context, at storage.Position) string {
	query := CurrentFilters(ctx)
	query.Set("cursor", strconv.FormatInt(at.Next, 10))
	if at.NextAt != 0 {
		query.Set("cursor_at", strconv.FormatInt(at.NextAt, 10))
	}
	if seen := max(at.Request.Seen, at.Top); seen != 0 { // a list that counts no newer rows has none
		query.Set("seen", strconv.FormatInt(seen, 10))
	}
	return WithQuery(FrameOf(ctx).URL.Path, query)
}

// pastFirstPage tells paging from a first page that is only held still.
func pastFirstPage(at storage.Position) bool {
	return at.Request.Cursor != 0 && at.Request.Cursor != at.Request.Seen
}

const (
	AlertsPath  = "/alerts"
	ConnectPath = "/connect"
)

func DayPath(span reports.Span, days int) string {
	return WithQuery("/day-close", InBranchOf(span, url.Values{
		"day": {calendar.StartOfDay(span.From, days).Format(time.DateOnly)}, "mode": {string(span.Mode)},
	}))
}

// InBranchOf adds the span's branch to a query, if it has just one.
func InBranchOf(span reports.Span, query url.Values) url.Values {
	if branch := span.Viewer.InURL(); branch != "" {
		query.Set("branch_id", branch)
	}
	return query
}

// ShiftPath is the cashier's shift so far.
const ShiftPath = "/till/shift"

func SlipPath(id storage.ShiftID) string { return "/shifts/" + id.String() }

// The parts of a connection's payouts that can be shown alone.
const (
	ShowOnItsWay    = "on_its_way"
	ShowInBank      = "in_bank"
	ShowUnexplained = "unexplained"
)

func TrailPath(id storage.ConnectionID, show string) string {
	if show == "" {
		return "/bank/" + id.String()
	}
	return "/bank/" + id.String() + "?show=" + show
}

// inLanguage is the page's own address, for another language. It does not print again.
func inLanguage(ctx context.Context, language people.Language) string {
	query := FrameOf(ctx).URL.Query()
	query.Set("language", string(language))
	if query.Has("till") {
		query.Set("till", "show")
	}
	return "?" + query.Encode() // with no path, since one such as //example.com would lead elsewhere
}

// ChatPath makes a code to send by chat.
const ChatPath = "/till/chat"
