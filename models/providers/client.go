package providers

import (
	"cmp"
	"context"
	"iter"
	"net/http"
	"time"

	"tillhook/models/money"
	"tillhook/models/phrase"
	"tillhook/models/state"
)

// Access is what it takes to call one account's API.
type Access struct {
	BaseURL string
	Keys    map[string]string // by CredentialField.Name
	Account Account
	Pace    *Pace
	// Verdict, if set, is told what the provider said when it refuses the keys, and nothing when it takes them.
	Verdict func(ctx context.Context, refusal phrase.Phrase)
	// Asking, if set, is called before each request. What it returns is told the answer's Date, which may be zero.
	Asking func() (heard func(date time.Time))
	// Transport is nil for the real network.
	Transport http.RoundTripper
}

// Client is the part of an API that every provider has. Its errors are *APIError, or the context's.
type Client interface {
	// Check proves the credentials.
	Check(ctx context.Context) error
	// List yields, a page at a time, what was created in the span. The kind is one of Info.Listed.
	List(ctx context.Context, kind state.Kind, span Span) iter.Seq2[[]Resource, error]
	// Get reads one record in full. The kind is one of Info.Readable.
	Get(ctx context.Context, kind state.Kind, ref string) (Resource, error)
	// Charge asks for money.
	Charge(ctx context.Context, request ChargeRequest) (ChargeAnswer, error)
}

// Span is a stretch of time, with both ends included.
type Span struct{ From, To time.Time }

// Resource is one record as the API gave it. Provider.ReadResource reads it.
type Resource struct {
	Kind state.Kind
	Body []byte
}

// ChargeKind is a way of asking for money.
type ChargeKind string

const (
	ChargeQR       ChargeKind = "qr"
	ChargeStaticQR ChargeKind = "static_qr"
	ChargeRTPNow   ChargeKind = "rtp_now"
	ChargeRTPLater ChargeKind = "rtp_later"
	ChargeInvoice  ChargeKind = "invoice"
)

var ChargeKinds = []ChargeKind{ChargeQR, ChargeStaticQR, ChargeRTPNow, ChargeRTPLater, ChargeInvoice}

// Offer is how a provider takes one kind of charge.
type Offer struct {
	Kind       ChargeKind
	Currencies []string // the first is the default
	Minimum    int64
	// Expiry is the default, between Shortest and Longest.
	Expiry, Shortest, Longest time.Duration
	// CodeMayLackAmount says that the amount can be behind a link in the code, and not in it.
	CodeMayLackAmount bool
	// CodeIsPasted says that a bank's app takes the code as text, as well as by its picture.
	CodeIsPasted bool
	// Unrepeatable says that sending it twice makes two, and that the provider cannot be asked whether it was made.
	Unrepeatable bool
	// PlainReference, unless zero, is how many ASCII characters of a reference it has room for.
	PlainReference int
}

// ChargeRequest is what to ask for. Repeating one with the same ID asks only once, where the provider allows that.
type ChargeRequest struct {
	ID, OrderID string
	// RequestID is a UUID that stands for the ID where a provider wants one. Without it, the ID is sent.
	RequestID   string
	Kind        ChargeKind
	Amount      int64
	Currency    string
	Expiry      time.Duration
	CallbackURL string
	// Description tells the customer what they are paying for. It may be empty.
	Description string

	IBAN, RaastID string // one of them, for a request to pay
	Email         string // for an invoice
	DueDate       string // for an invoice: YYYY-MM-DD
	ReturnURL     string // for an invoice; it may be empty
}

// Key is what a provider that wants a UUID knows the request by.
func (r ChargeRequest) Key() string { return cmp.Or(r.RequestID, r.ID) }

// ChargeAnswer is what the provider made.
type ChargeAnswer struct {
	PaymentRef string      // where a payment exists from the start
	State      state.State // of that payment
	Reason     string      // why it was rejected at once
	CodeID     string
	Code       string // the string to draw as a QR code
	Link       string
	// OtherMoney completes "It …" if the provider has made it for another amount or currency than was asked.
	OtherMoney phrase.Phrase
}

// OtherMoney compares what was made with the request, for ChargeAnswer. What is not reported is taken to agree.
func (r ChargeRequest) OtherMoney(amount *int64, currency string, unreadable error) phrase.Phrase {
	switch currency = cmp.Or(currency, r.Currency); {
	case unreadable != nil:
		return phrase.Say("has an amount or currency that cannot be read|what was made")
	case amount != nil && (*amount != r.Amount || currency != r.Currency):
		return phrase.Say("is for {}|what was made").Of(money.Said(*amount, currency))
	case currency != r.Currency:
		return phrase.Say("is in {}|what was made", currency)
	}
	return phrase.Phrase{}
}

