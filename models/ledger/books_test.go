package ledger_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

func permutations(items []string) [][]string {
	if len(items) < 2 {
		return [][]string{items}
	}
	var all [][]string
	for _, rest := range permutations(items[1:]) {
		for i := range len(rest) + 1 {
			all = append(all, append(append(rest[:i:i], items[0]), rest[i:]...))
		}
	}
	return all
}

func TestMoneyThatWentBackPaysNothingInAnyOrder(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast := app.Connect(sim.Connection("raast"), webtest.Secret)
		// The payments are told by hand, so the watcher must not add the sandbox's own pending one.
		sim.Meddle("GET /raast/v1/aggregators/"+sandbox.RaastAggregator+"/payments", webtest.Answering(422, ""))
		for want, events := range map[string]func(s webtest.QRSale) []string{
			"failed, 0 paid, 100000 due, 0 refunded": func(s webtest.QRSale) []string {
				return []string{s.Payment(0, "created", "a", 100000), s.Payment(1, "failed", "a", 100000), s.Refund(2, "a", 100000)}
			},
			"underpaid, 40000 paid, 60000 due, 60000 refunded": func(s webtest.QRSale) []string {
				return []string{s.Payment(0, "completed", "a", 60000), s.Refund(1, "a", 60000), s.Payment(2, "completed", "b", 40000)}
			},
			"paid, 100000 paid, 0 due, 60000 refunded": func(s webtest.QRSale) []string {
				return []string{s.Payment(0, "completed", "a", 60000), s.Payment(1, "completed", "b", 40000), s.Refund(2, "a", 60000)}
			},
			"underpaid, 40000 paid, 60000 due, 0 refunded": func(s webtest.QRSale) []string {
				return []string{s.Payment(0, "completed", "a", 60000), s.Payment(1, "completed", "b", 40000), s.Payment(2, "reversed", "a", 60000)}
			},
			"paid, 100000 paid, 0 due, 100000 refunded": func(s webtest.QRSale) []string {
				return []string{s.Payment(0, "completed", "a", 100000), s.Payment(1, "refunded", "a", 100000), s.Payment(2, "completed", "b", 100000)}
			},
		} {
			for _, order := range permutations([]string{"0", "1", "2"}) {
				sale := webtest.OpenQRSale(t, app, sim, raast)
				for _, i := range order {
					raast.Send(events(sale)[i[0]-'0'])
					if strings.HasPrefix(want, "failed") {
						assert.Contains(t, sale.Standing(), " 0 paid", "not even on the way")
					}
				}
				assert.Equal(t, want, sale.Standing(), order)
			}
		}
		assert.Contains(t, webtest.AttentionKinds(app), "refund_of_unpaid_payment")
	})
}

func TestARefundShowsWhereverTheSaleDoes(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, cashier := app.Connect(sim.Connection("raast"), webtest.Secret), app.SignedIn(people.Cashier)
		whole, part := webtest.OpenQRSale(t, app, sim, raast), webtest.OpenQRSale(t, app, sim, raast)
		raast.Send(whole.Payment(1, "refunded", "a", 100000))
		raast.Send(part.Payment(1, "settled", "a", 100000))
		raast.Send(part.Refund(2, "a", 2500))
		assert.Equal(t, "paid, 100000 paid, 0 due, 100000 refunded", whole.Standing())
		for id, words := range map[string]string{
			whole.ID: "^Refunded ?PKR 1,000.00",
			part.ID:  "^Partly refunded ?PKR 1,000.00 ?PKR 25.00 refunded",
		} {
			till := cashier.Open("/charges/" + id)
			assert.Regexp(t, words, till.Words(".stage-words"))
			assert.Zero(t, till.Find("#sale [data-tone=good], [data-stage=paid]").Length())
			assert.Regexp(t, words, till.Follow("Receipt").Words(".receipt section"))
		}
	})
}

