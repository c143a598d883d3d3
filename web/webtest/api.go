package webtest

import (
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// JSON is a request's body.
type JSON = map[string]any

var transport = &http.Transport{MaxIdleConnsPerHost: 64}

// ForgetConnections drops those that are kept open, whose server may have been killed.
func ForgetConnections() { transport.CloseIdleConnections() }

// Answer is an HTTP response, read to its end.
type Answer struct {
	Status int
	Header http.Header
	Body   string
	URL    *url.URL // after any redirects
}

// Send makes one request, and follows no redirect.
func Send(t testing.TB, method, address string, header http.Header, body string) Answer {
	t.Helper()
	return send(t, &http.Client{Transport: transport, CheckRedirect: stay}, method, address, header, body)
}

func stay(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }

func send(t testing.TB, client *http.Client, method, address string, header http.Header, body string) Answer {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, address, strings.NewReader(body))
	require.NoError(t, err)
	if header != nil {
		request.Header = header.Clone()
	}
	response, err := client.Do(request)
	require.NoError(t, err)
	defer func() { _ = response.Body.Close() }()
	answer := Answer{Status: response.StatusCode, Header: response.Header, URL: response.Request.URL}
	if response.Header.Get("Content-Type") != "text/event-stream" {
		content, err := io.ReadAll(response.Body)
		require.NoError(t, err)
		answer.Body = string(content)
	}
	conform(t, method, answer)
	return answer
}

// API calls the JSON API with one token.
type API struct {
	T     testing.TB
	URL   string
	Token string
}

// Call makes a request to a path under /api/v1. A nil body sends none.
func (a *API) Call(method, path string, body JSON) Answer {
	a.T.Helper()
	var encoded []byte
	if body != nil {
		var err error
		encoded, err = json.Marshal(body)
		require.NoError(a.T, err)
	}
	return a.CallRaw(method, path, string(encoded))
}

// CallRaw is Call with the body as given.
func (a *API) CallRaw(method, path, body string) Answer {
	a.T.Helper()
	return Send(a.T, method, a.URL+"/api/v1"+path, http.Header{"Authorization": {"Bearer " + a.Token}}, body)
}

// Item has the members of anything that the API answers with, as a client would declare them.
type Item struct {
	BranchID                                                                                 string `json:"branch_id"`
	ID, URL, Name, Origin, Signature, Cause, Outcome, Detail, Address, State, Currency, Mode string

	Date, Text                              string
	Lines, Added                            int
	MatchedID                               string `json:"matched_id"`
	EventType                               string `json:"event_type"`
	EventID                                 string `json:"event_id"`
	RecordID                                string `json:"record_id"`
	ReplayOf                                string `json:"replay_of"`
	ConnectionID                            string `json:"connection_id"`
	ProviderRef                             string `json:"provider_ref"`
	OrderID                                 string `json:"order_id"`
	PaymentID                               string `json:"payment_id"`
	PayerName                               string `json:"payer_name"`
	RefundedAmount                          int64  `json:"refunded_amount"`
	Amount                                  int64
	Total, Done                             int
	Outcomes                                map[string]int
	Checked, Recovered                      int
	MovedForward                            int `json:"moved_forward"`
	AlreadyRight                            int `json:"already_right"`
	NeedAPerson                             int `json:"need_a_person"`
	Problems, Notes                         []string
	QR, Phase                               string
	PaidAmount                              int64  `json:"paid_amount"`
	Due                                     int64  `json:"due_amount"`
	RestOf                                  string `json:"rest_of"`
	LinkID                                  string `json:"link_id"`
	SaleID                                  string `json:"sale_id"`
	SalePaid                                int64  `json:"sale_paid_amount"`
	SaleDue                                 int64  `json:"sale_due_amount"`
	ReceiptURL                              string `json:"receipt_url"`
	Actor, Action                           string
	Kind, Title, Secret, Answer, Type, Note string
	Ending, Owner                           string
	MerchantID                              string `json:"merchant_id"`
	Count, Version, Status                  int
	Fee                                     int64
	Received, Refunded, Net, Fees           int64
	MoneyIn                                 int64  `json:"money_in"`
	MoneyOut                                int64  `json:"money_out"`
	ChargeID                                string `json:"charge_id"`
	SettlementRef                           string `json:"settlement_ref"`
	Superseded                              bool
	WebhookID                               string    `json:"webhook_id"`
	MessageState                            string    `json:"message_state"`
	OccurredAt                              time.Time `json:"occurred_at"`
	Provider, Author                        string
	ReturnURL                               string    `json:"return_url"`
	ExpiresAt                               time.Time `json:"expires_at"`
	Metadata                                map[string]string
	Late                                    bool
	Result, Reason                          string
	From                                    time.Time
	Sample                                  bool
	Disputed                                bool
	Error                                   struct{ Code, Message, Field string }
}

// Verdict is a delivery's signature, outcome and cause, with spaces between.
func (i Item) Verdict() string {
	return strings.TrimSpace(i.Signature + " " + i.Outcome + " " + i.Cause)
}

// Decode reads an answer's JSON, once its status is the expected one.
func Decode[T any](t testing.TB, answer Answer, status int) (value T) {
	t.Helper()
	require.Equal(t, status, answer.Status, answer.Body)
	if status != http.StatusNoContent {
		require.NoError(t, json.Unmarshal([]byte(answer.Body), &value), answer.Body)
	}
	return value
}

// Expect makes a request that must answer with the status.
func (a *API) Expect(status int, method, path string, body JSON) Item {
	a.T.Helper()
	return Decode[Item](a.T, a.Call(method, path, body), status)
}

// Get reads one thing.
func (a *API) Get(path string) Item {
	a.T.Helper()
	return a.Expect(http.StatusOK, http.MethodGet, path, nil)
}

// Page is one page of a list.
type Page struct {
	Items      []Item
	NextCursor string `json:"next_cursor"`
}

// Page reads one page of a list.
func (a *API) Page(path string) Page {
	a.T.Helper()
	return Decode[Page](a.T, a.Call(http.MethodGet, path, nil), http.StatusOK)
}

// List reads all of a list, newest first.
func (a *API) List(path string) (items []Item) {
	a.T.Helper()
	if !strings.Contains(path, "?") {
		path += "?"
	}
	for cursor := ""; ; {
		page := a.Page(path + "&limit=200&cursor=" + cursor)
		if items, cursor = append(items, page.Items...), page.NextCursor; cursor == "" {
			return items
		}
	}
}

// Replay replays a delivery, and returns the new one.
func (a *API) Replay(delivery Item) Item {
	a.T.Helper()
	return a.Expect(http.StatusCreated, http.MethodPost, "/deliveries/"+delivery.ID+"/replay", nil)
}

// Column picks one member of each item.
func Column(items []Item, member func(Item) string) []string {
	column := make([]string, len(items))
	for i, item := range items {
		column[i] = member(item)
	}
	return column
}

// Refs lists the items' provider references.
func Refs(items []Item) []string { return Column(items, func(i Item) string { return i.ProviderRef }) }

// AwaitRun waits for the replay or reconciliation at a path to end.
func (a *API) AwaitRun(path string) (run Item) {
	a.T.Helper()
	WaitFor(a.T, "the run to end", func() bool {
		run = a.Get(path)
		return run.State != "running"
	})
	return run
}
