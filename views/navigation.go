package views

import (
	"context"
	"slices"
	"strings"

	"tillhook/models/people"
)

type navLink struct {
	label string
	icon  icon
	// paths are the link's own, and then the others that count as being there.
	paths []string
	roles []people.Role
}

type navGroup struct {
	heading string
	links   []navLink
}

func navigation(role people.Role) []navGroup {
	support, admins := []people.Role{people.Support, people.Admin}, []people.Role{people.Admin}
	sellers := []people.Role{people.Cashier, people.Admin}
	groups := []navGroup{
		{"", []navLink{
			{"Overview", iconOverview, []string{"/"}, support},
			{"Needs attention", iconBell, []string{"/attention"}, support},
		}},
		{"Selling", []navLink{
			{"Till", iconTill, []string{"/till"}, sellers},
			{"Pay links", iconLink, []string{"/links"}, people.Roles},
			{"Charges", iconReceipt, []string{"/charges"}, people.Roles},
			{"Static codes", iconQR, []string{"/codes"}, sellers},
			{"Screens", iconScreen, []string{"/screens"}, sellers},
		}},
		{"Money", []navLink{
			{"Payments", iconPayment, []string{"/payments"}, people.Roles},
			{"Refunds", iconRefund, []string{"/refunds"}, support},
			{"Settlements", iconSettlement, []string{"/settlements"}, support},
			{"Cashouts", iconCashout, []string{"/cashouts"}, support},
			{"Day close", iconDay, []string{"/day-close"}, support},
		}},
		{"Webhooks", []navLink{
			{"Deliveries", iconInbox, []string{"/deliveries", "/sent"}, support},
			{"Replays", iconReplay, []string{"/replays"}, support},
			{"Reconciling", iconReconcile, []string{"/reconciliations"}, support},
		}},
		{"Set-up", []navLink{
			{"Connections", iconPlug, []string{"/connections", "/endpoints", "/secrets"}, admins},
			{"Forwarding", iconSend, []string{"/destinations"}, admins},
			{"Settings", iconSettings, []string{"/settings", "/people", "/devices", "/tokens", "/audit"}, admins},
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
