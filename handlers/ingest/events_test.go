package ingest_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/web/webtest"
)

// Each line is an event, its status and our state, as the providers' docs pair them.
var documentedEvents = map[string][]string{
	"raast": {
		"payment.created P_INITIATED pending", "payment.pending_authorization P_RECEIVED awaiting",
		"payment.authorized P_AUTHORIZED authorized", "payment.completed P_CAPTURED paid", "payment.settled P_SETTLED settled",
		"payment.refund_partial P_PARTIALLY_REFUNDED partially_refunded", "payment.refunded P_REFUNDED refunded",
		"payment.rejected P_REJECTED rejected", "payment.failed P_FAILED failed", "payment.voided P_CANCELLED cancelled",
		"payment.reversed P_REVERSED reversed", "refund.created R_INITIATED pending", "refund.completed R_COMPLETED completed",
		"refund.failed R_FAILED failed", "refund.canceled R_CANCELED cancelled", "settlement.created created created",
		"settlement.processing processing processing", "settlement.on_hold on_hold on_hold",
		"settlement.completed completed completed", "settlement.failed failed failed", "settlement.reversed reversed reversed",
	},
	"safefy": {
		"payment.completed Completed paid", "payment.refund_requested Processing paid",
		"payment.partially_refunded PartiallyRefunded partially_refunded", "payment.refunded Refunded refunded",
		"payment.expired Expired expired", "payment.failed Failed failed", "payment.cancelled Cancelled cancelled",
		"cashout.completed Completed completed", "cashout.failed Failed failed", "cashout.rejected Rejected rejected",
		"cashout.cancelled Cancelled cancelled",
	},
	"safepays": {
		"payment_success Paid paid", "payment_failed Failed failed", "invoice.created Invoice_Created pending",
		"invoice.updated Invoice_Created pending", "invoice.updated Unpaid expired", "invoice.cancelled Invoice_Created cancelled",
	},
}

func TestEveryDocumentedEvent(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		for provider, lines := range documentedEvents {
			endpoint := app.NewEndpoint(provider, webtest.Secret)
			for i, line := range lines {
				words := strings.Fields(line)
				event, status, state := words[0], words[1], words[2]
				kind, _, _ := strings.Cut(event, ".")
				ref := fmt.Sprint(provider, i)
				var bodies []string
				switch provider {
				case "raast": // the type and the status must each be enough alone
					bodies = []string{
						webtest.Raast(event, kind, fmt.Sprintf(`"token":"%s-0","amount":"1250"`, ref)),
						webtest.Raast("", kind, fmt.Sprintf(`"token":"%s-1","amount":1250,"status":%q`, ref, status)),
					}
				case "safefy":
					bodies = []string{
						webtest.Safefy(ref+"a", event, fmt.Sprintf(`"id":"%s-0","amount":1250,"status":%q`, ref, status)),
						webtest.Safefy(ref+"b", event, fmt.Sprintf(`"id":"%s-1","amount":"1250","status":null,"pix":null`, ref)),
					}
				default:
					kind, status = "payment", strings.ReplaceAll(status, "_", " ")
					bodies = []string{webtest.SafePays(event, fmt.Sprintf(`"id":"%s-0","amount":12.5,"currency":"eur","status":%q`, ref, status))}
				}
				for n, body := range bodies {
					assert.Equal(t, "valid applied", endpoint.Send(body).Verdict(), body)
					records := app.List(fmt.Sprintf("/%ss?provider_ref=%s-%d", kind, ref, n))
					require.Len(t, records, 1, body)
					assert.Equal(t, state, records[0].State, body)
					assert.EqualValues(t, 1250, records[0].Amount, body)
				}
			}
		}
	})
}

