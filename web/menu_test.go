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
	for _, provider := range []string{"raast", "safefy"} {
		app.Connect(webtest.JSON{"provider": provider, "name": provider, "mode": "test"}, webtest.Secret+provider)
	}
	app.NewBranch("North")
	app.NewBranch("South")
	for _, role := range people.Roles {
		visitor, reached := app.SignedIn(role), map[string]bool{}
		entries := visitor.Open("/payments").Find("#sidebar .nav-link:not(.search-link)")
		assert.LessOrEqual(t, entries.Length(), 7)
		for _, entry := range entries.EachIter() {
			for _, link := range visitor.Open(entry.AttrOr("href", "")).Find(".page-tabs a").AddSelection(entry).EachIter() {
				reached[link.AttrOr("href", "")] = true
				for _, further := range visitor.Open(link.AttrOr("href", "")).Find(".page-tabs a").EachIter() {
					reached[further.AttrOr("href", "")] = true
				}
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

func TestAShopIsShownOnlyTheTabsThatItCanUse(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		admin := app.SignedIn(people.Admin)
		tabs := func(path string) string { return admin.Open(path).Words(".page-tabs a") }
		app.Connect(webtest.JSON{"provider": "safefy", "name": "PIX", "mode": "test"}, "")
		assert.Equal(t, "Charges Screens", tabs("/charges"))
		assert.Equal(t, "Charges Pay links Screens", tabs("/links"), "a page that is opened all the same has its tab")
		assert.Equal(t, "/cashouts", admin.Open("/bank").Follow("More").URL.Path)
		assert.Equal(t, "Shop Connections Backups People Shared tills Mail and chat More", tabs("/settings"))
		assert.Contains(t, tabs("/tokens"), "More Audit trail Forwarding API tokens")
		app.Connect(webtest.JSON{"provider": "raast", "name": "Raast", "mode": "test"}, "")
		assert.Equal(t, "Charges Static codes Screens", tabs("/charges"))
	}, webtest.WithNoPublicAddress)
}