// CodeKeeper is a Client whose QR codes have ids of their own.
type CodeKeeper interface {
	// CodePayments lists what has been paid on a code, since a time unless that is zero.
	CodePayments(ctx context.Context, id string, since time.Time) iter.Seq2[[]Resource, error]
	DeleteCode(ctx context.Context, id string) error
}

// PaymentFinder is a Client that can look for the payment that a request to pay made.
type PaymentFinder interface {
	// FindPayment takes the Key of a ChargeRequest. Its Body is nil if there is nothing.
	FindPayment(ctx context.Context, requestID string) (Resource, error)
}

// NameChecker is a Client that can say whose an account is.
type NameChecker interface {
	// AccountHolder names who holds the IBAN or, if that is empty, the Raast ID.
	AccountHolder(ctx context.Context, iban, raastID string) (string, error)
}

// Refunder is a Client that can refund.
type Refunder interface {
	Refund(ctx context.Context, request RefundRequest) (Resource, error)
	// FindRefund looks for what a request made. Its Body is nil if there is nothing.
	FindRefund(ctx context.Context, requestID string) (Resource, error)
}

// RefundRequest returns money from a settled payment. Its RequestID makes it safe to repeat.
// Its IBAN is the account that received the payment.
type RefundRequest struct {
	RequestID, PaymentRef string
	Amount                int64
	Reason, IBAN          string
}

// RefundReasons are those that a refund may give.
var RefundReasons = []string{"TechnicalProblem", "DuplicatePayment"}

// CustomerAction is what a simulated customer does about a charge.
type CustomerAction string

const (
	CustomerPays   CustomerAction = "pay"
	CustomerFails  CustomerAction = "fail"
	CustomerLeaves CustomerAction = "expire"
)

var CustomerActions = []CustomerAction{CustomerPays, CustomerFails, CustomerLeaves}

// Simulator is a Client whose provider plays the customer on a test account.
type Simulator interface {
	SimulateCustomer(ctx context.Context, ref string, action CustomerAction) error
	SimulateRefund(ctx context.Context, ref string) error
}

// Aggregator is a Client whose account serves several merchants.
type Aggregator interface {
	Merchants(ctx context.Context) ([]Merchant, error)
}

// Merchant is one of an aggregator's.
type Merchant struct {
	ID, Name string
	Disabled bool
	IBAN     string // of its own account, which a list may leave out
}

// MerchantReader is an Aggregator that gives a merchant in full.
type MerchantReader interface {
	Merchant(ctx context.Context, id string) (Merchant, error)
}

// WebhookManager is a Client whose provider keeps webhooks, and a list of what it sent to each.
type WebhookManager interface {
	CreateWebhook(ctx context.Context, settings WebhookSettings) (Webhook, error)
	Webhooks(ctx context.Context) ([]Webhook, error)
	Webhook(ctx context.Context, id string) (Webhook, error)
	UpdateWebhook(ctx context.Context, id string, settings WebhookSettings) error
	DeleteWebhook(ctx context.Context, id string) error
	// RotateWebhook returns the new secret, which is in force at once.
	RotateWebhook(ctx context.Context, id string) (string, error)
	// Sendings yields pages, newest first, after skipping some.
	Sendings(ctx context.Context, webhookID string, skip int) iter.Seq2[[]Sending, error]
	// SentMessage reads what was sent, as it would have arrived but for the signature.
	SentMessage(ctx context.Context, webhookID, sendingID string) (Message, error)
}

// WebhookSettings say where a provider sends what.
type WebhookSettings struct {
	URL, Description string
	Events           []string
	Enabled          bool
}

// Webhook is a provider's own record of an endpoint.
type Webhook struct {
	WebhookSettings
	ID     string
	Secret string
}

// Sending is a provider's own record of a delivery.
type Sending struct {
	ID, EventID, EventType string
	Status                 SendingStatus
	Attempts               int64
	LastError              string
	At                     time.Time
}

// SendingStatus is how far the provider got.
type SendingStatus string

// The statuses of a sending. One that is not known is empty.
const (
	SendingPending   SendingStatus = "pending"
	SendingDelivered SendingStatus = "delivered"
	SendingFailed    SendingStatus = "failed"
	SendingDead      SendingStatus = "dead"
)
