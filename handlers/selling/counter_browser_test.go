package selling_test

import (
	"bytes"
	"fmt"
	"image/png"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// atEachWidth runs a test in a wide window on SQLite, and at 360 px on PostgreSQL, or on SQLite if there is none.
func atEachWidth(t *testing.T, test func(t *testing.T, app *webtest.App, sim *webtest.Simulated, width int64)) {
	t.Parallel()
	for _, width := range []int64{1280, 360} {
		t.Run(fmt.Sprint(width), func(t *testing.T) {
			database := webtest.SQLite
			if width == 360 && os.Getenv("TILLHOOK_TEST_POSTGRES") != "" {
				database = webtest.Postgres
			}
			app := webtest.Start(t, database(t), &webtest.Clock{})
			test(t, app, webtest.Simulate(t, app.Clock.Now), width)
		})
	}
}

// awaitInView waits for words that can be read without scrolling either way.
func awaitInView(tab *webtest.Tab, selector string, words ...string) {
	tab.AwaitText(selector, words...)
	tab.Await(fmt.Sprintf(`((e) => e.checkVisibility({visibilityProperty: true}) && e.getBoundingClientRect().top >= 0 &&
		e.getBoundingClientRect().bottom <= innerHeight && document.documentElement.scrollWidth <= innerWidth)(document.querySelector(%q))`,
		selector))
}

const (
	stageWords = "[data-stage] .stage-words"
	codeToPay  = `document.querySelector(".stage-code:not(.small)")?.checkVisibility({visibilityProperty: true}) === true`
)

func TestBrowserASaleOffTheOrdinaryPath(t *testing.T) {
	atEachWidth(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated, width int64) {
		sim.Connect(app.API, "raast")
		till, screen := counter(t, app)
		till.Resize(width, 700)
		screen.Resize(width, 700)
		both := func(words ...string) {
			t.Helper()
			awaitInView(till, stageWords, words...)
			awaitInView(screen, stageWords, words...)
		}
		ringUp := func(amount string) string {
			awaitInView(till, ".amount-field", "PKR")
			awaitInView(till, ".till .primary", "Charge")
			till.Type("#amount", amount+"\r")
			both("PKR "+amount, "Scan to pay") // on the screen that was just paired
			return sim.Newest(t, "dynamic").ID
		}
		till.Open(app.URL + "/till")

		// The customer pays the first code, and then the second too.
		first := ringUp("480")
		till.Press("Cancel")
		till.Press("Try again")
		both("Scan to pay")
		second := sim.Newest(t, "dynamic").ID
		sim.Raast.Scan(first, 48000)
		both("Paid", "PKR 480.00")
		assert.False(t, webtest.Evaluate[bool](till, codeToPay) || webtest.Evaluate[bool](screen, codeToPay))
		sim.Raast.Scan(second, 48000)
		both("Paid twice", "PKR 480.00 too much")
		till.AwaitText("#refund", "The customer is owed PKR 480.00", "Only a manager or an admin can refund. Ask Owner",
			"by about 15 Jan 2026, 21:30")
		till.Press("Next sale")

		// A sale is left unpaid, and is paid while the next amount is being typed.
		left := ringUp("75")
		till.Press("Next sale")
		awaitInView(till, "#left-behind", "Still unpaid: PKR 75.00")
		till.Keys("48")
		sim.Raast.Scan(left, 7500)
		awaitInView(till, "#left-behind", "An earlier sale has now been paid: PKR 75.00")
		till.Press("Got it")
		till.Await(`!document.querySelector("#left-behind li") && document.querySelector("#amount").value === "48"`)
		screen.Open(app.URL + "/pos")
		screen.AwaitText(stageWords, "Welcome")

		// It is paid in two parts, and then refunded.
		part := sim.Raast.Scan(ringUp("480"), 30000)
		both("Received PKR 300.00", "PKR 180.00 left to pay")
		till.Await(`document.activeElement.innerText === "Ask for the rest"`)
		till.Keys("\r")
		both("Received PKR 300.00, PKR 180.00 left to pay", "Scan to pay")
		rest := sim.Raast.Scan(sim.Newest(t, "dynamic").ID, 18000)
		both("Paid", "PKR 480.00")
		receipt := screen.ScanQR()
		till.Click("#refund summary")
		till.AwaitText("#refund", "PKR 300.00", "Only a manager or an admin can refund", "by about")
		app.Clock.Advance(1)
		sim.Raast.Refund(part, 30000)
		sim.Raast.Refund(rest, 18000)
		awaitInView(till, stageWords, "Refunded", "PKR 480.00")
		assert.Empty(t, till.Inaccessible())
		till.StandInForThePrinter()
		till.Press("Print the receipt")
		till.AwaitText("#todays-total", "PKR 1,035.00")
		assert.Regexp(t, `Refunded\s+PKR 480.00`, till.Printed())
		till.Open(receipt)
		till.AwaitText(".receipt section", "Refunded", "PKR 480.00")
		till.Open(app.URL + "/till")

		// The server stops in mid-sale.
		unheard := ringUp("90")
		app.Stop()
		awaitInView(till, ".when-offline", "No connection", "do not ask them to pay again")
		awaitInView(screen, ".when-offline", "No connection", "do not pay again")
		assert.NotRegexp(t, "Scan to pay|Reconnecting|Cancel", till.Text("body")+screen.Text("body"))
		sim.Raast.Scan(unheard, 9000)
		sim.Settle()
		app = webtest.Start(t, app.Database, app.Clock, webtest.InPlaceOf(app))
		both("Paid", "PKR 90.00")

		// A page that was put away shows no verdict until it has asked again.
		till.Run(
			`dispatchEvent(new Event("pagehide")); window.hidden = !document.querySelector(".stage-title").checkVisibility({visibilityProperty: true})`)
		assert.True(t, webtest.Evaluate[bool](till, "window.hidden"))
		till.Run(`dispatchEvent(new PageTransitionEvent("pageshow", {persisted: true}))`)
		awaitInView(till, stageWords, "Paid")
		app.Stop()
		awaitInView(till, ".when-offline", "No connection")
		assert.NotContains(t, till.Text("body"), "Paid")
	})
}

