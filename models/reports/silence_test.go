package reports_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

func TestASilentConnectionIsReconciledAndRaisesOnlyAFault(t *testing.T) {
	for fault, says := range map[string]string{"none": "", "lost webhooks": "no webhook told of", "provider down": "503"} {
		t.Run(fault, func(t *testing.T) {
			webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
				sim.Connect(app.API, "raast")
				silent := func() int {
					ids, err := app.Store.Reports.SilentAccounts(t.Context())
					require.NoError(t, err)
					return len(ids)
				}
				for range 5 {
					require.Zero(t, silent(), "it does not always trade yet")
					sim.Raast.Pay(sandbox.Sale{Amount: 1000})
					sim.Settle()
					app.Clock.Advance(20 * time.Minute)
					require.Zero(t, silent())
					app.Clock.Advance(24*time.Hour - 20*time.Minute)
				}
				require.Zero(t, silent(), "it is not yet the hour")
				require.NoError(t, app.Server.ReconcileEvery(t.Context(), 1000*time.Hour))
				webtest.WaitFor(t, "the first runs", func() bool { return app.Database.Count("reconciliations WHERE state = 'running'") == 0 })

				if sim.Raast.SetDown(fault == "provider down"); fault == "lost webhooks" {
					sim.Raast.SetMischief(sandbox.Drop)
					sim.Raast.Pay(sandbox.Sale{Amount: 1000})
				}
				app.Clock.Advance(30 * time.Minute)
				assert.Empty(t, inbox(app))
				webtest.WaitFor(t, "a run", func() bool {
					return app.Database.Count("reconciliations WHERE reason = 'silence' AND state <> 'running'") == 1
				})
				if fault == "none" {
					assert.Empty(t, inbox(app))
					return
				}
				assert.Equal(t, "connection_silent:1", inbox(app))
				assert.Regexp(t, "“Shop at raast” has gone quiet.*"+says, app.SignedIn(people.Support).Open("/attention").Words("#items"))
				sim.Raast.SetDown(false)
				sim.Raast.SetMischief(sandbox.Behave)
				sim.Raast.Pay(sandbox.Sale{Amount: 1000})
				sim.Settle()
				assert.Empty(t, inbox(app))
			})
		})
	}
}