func TestOnlyMoneyStillHeldAndPaidAroundTheSaleCanBeAttached(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast := app.Connect(sim.Connection("raast"), webtest.Secret)
		sale := app.Expect(201, "POST", "/charges", webtest.JSON{
			"connection_id": raast.ConnectionID,
			"kind":          "static_qr",
			"amount":        100000,
			"order_id":      "table 4",
		})
		poster := webtest.QRSale{Item: sale, App: app, Raast: raast, Code: sim.Newest(t, "static").ID}
		attach := func(status int, events ...string) {
			id := raast.Send(events[0]).RecordID
			for _, event := range events[1:] {
				raast.Send(event)
			}
			app.Expect(status, "POST", "/charges/"+sale.ID+"/payments/"+id, nil)
		}
		attach(409, poster.Payment(0, "settled", "a", 100000), poster.Refund(0, "a", 99000))
		attach(409, poster.Payment(0, "settled", "b", 100000), webtest.RaastAt(0, "refund.created", webtest.RaastRefund("r", poster.Code+"b", 1)))
		attach(409, poster.Payment(-30*24, "completed", "c", 100000))
		assert.NotContains(t, app.SignedIn(people.Cashier).Open("/charges/"+sale.ID).Words("#arrivals"), "This customer's")
		attach(200, poster.Payment(-0.2, "completed", "e", 100000))
		assert.Equal(t, "paid, 100000 paid, 0 due, 0 refunded", poster.Standing())

		attached := app.List("/payments?q=TABLE+4")
		require.Len(t, attached, 1)
		assert.Equal(t, sale.ID, attached[0].ChargeID)
		app.Expect(200, "DELETE", "/charges/"+sale.ID+"/payments/"+attached[0].ID, nil)
		assert.Empty(t, app.Get("/payments/"+attached[0].ID).OrderID)

		app.Clock.Advance(24 * time.Hour)
		attach(409, poster.Payment(24, "completed", "d", 100000))
	})
}

func TestAPaymentOnTwoConnectionsCountsOnce(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		shop, old, renewed := app.NewReceiver(nil), app.NewEndpoint("raast", webtest.Secret), app.NewEndpoint("raast", webtest.Secret)
		live := app.Connect(webtest.JSON{"provider": "raast", "name": "Live", "mode": "live"}, webtest.OtherSecret)
		totals := func() string {
			total := app.List("/totals?mode=test")[0]
			return fmt.Sprint(total.Received, " ", total.Refunded, " ", total.MoneyIn, " ", total.MoneyOut)
		}
		for _, endpoint := range []*webtest.Endpoint{renewed, old, live} {
			endpoint.Send(webtest.RaastAt(0, "payment.completed", webtest.RaastPayment("pm", 1000)))
			endpoint.Send(webtest.RaastAt(0, "settlement.completed", webtest.RaastPayment("st", 1000)))
		}
		assert.Equal(t, "1000 0 1000 0", totals())
		assert.EqualValues(t, 1000, app.List("/totals?mode=live")[0].Received, "the other mode's is another payment")
		assert.Equal(t, []bool{false, true}, []bool{old.Payment().Superseded, renewed.Payment().Superseded}, "each keeps what reaches it")
		assert.Len(t, app.List("/payments?mode=test"), 1)
		assert.Empty(t, webtest.AttentionKinds(app))
		copied := renewed.Payment().ID

		old.Send(webtest.RaastAt(1, "refund.completed", webtest.RaastRefund("r1", "pm", 100)))
		assert.Equal(t, "partially_refunded paid", old.Payment().State+" "+renewed.Payment().State)
		renewed.Send(webtest.RaastAt(1, "refund.completed", webtest.RaastRefund("r1", "pm", 100)))
		old.Send(webtest.RaastAt(2, "refund.completed", webtest.RaastRefund("r2", "pm", 200)))
		renewed.Send(webtest.RaastAt(3, "refund.completed", webtest.RaastRefund("r3", "pm", 400)))
		assert.Equal(t, "1000 700 1000 700", totals())
		app.Expect(204, "DELETE", "/connections/"+old.ConnectionID, nil)
		assert.Equal(t, "1000 700 1000 700", totals())
		assert.Equal(t, renewed.Payment().ID, app.Get("/payments/"+copied).ID, "the copy's id leads to the record")
		assert.Len(t, renewed.Records("refunds"), 3)
		assert.Empty(t, webtest.Differences(app))
		assert.Contains(t, app.SignedIn(people.Admin).Open("/payments/"+renewed.Payment().ID).Follow("Refund").Words("main"), "At most PKR 3.00")

		told := strings.Join(webtest.TypesOf(webtest.Forwarded(app, shop)), " ")
		assert.Equal(t, []int{1, 1, 3}, []int{
			strings.Count(told, "payment.paid"), strings.Count(told, "settlement.completed"), strings.Count(told, "refund.completed"),
		})
	}, webtest.ForwardingToLoopback)
}