func TestBrowserALinksWholePath(t *testing.T) {
	atEachWidth(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated, width int64) {
		raast, pix := sim.Connect(app.API, "raast"), sim.Connect(app.API, "safefy")
		staff, phone := webtest.SignedInTab(t, app, people.Cashier), webtest.NewBrowser(t)
		staff.Resize(width, 700)
		phone.Resize(width, 700)
		for endpoint, takeCode := range map[*webtest.Endpoint]func() string{
			pix: func() string {
				awaitInView(phone, "[data-copy]", "Copy the PIX code")
				phone.Run(`navigator.clipboard.writeText = async (text) => (window.copied = text)`)
				phone.Press("Copy the PIX code")
				return webtest.Evaluate[string](phone, "window.copied")
			},
			raast: func() string {
				awaitInView(phone, "[download]", "Save the code")
				saved, err := os.ReadFile(phone.Download(func() { phone.Press("Save the code") }))
				require.NoError(t, err)
				picture, err := png.Decode(bytes.NewReader(saved))
				require.NoError(t, err)
				return webtest.ReadQR(t, picture)
			},
		} {
			staff.Open(app.URL + "/till")
			staff.Press("Pay link")
			staff.Choose("#connection_id", endpoint.ConnectionID)
			staff.Type("#description", "Birthday cake")
			staff.Type("#amount", "480\r")
			address := staff.ScanQR()
			staff.Run(`navigator.share = async (shared) => (window.shared = shared); document.body.dataset.canShare = ""`) // as on a phone
			staff.Press("Share")
			assert.Equal(t, address, webtest.Evaluate[string](staff, "window.shared.url"))

			phone.Open(address)
			awaitInView(phone, "#sale", "Birthday cake", "480.00", "Pay")
			phone.Press("Pay")
			code := takeCode()
			request := sim.Newest(t, "")
			assert.Equal(t, request.Code, code)
			assert.Empty(t, phone.Inaccessible())
			sim.Respond(request, sandbox.Pay, 48000)
			awaitInView(phone, stageWords, "Paid", "480.00")
			staff.AwaitText("#live .badge", "Paid")
			phone.Press("Receipt")
			phone.AwaitText(".receipt", "Example Shop", "Paid", "480.00")
		}
		assert.Empty(t, staff.Console.String()+phone.Console.String())
	})
}