func TestBodies(t *testing.T) {
	const paid = `"token":"pm_1","amount":"500","status":"P_CAPTURED"`
	nested := func(depth int) string { return strings.Repeat("[", depth) + strings.Repeat("]", depth) }
	raast := func(members string) string { return webtest.Raast("payment.completed", "payment", members) }
	invoice := func(amount string) string {
		return webtest.SafePays("payment_success", `"id":"i","currency":"USD","status":"Paid","amount":`+amount)
	}
	// payment is "state amount currency", or empty where none may be made.
	cases := []struct{ provider, body, outcome, payment string }{
		{"raast", `{"type":"payment.settled","data":{` + paid + `}}`, "applied", "settled 500 PKR"},
		{"raast", `{"event":"payment.created","data":{"payment":{` + paid + `}}}`, "applied", "paid 500 PKR"},
		{"raast", `{"token":"evt_1","payload":{"payment":{` + paid + `}}}`, "applied", "paid 500 PKR"},
		{"raast", `{"data":{` + paid + `,"settlement":{"token":"stl_1"}}}`, "applied", "paid 500 PKR"},
		{"raast", `{"token":"evt_1","type":"payment.completed","data":{"amount":"500"}}`, "unreadable", ""},
		{"raast", `{"token":"pm_1","amount":"500","status":"P_NEW"}`, "held", ""},
		{"raast", raast(`"token":"pm_1","status":"P_FAILED"`), "held", ""},
		{"raast", webtest.Raast("payment.voided", "payment", paid), "held", ""},
		{"raast", webtest.Raast("payment.completed", "refund", `"token":"r","status":"R_COMPLETED"`), "held", ""},
		{"raast", webtest.Raast("refund.failed", "refund", `"token":"r","status":"R_COMPLETED"`), "held", ""},
		{"raast", webtest.Raast("payment.reversed", "payment", paid), "applied", "reversed 500 PKR"},
		{"raast", webtest.Raast("payment.disputed", "payment", paid), "ignored", ""},
		{"raast", raast(`"token":"pm_1","type":"PAYOUT","amount":"940.50"`), "ignored", ""},
		{"raast", raast(`"amount":"500"`), "unreadable", ""},
		{"raast", raast(`"token":"pm_1","amount":"9007199254740993"`), "applied", "paid 9007199254740993 PKR"},
		{"raast", raast(`"token":"pm_1","amount":"9223372036854775808"`), "unreadable", ""},
		{"raast", raast(`"token":"pm_1","amount":"-500"`), "unreadable", ""},
		{"raast", raast(`"token":"pm_1","amount":"500.5"`), "unreadable", ""},
		{"raast", raast(`"token":"pm_1","amount":{"value":500}`), "unreadable", ""},
		{"raast", raast(paid + `,"order_id":[],"payment_parties":7,"debitor":"x","updated_at":"0000-00-00"`), "applied", "paid 500 PKR"},
		{"raast", raast(paid + `,"x":` + nested(61)), "applied", "paid 500 PKR"},
		{"raast", raast(paid + `,"x":` + nested(62)), "unreadable", ""},
		{"raast", raast(paid + `,"x":"` + strings.Repeat("[", 99) + `"`), "applied", "paid 500 PKR"},
		{"raast", nested(400_000), "unreadable", ""},
		{"raast", raast(paid) + "x", "unreadable", ""},
		{"raast", ``, "unreadable", ""},
		{"raast", `null`, "unreadable", ""},
		{"safefy", webtest.Safefy("e", "payment.completed", `"id":"t"`), "applied", "paid 0 BRL"},
		{"safefy", webtest.Safefy("e", "payment.completed", `"id":"t","amount":5,"currency":"brl","fee":"?"`), "applied", "paid 5 BRL"},
		{"safefy", webtest.Safefy("e", "payment.completed", `"id":"t","amount":5,"currency":"reais"`), "unreadable", ""},
		{"safefy", webtest.Safefy("e", "payment.completed", `"id":"t","status":"Failed"`), "held", ""},
		{"safefy", webtest.Safefy("e", "", `"id":"t","amount":5,"status":"Completed"`), "held", ""},
		{
			"safefy", webtest.Safefy("e", "payment.expired", `"id":"t","status":"Processing","completedAt":"0001-01-01T00:00:00"`),
			"applied", "expired 0 BRL",
		},
		{"safefy", webtest.Safefy("e", "payment.expired", `"id":"t","status":"Processing","completedAt":"2026-01-15T10:00:00"`), "held", ""},
		{"safefy", webtest.Safefy("e", "payment.completed", `"id":"t","environment":"Production"`), "ignored", ""},
		{"safefy", webtest.Safefy("e", "balance.updated", ``), "ignored", ""},
		{"safepays", invoice(`19.990000000000002`), "applied", "paid 1999 USD"},
		{"safepays", invoice(`"1.25e2"`), "applied", "paid 12500 USD"},
		{"safepays", invoice(`1e999999999`), "unreadable", ""},
		{"safepays", webtest.SafePays("payment_success", `"id":"i","amount":5`), "unreadable", ""},
		{"safepays", webtest.SafePays("payment_success", `"id":"i","status":"Failed"`), "held", ""},
		{"safepays", `{"invoice":{"id":7,"amount":1,"currency":"inr","status":"paid"}}`, "applied", "paid 100 INR"},
		{"safepays", `{"event":"customer.created","customer":{"id":"c"}}`, "ignored", ""},
		{"safepays", `{"event":"customer.updated","customer":{"id":"c"}}`, "ignored", ""},
	}
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		for _, c := range cases {
			endpoint, name := app.NewEndpoint(c.provider, webtest.Secret), c.body[:min(len(c.body), 200)]
			delivery := endpoint.Send(c.body)
			assert.Equal(t, "valid "+c.outcome, delivery.Verdict(), name)
			assert.Equal(t, c.outcome == "applied", delivery.Detail == "", "all but the applied give their reason: %s", name)
			payments := webtest.Column(endpoint.Records("payments"), func(p webtest.Item) string {
				return fmt.Sprint(p.State, " ", p.Amount, " ", p.Currency)
			})
			assert.Equal(t, c.payment, strings.Join(payments, ", "), name)
		}
	})
}