func TestOnlyADeletedConnectionsChargeIsPaidByAnother(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		old, renewed := app.Connect(sim.Connection("raast"), webtest.Secret), app.NewEndpoint("raast", webtest.Secret)
		before, after, undone := webtest.OpenQRSale(t, app, sim, old), webtest.OpenQRSale(t, app, sim, old), webtest.OpenQRSale(t, app, sim, old)
		old.Send(undone.Payment(0, "completed", "a", 100000))
		renewed.Send(undone.Payment(1, "reversed", "a", 100000))
		assert.Contains(t, undone.Standing(), "failed, 0 paid")
		renewed.Send(before.Payment(0, "completed", "a", 100000))
		assert.Contains(t, before.Standing(), "open")

		app.Expect(204, "DELETE", "/connections/"+old.ConnectionID, nil)
		renewed.Send(after.Payment(0, "completed", "a", 100000))
		assert.Contains(t, before.Standing(), "paid, 100000 paid")
		assert.Contains(t, after.Standing(), "paid, 100000 paid")
	})
}

func TestMoneyIsDatedWhenItMoved(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		require.NoError(t, app.Store.Intake.SaveShop(t.Context(), people.Shop{Name: "Shop", TimeZone: "America/Sao_Paulo"}))
		raast, pix, invoices := app.NewEndpoint("raast",
			webtest.Secret), app.NewEndpoint("safefy", webtest.Secret), sim.Connect(app.API, "safepays")
		moved := func(currency string) (days []string) {
			for day := 12; day <= 15; day++ {
				query := fmt.Sprintf("/totals?currency=%s&from=2026-01-%d&to=2026-01-%[2]d", currency, day)
				quick, slow := append(app.List(query), webtest.Item{})[0], append(app.List(query+"&cashier=0"), webtest.Item{})[0]
				assert.Equal(t, quick, slow, "from the running sums, and row by row")
				days = append(days, fmt.Sprint(quick.MoneyIn, "-", quick.MoneyOut))
			}
			return days
		}
		raast.Send(webtest.RaastAt(0, "payment.refunded", webtest.RaastPayment("by its log", 1)+`,"created_at":"2026-01-01T12:00:00Z",
			"txn_logs":[{"status":"P_SETTLED","timestamp":"2026-01-14T12:00:00Z"},{"status":"P_CAPTURED","timestamp":"2026-01-13T12:00:00Z"}]`))
		raast.Send(webtest.RaastAt(0, "payment.refunded", webtest.RaastPayment("by its making", 10)+`,"created_at":"2026-01-13T12:00:00Z"`))
		raast.Send(webtest.RaastAt(-72, "payment.completed", webtest.RaastPayment("reversed", 1000)))
		raast.Send(webtest.RaastAt(-24, "refund.completed", webtest.RaastRefund("r", "reversed", 100)))
		assert.Equal(t, []string{"1000-0", "11-0", "0-100", "0-11"}, moved("PKR"))
		assert.EqualValues(t, 100, app.List("/totals?from=2026-01-12&to=2026-01-12")[0].Refunded, "the released member keeps its meaning")
		raast.Send(webtest.RaastAt(0, "payment.reversed", webtest.RaastPayment("reversed", 1000)))
		assert.Equal(t, []string{"1000-0", "11-0", "0-100", "0-911"}, moved("PKR"))

		pix.Send(webtest.Safefy("whk", "payment.refunded", `"id":"tx","amount":500,"completedAt":"2026-01-13T02:00:00Z"`))
		assert.Equal(t, []string{"500-0", "0-0", "0-0", "0-500"}, moved("BRL"))

		invoices.Send(webtest.SafePays("invoice.created", `"id":"`+sim.SafePays.Pay(sandbox.Sale{Amount: 700})+`"`))
		sim.Meddle("GET", webtest.Rewriting(`"paid_on":"15 Jan`, `"paid_on":"12 Jan`))
		invoices.Reconcile()
		assert.Equal(t, []string{"700-0", "0-0", "0-0", "0-0"}, moved("USD"))
		require.NoError(t, app.Store.Intake.SaveShop(t.Context(), people.Shop{Name: "Shop", TimeZone: "Pacific/Auckland"}))
		assert.Equal(t, []string{"700-0", "0-0", "0-0", "0-0"}, moved("USD"), "a day stays that day in another zone")
	})
}

