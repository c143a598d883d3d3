package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/web/webtest"
)

var screenshots = flag.Bool("screenshots", false, "save the pictures of the demo in docs/images")

// openDemo gives a browser that is signed in to a new demo, the demo's address, and the folder for the pictures.
func openDemo(t *testing.T, folder string) (tab *webtest.Tab, base, dir string) {
	tab, dir = webtest.NewBrowser(t), t.TempDir()
	if *screenshots {
		dir = filepath.Join("../../docs/images", folder)
		require.NoError(t, os.MkdirAll(dir, 0o755))
	}
	_, link := spawn(t, `(http://\S+)/demo/\w+`, "demo", "--listen", "127.0.0.1:0")
	tab.Open(link[0])
	t.Cleanup(func() { assert.Empty(t, tab.Console.String()) })
	return tab, link[1], dir
}

func choose(tab *webtest.Tab, field, having string) {
	tab.Await(fmt.Sprintf(`document.querySelector(%q)`, field))
	tab.Choose(field, webtest.Evaluate[string](tab, fmt.Sprintf(
		`[...document.querySelector(%q).options].find((o) => o.text.includes(%q)).value`, field, having)))
}

// sellForClifton answers what the till first asks someone who has several branches.
func sellForClifton(tab *webtest.Tab) {
	choose(tab, "#branch_id", "Clifton")
	tab.Click("main button.primary")
	tab.Await(`document.querySelector("#amount")`)
}

func TestScreenshotsForTheReference(t *testing.T) {
	t.Parallel()
	tab, base, dir := openDemo(t, "")
	tab.Resize(1280, 840)
	save := func(name string, showing ...string) {
		tab.AwaitText("body", append(showing, "Live updates")...)
		tab.SaveScreenshot(filepath.Join(dir, name+".png"))
	}
	tab.Open(base + "/?period=7d")
	save("overview", "PKR", "BRL", "Success rate")
	tab.Open(base + "/deliveries?outcome=rejected&q=940+dollars")
	tab.Click("[data-row-link]")
	save("delivery", "another endpoint's secret")
	tab.Press("Webhooks")
	save("deliveries", "Replay all that match", "Applied")
	tab.Press("Till")
	sellForClifton(tab)
	tab.Type("#amount", "940\r")
	save("till", "Scan to pay")
}

func TestScreenshotsForTheGuide(t *testing.T) {
	t.Parallel()
	for _, guide := range []struct{ language, shop, claim, goods, scan string }{
		{"en", "Clifton", "Usman yesterday", "Two boxes of tea", "Scan to pay"},
		{"pt", "Brazil", "Mariana ontem", "Duas caixas de chá", "Escaneie para pagar"},
		{"ur", "Clifton", "زینب کل", "چائے کے دو ڈبے", "اسکین کریں"},
	} {
		t.Run(guide.language, func(t *testing.T) {
			tab, base, dir := openDemo(t, guide.language)
			tab.Speak(guide.language)
			tab.Resize(1080, 640)
			save := func(name, showing string) {
				tab.Await(fmt.Sprintf(`document.documentElement.lang.startsWith(%q) && document.querySelector(%q)`, guide.language, showing))
				tab.Await(`document.querySelector("#live-mark")?.textContent || !document.querySelector("[data-live]")`)
				tab.SaveScreenshot(filepath.Join(dir, name+".png"))
			}
			for name, path := range map[string]string{
				"connect": "/connect", "day-close": "/day-close", "bank": "/bank", "search": "/search?q=" + guide.claim,
			} {
				tab.Open(base + path)
				save(name, "main .card")
			}
			tab.Open(base + "/links/new")
			sellForClifton(tab)
			choose(tab, "#connection_id", guide.shop)
			tab.Run(fmt.Sprintf(`document.querySelector("#description").value = %q`, guide.goods))
			tab.Type("#amount", "240\r")
			save("link", "#address")
			tab.Open(base + "/till")
			choose(tab, "[name=way]", guide.shop)
			tab.Type("#amount", "240\r")
			tab.AwaitText("body", guide.scan)
			save("till", ".qr")
		})
	}
}
