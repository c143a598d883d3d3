package main

import (
	"os"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

func TestPaymentsMadeWhileDeadAreFoundWithNoButton(t *testing.T) {
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		sim := webtest.Simulate(t, time.Now)
		server, address := spawn(t, `http://(\S+)\n`, append([]string{"serve", "--listen", "127.0.0.1:0"}, storageArgs(db)...)...)
		api := &webtest.API{T: t, URL: "http://" + address[1], Token: createToken(t, db)}
		sim.Connect(api, "raast")
		pix := sim.Connect(api, "safefy")
		server.kill()

		made := map[string]int64{}
		for amount := int64(101); amount <= 250; amount++ {
			made[sim.Raast.Pay(sandbox.Sale{Amount: amount})] = amount
			made[sim.Safefy.Pay(sandbox.Sale{Amount: amount, Callback: pix.URL})] = amount
		}
		sim.Settle()
		require.EqualValues(t, 450, sim.Raast.Status().Lost+sim.Safefy.Status().Lost, "every retry has run out")

		restart := func() {
			server, _ = spawn(t, "running", append([]string{"serve", "--listen", address[1]}, storageArgs(db)...)...)
		}
		restart()
		webtest.WaitFor(t, "reconciling to begin", func() bool { return db.Count("records") > 0 })
		server.kill() // and once more, in the middle of it
		restart()
		webtest.WaitFor(t, "the runs to end", func() bool { return db.Count("reconciliations WHERE state <> 'done'") == 0 })
		found := map[string]int64{}
		for _, payment := range api.List("/payments?state=paid") {
			found[payment.ProviderRef] = payment.Amount
		}
		assert.Len(t, found, 300)
		assert.Equal(t, made, found)
		for _, path := range []string{"/simulator", "/simulator/sign-in", "/demo/x"} {
			assert.Equal(t, 404, webtest.Send(t, "GET", api.URL+path, nil, "").Status)
		}
	})
}

func TestBrowserDemoDropsAndReconciles(t *testing.T) {
	tab, scratch := webtest.NewBrowser(t), t.TempDir()
	t.Setenv("TMPDIR", scratch)
	demo, link := spawn(t, `(http://127.0.0.1:\d+)/demo/\w+\n`, "demo", "--listen", "127.0.0.1:0")
	assert.Equal(t, 404, webtest.Send(t, "GET", link[1]+"/demo/guess", nil, "").Status)
	visit := func(path string) { tab.Open(link[1] + path) }
	tab.Open(link[0])
	tab.Press("Simulator")
	tab.Press("Stop the customers")
	tab.AwaitText(".toast", "No more customers")
	for _, path := range []string{
		"/refunds", "/settlements?state=on_hold", "/cashouts", "/deliveries?outcome=rejected", "/payments?state=reversed", "/reconciliations",
	} {
		visit(path)
		tab.Await(`document.querySelector("tbody tr")`)
	}
	tab.Await(`!/Running|Waiting/.test(document.querySelector("tbody").innerText)`)
	newestOnceReconciled := func() string {
		visit("/reconciliations?quiet=shown")
		tab.Await(`!/Running|Waiting/.test(document.querySelector("tbody").innerText)`)
		visit("/payments")
		return webtest.Evaluate[string](tab, `document.querySelector("tbody tr").id`)
	}
	// The week's trade is random. If it left Raast silent for an hour, an automatic run would find what is dropped below.
	newest := newestOnceReconciled()
	tab.Press("Simulator")
	tab.Click("#raast .primary")
	tab.AwaitText(".toast", "Three customers paid")
	tab.Press("Payments")
	tab.Await(`document.querySelector("tbody tr:nth-child(4)").id === "` + newest + `"`)
	newest = newestOnceReconciled()

	tab.Press("Simulator")
	tab.Click("#raast [value=drop]")
	tab.AwaitText(".toast", "set to: Drop")
	tab.Click("#raast .primary")
	tab.AwaitText(".toast", "Three customers paid")
	tab.Press("Payments")
	tab.Await(`document.querySelector("tbody tr").id === "` + newest + `"`)

	tab.Press("Webhooks")
	tab.Press("Reconciling")
	tab.Press("Reconcile")
	tab.Await(`document.querySelector("#from")`)
	tab.Press("Reconcile")
	tab.Await(`/(Done|Needs a person).*Recovered\s+3\s/s.test(document.querySelector("#report").innerText)`)
	tab.Press("Payments")
	tab.Await(`document.querySelector("tbody tr:nth-child(4)").id === "` + newest + `"`)
	tab.AwaitText("tbody tr", "Paid", "Clifton")

	visit("/deliveries?outcome=rejected&q=940+dollars&event_type=payment_success")
	tab.Click("[data-row-link]")
	tab.Press("Change the secret") // whose form has the simulated provider's
	tab.Press("No")
	tab.Press("Save the secret")
	tab.Press("Replay the rejected")
	tab.Click("main button.primary")
	tab.AwaitText("#live", "Done", "Applied")
	assert.Empty(t, tab.Console.String())

	if runtime.GOOS != "windows" {
		require.NoError(t, demo.Process.Signal(os.Interrupt))
		require.NoError(t, demo.Wait(), demo.log.String())
		left, err := os.ReadDir(scratch)
		require.NoError(t, err)
		assert.Empty(t, left, "its data is thrown away")
	}
}
