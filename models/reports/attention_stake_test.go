package reports_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"tillhook/models/people"
	"tillhook/web/webtest"
)

func TestItemsSayHowMuchAndWhoseWithTheMostMoneyFirst(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		admin, raast := app.SignedIn(people.Admin), app.Connect(sim.Connection("raast"), webtest.Secret)
		payer := func(name string) string { return `,"debitor":{"name":"` + name + `"}` }
		raast.Send(webtest.RaastAt(0, "payment.reversed", webtest.RaastPayment("small", 50000)+payer("Bilal Ahmed")))
		raast.Send(webtest.RaastAt(0, "payment.reversed", webtest.RaastPayment("large", 150000)+payer("Sana Malik")))
		raast.Send(webtest.RaastAt(1, "refund.completed", webtest.RaastRefund("r1", "large", 10000)))
		raast.Send(webtest.RaastAt(0, "payment.completed", webtest.RaastPayment("kept", 900)+payer("Usman Tariq")))
		raast.Send(webtest.RaastAt(1, "refund.failed", webtest.RaastRefund("r2", "kept", 700)))
		sale := webtest.OpenQRSale(t, app, sim, raast)
		raast.Send(sale.Payment(0, "completed", "a", 82000))
		pix := app.NewEndpoint("safefy", webtest.Secret)
		pix.Send(webtest.Safefy("e", "cashout.failed", `"id":"c","amount":20000`))
		webtest.AttentionKinds(app)
		app.NewEndpoint("safefy", webtest.Secret).SendSigned(401, webtest.OtherSecret, webtest.Paid("safefy", "x"))
		assert.Equal(t, "signatures_failing", webtest.AttentionKinds(app)[0], "the API keeps its order")

		inbox := admin.Open("/attention")
		assert.Regexp(t, "^A withdrawal of BRL 200.00 failed PKR 1,900.00 was taken back after it was paid PKR 180.00 is still owed to you "+
			"A refund of PKR 7.00 did not reach the customer [^ ]", inbox.Words("#items h2"))
		assert.Regexp(t, "PKR 1,400.00 Sana Malik.*PKR 500.00 Bilal Ahmed.*PKR 7.00 Usman Tariq", inbox.Words(".cases"))
		assert.Contains(t, inbox.Follow("Ask for the rest").Words("#sale"), "PKR 180.00 left to pay")
	})
}

func TestAnItemAddsUpAllItsCasesHoweverMany(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		raast := app.NewEndpoint("raast", webtest.Secret)
		for rupees := 1; rupees <= 510; rupees++ {
			raast.Send(webtest.RaastAt(0, "payment.reversed", webtest.RaastPayment(fmt.Sprint("p", rupees), 100*rupees)))
		}
		webtest.AttentionKinds(app)
		inbox := app.SignedIn(people.Admin).Open("/attention")
		assert.Equal(t, "PKR 130,305.00 was taken back after it was paid", inbox.Words("#items h2"))
		assert.Regexp(t, "^PKR 510.00 .*PKR 509.00 .*PKR 508.00 ", inbox.Words(".cases"))
	})
}
