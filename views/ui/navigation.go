package ui

import (
	"context"
	"slices"
	"strings"

	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/state"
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
	// more are the plumbing, which is one step further in.
	more []navTab
}

func everyEntry() []navEntry {
	readers, support, sellers, admins := people.BookReaders, people.Investigators, people.Sellers, []people.Role{people.Admin}
	return []navEntry{
		{"Overview", iconOverview, []navTab{
			{"Takings", []string{"/"}, readers},
			{"Needs attention", []string{"/attention", "/corrections"}, readers},
			{"Day close", []string{"/day-close"}, readers},
		}, nil},
		{"Till", IconTill, []navTab{{"Till", []string{"/till"}, sellers}}, nil},
		{"Sales", IconReceipt, []navTab{
			{"Charges", []string{"/charges"}, people.Roles},
			{"Pay links", []string{"/links"}, people.Roles},
			{"Static codes", []string{"/codes"}, sellers},
			{"Screens", []string{"/screens"}, sellers},
		}, nil},
		{"Payments", IconPayment, []navTab{
			{"Payments", []string{"/payments"}, people.Roles},
			{"Refunds", []string{"/refunds"}, readers},
		}, nil},
		{"Bank", IconSettlement, []navTab{
			{"Your money", []string{"/bank"}, readers},
			{"Statements", []string{"/bank-accounts", "/uploads", "/statements"}, people.Importers},
			{"Month", []string{"/month"}, readers},
		}, []navTab{
			{"Settlements", []string{"/settlements"}, readers},
			{"Cashouts", []string{"/cashouts"}, readers},
		}},
		{"Webhooks", IconInbox, []navTab{
			{"Deliveries", []string{"/deliveries", "/sent"}, support},
			{"Reconciling", []string{"/reconciliations"}, support},
		}, []navTab{
			{"Health", []string{"/status"}, support},
			{"Replays", []string{"/replays"}, support},
		}},
		{"People", iconChangeOver, []navTab{{"People", []string{"/people"}, []people.Role{people.Manager}}}, nil},
		{"Settings", iconSettings, []navTab{
			{"Shop", []string{"/settings"}, admins},
			{"Branches", []string{"/branches"}, admins},
			{"Connections", []string{"/connections", "/connect", "/endpoints", "/secrets"}, admins},
			{"Backups", []string{BackupsPath}, admins},
			{"People", []string{"/people"}, admins},
			{"Shared tills", []string{"/devices"}, admins},
			{"Mail and chat", []string{"/alerts"}, admins},
		}, []navTab{
			{"Audit trail", []string{"/audit"}, admins},
			{"Forwarding", []string{"/destinations"}, admins},
			{"API tokens", []string{"/tokens"}, admins},
		}},
	}
}

// navigation has what the reader may open, and their shop has a use for.
func navigation(ctx context.Context) []navEntry {
	leftOut := func(tab navTab) bool {
		return !slices.Contains(tab.roles, FrameOf(ctx).Role) || (!tab.isHere(ctx) && !tab.isOfUse(ctx))
	}
	entries := everyEntry()
	for i, entry := range entries {
		entries[i].tabs, entries[i].more = slices.DeleteFunc(entry.tabs, leftOut), slices.DeleteFunc(entry.more, leftOut)
	}
	return slices.DeleteFunc(entries, func(entry navEntry) bool { return len(entry.tabs) == 0 })
}

func (t navTab) isOfUse(ctx context.Context) bool {
	if OverWiFi(ctx) {
		return t.path() == "/till"
	}
	hasHad := Directory(ctx).HasHadProvider
	switch t.path() {
	case "/branches":
		return Directory(ctx).HasBranches()
	case "/links":
		return OffersLinks(ctx) && hasHad(func(p providers.Info) bool { return p.Makes(providers.ChargeQR) })
	case "/codes":
		return hasHad(func(p providers.Info) bool { return p.Makes(providers.ChargeStaticQR) })
	case "/settlements":
		return hasHad(func(p providers.Info) bool { return p.PayoutKind() == state.Settlement })
	case "/cashouts":
		return hasHad(func(p providers.Info) bool { return p.PayoutKind() == state.Cashout })
	}
	return true
}

func (t navTab) path() string { return t.paths[0] }

func (t navTab) isHere(ctx context.Context) bool { return t.path() == FrameOf(ctx).URL.Path }

func (e navEntry) everyTab() []navTab { return slices.Concat(e.tabs, e.more) }

func (e navEntry) current(ctx context.Context) bool {
	return slices.ContainsFunc(e.everyTab(), func(tab navTab) bool {
		return slices.ContainsFunc(tab.paths, func(path string) bool { return strings.HasPrefix(FrameOf(ctx).URL.Path+"/", path+"/") })
	})
}

func oneIsHere(ctx context.Context, tabs []navTab) bool {
	return slices.ContainsFunc(tabs, func(tab navTab) bool { return tab.isHere(ctx) })
}

// entryHere is the one that the page is a tab of, if it has several. A page further in has breadcrumbs instead.
func entryHere(ctx context.Context) navEntry {
	for _, entry := range navigation(ctx) {
		if tabs := entry.everyTab(); len(tabs) > 1 && oneIsHere(ctx, tabs) {
			return entry
		}
	}
	return navEntry{}
}

// Crumbs lead from the menu's tab at a path, through any pages further in.
func Crumbs(ctx context.Context, path string, further ...Crumb) []Crumb {
	for _, entry := range everyEntry() {
		for _, tab := range entry.everyTab() {
			if tab.path() == path {
				return append([]Crumb{{Tr(ctx, tab.label), path}}, further...)
			}
		}
	}
	return further
}

func AccountCrumbs(ctx context.Context) []Crumb {
	return []Crumb{{Tr(ctx, "Your account"), "/account"}}
}
