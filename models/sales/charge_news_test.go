package sales_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"tillhook/models/people"
	"tillhook/web/webtest"
)

func TestAnAttemptThatRanOutHasNoLowerVersionThanIfOtherMoneyHadEndedIt(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, admin := app.Connect(sim.Connection("raast"), webtest.Secret), app.SignedIn(people.Admin)
		secondAttempt := func(heardAfter time.Duration) webtest.Item {
			first := webtest.OpenQRSale(t, app, sim, raast)
			app.Expect(200, "POST", "/charges/"+first.ID+"/cancel", nil)
			second := admin.Open("/charges/"+first.ID).Submit("Try again", nil).URL.Path
			app.Clock.Advance(heardAfter)
			raast.Send(first.Payment(0, "completed", "a", 40000))
			return app.Get(second)
		}
		ended, ranOut := secondAttempt(0), secondAttempt(4*time.Hour)
		assert.Equal(t, []string{"cancelled", "expired"}, []string{ended.State, ranOut.State})
		assert.GreaterOrEqual(t, ranOut.Version, ended.Version)
	})
}
