package web_test

import (
	"database/sql"
	"encoding/base64"
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/state"
	"tillhook/web/webtest"
)

// storedIDs gives the provider's id for each record's public one.
func storedIDs(t *testing.T, db *webtest.Database) map[string]string {
	refs := map[string]string{}
	db.With(func(pool *sql.DB) {
		rows, err := pool.QueryContext(t.Context(), "SELECT id, kind, provider_ref FROM records")
		require.NoError(t, err)
		defer func() { _ = rows.Close() }()
		for rows.Next() {
			var id int64
			var kind state.Kind
			var ref string
			require.NoError(t, rows.Scan(&id, &kind, &ref))
			refs["/"+kind.Plural()+"/"+ledger.RecordID(kind, id)] = ref
		}
		require.NoError(t, rows.Err())
	})
	return refs
}

// testdata/copies is what the release of schema 26 stored for three merchants of one account, each with a webhook of its own.
// A was paid, settled and refunded, and so was a merchant that is not ours. One settlement has no payments. B was deleted and connected
// again. Two SafePays connections with no credentials heard of one invoice. No settlement names a merchant, and all went to C.
func TestTheUpgradeGivesEachRecordOneOwner(t *testing.T) {
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		loadSaved(t, db, "testdata/copies")
		clock := &webtest.Clock{}
		clock.Advance(400 * 24 * time.Hour)
		sim := webtest.Simulate(t, clock.Now)
		sim.Raast.AddMerchant("B")
		sim.Raast.AddMerchant("C")
		db.Exec("UPDATE connections SET base_url = '" + sim.URL + "/raast' WHERE provider = 'raast'")
		oldIDs := storedIDs(t, db)
		require.Len(t, oldIDs, 22)

		app := webtest.Start(t, db, clock)
		names := map[string]string{}
		for _, c := range app.List("/connections") {
			names[c.ID] = c.Name
		}
		owners := func(list string) []string {
			return webtest.Column(app.List(list), func(r webtest.Item) string { return r.ProviderRef + " " + names[r.ConnectionID] })
		}
		webtest.WaitFor(t, "the settlement with no payments to be given up on", func() bool {
			clock.Advance(ledger.LastLookAfter)
			return db.Count("records WHERE ownership = 'unplaced'") == 1 && db.Count("install WHERE reviews_asked = reviews_done") == 1
		})
		assert.ElementsMatch(t, []string{"pm_a A", "pm_b1 B again", "pm_b2 B again", "pm_b3 B again", "inv Old website"}, owners("/payments"))
		assert.Equal(t, []string{"rfd_a A"}, owners("/refunds"))
		assert.Equal(t, []string{"stl_a A"}, owners("/settlements"))
		assert.Empty(t, webtest.Differences(app))

		admin := app.SignedIn(people.Admin)
		for path, ref := range oldIDs {
			assert.Equal(t, ref, app.Get(path).ProviderRef)
			assert.Contains(t, admin.Open(path).Words("main"), ref)
		}
		copies := app.List("/payments?connection_id=" + app.List("/connections")[0].ID)
		assert.Equal(t, "inv true", fmt.Sprint(copies[0].ProviderRef, " ", copies[0].Superseded), "it keeps what reached it")

		cards := admin.Open("/bank").Find(".trail")
		assert.Equal(t, 5, cards.Length())
		assert.Regexp(t, "^A .*Taken ?50,000.00.*On its way ?50,000.00.*Unexplained ?0.00", admin.Open("/bank").Words(".trail"))
		corrections := admin.Open("/corrections")
		for _, words := range []string{
			"of PKR 50,000.00 counted for “C”, and counts for “A”", "of PKR 700.00 counted for “C”, and is in nobody's figures",
			"of PKR 9.00 counted for “C”, and is in nobody's figures", "of USD 125.00 counted for “New website”, and counts for “Old website”",
		} {
			assert.Contains(t, corrections.Words("#corrections"), words)
		}
		assert.Equal(t, 4, corrections.Find("#corrections li").Length(), "each once, and nothing else")
		assert.ElementsMatch(t, []string{"payment_reversed", "owner_unknown", "books_corrected", "books_corrected", "books_corrected"},
			webtest.AttentionKinds(app))

		for _, endpoint := range app.List("/endpoints") {
			if names[endpoint.ConnectionID] == "C" {
				secret := base64.StdEncoding.EncodeToString([]byte("fixture-key-2"))
				body := webtest.RaastAt(0, "payment.completed", webtest.RaastPayment("later", 1)+`,"aggregator_merchant_id":"am_simulated_shop"`)
				assert.Equal(t, 200, webtest.Send(t, http.MethodPost, endpoint.URL, webtest.Sign("raast", secret, body, clock.Now()), body).Status)
			}
		}
		assert.Equal(t, []string{"later A"}, owners("/payments?provider_ref=later"), "an old endpoint takes every merchant's")
		assert.Contains(t, admin.Open("/connections").Words("main"), "2 webhooks are no longer needed")
	})
}
