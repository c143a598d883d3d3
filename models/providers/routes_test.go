package providers_test

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/connections"
	"tillhook/models/emv"
	"tillhook/models/providers"
	"tillhook/models/providers/raast"
	"tillhook/models/state"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

func simulate(t *testing.T) *webtest.Simulated {
	t.Parallel()
	return webtest.Simulate(t, func() time.Time { return moment })
}

func clientOf(sim *webtest.Simulated, name string) providers.Client {
	provider, _ := connections.ProviderNamed(name)
	keys := webtest.Credentials(name)
	account := providers.Account{MerchantID: keys["merchant_id"]}
	delete(keys, "merchant_id")
	return provider.Client(providers.Access{
		BaseURL: sim.URL + "/" + name,
		Keys:    keys,
		Account: account,
		Pace:    providers.NewPace(nil, provider.Info().Rate),
	})
}

var today = providers.Span{From: moment.Add(-time.Hour), To: moment}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		require.NoError(t, err)
		return value
	}
}

func uuidOf(digit string) string { return "00000000-0000-4000-8000-00000000000" + digit }

func useEveryRaastRoute(t *testing.T, sim *webtest.Simulated) {
	ctx, client := t.Context(), clientOf(sim, "raast").(*raast.Client)
	require.NoError(t, client.Check(ctx))
	assert.Len(t, must(client.Merchants(ctx))(t), 2)

	receiver := httptest.NewServer(http.NotFoundHandler())
	defer receiver.Close()
	settings := providers.WebhookSettings{URL: receiver.URL, Description: "d", Events: []string{"payment.completed"}, Enabled: true}
	webhook := must(client.CreateWebhook(ctx, settings))(t)
	settings.Events = append(settings.Events, "refund.completed")
	require.NoError(t, client.UpdateWebhook(ctx, webhook.ID, settings))
	secret := must(client.RotateWebhook(ctx, webhook.ID))(t)
	assert.NotEqual(t, webhook.Secret, secret)
	want := providers.Webhook{WebhookSettings: settings, ID: webhook.ID, Secret: secret}
	assert.Equal(t, want, must(client.Webhook(ctx, webhook.ID))(t))
	assert.Equal(t, []providers.Webhook{want}, must(client.Webhooks(ctx))(t))

	qr := providers.ChargeRequest{RequestID: uuidOf("1"), OrderID: "o1", Kind: providers.ChargeQR, Amount: 22000, Expiry: time.Hour}
	code := must(client.Charge(ctx, qr))(t)
	assert.Greater(t, len(code.Code), 255, "a code that was cut is read again")
	assert.True(t, emv.Intact(code.Code))
	assert.Contains(t, code.Code, "5406220.00")
	assert.Equal(t, code, must(client.Charge(ctx, qr))(t))
	static := must(client.Charge(ctx, providers.ChargeRequest{RequestID: uuidOf("2"), Kind: providers.ChargeStaticQR}))(t)
	paid := sim.Raast.Scan(static.CodeID, 500)
	assert.Len(t, must(providers.Collect(client.CodePayments(ctx, static.CodeID, time.Time{})))(t), 1)
	assert.Len(t, must(providers.Collect(client.CodePayments(ctx, static.CodeID, moment)))(t), 1)
	require.NoError(t, client.DeleteCode(ctx, static.CodeID))

	now := must(client.Charge(ctx, providers.ChargeRequest{
		RequestID: uuidOf("3"),
		OrderID:   "o3",
		Kind:      providers.ChargeRTPNow,
		Amount:    1,
		Expiry:    time.Minute,
		RaastID:   "03000000000",
	}))(t)
	assert.Equal(t, state.Awaiting, now.State)
	later := must(client.Charge(ctx, providers.ChargeRequest{
		RequestID: uuidOf("4"),
		OrderID:   "o4",
		Kind:      providers.ChargeRTPLater,
		Amount:    1,
		Expiry:    48 * time.Hour,
		IBAN:      "PK00",
	}))(t)
	assert.Equal(t, "rejected: the account does not exist", string(later.State)+": "+later.Reason)
	assert.Len(t, must(providers.Collect(client.Payments(ctx, url.Values{"request_id": {uuidOf("3")}})))(t), 1)
	assert.Equal(t, "Simulated Payer", must(client.AccountHolder(ctx, "PK36SCBL0000001123456702", ""))(t))
	assert.Equal(t, "Simulated Payer", must(client.AccountHolder(ctx, "", "03000000000"))(t))

	assert.Equal(t, providers.Balance{
		Currency: "PKR", Held: 500, Others: []providers.NamedAmount{{Name: "settled"}}, Rates: providers.Rates{Known: true},
		RatesSince: time.Date(2020, time.January, 1, 0, 0, 0, 0, time.UTC),
		IBAN:       sandbox.RaastMerchantIBAN,
	},
		must(client.Balance(ctx))(t))
	sim.Raast.PayOut("completed")
	payee := must(client.Merchant(ctx, sandbox.RaastMerchant))(t)
	refund := must(client.Refund(ctx, providers.RefundRequest{
		RequestID:  uuidOf("5"),
		PaymentRef: paid,
		Amount:     200,
		Reason:     "TechnicalProblem",
		IBAN:       payee.IBAN,
	}))(t)
	assert.Equal(t, refund, must(client.FindRefund(ctx, uuidOf("5")))(t))
	fact := raast.Provider{}.ReadResource(refund, providers.Account{}).Fact
	assert.Equal(t, []providers.Resource{must(client.Get(ctx, state.Refund, fact.Ref))(t)},
		must(providers.Collect(client.List(ctx, state.Refund, today)))(t))
	payment := raast.Provider{}.ReadResource(must(client.Get(ctx, state.Payment, paid))(t), providers.Account{}).Fact
	assert.Equal(t, "partially_refunded Simulated Payer "+static.CodeID, string(payment.State)+" "+payment.PayerName+" "+payment.QRCodeID)
	assert.Len(t, must(providers.Collect(client.List(ctx, state.Payment, today)))(t), 4)

	sendings := must(providers.Collect(client.Sendings(ctx, webhook.ID, 0)))(t)
	require.Len(t, sendings, 2)
	assert.Equal(t, providers.SendingDead, sendings[0].Status)
	assert.Contains(t, string(must(client.SentMessage(ctx, webhook.ID, sendings[0].ID))(t).Body), fact.Ref)
	for range 2 {
		require.NoError(t, client.DeleteWebhook(ctx, webhook.ID))
	}
}

