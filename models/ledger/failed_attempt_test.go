package ledger_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

func TestAFailedAttemptLateOnTheProvidersDayIsNoDisagreementFarToTheEast(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		app.NewUser(people.Admin)
		require.NoError(t, app.Store.Intake.SaveShop(t.Context(), people.Shop{Name: "Shop", TimeZone: "Pacific/Auckland"}))
		app.Clock.Advance(13 * time.Hour) // to 23:30 in UTC, which is past noon of the next day there
		invoices := sim.Connect(app.API, "safepays")
		ref := sim.SafePays.Open(sandbox.Sale{Amount: 500, Callback: invoices.URL})
		sim.SafePays.Move(ref, "Failed")
		sim.Settle()
		sim.SafePays.SetMischief(sandbox.Drop)
		sim.SafePays.Move(ref, "Paid")
		invoices.Reconcile()
		assert.Equal(t, "paid", invoices.Payment().State)
		assert.Empty(t, webtest.AttentionKinds(app))
	})
}
