package lists_test

import (
	"fmt"
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/web/webtest"
)

// Before any block is written every row is scanned, which makes that the reference.
func TestTheSearchIndexChangesNoAnswer(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint := app.NewEndpoint("safefy", webtest.Secret)
		names := []string{"João da Conceição", "عائشہ علی", "Li Na", "Anna Banana", "O'Brien-Smith", "", "Maria Mariana"}
		var last webtest.Item
		for i := range 40 {
			body := webtest.Safefy(fmt.Sprint("whk_", i%37), "payment.completed",
				fmt.Sprintf(`"id":"tx-%d","externalId":"Order %d","amount":%d,"pix":{"payerName":%q}`, i%30, i%9, 94000+i%30%4, names[i%30%len(names)]))
			if i%5 == 4 {
				endpoint.Deliver(401, nil, body)
			} else {
				last = endpoint.Send(body)
			}
			app.Clock.Advance(time.Duration(i%7-1) * time.Hour) // and now and then back
		}
		queries := []string{
			"period=24h", "period=yesterday", "from=2026-01-16&to=2026-01-16",
			"to=2026-01-15T12:00", "from=2026-01-17T01:00", "q=ana&from=2026-01-17",
		}
		for _, typed := range []string{
			"tx-3", "TX-29", "order 8", "940", "R$ 940,01", "94002", last.RecordID, "joao",
			"conceicao joão", "علي", "li", "na li", "ana", "banan", "o'brien", "n-sm", "maria m",
		} {
			queries = append(queries, "q="+url.QueryEscape(typed))
		}
		ask := func() map[string][]string {
			answers := map[string][]string{}
			for _, query := range queries {
				for _, list := range []string{"/deliveries?", "/payments?"} {
					answers[list+query] = webtest.Column(app.List(list+query), func(i webtest.Item) string { return i.ID })
				}
				assert.NotEmpty(t, answers["/deliveries?"+query], query)
			}
			for _, typed := range []string{"whk_1", last.ID, last.EventID, "tx-", "nobody"} {
				answers[typed] = webtest.Refs(app.List("/deliveries?q=" + typed))
			}
			return answers
		}
		scanned := ask()
		for _, size := range []int{17, 2} {
			require.NoError(t, app.Store.Lists.IndexForSearch(t.Context(), size, nil))
			assert.Equal(t, scanned, ask())
		}
		assert.Equal(t, 5, app.Database.Count("search_blocks"))
	})
}