func useEverySafefyRoute(t *testing.T, sim *webtest.Simulated) {
	ctx, client := t.Context(), clientOf(sim, "safefy")
	request := providers.ChargeRequest{ID: "c1", Amount: 5899, Expiry: 10 * time.Minute}
	pix := must(client.Charge(ctx, request))(t)
	assert.True(t, emv.Intact(pix.Code))
	assert.Equal(t, pix, must(client.Charge(ctx, request))(t), "a repeat finds the first")
	require.NoError(t, client.Check(ctx))
	simulator := client.(providers.Simulator)
	assert.ErrorContains(t, simulator.SimulateRefund(ctx, pix.PaymentRef), "Completed")
	require.NoError(t, simulator.SimulateCustomer(ctx, pix.PaymentRef, providers.CustomerPays))
	for kind, ref := range map[state.Kind]string{
		state.Payment: pix.PaymentRef,
		state.Cashout: sim.Safefy.Cashout(sandbox.Sale{Amount: 100}, "Completed"),
	} {
		assert.Len(t, must(providers.Collect(client.List(ctx, kind, today)))(t), 1)
		assert.Contains(t, string(must(client.Get(ctx, kind, ref))(t).Body), `"Completed"`)
	}
	assert.Equal(t, request.Amount-request.Amount/100-100, must(client.(providers.BalanceReader).Balance(ctx))(t).Held)
	request.ID, request.Amount = "c2", 99
	_, err := client.Charge(ctx, request)
	assert.ErrorContains(t, err, "O valor mínimo")
}

func TestRaastRoutes(t *testing.T)  { useEveryRaastRoute(t, simulate(t)) }
func TestSafefyRoutes(t *testing.T) { useEverySafefyRoute(t, simulate(t)) }

