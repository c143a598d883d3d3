package safepays

import (
	"cmp"
	"context"
	"encoding/json"
	"iter"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/google/uuid"
	"github.com/tidwall/gjson"

	"tillhook/models/money"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/state"
	"tillhook/models/text"
)

// Client is one key's REST API. A GET carries the key in its URL, which is therefore never quoted.
type Client struct{ caller providers.Caller }

func (Provider) Client(access providers.Access) providers.Client {
	return &Client{providers.Caller{Info: info, Access: access}}
}

// The second edition takes only its one currency. Each reads only the invoices that it made.
const (
	firstEditionPath      = "/api/invoice"
	secondEditionPath     = "/api/v2/invoice"
	secondEditionCurrency = "USD"
)

func (c *Client) key() string { return c.caller.Access.Keys["api_key"] }

func (c *Client) invoice(ctx context.Context, call providers.Call) (providers.Resource, error) {
	answer, err := c.caller.Do(ctx, call)
	if err != nil {
		return providers.Resource{}, err
	}
	return c.invoiceIn(answer)
}

// invoiceIn looks wherever the undocumented answer may have it.
func (c *Client) invoiceIn(answer providers.Object) (providers.Resource, error) {
	delete(answer, "api_key") // in case it is echoed: the resource is stored
	return c.caller.FirstResource(state.Payment, "id", answer["invoice"], answer["data"].Get("invoice"), answer["data"], answer.Whole())
}

// Check implements providers.Client. With a good key, an unknown invoice is a 404. So is anything at a wrong address,
// but there a made-up key is not refused.
func (c *Client) Check(ctx context.Context) error {
	if _, err := c.read(ctx, secondEditionPath, uuid.NewString()); providers.FaultOf(err) != providers.NotKnown {
		return err
	}
	address := c.caller.Access.BaseURL
	if address == apiURL {
		return nil
	}
	switch err := c.askAsStranger(ctx); providers.FaultOf(err) {
	case providers.WrongKey, providers.NoPermission, providers.BadRequest:
		return nil
	case providers.NotKnown:
		cure := phrase.Say("Leave it empty for their own, which is {}.", apiURL)
		if i := strings.LastIndex(address+"/", "/api/"); i > len("https:/") {
			cure = phrase.Say("Leave off “{}”: Tillhook adds that itself.", address[i:])
		}
		return providers.NewError(providers.WrongAddress,
			phrase.Sentences(phrase.Say("SafePays' API is not at that address, which answers 404 whatever the key."), cure))
	default:
		return err
	}
}

// askAsStranger asks for an unknown invoice with a made-up key, whose refusal says nothing of ours.
func (c *Client) askAsStranger(ctx context.Context) error {
	stranger := c.withoutVerdicts()
	stranger.caller.Access.Keys = map[string]string{"api_key": uuid.NewString()}
	_, err := stranger.read(ctx, secondEditionPath, uuid.NewString())
	return err
}

// List implements providers.Client. SafePays has no list, and Info.Listed says so.
func (c *Client) List(context.Context, state.Kind, providers.Span) iter.Seq2[[]providers.Resource, error] {
	return func(yield func([]providers.Resource, error) bool) {
		yield(nil, providers.NewError(providers.Refused, phrase.Say("SafePays cannot list invoices.")))
	}
}

// Get implements providers.Client. It asks the likelier edition first: the shop's own software may make any invoice in either.
func (c *Client) Get(ctx context.Context, _ state.Kind, ref string) (providers.Resource, error) {
	likelier, other := secondEditionPath, firstEditionPath
	if editionFor(providers.ExpectedCurrency(ctx)) == firstEditionPath {
		likelier, other = other, likelier
	}
	resource, err := c.read(ctx, likelier, ref)
	if providers.FaultOf(err) != providers.NotKnown {
		return resource, err
	}
	// A key that one edition has taken is good, even if the account has no access to the other.
	resource, otherErr := c.withoutVerdicts().read(ctx, other, ref)
	if fault := providers.FaultOf(otherErr); fault == providers.WrongKey || fault == providers.NoPermission {
		return resource, err
	}
	return resource, otherErr
}

