package views

import (
	"context"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"tillhook/models"
)

// ConnectionPath is a connection's page.
func ConnectionPath(id models.ConnectionID) string { return "/connections/" + id.String() }

// EndpointPath is an endpoint's page.
func EndpointPath(id models.EndpointID) string { return "/endpoints/" + id.String() }

// SecretPath lists what a secret signed.
func SecretPath(id models.SecretID) string { return "/secrets/" + id.String() }

// DeliveryPath is a delivery's page.
func DeliveryPath(id models.DeliveryID) string { return "/deliveries/" + id.String() }

// ReplayPath is a bulk replay's page.
func ReplayPath(id models.ReplayRunID) string { return "/replays/" + id.String() }

// RecordPath is the page of a payment, refund, settlement or cashout.
func RecordPath(r *models.Record) string { return "/" + r.Kind.Plural() + "/" + r.PublicID() }

// ReconciliationPath is a run's report.
func ReconciliationPath(id models.ReconciliationID) string { return "/reconciliations/" + id.String() }

// SendingsPath lists what the provider sent to an endpoint, after skipping some.
func SendingsPath(id models.EndpointID, skip int) string {
	if skip == 0 {
		return "/sent/" + id.String()
	}
	return "/sent/" + id.String() + "?skip=" + strconv.Itoa(skip)
}

func reconcilePath(id models.ConnectionID) string {
	return "/reconciliations/new?connection_id=" + id.String()
}

// ChargePath is a sale's page.
func ChargePath(c *models.Charge) string { return "/charges/" + c.Ref }

// ReceiptPath is a sale's public receipt.
func ReceiptPath(c *models.Charge) string { return "/receipts/" + c.ReceiptToken }

// StaticCodePath is a static code's page.
func StaticCodePath(code *models.StaticCode) string { return "/codes/" + code.ID.String() }

func voidPath(id models.EventID) string { return "/events/" + id.String() + "/void" }

func withQuery(path string, query url.Values) string {
	if len(query) == 0 {
		return path
	}
	return path + "?" + query.Encode()
}

func logPath(filter models.DeliveryFilter) string { return withQuery("/deliveries", filter.Values()) }

func replayRejectedPath(endpoint models.EndpointID) string {
	return withQuery("/replays/new", models.DeliveryFilter{EndpointID: endpoint, Outcome: models.Rejected, Origin: models.OriginWebhook}.Values())
}

// currentFilters is the page's query without its place in the list.
func currentFilters(ctx context.Context) url.Values {
	query := frame(ctx).URL.Query()
	for name, values := range query {
		if name == "cursor" || name == "seen" || slices.Equal(values, []string{""}) {
			delete(query, name)
		}
	}
	return query
}

func newestPath(ctx context.Context) string {
	return withQuery(frame(ctx).URL.Path, currentFilters(ctx))
}

func olderPath(ctx context.Context, at models.Position) string {
	query := currentFilters(ctx)
	query.Set("cursor", strconv.FormatInt(at.Next, 10))
	query.Set("seen", strconv.FormatInt(max(at.Request.Seen, at.Top), 10))
	return withQuery(frame(ctx).URL.Path, query)
}

// pastFirstPage tells paging from a first page that is only held still.
func pastFirstPage(at models.Position) bool {
	return at.Request.Cursor != 0 && at.Request.Cursor != at.Request.Seen
}

type navLink struct {
	label string
	icon  icon
	// paths are the link's own, and then the others that count as being there.
	paths []string
	roles []models.Role
}

type navGroup struct {
	heading string
	links   []navLink
}

func navigation(role models.Role) []navGroup {
	support, admins := []models.Role{models.Support, models.Admin}, []models.Role{models.Admin}
	sellers := []models.Role{models.Cashier, models.Admin}
	groups := []navGroup{
		{"Selling", []navLink{
			{"Till", iconTill, []string{"/till"}, sellers},
			{"Charges", iconReceipt, []string{"/charges"}, models.Roles},
			{"Static codes", iconQR, []string{"/codes"}, sellers},
			{"Screens", iconScreen, []string{"/screens"}, sellers},
		}},
		{"Money", []navLink{
			{"Payments", iconPayment, []string{"/payments"}, models.Roles},
			{"Refunds", iconRefund, []string{"/refunds"}, support},
			{"Settlements", iconSettlement, []string{"/settlements"}, support},
			{"Cashouts", iconCashout, []string{"/cashouts"}, support},
		}},
		{"Webhooks", []navLink{
			{"Deliveries", iconInbox, []string{"/deliveries", "/sent"}, support},
			{"Replays", iconReplay, []string{"/replays"}, support},
			{"Reconciling", iconReconcile, []string{"/reconciliations"}, support},
		}},
		{"Set-up", []navLink{
			{"Connections", iconPlug, []string{"/connections", "/endpoints", "/secrets"}, admins},
			{"Settings", iconSettings, []string{"/settings"}, admins},
		}},
	}
	for i := range groups {
		groups[i].links = slices.DeleteFunc(groups[i].links, func(link navLink) bool { return !slices.Contains(link.roles, role) })
	}
	return slices.DeleteFunc(groups, func(group navGroup) bool { return len(group.links) == 0 })
}

func (l navLink) current(ctx context.Context) bool {
	return slices.ContainsFunc(l.paths, func(path string) bool { return strings.HasPrefix(frame(ctx).URL.Path+"/", path+"/") })
}