func TestBrowserASharedTillCanBeInstalledAndChangedOver(t *testing.T) {
	t.Parallel()
	app := webtest.Start(t, webtest.SQLite(t), &webtest.Clock{})
	app.SignedIn(people.Cashier).Open("/account/pin").Submit("Set the PIN", webtest.Fields{"pin": "7391", "current": webtest.Password})
	tablet := webtest.NewBrowser(t)
	tablet.SignIn(app.URL, app.NewUser(people.Admin))
	// A refresh that is under way as someone signs out is rightly refused.
	t.Cleanup(func() { assert.Regexp(t, `^(.* status of 401 .*\n?)*$`, tablet.Console.String()) })
	tablet.Resize(360, 700)
	tablet.Open(app.URL + "/devices/new")
	tablet.Type("#name", "Front\r")
	tablet.Press("Test cashier")
	for _, digit := range "7391" {
		tablet.Press(string(digit))
	}
	assert.Empty(t, tablet.Inaccessible())
	tablet.Press("Open the till")
	tablet.AwaitText(".counter-bar", "Test cashier")
	assert.Empty(t, tablet.NotInstallable())
	assert.Zero(t, webtest.Evaluate[int](tablet,
		`Promise.all([caches.keys(), navigator.serviceWorker.getRegistrations()]).then((all) => all.flat().length)`))
	tablet.Click("[title='Change cashier']")
	tablet.AwaitText("h1", "Who is at the till?")
	assert.Empty(t, tablet.Inaccessible())
	tablet.Open(app.URL + "/pos")
	assert.Empty(t, tablet.NotInstallable())
}

func TestBrowserNoticesLeaveChargeOnASmallScreen(t *testing.T) {
	app := webtest.Start(t, webtest.SQLite(t), &webtest.Clock{})
	sim := webtest.Simulate(t, app.Clock.Now)
	raast := sim.Connect(app.API, "raast")
	till, _ := counter(t, app)
	till.Resize(360, 640)
	till.Open(app.URL + "/till")
	for range 3 {
		till.Type("#amount", "480\r")
		till.AwaitText(stageWords, "Scan to pay")
		till.Press("Next sale")
		awaitInView(till, "#left-behind", "Still unpaid")
		awaitInView(till, ".till > .primary", "Charge")
		till.Await(`document.querySelector("#order_id").getBoundingClientRect().bottom <=
			document.querySelector(".till > .primary").getBoundingClientRect().top`)
	}
	till.Choose("#way", raast.ConnectionID+" rtp_later") // which has two more fields
	awaitInView(till, ".till > .primary", "Charge")
}

func TestBrowserAScreenTurnsRoundAndWakes(t *testing.T) {
	app := webtest.Start(t, webtest.SQLite(t), &webtest.Clock{})
	till, screen := counter(t, app)
	screen.Run(`window.neverReloaded = true`)
	for _, language := range []struct{ name, page string }{{"ur", "ur rtl"}, {"en", "en ltr"}} {
		till.Open(app.URL + "/screens/" + app.List("/screens")[0].ID)
		till.Choose("#language", language.name)
		till.Press("Save")
		screen.Await(fmt.Sprintf(`document.documentElement.lang + " " + document.dir === %q && window.neverReloaded`, language.page))
	}

	screen.Run(`new MutationObserver(() => window.wasHidden ||= document.body.hasAttribute("data-stale"))
		.observe(document.body, {attributes: true});
		const now = Date.now;
		Date.now = () => now() + 3600000`)
	screen.Await(`window.wasHidden === true`)
	awaitInView(screen, stageWords, "Welcome")
}

func TestBrowserAPageThatIsSeenMovesTheTillOnOrBack(t *testing.T) {
	atEachWidth(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated, width int64) {
		sim.Connect(app.API, "raast")
		till, screen := counter(t, app)
		till.Resize(width, 700)
		till.Open(app.URL + "/till")
		till.Type("#amount", "480\r")
		screen.AwaitText(stageWords, "Scan to pay")
		sale := app.List("/charges")[0].ID
		till.Press("Next sale")
		screen.Await("!(" + codeToPay + ")")

		till.Open(app.URL + "/charges/" + sale)
		screen.AwaitText(stageWords, "PKR 480.00", "Scan to pay")
		sim.Raast.Scan(sim.Newest(t, "dynamic").ID, 48000)
		webtest.WaitFor(t, "the till to have shown it", func() bool { return app.Database.Count("charges WHERE seen_moves > 0") == 1 })
		till.Open(app.URL + "/till")
		webtest.WaitFor(t, "it to be set aside", func() bool { return app.Database.Count("charges WHERE set_aside") == 1 })
	})
}