// editionFor is the path of the edition in which Tillhook makes a currency's invoices.
func editionFor(currency string) string {
	if currency == "" || currency == secondEditionCurrency {
		return secondEditionPath
	}
	return firstEditionPath
}

func (c *Client) read(ctx context.Context, edition, ref string) (providers.Resource, error) {
	return c.invoice(ctx, providers.Call{Path: edition + providers.Segment(ref), Query: url.Values{"api_key": {c.key()}}})
}

// withoutVerdicts is a copy whose refusals are not held against the saved key.
func (c *Client) withoutVerdicts() *Client {
	quiet := *c
	quiet.caller.Access.Verdict = nil
	return &quiet
}

type invoiceBody struct {
	Key        string      `json:"api_key"`
	Email      string      `json:"email"`
	Amount     json.Number `json:"amount"`
	Currency   string      `json:"currency"`
	DueDate    string      `json:"due_date"`
	WebhookURL string      `json:"webhook_url"`
	ReturnURL  string      `json:"redirect_url,omitempty"`
	Items      []item      `json:"items,omitempty"`
}

// item has a title in the second edition, and a name in the first.
type item struct {
	Title string      `json:"title,omitempty"`
	Name  string      `json:"name,omitempty"`
	Qty   int         `json:"qty"`
	Price json.Number `json:"price"`
}

// Charge implements providers.Client. There is no idempotency key, so it is never repeated.
func (c *Client) Charge(ctx context.Context, request providers.ChargeRequest) (providers.ChargeAnswer, error) {
	amount := json.Number(money.Decimal(request.Amount, request.Currency))
	body := invoiceBody{c.key(), request.Email, amount, request.Currency, request.DueDate, request.CallbackURL, request.ReturnURL, nil}
	path, line := editionFor(request.Currency), item{Title: request.Description, Qty: 1, Price: amount}
	if path == firstEditionPath {
		line.Name, line.Title = line.Title, ""
	}
	if request.Description != "" {
		body.Items = []item{line}
	}
	resource, err := c.invoice(ctx, providers.Call{
		Method: http.MethodPost, Path: path, Body: text.JSON(body),
		Query: url.Values{"webhook": {request.CallbackURL}}, // the docs ask for it in both places
	})
	if err != nil {
		return providers.ChargeAnswer{}, err
	}
	invoice := c.completed(providers.ExpectingCurrency(ctx, request.Currency), gjson.ParseBytes(resource.Body).Map())
	currency, currencyErr := invoice.Currency("currency", request.Currency)
	made, amountErr := invoice.Major("amount", cmp.Or(currency, request.Currency))
	status := readStatus(invoice.Text("status"))
	if status == state.Expired { // "Unpaid" can still be paid, so it is no reason to lose the sale
		status = state.Pending
	}
	otherMoney := request.OtherMoney(made, currency, cmp.Or(currencyErr, amountErr))
	unseen := made == nil || (invoice.Text("currency") == "" && request.Currency != secondEditionCurrency)
	if unseen && otherMoney.IsZero() {
		otherMoney = phrase.Say("could not be read back to check its amount and currency|what was made")
	}
	return providers.ChargeAnswer{
		PaymentRef: invoice.ID("id"),
		State:      status,
		Link:       invoice.Exact("payment_link"),
		OtherMoney: otherMoney,
	}, nil
}

// completed fills in, from a read of the invoice, what the answer to making it left out.
func (c *Client) completed(ctx context.Context, invoice providers.Object) providers.Object {
	missing := slices.DeleteFunc([]string{"amount", "currency", "payment_link"}, func(name string) bool { return invoice.Text(name) != "" })
	if len(missing) == 0 {
		return invoice
	}
	full, _ := c.Get(ctx, state.Payment, invoice.Exact("id")) // it has been made, whether or not it can be read
	for _, name := range missing {
		invoice[name] = gjson.GetBytes(full.Body, name)
	}
	return invoice
}