func TestOddTextIsMended(t *testing.T) {
	names := map[string]string{
		"Jo\xffo": "Jo\ufffdo", `A\u0000B`: "AB", "A\x00B": "AB", `A\ud800\u00e9`: "A\ufffdé", `\ud83d\ude00`: "😀",
		"two\nlines": "two lines", strings.Repeat("é", 100_000): strings.Repeat("é", 199) + "…",
	}
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		for sent, kept := range names {
			endpoint := app.NewEndpoint("raast", webtest.Secret)
			for _, suffix := range []string{"1", "2"} {
				body := webtest.Raast("payment.completed", "payment", `"token":"`+sent+suffix+`","order_id":"`+sent+`","debitor":{"name":"`+sent+`"}`)
				header := endpoint.Sign(body)
				header.Set("X-SFPY-EVENT-ID", "\xff\xfe"+strings.Repeat("k", 9000)+suffix)
				assert.Equal(t, "valid applied", endpoint.Deliver(200, header, body).Verdict())
			}
			payments := endpoint.Records("payments")
			require.Len(t, payments, 2, "mending must not make two ids one")
			assert.Equal(t, kept, payments[0].PayerName)
		}
	})
}

func TestOtherPeoplesMoneyIsIgnored(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		raast := app.Connect(webtest.JSON{
			"provider":    "raast",
			"name":        "R",
			"mode":        "live",
			"credentials": webtest.JSON{"merchant_id": "am_ours"},
		}, webtest.Secret)
		payment := func(members string) string {
			return raast.Send(webtest.Raast("payment.completed", "payment", members)).Outcome
		}
		assert.Equal(t, "ignored", payment(`"token":"theirs","aggregator_merchant_id":"am_theirs"`))
		assert.Equal(t, "ignored", payment(`"token":"tillhook_sample_1"`))
		assert.Equal(t, "applied", payment(`"token":"ours","aggregator_merchant_id":"am_ours"`))
		assert.Equal(t, "applied", payment(`"token":"unnamed"`))
		raast.Send(webtest.Raast("refund.completed", "refund", `"token":"r","payment_id":"theirs","amount":"5"`))
		assert.Equal(t, []string{"unnamed", "ours"}, webtest.Refs(raast.Records("payments")))
		assert.Empty(t, raast.Records("refunds")[0].PaymentID)

		safefy := app.Connect(webtest.JSON{"provider": "safefy", "name": "S", "mode": "live"}, webtest.Secret)
		assert.Equal(t, "ignored", safefy.Send(webtest.Safefy("1", "payment.completed", `"id":"a","environment":"Sandbox"`)).Outcome)
		assert.Equal(t, "applied", safefy.Send(webtest.Safefy("1", "payment.completed", `"id":"b","environment":"Production"`)).Outcome,
			"an ignored delivery claims no key")
	})
}

