package desk_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

func TestTheDeskIsWorkedByKeyboardWhileThePageChanges(t *testing.T) {
	t.Parallel()
	app := webtest.Start(t, webtest.SQLite(t), &webtest.Clock{})
	sim := webtest.Simulate(t, app.Clock.Now)
	pix := sim.Connect(app.API, "safefy")
	sim.Safefy.Pay(sandbox.Sale{Amount: 2500, Callback: pix.URL})
	id, tab := pix.Payment().ID, webtest.SignedInTab(t, app, people.Manager)
	enter := func(selector string) {
		tab.Run("document.querySelector(`" + selector + "`).focus()")
		tab.Keys("\r")
	}

	tab.Open(app.URL + "/payments/" + id)
	enter("#add-note summary")
	tab.Keys("\tHalf of it")
	app.Expect(201, "POST", "/notes", webtest.JSON{"subject_id": id, "text": "From a colleague"})
	tab.AwaitText(".timeline", "From a colleague")
	assert.Empty(t, tab.Inaccessible())
	tab.Keys(" and the rest\t \t\r")
	tab.AwaitText(".timeline", "Asked the provider", "Half of it and the rest")

	app.SignedIn(people.Cashier).Open("/payments/"+id+"/ask").Submit("Send the request", webtest.Fields{"reason": "Cold"})
	tab.AwaitText("#asks", "Waiting for approval")
	enter("#asks a[href*=approve]")
	tab.AwaitText("h1", "Approve a refund")
	assert.Empty(t, tab.Inaccessible())
	enter("main form button")
	tab.AwaitText("#asks", "in the Safefy dashboard, once.")
	assert.Empty(t, tab.Inaccessible())
	enter("#asks a[href*=decline]")
	tab.AwaitText("h1", "Take the approval back")
	assert.Empty(t, tab.Inaccessible())
}