func TestWhatDoesNotFitIsPutBeforeAPerson(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, pix, invoices := app.NewEndpoint("raast",
			webtest.Secret), app.NewEndpoint("safefy", webtest.Secret), sim.Connect(app.API, "safepays")
		opens := func(kind, figures string, endpoint *webtest.Endpoint, bodies ...string) {
			t.Helper()
			for _, body := range bodies {
				endpoint.Send(body)
			}
			require.Equal(t, strings.Fields(kind), append([]string{}, webtest.AttentionKinds(app)...), bodies)
			for _, item := range app.List("/attention") {
				assert.Contains(t, item.Detail, figures)
				app.Expect(200, "POST", "/attention/"+item.ID+"/close", webtest.JSON{"note": "seen"})
			}
		}
		const disagrees = "provider_disagrees"
		opens(disagrees, "", raast, webtest.RaastAt(0, "refund.completed", webtest.RaastRefund("r", "none", 1)),
			webtest.RaastAt(1, "refund.failed", webtest.RaastRefund("r", "none", 1)))
		opens(disagrees, "", raast, webtest.RaastAt(0, "settlement.failed", `"token":"s"`),
			webtest.RaastAt(1, "settlement.completed", `"token":"s"`))
		opens(disagrees, "", pix, webtest.Safefy("1", "cashout.completed", `"id":"c"`), webtest.Safefy("2", "cashout.rejected", `"id":"c"`))
		opens(disagrees, "", pix, webtest.Safefy("3", "payment.failed", `"id":"p"`), webtest.Paid("safefy", "p"))
		opens("", "", pix, webtest.Safefy("4", "payment.expired", `"id":"late"`), webtest.Paid("safefy", "late"))
		failedAt := func(at string) string {
			return strings.Replace(webtest.SafePays("payment_failed", `"id":"i"`), "10:30", at, 1)
		}
		opens("", "", invoices, failedAt("10:00"), webtest.Paid("safepays", "i"))
		opens(disagrees, "", invoices, failedAt("11:00"))

		opens("refunds_exceed_payment", "Refunds of PKR 140.00 completed on a payment of PKR 100.00.",
			raast, webtest.RaastAt(0, "payment.settled", webtest.RaastPayment("pm", 10000)),
			webtest.RaastAt(1, "refund.completed", webtest.RaastRefund("r1", "pm", 7000)),
			webtest.RaastAt(2, "refund.completed", webtest.RaastRefund("r2", "pm", 7000)))
		assert.EqualValues(t, 14000, app.List("/totals?currency=PKR")[0].Refunded)
		opens("refunds_exceed_payment", "PKR 150.00", raast, webtest.RaastAt(3, "refund.completed", webtest.RaastRefund("r3", "pm", 1000)))

		charge := app.Expect(201, "POST", "/charges", webtest.JSON{
			"connection_id": invoices.ConnectionID,
			"kind":          "invoice",
			"amount":        12500,
			"email":         "a@example.com",
		})
		sim.Meddle("GET /safepays", webtest.Answering(503, "")) // or the provider, asked about the new charge, might disagree first
		opens("charge_other_currency", "USD 125.00 was asked for, and INR 125.00 was paid.", invoices,
			webtest.SafePays("payment_success", `"id":"`+sim.Newest(t, "Invoice").ID+`","amount":125,"currency":"INR"`))
		assert.Contains(t, app.SignedIn(people.Cashier).Open("/charges/"+charge.ID).Words(".notice"), "does not fit this sale")
	})
}

