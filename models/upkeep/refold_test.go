package upkeep_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/reports"
	"tillhook/models/storage"
	"tillhook/web/webtest"
)

func TestCheckingTheBooksWritesOnlyWhereItMends(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint, commits, writes := app.NewEndpoint("safepays", webtest.Secret), &webtest.Commits{}, 0
		for i := range 3 {
			endpoint.Send(webtest.Paid("safepays", fmt.Sprint("inv", i)))
		}
		doctor := app.Beside(commits)
		commits.Around(func(commit func() error) error {
			writes++
			return commit()
		})
		check := func(mend bool) (found int) {
			require.NoError(t, doctor.Upkeep.CheckBooks(t.Context(), mend, func(reports.Difference) { found++ }))
			return found
		}
		assert.Zero(t, check(true))
		app.Database.Exec("UPDATE takings SET money_in = money_in + 1")
		require.NoError(t, app.Store.DB.Write(t.Context(), func(*storage.Tx) error {
			assert.Equal(t, 3, check(false), "it finds the quarter hour, its day and its month while the server holds the lock")
			return nil
		}))
		assert.Zero(t, writes)
		assert.Equal(t, 1, check(true), "the day and the month were right all along")
		assert.Equal(t, 1, writes)
		assert.Zero(t, check(false))

		for _, table := range []string{"takings", "daily_takings", "monthly_takings", "shop_takings"} {
			app.Database.Exec("UPDATE " + table + " SET money_in = money_in + 1")
		}
		assert.Equal(t, 1, check(true), "sums that share the fault are mended with it")
		assert.Zero(t, check(false))
	})
}
