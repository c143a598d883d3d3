package safefy

import (
	"cmp"
	"context"
	"iter"
	"maps"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/state"
	"tillhook/models/text"
)

// Client is one key pair's REST API.
type Client struct{ caller providers.Caller }

// Client implements providers.Provider. It sends the keys themselves: bearer tokens are limited to ten an hour.
func (Provider) Client(access providers.Access) providers.Client {
	header := http.Header{"X-Api-Key": {access.Keys["public_key"]}, "X-Api-Secret": {access.Keys["secret_key"]}}
	return &Client{providers.Caller{Info: info, Access: access, Header: header}}
}

var paths = map[state.Kind]string{state.Payment: "/v1/transactions", state.Cashout: "/v1/cashouts"}

func (c *Client) page(ctx context.Context, kind state.Kind, filters url.Values, number, size int) (providers.ListPage, error) {
	query := url.Values{"page": {strconv.Itoa(number)}, "pageSize": {strconv.Itoa(size)}}
	maps.Copy(query, filters)
	answer, err := c.caller.Do(ctx, providers.Call{Path: paths[kind], Query: query})
	if err != nil {
		return providers.ListPage{}, err
	}
	if answer.IsNull("data") && answer["error"].Type == gjson.Null { // as their SDK reads it
		return providers.ListPage{Last: true}, nil
	}
	if data := answer.Object("data"); data != nil { // the list of cashouts may come without this wrapper
		answer = data
	}
	last := answer["hasNextPage"].Type == gjson.False || (answer.IsNull("items") && answer["totalItems"].Int() == 0)
	if !answer["items"].IsArray() && !last {
		return providers.ListPage{}, c.caller.Unusable("{}'s answer has no list in it.")
	}
	return providers.ListPage{Rows: answer["items"].Array(), Last: last, Total: answer["totalItems"].Int()}, nil
}

// Check implements providers.Client. One address serves both modes, so only the key and the records tell them apart.
func (c *Client) Check(ctx context.Context) error {
	account := c.caller.Access.Account
	switch isTestKey := strings.HasPrefix(c.caller.Access.Keys["public_key"], "pk_sandbox_"); {
	case account.Live && isTestKey:
		return providers.NewError(providers.WrongMode,
			phrase.Say("That is a sandbox key, and this connection is in live mode. Use the production keys, or add a test connection."))
	case !account.Live && !isTestKey:
		return providers.NewError(providers.WrongMode,
			phrase.Say("This connection is in test mode, and Safefy's test keys start with pk_sandbox_. Use those, or add a live connection."))
	}
	page, err := c.page(ctx, state.Payment, nil, 1, 1)
	if len(page.Rows) > 0 && otherMode(page.Rows[0].Map(), account) != "" {
		return providers.NewError(providers.WrongMode,
			phrase.Say("Safefy reports that these keys are for the other mode. Use this mode's keys, or add a connection in that one."))
	}
	return err
}

func (c *Client) List(ctx context.Context, kind state.Kind, span providers.Span) iter.Seq2[[]providers.Resource, error] {
	dates := url.Values{"startDate": {span.From.UTC().Format(time.RFC3339)}, "endDate": {span.To.Add(time.Second).UTC().Format(time.RFC3339)}}
	return providers.Resources(kind, c.caller.Pages("id", func(pages, _ int) (providers.ListPage, error) {
		return c.page(ctx, kind, dates, pages+1, providers.PageSize)
	}))
}

// Get implements providers.Client. Only this read has the payer.
func (c *Client) Get(ctx context.Context, kind state.Kind, ref string) (providers.Resource, error) {
	answer, err := c.caller.Do(ctx, providers.Call{Path: paths[kind] + providers.Segment(ref)})
	if err != nil {
		return providers.Resource{}, err
	}
	return c.caller.FirstResource(kind, "id", answer["data"], answer.Whole())
}

type pixBody struct {
	Method        string `json:"method"`
	Amount        int64  `json:"amount"`
	Currency      string `json:"currency"`
	ExternalID    string `json:"externalId"`
	Description   string `json:"description,omitempty"`
	CallbackURL   string `json:"callbackUrl,omitempty"`
	ExpiryMinutes int64  `json:"pixExpirationMinutes,omitempty"`
}

// Charge implements providers.Client. A repeat is refused for its externalId, and the first is then looked up.
func (c *Client) Charge(ctx context.Context, request providers.ChargeRequest) (providers.ChargeAnswer, error) {
	minutes := int64(request.Expiry / time.Minute)
	body := text.JSON(pixBody{"Pix", request.Amount, currency, request.ID, request.Description, request.CallbackURL, minutes})
	answer, err := c.caller.Do(ctx, providers.Call{Method: http.MethodPost, Path: paths[state.Payment], Body: body, Repeatable: true})
	data := answer.Object("data")
	if providers.FaultOf(err) == providers.Repeated {
		var findErr error
		// If the first cannot be read, the refusal stands: it says that there is one.
		if data, findErr = c.findByExternalID(ctx, request.ID); findErr == nil {
			err = nil
		}
	}
	fact, unreadable := readResource(data, state.Payment)
	if err == nil && fact.Ref == "" {
		err = c.caller.Unusable("{}'s answer has no payment in it.")
	}
	otherMoney := request.OtherMoney(fact.Amount, fact.Currency, unreadable) // a PIX code may not show its amount
	return providers.ChargeAnswer{
		PaymentRef: fact.Ref, State: readStatus(data.Text("status"), fact), Code: data.Object("pix").Exact("copyAndPaste"),
		OtherMoney: otherMoney,
	}, err
}

func (c *Client) findByExternalID(ctx context.Context, id string) (providers.Object, error) {
	page, err := c.page(ctx, state.Payment, url.Values{"externalId": {id}}, 1, providers.PageSize)
	for _, value := range page.Rows {
		if row := providers.Object(value.Map()); row.Exact("externalId") == id {
			resource, err := c.Get(ctx, state.Payment, row.Exact("id"))
			data, parseErr := providers.ParseObject(resource.Body)
			return data, cmp.Or(err, parseErr)
		}
	}
	return nil, err
}

var simulatedActions = map[providers.CustomerAction]string{
	providers.CustomerPays: "complete", providers.CustomerFails: "fail", providers.CustomerLeaves: "expire",
}

func (c *Client) SimulateCustomer(ctx context.Context, ref string, action providers.CustomerAction) error {
	return c.simulate(ctx, ref, simulatedActions[action])
}

func (c *Client) SimulateRefund(ctx context.Context, ref string) error {
	return c.simulate(ctx, ref, "refund")
}

func (c *Client) simulate(ctx context.Context, ref, action string) error {
	_, err := c.caller.Do(ctx, providers.Call{
		Method: http.MethodPost,
		Path:   paths[state.Payment] + providers.Segment(ref) + "/simulate",
		Body:   text.JSON(map[string]string{"action": action}),
	})
	return err
}

func (c *Client) Balance(ctx context.Context) (b providers.Balance, err error) {
	answer, err := c.caller.Do(ctx, providers.Call{Path: "/v1/balance"})
	if err != nil {
		return b, err
	}
	figures := answer.Object("data").Object("balance")
	if b.Held, err = strconv.ParseInt(figures["total"].String(), 10, 48); err != nil {
		return b, c.caller.Unusable("{}'s answer has no balance in it.")
	}
	b.Currency = currency
	for _, name := range []string{"available", "pending", "reserved"} {
		if amount, err := strconv.ParseInt(figures[name].String(), 10, 48); err == nil {
			b.Others = append(b.Others, providers.NamedAmount{Name: name, Amount: amount})
		}
	}
	return b, nil
}