func TestAPaymentCarriesItsChargesIDAndReference(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		sim, shop := webtest.Simulate(t, app.Clock.Now), app.NewReceiver(webtest.JSON{"event_types": []string{"payment.paid"}})
		pix, owner := sim.Connect(app.API, "safefy"), app.SignedIn(people.Admin)
		charge := app.Expect(201, "POST", "/charges", webtest.JSON{
			"connection_id": pix.ConnectionID,
			"kind":          "qr",
			"amount":        1000,
			"order_id":      "MESA-7",
		})
		sim.Respond(sim.Newest(t, "PIX"), sandbox.Pay, 1000)
		sim.Safefy.Pay(sandbox.Sale{Amount: 500, Order: "MESA-8", Callback: pix.URL})
		require.NoError(t, app.Store.Lists.IndexForSearch(t.Context(), 1, nil))

		found := app.List("/payments?q=mesa-7")
		require.Len(t, found, 1)
		assert.Equal(t, "MESA-7 "+charge.ID, found[0].OrderID+" "+found[0].ChargeID)
		assert.Equal(t, found, app.List("/payments?q="+charge.ID))
		assert.NotEmpty(t, app.List("/deliveries?q=MESA-7"))
		assert.Contains(t, []webtest.Item{shop.Messages(2)[0].Data, shop.Messages(2)[1].Data}, found[0])
		row := webtest.ReadCSV(t, owner.Request("GET", "/exports/payments.csv?q=MESA-7", nil, nil), ',')[0]
		assert.Equal(t, "MESA-7 "+charge.ID, row["order_id"]+" "+row["charge_id"])
		assert.Regexp(t, "MESA-7.*"+charge.ID[:8], owner.Open("/payments/"+found[0].ID).Words(".facts"))
	}, webtest.ForwardingToLoopback)
}

func TestEachPartialRefundOfAPIXPaymentIsToldOnce(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		sim, shop := webtest.Simulate(t, app.Clock.Now), app.NewReceiver(webtest.JSON{"event_types": []string{"payment.partially_refunded"}})
		pix := sim.Connect(app.API, "safefy")
		id := sim.Safefy.Pay(sandbox.Sale{Amount: 500, Callback: pix.URL})
		check := func() { app.Expect(200, "POST", "/payments/"+pix.Payment().ID+"/check", nil) }
		sim.Safefy.Move(id, "PartiallyRefunded")
		sim.Safefy.Move(id, "PartiallyRefunded")
		check()
		assert.Len(t, webtest.Forwarded(app, shop), 2)

		app.Clock.Advance(time.Hour)
		sim.Safefy.SetMischief(sandbox.Drop)
		sim.Safefy.Move(id, "PartiallyRefunded")
		check()
		check()
		told := webtest.Forwarded(app, shop)
		require.Len(t, told, 3, "one that only the API tells of")
		assert.IsIncreasing(t, []int{told[0].Data.Version, told[1].Data.Version, told[2].Data.Version})
		assert.Len(t, map[string]bool{told[0].ID(): true, told[1].ID(): true, told[2].ID(): true}, 3)
	}, webtest.ForwardingToLoopback)
}

func TestTheRestOfASaleIsNotShownAsPaidWhileTheSaleIsShort(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast, admin := app.Connect(sim.Connection("raast"), webtest.Secret), app.SignedIn(people.Admin)
		whole := webtest.OpenQRSale(t, app, sim, raast)
		raast.Send(whole.Payment(0, "completed", "a", 60000))
		admin.Open("/charges/"+whole.ID).Submit("Ask for the rest", nil)
		rest := webtest.QRSale{Item: app.List("/charges")[0], App: app, Raast: raast, Code: sim.Newest(t, "dynamic").ID}
		raast.Send(rest.Payment(0.2, "completed", "b", 40000))
		assert.Regexp(t, "^Paid", admin.Open("/charges/"+rest.ID).Words(".stage-words"))

		raast.Send(whole.Refund(0.1, "a", 60000))
		till := admin.Open("/charges/" + rest.ID)
		const words = "^Received PKR 400.00 ?PKR 600.00 left to pay"
		assert.Regexp(t, words, till.Words(".stage-words"))
		assert.Zero(t, till.Find("[data-stage=paid]").Length())
		assert.Regexp(t, words, till.Follow("Receipt").Words(".receipt section"))
	})
}

func TestAReversalTellsOfTheRefundsThatAnotherConnectionHas(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		shop, old, renewed := app.NewReceiver(nil), app.NewEndpoint("raast", webtest.Secret), app.NewEndpoint("raast", webtest.Secret)
		old.Send(webtest.RaastAt(0, "payment.completed", webtest.RaastPayment("pm", 1000)))
		old.Send(webtest.RaastAt(1, "refund.completed", webtest.RaastRefund("r1", "pm", 400)))
		renewed.Send(webtest.RaastAt(2, "payment.reversed", webtest.RaastPayment("pm", 1000)))
		told := webtest.Forwarded(app, shop)
		i := slices.IndexFunc(told, func(m webtest.Message) bool { return m.Type == "payment.reversed" })
		require.NotEqual(t, -1, i)
		assert.EqualValues(t, 400, told[i].Data.RefundedAmount)
	}, webtest.ForwardingToLoopback)
}
