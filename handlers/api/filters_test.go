package api_test

import (
	"fmt"
	"maps"
	"net/url"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"tillhook/models/people"
	"tillhook/web/webtest"
	"tillhook/web/webtest/seeded"
)

const ignoredHeader = "Tillhook-Ignored-Parameters"

func TestAFilterThatWouldNotNarrowIsRefused(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		app.NewEndpoint("raast", webtest.Secret).Send(webtest.Paid("raast", "p"))
		for query, advice := range map[string]string{
			"orderId=9999":            "as “order_id”",
			"order=9999":              "as “order_id”",
			"min_amount=5":            "“q” finds",
			"amount[gte]=5":           "“q” finds",
			"amount_from=5":           "“q” finds",
			"status=failed":           "Use “state”",
			"payment_status=failed":   "Use “state”",
			"State=failed":            "as “state”",
			"state[]=failed":          "as “state”",
			"filter[state]=failed":    "as “state”",
			"?state=failed":           "as “state”",
			"connection=con_1":        "as “connection_id”",
			"state=paid&state=failed": "more than once",
			"date=2026-01-01":         "“from” and “to”",
			"day=2026-01-01":          "“from” and “to”",
			"since=2026-01-01":        "“from” and “to”",
			"start_date=2026-01-01":   "“from” and “to”",
			"created[gte]=1":          "“from” and “to”",
			"created_at__lt=1":        "“from” and “to”",
			"dateFrom=2026-01-01":     "“from” and “to”",
			"days=7":                  "“from” and “to”",
			"state=failed;mode=test":  "cannot be decoded",
			"q=100%":                  "cannot be decoded",
			"q=Jo%E3o":                "cannot be decoded",
			"a=1&amp;state=failed":    "cannot be decoded",
		} {
			for _, list := range []string{"/payments?", "/totals?", "/exports/payments.csv?"} {
				assert.Contains(t, app.Expect(400, "GET", list+query, nil).Error.Message, advice, list+query)
			}
		}
		answer := app.Call("GET", "/payments?_=1&timestamp=2&utm_source=x&page=1&status=&state=paid&state=paid&a%0D%0A,%C3%A9=1", nil)
		assert.Len(t, webtest.Decode[webtest.Page](t, answer, 200).Items, 1)
		assert.Equal(t, "_, a++%2C%C3%A9, page, status, timestamp, utm_source", answer.Header.Get(ignoredHeader))

		assert.Contains(t, app.Expect(400, "GET", "/payments?currency=Rs", nil).Error.Message, "a code such as")
		ref := app.List("/payments")[0].ProviderRef
		assert.Equal(t, []string{ref}, webtest.Refs(app.List("/payments?to=hoje&provider_ref=%22"+ref+"%22")))
		app.Expect(400, "GET", "/reconciliations?connection_id=nonsense", nil)
		app.Expect(400, "POST", "/replays?origin=webhook&q=%zz", nil)
		assert.Equal(t, 400, app.SignedIn(people.Support).Open("/payments?q=100%").Status)
	})
}

// everyList has each list's described filters and the members of its items, by its path.
func everyList(t *testing.T) (filters, members map[string][]string) {
	description, err := webtest.Description()
	require.NoError(t, err)
	filters, members = map[string][]string{}, map[string][]string{}
	for route, item := range description.Paths.Map() {
		if item.Get == nil {
			continue
		}
		route = strings.ReplaceAll(route, "{id}", "none")
		if content := item.Get.Responses.Status(200).Value.Content.Get("application/json"); content != nil &&
			strings.HasSuffix(content.Schema.Ref, "List") {
			members[route] = slices.Sorted(maps.Keys(content.Schema.Value.Properties["items"].Value.Items.Value.Properties))
		} else if path.Ext(route) != ".csv" {
			continue
		}
		filters[route] = []string{}
		for _, parameter := range item.Get.Parameters {
			filters[route] = append(filters[route], parameter.Value.Name)
		}
	}
	require.Greater(t, len(members), 12)
	return filters, members
}

func TestEveryListKnowsItsFiltersAndItsMembers(t *testing.T) {
	t.Parallel()
	app := webtest.Start(t, webtest.SQLite(t), &webtest.Clock{})
	filters, members := everyList(t)
	for list := range filters {
		assert.Equal(t, "nonsense",
			app.Call("GET", list+"?"+strings.Join(slices.Concat(filters[list], []string{"nonsense=1"}), "=&"), nil).Header.Get(ignoredHeader), list)
		for _, name := range append(members[list], "status", "date") {
			if !slices.Contains(filters[list], name) {
				assert.Contains(t, app.Call("GET", list+"?"+name+"=x", nil).Body, `"field":"`+name+`"`, list)
			}
		}
	}
	seeded.Check(t, func(t *rapid.T) {
		list := rapid.SampledFrom(slices.Sorted(maps.Keys(members))).Draw(t, "list")
		words := strings.Split(rapid.SampledFrom(members[list]).Draw(t, "member"), "_")
		name := fmt.Sprintf(rapid.SampledFrom([]string{"%s", "%s[]", "filter[%s]", "%s__gte", "min_%s", " %s"}).Draw(t, "around"),
			strings.ToUpper(strings.Join(words, rapid.SampledFrom([]string{"_", "-", ""}).Draw(t, "between"))))
		assert.Equal(t, 400, app.Call("GET", list+"?"+url.QueryEscape(name)+"=x", nil).Status, name)
	})
}