func TestStateRules(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint := app.NewEndpoint("raast", webtest.Secret)
		refund := func(token, amount string) {
			endpoint.Send(webtest.Raast("refund.completed", "refund", `"payment_id":"pm_1","token":"`+token+`","amount":`+amount))
		}
		refund("r1", "40000")
		assert.Empty(t, endpoint.Records("payments"), "a refund makes no payment")
		app.NewEndpoint("raast", webtest.Secret).Send(webtest.Paid("raast", "pm_1"))
		assert.Empty(t, endpoint.Records("refunds")[0].PaymentID, "another connection's payment is not its own")

		endpoint.Send(webtest.Paid("raast", "pm_1"))
		assert.Equal(t, endpoint.Payment().ID, endpoint.Records("refunds")[0].PaymentID)
		assert.Equal(t, "partially_refunded", endpoint.Payment().State)
		refund("r2", "54000")
		assert.Equal(t, "refunded", endpoint.Payment().State)
		refund("r3", "9223372036854775807")
		assert.EqualValues(t, math.MaxInt64, endpoint.Payment().RefundedAmount, "neither clamped nor wrapped round")
		assert.EqualValues(t, 94000, app.List("/totals")[0].MoneyOut, "an absurd amount enters no sum")

		assert.False(t, endpoint.Payment().Disputed)
		endpoint.Send(webtest.Raast("payment.failed", "payment", `"token":"pm_1","amount":"1","order_id":"only here"`))
		payment := endpoint.Payment()
		assert.True(t, payment.Disputed)
		assert.Equal(t, "refunded 94000 only here", fmt.Sprint(payment.State, " ", payment.Amount, " ", payment.OrderID))

		invoices := app.NewEndpoint("safepays", webtest.Secret)
		invoices.Send(webtest.SafePays("payment_failed", `"id":"i"`))
		invoices.Send(webtest.Paid("safepays", "i"))
		assert.False(t, invoices.Payment().Disputed, "an invoice may fail before it is paid")
	})
}

func TestSettlementMovesBothWaysByProviderTime(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint := app.NewEndpoint("raast", webtest.Secret)
		after := func(event, members string) string {
			endpoint.Send(webtest.Raast("settlement."+event, "settlement", `"token":"s"`+members))
			return endpoint.Records("settlements")[0].State
		}
		assert.Equal(t, "on_hold", after("on_hold", `,"updated_at":"2026-01-15T09:00:00Z"`))
		assert.Equal(t, "on_hold", after("processing", `,"updated_at":"2026-01-15T13:00:00+05:00"`))
		assert.Equal(t, "processing", after("processing", `,"updated_at":"2026-01-15T10:00:00Z"`))
		app.Clock.Advance(time.Minute)
		assert.Equal(t, "on_hold", after("on_hold", ``), "with no time in the body, the signed one counts")
		assert.Equal(t, "failed", after("failed", `,"updated_at":"2026-01-15T01:00:00Z"`))
	})
}

func TestUnsignedEventIDCannotHideAnEvent(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint := app.NewEndpoint("raast", webtest.Secret)
		send := func(body string) string {
			header := endpoint.Sign(body)
			header.Set("X-SFPY-EVENT-ID", "the id of the coming event")
			return endpoint.Deliver(200, header, body).Outcome
		}
		assert.Equal(t, "applied", send(webtest.Raast("payment.created", "payment", `"token":"pm_1"`)))
		assert.Equal(t, "applied", send(webtest.Paid("raast", "pm_1")))
		assert.Equal(t, "duplicate", send(webtest.Paid("raast", "pm_1")))
		assert.Equal(t, "duplicate", send(webtest.Paid("raast", "pm_1")+" "), "a retry need not have the same bytes")
		assert.Equal(t, "paid", endpoint.Payment().State)
	})
}
