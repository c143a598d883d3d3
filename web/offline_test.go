package web_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"tillhook/models/people"
	"tillhook/web/webtest"
)

func TestBrowserSaysWhenARequestFails(t *testing.T) {
	t.Parallel()
	app, tab := webtest.Start(t, webtest.SQLite(t), &webtest.Clock{}), webtest.NewBrowser(t)
	tab.SignIn(app.URL, app.NewUser(people.Support))
	tab.Open(app.URL + "/deliveries")
	tab.AwaitText("main", "Live")
	app.Database.Exec("ALTER TABLE overflows RENAME TO mislaid") // the stream stays up, and the page's requests fail
	tab.Type("[name=q]", "940")
	tab.AwaitText(".toast", "could not finish this")
	assert.NotContains(t, tab.Text(".toast"), "overflows")
	tab.AwaitText("#live-mark", "Reconnecting")
	app.Database.Exec("ALTER TABLE mislaid RENAME TO overflows")
	tab.AwaitText("main", "Live", "No deliveries match")

	app.Stop()
	tab.Keys("1")
	tab.AwaitText(".toast", "cannot be reached")
	// The list keeps trying, and its toast can replace this one before it is seen.
	tab.Await(`document.querySelector(".toast")?.innerText.includes("could not be saved") ||
		document.querySelector("[data-switch-theme]").click()`)
}

func TestBrowserKeepsAFormThatCannotBeSent(t *testing.T) {
	t.Parallel()
	app, tab := webtest.Start(t, webtest.SQLite(t), &webtest.Clock{}), webtest.NewBrowser(t)
	webtest.Simulate(t, app.Clock.Now).Connect(app.API, "safefy")
	tab.SignIn(app.URL, app.NewUser(people.Cashier))
	chargeOffline := func() {
		tab.Run(`Object.defineProperty(navigator, "onLine", {value: false})`)
		tab.Click(".till button.primary")
	}

	tab.Open(app.URL + "/till")
	tab.Type("#amount", "12")
	chargeOffline() // as a browser says when the server is on the same machine, and there is no network
	tab.Await(`document.querySelector(".qr")`)
	assert.Len(t, app.List("/charges"), 1)

	tab.Press("Next sale")
	tab.Type("#amount", "940")
	app.Stop()
	chargeOffline()
	tab.AwaitText(".toast", "nothing was sent")
	assert.Equal(t, "940", webtest.Evaluate[string](tab, `document.querySelector("#amount").value`))
	tab.Await(`!document.querySelector("button[aria-busy]")`)
}
