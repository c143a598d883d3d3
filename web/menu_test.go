package web_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"tillhook/models/people"
	"tillhook/web/webtest"
)

func TestSevenEntriesAndTheirTabsReachEveryList(t *testing.T) {
	t.Parallel()
	app := webtest.Start(t, webtest.SQLite(t), &webtest.Clock{})
	for _, role := range people.Roles {
		visitor, reached := app.SignedIn(role), map[string]bool{}
		entries := visitor.Open("/payments").Find("#sidebar .nav-link:not(.search-link)")
		assert.LessOrEqual(t, entries.Length(), 7)
		for _, entry := range entries.EachIter() {
			for _, link := range visitor.Open(entry.AttrOr("href", "")).Find(".page-tabs a").AddSelection(entry).EachIter() {
				reached[link.AttrOr("href", "")] = true
			}
		}
		for _, route := range app.Server.Routes() {
			// The others are reached from a button or an item.
			isList := route.Method == "GET" && route.Path == "/"+area(route.Path) && !route.Access.Public &&
				!slices.Contains([]string{"", "account", "search", "stream", "connect", "corrections"}, area(route.Path))
			if isList {
				assert.Equal(t, mayUse(role, "GET", route.Path), reached[route.Path], "%s as %s", route.Path, role)
			}
		}
	}
}
