package safepays

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"iter"
	"net/http"
	"net/url"

	"github.com/tidwall/gjson"

	"tillhook/models/money"
	"tillhook/models/providers"
	"tillhook/models/state"
)

// Client is one key's REST API. A GET carries the key in its URL, which is therefore never quoted.
type Client struct{ caller providers.Caller }

// Client implements providers.Provider.
func (Provider) Client(access providers.Access) providers.Client {
	return &Client{providers.Caller{Info: info, Access: access}}
}

const invoicePath = "/api/v2/invoice"

func (c *Client) key() string { return c.caller.Access.Keys["api_key"] }

// invoice makes a call, and looks for the invoice wherever the undocumented answer may have it.
func (c *Client) invoice(ctx context.Context, call providers.Call) (providers.Resource, error) {
	answer, err := c.caller.Do(ctx, call)
	if err != nil {
		return providers.Resource{}, err
	}
	delete(answer, "api_key") // in case it is echoed: the resource is stored
	return c.caller.Single(state.Payment, "id", answer["invoice"], answer["data"].Get("invoice"), answer["data"], answer.Whole())
}

// Check implements providers.Client. With a good key, an unknown invoice is a 404.
func (c *Client) Check(ctx context.Context) error {
	if _, err := c.Get(ctx, state.Payment, "tillhook-check-"+rand.Text()); providers.FaultOf(err) != providers.NotKnown {
		return err
	}
	return nil
}

// List implements providers.Client. SafePays has no list, and Info.Listed says so.
func (c *Client) List(context.Context, state.Kind, providers.Span) iter.Seq2[[]providers.Resource, error] {
	return func(yield func([]providers.Resource, error) bool) {
		yield(nil, providers.Failure(providers.Refused, "SafePays cannot list invoices."))
	}
}

// Get implements providers.Client.
func (c *Client) Get(ctx context.Context, _ state.Kind, ref string) (providers.Resource, error) {
	return c.invoice(ctx, providers.Call{Path: invoicePath + providers.Segment(ref), Query: url.Values{"api_key": {c.key()}}})
}

type invoiceBody struct {
	Key        string      `json:"api_key"`
	Email      string      `json:"email"`
	Amount     json.Number `json:"amount"`
	Currency   string      `json:"currency"`
	DueDate    string      `json:"due_date"`
	WebhookURL string      `json:"webhook_url"`
}

// Charge implements providers.Client. There is no idempotency key, so it is never repeated.
func (c *Client) Charge(ctx context.Context, request providers.ChargeRequest) (providers.ChargeAnswer, error) {
	amount := json.Number(money.Decimal(request.Amount, request.Currency))
	resource, err := c.invoice(ctx, providers.Call{
		Method: http.MethodPost, Path: invoicePath,
		Query: url.Values{"webhook": {request.CallbackURL}}, // the docs ask for it in both places
		Body:  providers.JSON(invoiceBody{c.key(), request.Email, amount, request.Currency, request.DueDate, request.CallbackURL}),
	})
	invoice := providers.Object(gjson.ParseBytes(resource.Body).Map())
	return providers.ChargeAnswer{PaymentRef: invoice.ID("id"), State: readStatus(invoice.Text("status")), Link: invoice.Exact("payment_link")}, err
}
