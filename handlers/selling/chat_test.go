package selling_test

import (
	"image/png"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// atAStall has no public address, so none of its webhooks come.
func atAStall(t *testing.T, provider string, test func(t *testing.T, app *webtest.App, sim *webtest.Simulated, connection string)) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		sim := webtest.Simulate(t, app.Clock.Now)
		test(t, app, sim, app.Expect(201, "POST", "/connections", sim.Connection(provider)).ID)
	}, webtest.WithNoPublicAddress)
}

func TestACodeSentByChatLastsAsLongAsItsProviderAllows(t *testing.T) {
	for provider, lasts := range map[string]time.Duration{"raast": 3 * time.Hour, "safefy": 24 * time.Hour} {
		t.Run(provider, func(t *testing.T) {
			atAStall(t, provider, func(t *testing.T, app *webtest.App, sim *webtest.Simulated, _ string) {
				cashier := app.SignedIn(people.Cashier)
				form := cashier.Open("/till").Follow("By chat")
				assert.Contains(t, form.Words("#no-public-address"), "no address on the internet")
				assert.Equal(t, 422, form.Submit("Make the code", webtest.Fields{"amount": "lots"}).Status)
				sale := form.Submit("Make the code", webtest.Fields{"amount": "480", "order_id": "Cake"})
				assert.Equal(t, sale.URL, form.Submit("Make the code", webtest.Fields{"amount": "480", "order_id": "Cake"}).URL, "a double tap")
				require.Len(t, sim.Sandbox.Requests(), 1)
				code := sim.Sandbox.Requests()[0]
				if provider == "safefy" {
					assert.Equal(t, code.Code, sale.Find(".sale-actions [data-copy]").AttrOr("data-copy", ""))
				} else {
					picture, err := png.Decode(strings.NewReader(sale.Follow("Save the code").Body))
					require.NoError(t, err)
					assert.Equal(t, code.Code, webtest.ReadQR(t, picture))
				}
				till := cashier.Open("/till")
				assert.Equal(t, "/till", till.URL.Path, "the next customer at the counter does not wait for it")
				assert.Empty(t, till.Refresh().Words("#left-behind"))

				app.Elapse(lasts - time.Minute)
				if !webtest.IsSignedIn(cashier) {
					webtest.SignIn(cashier, cashier.Email, webtest.Password)
				}
				assert.Equal(t, "open", app.Get(sale.URL.Path).State)
				sim.Respond(code, sandbox.Pay, 48000)
				cashier.Open(sale.URL.Path).Submit("Refresh", nil)
				assert.Equal(t, "paid", app.Get(sale.URL.Path).State)
				assert.Contains(t, cashier.Open("/till").Words("#left-behind"), "Cake", "the till says that the money has come")
				app.Elapse(48 * time.Hour)
				webtest.SignIn(cashier, cashier.Email, webtest.Password)
				assert.Contains(t, cashier.Open("/till").Words("#left-behind"), "Cake", "also after a weekend")
				assert.Equal(t, sale.URL.Path, cashier.Open(sale.URL.Path+"/code.png").URL.Path, "a paid code is not handed out")
			})
		})
	}
}

func TestTheRestOfASaleByChatIsAskedForInTheSameWay(t *testing.T) {
	atAStall(t, "raast", func(t *testing.T, app *webtest.App, sim *webtest.Simulated, _ string) {
		sale := app.SignedIn(people.Cashier).Open("/till/chat").Submit("Make the code", webtest.Fields{"amount": "480"})
		sim.Respond(sim.Newest(t, "dynamic"), sandbox.Pay, 40000)
		rest := sale.Submit("Refresh", nil).Submit("Ask for the rest", nil)
		assert.Contains(t, rest.Words(".stage-words"), "PKR 80.00Send this code to the customer")
		assert.Contains(t, rest.Words(".stage-words"), "Until 15 Jan 2026, 18:29")
	})
}

func TestNothingIsOfferedThatACustomersPhoneCannotOpen(t *testing.T) {
	atAStall(t, "raast", func(t *testing.T, app *webtest.App, sim *webtest.Simulated, connection string) {
		cashier, screen := app.SignedIn(people.Cashier), webtest.NewVisitor(t, app.URL)
		assert.Equal(t, "/till/chat", cashier.Open("/links/new").URL.Path)
		link := app.Expect(201, "POST", "/links", webtest.JSON{"connection_id": connection, "amount": 100})
		assert.Contains(t, link.URL, app.URL+"/pay/", "the API still makes links")

		pages := []webtest.Document{cashier.Open("/links"), cashier.Open("/links/" + link.ID), cashier.Open("/till")}
		for _, withScreen := range []bool{false, true} {
			if withScreen {
				webtest.Pair(cashier, screen, "en")
				screen.Open("/pos")
			}
			sale := cashier.Open("/till").Submit("Charge", webtest.Fields{"amount": "480"})
			sim.Respond(sim.Newest(t, "dynamic"), sandbox.Pay, 48000)
			webtest.WaitFor(t, "Tillhook to ask", func() bool { return app.Get(sale.URL.Path).State == "paid" })
			sale = cashier.Open(sale.URL.Path)
			pages = append(pages, sale, sale.Follow("Receipt"), screen.Open("/pos"))
		}
		require.Contains(t, pages[len(pages)-1].Words(".stage-title"), "Paid")
		for _, page := range pages {
			assert.Zero(t, page.Find(`.qr, [data-share], a[href^="/links/new"]`).Length(), page.URL.Path)
			assert.NotContains(t, page.Body, app.URL, page.URL.Path)
		}
	})
}

func TestAPublicAddressBringsLinksBack(t *testing.T) {
	t.Parallel()
	app := webtest.Start(t, webtest.SQLite(t), &webtest.Clock{}, webtest.WithNoPublicAddress,
		webtest.WithConfig(func(c *web.Config) { c.PublicURL = "http://pay.example.com" }))
	app.Expect(201, "POST", "/connections", webtest.Simulate(t, app.Clock.Now).Connection("raast"))
	link := app.SignedIn(people.Cashier).Open("/till").Follow("Pay link").Submit("Make the link", webtest.Fields{"amount": "480"})
	assert.Contains(t, link.Words("#address"), "http://pay.example.com/pay/")
}
