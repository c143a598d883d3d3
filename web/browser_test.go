package web_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/webtest"
)

func TestBrowserFromSetupToPaid(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		tab := webtest.NewBrowser(t)
		token, err := app.Store.People.SetupToken(t.Context())
		require.NoError(t, err)
		tab.Open(app.URL + "/setup/" + token)
		for name, value := range setupFields() {
			tab.Type("#"+name, value)
		}
		tab.Press("Create the admin")
		tab.Press("Later")
		tab.Press("set it up by hand")
		tab.Press("Safepay Raast")
		tab.Type("#name", "Main shop")
		tab.Press("Add the connection")
		tab.Type("#secret", webtest.OtherSecret)
		tab.Type("#name", "Front till")
		tab.Press("Add the endpoint")
		hook := tab.Text("#webhook-url")

		tab.Press("Webhooks")
		tab.AwaitText("main", "No deliveries yet", "Live")
		tab.Run("window.notReloaded = true")
		body := webtest.Paid("raast", "pm_1")
		require.Equal(t, 401, webtest.Send(t, "POST", hook, webtest.Sign("raast", webtest.Secret, body, webtest.Epoch), body).Status)
		tab.AwaitText("tbody tr", "Front till", "pm_1", "PKR 940.00", "Invalid", "Rejected", "Wrong secret?")
		assert.True(t, webtest.Evaluate[bool](tab, "window.notReloaded"))

		tab.Click("tbody [data-cell=amount]")
		tab.AwaitText("#verdict", "the signature does not match")
		tab.Press("Change the secret")
		tab.Type("#secret", webtest.Secret)
		tab.Press("No")
		tab.Press("Save the secret")
		tab.Press("Replay the rejected")
		tab.Press("Replay 1 delivery")
		tab.AwaitText("#live", "Done", "1 of 1 replayed", "Applied")
		tab.Press("Payments")
		tab.AwaitText("tbody tr", "PKR 940.00", "Paid", "pm_1")
		assert.Empty(t, tab.Console.String())
	})
}

func TestBrowserLogHoldsStill(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		tab, endpoint, sent := webtest.NewBrowser(t), app.NewEndpoint("safepays", webtest.Secret), 0
		send := func(count int) {
			for range count {
				sent++
				endpoint.Send(webtest.Paid("safepays", fmt.Sprintf("inv-%03d", sent)))
			}
		}
		awaitNewest := func() { tab.AwaitText("tbody tr", fmt.Sprintf("inv-%03d", sent)) }
		send(60)
		tab.SignIn(app.URL, app.NewUser(people.Support))
		tab.Press("Webhooks")
		tab.AwaitText("h1", "Deliveries")
		tab.AwaitText("main", "Live")

		const layout = `[...document.querySelectorAll("tbody tr")].map((row) => row.id + "@" + row.getBoundingClientRect().top).join() +
			getSelection() + document.querySelectorAll(":checked").length`
		for _, reading := range []struct{ begin, end func() }{
			{func() { tab.Press("Pause") }, func() { tab.Press("Resume") }},
			{func() { tab.Run("scrollTo(0, 600)") }, func() { tab.Press("12 new") }},
			{func() { tab.Click("[data-select]") }, func() { tab.Press("Clear") }},
			{func() {
				tab.Run(`getSelection().selectAllChildren(document.querySelector("tbody .mono"))`)
			}, func() { tab.Run("getSelection().empty()") }},
		} {
			reading.begin()
			before := webtest.Evaluate[string](tab, layout)
			send(12)
			tab.AwaitText(".newer", "12 new")
			assert.Equal(t, before, webtest.Evaluate[string](tab, layout))
			reading.end()
			awaitNewest()
		}

		tab.Press("Older")
		tab.AwaitText("tbody tr", "inv-058")
		send(2)
		tab.Press("2 new")
		awaitNewest()

		tab.Type("[name=q]", " INV-007 ")
		tab.Await(`document.querySelectorAll("tbody tr").length === 1`)
		tab.Choose("[name=outcome]", "rejected")
		tab.AwaitText("#live", "No deliveries match")
		assert.Equal(t, "?q=+INV-007+&outcome=rejected", webtest.Evaluate[string](tab, "location.search"))
		tab.Press("Clear filters")
		awaitNewest()
		tab.Click("tbody tr:nth-child(2) [data-select]")
		tab.Click("tbody tr:nth-child(3) [data-select]")
		tab.Press("Replay")
		tab.AwaitText("h1", "Replay 2 deliveries?")
		assert.Empty(t, tab.Console.String())
	})
}

func TestBrowserPollsWhenAProxyHoldsTheStreamBack(t *testing.T) {
	t.Parallel()
	app, tab := webtest.Start(t, webtest.SQLite(t), &webtest.Clock{}), webtest.NewBrowser(t)
	target, err := url.Parse(app.URL)
	require.NoError(t, err)
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/stream" {
			httputil.NewSingleHostReverseProxy(target).ServeHTTP(w, r)
			return
		}
		w.Header().Set("Content-Type", "text/event-stream")
		_, _ = io.WriteString(w, "event: heartbeat\ndata: -\n\n")
		_ = http.NewResponseController(w).Flush()
		<-r.Context().Done()
	}))
	defer proxy.Close()
	defer tab.Open("about:blank")

	endpoint := app.NewEndpoint("raast", webtest.Secret)
	tab.SignIn(proxy.URL, app.NewUser(people.Support))
	tab.Press("Webhooks")
	tab.AwaitText("h1", "Deliveries")
	tab.AwaitText("main", "Live")
	endpoint.Send(webtest.Paid("raast", "pm_1"))
	tab.AwaitText("main", "Reconnecting", "pm_1")
}
