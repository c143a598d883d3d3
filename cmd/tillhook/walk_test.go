package main

import (
	"flag"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"

	"tillhook/web/webtest"
)

func TestWalkAnOwnerFromNothingToAPaidCode(t *testing.T) {
	t.Parallel()
	for _, provider := range []string{"Safepay Raast", "Safefy"} {
		t.Run(provider, func(t *testing.T) {
			tab := webtest.NewBrowser(t)
			_, link := spawn(t, `http://\S+/setup/\w+`, "demo", "--empty", "--listen", "127.0.0.1:0")
			tab.Open(link[0])
			for _, field := range [][2]string{
				{"shop_name", "Corner shop"}, {"name", "Owner"}, {"email", "owner@example.com"}, {"password", webtest.Password},
			} {
				tab.Type("#"+field[0], field[1])
			}
			tab.Press("Create the admin")
			tab.Press(provider)
			tab.Press("Connect")
			tab.Type("#amount", "940\r")
			assert.Contains(t, tab.ScanQR(), "940.00")
			tab.Press("Pay as the customer")
			tab.AwaitText("#sale", "Paid", "940.00")
			tab.Click("[popovertarget=sidebar].quiet")
			tab.Press("Webhooks")
			tab.AwaitText("tbody", "Valid", "Applied")
			tab.Press("Overview")
			tab.AwaitText("main", "940.00", "Success rate")
			assert.Empty(t, tab.Console.String())
		})
	}
}

var screenshots = flag.Bool("screenshots", false, "save the pictures of the demo in docs/images")

func TestScreenshotsOfTheDemo(t *testing.T) {
	t.Parallel()
	tab, dir := webtest.NewBrowser(t), t.TempDir()
	if *screenshots {
		dir = "../../docs/images"
	}
	_, link := spawn(t, `(http://\S+)/demo/\w+`, "demo", "--listen", "127.0.0.1:0")
	tab.Resize(1280, 840)
	tab.Open(link[0])
	save := func(name string, showing ...string) {
		tab.AwaitText("body", append(showing, "Live updates")...)
		tab.SaveScreenshot(filepath.Join(dir, name+".png"))
	}
	tab.Open(link[1] + "/?period=7d")
	save("overview", "PKR", "BRL", "Success rate")
	tab.Open(link[1] + "/deliveries?outcome=rejected&q=940+dollars")
	tab.Click("[data-row-link]")
	save("delivery", "another endpoint's secret")
	tab.Press("Webhooks")
	save("deliveries", "Replay all that match", "Applied")
	tab.Press("Till")
	tab.Type("#amount", "940\r")
	save("till", "Scan to pay")
	assert.Empty(t, tab.Console.String())
}
