package ui

import (
	"context"
	"slices"
	"strings"

	"tillhook/models/people"
	"tillhook/models/phrase"
)

// navTab is one page of a menu's entry.
type navTab struct {
	label phrase.Wording
	// paths are the tab's own, and then the others that count as being there.
	paths []string
	roles []people.Role
}

// navEntry is something that people come to do. It leads to its first tab.
type navEntry struct {
	label phrase.Wording
	icon  Icon
	tabs  []navTab
}

func navigation(role people.Role) []navEntry {
	support, admins := []people.Role{people.Support, people.Admin}, []people.Role{people.Admin}
	sellers := []people.Role{people.Cashier, people.Admin}
	entries := []navEntry{
		{"Overview", iconOverview, []navTab{
			{"Takings", []string{"/"}, support},
			{"Needs attention", []string{"/attention", "/corrections"}, support},
			{"Day close", []string{"/day-close"}, support},
		}},
		{"Till", IconTill, []navTab{{"Till", []string{"/till"}, sellers}}},
		{"Sales", IconReceipt, []navTab{
			{"Charges", []string{"/charges"}, people.Roles},
			{"Pay links", []string{"/links"}, people.Roles},
			{"Static codes", []string{"/codes"}, sellers},
			{"Screens", []string{"/screens"}, sellers},
		}},
		{"Payments", IconPayment, []navTab{
			{"Payments", []string{"/payments"}, people.Roles},
			{"Refunds", []string{"/refunds"}, support},
		}},
		{"Bank", IconSettlement, []navTab{
			{"Your money", []string{"/bank"}, support},
			{"Statements", []string{"/bank-accounts", "/uploads", "/statements"}, support},
			{"Month", []string{"/month"}, support},
			{"Settlements", []string{"/settlements"}, support},
			{"Cashouts", []string{"/cashouts"}, support},
		}},
		{"Webhooks", IconInbox, []navTab{
			{"Deliveries", []string{"/deliveries", "/sent"}, support},
			{"Reconciling", []string{"/reconciliations"}, support},
			{"Health", []string{"/status"}, support},
			{"Replays", []string{"/replays"}, support},
		}},
		{"Settings", iconSettings, []navTab{
			{"Shop", []string{"/settings"}, admins},
			{"Connections", []string{"/connections", "/connect", "/endpoints", "/secrets"}, admins},
			{"Mail and chat", []string{"/alerts"}, admins},
			{"Forwarding", []string{"/destinations"}, admins},
			{"Backups", []string{BackupsPath}, admins},
			{"People", []string{"/people"}, admins},
			{"Shared tills", []string{"/devices"}, admins},
			{"API tokens", []string{"/tokens"}, admins},
			{"Audit trail", []string{"/audit"}, admins},
		}},
	}
	for i := range entries {
		entries[i].tabs = slices.DeleteFunc(entries[i].tabs, func(tab navTab) bool { return !slices.Contains(tab.roles, role) })
	}
	return slices.DeleteFunc(entries, func(entry navEntry) bool { return len(entry.tabs) == 0 })
}

func (t navTab) path() string { return t.paths[0] }

func (e navEntry) current(ctx context.Context) bool {
	return slices.ContainsFunc(e.tabs, func(tab navTab) bool {
		return slices.ContainsFunc(tab.paths, func(path string) bool { return strings.HasPrefix(FrameOf(ctx).URL.Path+"/", path+"/") })
	})
}

// tabsHere are those of the entry that the page is a tab of, if it has several. A page further in has breadcrumbs instead.
func tabsHere(ctx context.Context) []navTab {
	for _, entry := range navigation(FrameOf(ctx).Role) {
		if len(entry.tabs) > 1 && slices.ContainsFunc(entry.tabs, func(tab navTab) bool { return tab.path() == FrameOf(ctx).URL.Path }) {
			return entry.tabs
		}
	}
	return nil
}

// Crumbs lead from the menu's tab at a path, through any pages further in.
func Crumbs(ctx context.Context, path string, further ...Crumb) []Crumb {
	for _, entry := range navigation(people.Admin) {
		if i := slices.IndexFunc(entry.tabs, func(tab navTab) bool { return tab.path() == path }); i >= 0 {
			return append([]Crumb{{Tr(ctx, entry.tabs[i].label), path}}, further...)
		}
	}
	return further
}

func AccountCrumbs(ctx context.Context) []Crumb {
	return []Crumb{{Tr(ctx, "Your account"), "/account"}}
}