func TestSafePaysRoutes(t *testing.T) {
	sim := simulate(t)
	ctx, client, receiver := t.Context(), clientOf(sim, "safepays"), httptest.NewServer(http.NotFoundHandler())
	defer receiver.Close()
	require.NoError(t, client.Check(ctx))
	invoice := must(client.Charge(ctx, providers.ChargeRequest{
		Amount:      820,
		Currency:    "EUR",
		Email:       "a@example.com",
		DueDate:     "2026-02-01",
		CallbackURL: receiver.URL,
	}))(t)
	assert.Contains(t, invoice.Link, invoice.PaymentRef)
	assert.Contains(t, string(must(client.Get(ctx, state.Payment, invoice.PaymentRef))(t).Body), `"amount":8.20`)
	const record = `{"id":"i","status":"Paid"}`
	for _, shape := range []string{`{"invoice":` + record + `}`, `{"data":{"invoice":` + record + `}}`, `{"data":` + record + `}`, record} {
		sim.Meddle("GET", webtest.Answering(200, shape))
		assert.JSONEq(t, record, string(must(client.Get(ctx, state.Payment, "i"))(t).Body))
	}
}

// findRoute matches by hand, since kin's routers insist on validating the providers' whole documents.
func findRoute(document *openapi3.T, method, path string) (*routers.Route, map[string]string) {
	segments := strings.Split(path, "/")
next:
	for pattern, item := range document.Paths.Map() {
		parts, values := strings.Split(pattern, "/"), map[string]string{}
		if len(parts) != len(segments) || item.GetOperation(method) == nil {
			continue
		}
		for i, part := range parts {
			if strings.HasPrefix(part, "{") {
				values[strings.Trim(part, "{}")] = segments[i]
			} else if part != segments[i] {
				continue next
			}
		}
		return &routers.Route{Spec: document, Path: pattern, PathItem: item, Method: method, Operation: item.GetOperation(method)}, values
	}
	return nil, nil
}

var unused = regexp.MustCompile(`/auth/token|/report-exports`)

func TestRequestsAndAnswersFitTheOpenAPIFiles(t *testing.T) {
	for name, use := range map[string]func(*testing.T, *webtest.Simulated){"raast": useEveryRaastRoute, "safefy": useEverySafefyRoute} {
		t.Run(name, func(t *testing.T) {
			// Safepay's file says 3.1, but marks nulls as 3.0 does.
			file := bytes.Replace(webtest.OthersData(t, "specs/wider/"+name+".openapi.json"), []byte(`"3.1.0"`), []byte(`"3.0.3"`), 1)
			document, sim, used := must(openapi3.NewLoader().LoadFromData(file))(t), simulate(t), &webtest.Output{}
			sim.Meddle("", func(w http.ResponseWriter, r *http.Request, next http.Handler) {
				route, values := findRoute(document, r.Method, strings.TrimPrefix(r.URL.Path, "/"+name))
				if !assert.NotNil(t, route, "%s %s", r.Method, r.URL) {
					return
				}
				_, _ = used.Write([]byte(r.Method + " " + route.Path + "\n"))
				input := &openapi3filter.RequestValidationInput{Request: r, PathParams: values, Route: route,
					Options: &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc, SkipSettingDefaults: true}}
				assert.NoError(t, openapi3filter.ValidateRequest(r.Context(), input), route.Path)
				for parameter := range r.URL.Query() {
					assert.NotNil(t, append(route.Operation.Parameters, route.PathItem.Parameters...).
						GetByInAndName("query", parameter), "%s?%s", route.Path, parameter)
				}
				answer := httptest.NewRecorder()
				next.ServeHTTP(answer, r)
				if answer.Code < 300 { // the files describe few of the errors
					assert.True(t, json.Valid(answer.Body.Bytes()))
					assert.NoError(t, openapi3filter.ValidateResponse(r.Context(), &openapi3filter.ResponseValidationInput{
						RequestValidationInput: input, Status: answer.Code, Header: answer.Header(), Body: io.NopCloser(bytes.NewReader(answer.Body.Bytes())),
						Options: &openapi3filter.Options{IncludeResponseStatus: true},
					}), route.Path)
				}
				webtest.Answering(answer.Code, answer.Body.String())(w, r, nil)
			})
			use(t, sim)
			for path, item := range document.Paths.Map() {
				for method := range item.Operations() {
					listsCodes := method == http.MethodGet && strings.HasSuffix(path, "/qrs") // Tillhook keeps its own list
					isUsed := !unused.MatchString(path) && !listsCodes
					assert.Equal(t, isUsed, strings.Contains(used.String(), method+" "+path+"\n"), "%s %s", method, path)
				}
			}
		})
	}
}
