// Package providers is what the rest of Tillhook knows about a payment provider.
// Each provider is a folder below this one, and a line in connections.Providers.
package providers

import (
	"net/http"
	"slices"
	"strings"
	"time"

	"tillhook/models/phrase"
	"tillhook/models/state"
)

// Provider verifies, reads and imitates one company's webhooks, and calls its API.
type Provider interface {
	Info() Info
	// Verify checks the signature against one secret. The caller checks the clock.
	Verify(m Message, secret string) Check
	// VerifyWithoutSecret checks what can be checked on an endpoint that has no secret. Passing proves nothing.
	VerifyWithoutSecret(m Message) Check
	// Read says what a message reports. Its body is only the part that was signed.
	Read(m Message, account Account) Reading
	// ReadResource says what a record from the API reports. Its type and key are left to the caller.
	ReadResource(r Resource, account Account) Reading
	// Client calls the API.
	Client(access Access) Client
	// Sample builds a test event with no signature.
	Sample(s Sample) Message
	// Sign adds the provider's signature headers. The secret may be empty.
	Sign(m Message, secret string, at time.Time)
}

// Message is a webhook as it arrived.
type Message struct {
	Header http.Header
	Body   []byte
	// Fetched says that it came from the provider's API, so that its headers can be believed too.
	Fetched bool
}

// Account is whose money a connection stands for.
type Account struct {
	Live       bool
	MerchantID string
}

// Info describes a provider to people and to the code that all providers share.
type Info struct {
	Name     string // in the API and the database
	Title    string
	Currency string // of test events
	// HeaderPrefix starts each of the provider's webhook headers, in canonical form.
	HeaderPrefix string
	// Timestamped says that the signature covers a time.
	Timestamped bool
	// MayNotSign says that an account with a secret may still send webhooks that lack its signature.
	MayNotSign bool
	// FailureIsFinal says that not even an expired or cancelled payment can be paid later, so reports of both need a person.
	FailureIsFinal bool
	// PayableAfterFailure says that a failed or overdue payment is still unfinished.
	PayableAfterFailure bool
	// LogsPayments says that a payment, read singly, says why it failed and which settlement has it. A webhook or a list may not.
	LogsPayments     bool
	Events           []EventType
	LiveURL, TestURL string
	// KeysTellMode says that a client's Check finds keys of the other mode, though one address serves both.
	KeysTellMode bool
	Credentials  []CredentialField
	Offers       []Offer
	// ReportsFees says that it gives the fee that it took of each payment.
	ReportsFees bool
	// SettlesEvery is how often it sends money to the bank, where a payment cannot be refunded before that.
	SettlesEvery time.Duration
	// Listed are the kinds that the API lists, and Readable those that it gives singly.
	Listed, Readable []state.Kind
	// Rate keeps every call together below the provider's limit. It may be left out.
	Rate Rate

	Words Words
}

// Words are what people are told of a provider.
type Words struct {
	Market phrase.Phrase
	// Scheme says in a sentence how its webhooks are signed.
	Scheme phrase.Phrase
	// Steps tell an admin what to do with an endpoint's URL at the provider.
	Steps []phrase.Phrase
	// Retries says how long the provider keeps trying.
	Retries phrase.Phrase
	// TrialLeaves says what a trial changes, or leaves behind, on the test account.
	TrialLeaves phrase.Phrase
	// WhereKeysAre tells an owner where to find the credentials.
	WhereKeysAre phrase.Phrase
}

// EventType is one of a provider's events. Kind is empty for those that are kept and ignored.
type EventType struct {
	Name         string
	Kind         state.Kind
	State        state.State
	Status       string // the provider's status that goes with it
	BeginsRefund bool
}

// CredentialField is one member of a connection's API credentials.
type CredentialField struct {
	Name string
	// Words are its label.
	Words  phrase.Wording
	Secret bool
	// NamesAccount marks the AccountField.
	NamesAccount bool
}

// MerchantField is the optional credential that narrows a connection to one merchant of an aggregator.
const MerchantField = "merchant_id"

// AccountField is the credential by which two connections are known to be to the same account.
func (i Info) AccountField() CredentialField {
	return i.Credentials[slices.IndexFunc(i.Credentials, func(field CredentialField) bool { return field.NamesAccount })]
}

// TellsMode reports whether test keys can be told from live ones, at the provider's own address.
func (i Info) TellsMode() bool { return i.KeysTellMode || i.LiveURL != i.TestURL }

// Event finds an event type by its name, in any case.
func (i Info) Event(name string) (EventType, bool) {
	for _, event := range i.Events {
		if strings.EqualFold(event.Name, name) {
			return event, true
		}
	}
	return EventType{}, false
}

func (i Info) EventNames() []string {
	names := make([]string, len(i.Events))
	for n, event := range i.Events {
		names[n] = event.Name
	}
	return names
}

// HasOwnHeader reports whether any header is one of this provider's.
func (i Info) HasOwnHeader(header http.Header) bool {
	for name := range header {
		if strings.HasPrefix(name, i.HeaderPrefix) {
			return true
		}
	}
	return false
}

// RecordsRefunds reports that each refund is a record of its own, and not only a state of its payment.
func (i Info) RecordsRefunds() bool {
	return slices.ContainsFunc(i.Events, func(e EventType) bool { return e.Kind == state.Refund })
}

// ReportsRefunds is false where no refund is ever heard of, as a record or as a state.
func (i Info) ReportsRefunds() bool {
	return slices.ContainsFunc(i.Events, func(e EventType) bool { return e.State == state.Refunded })
}

// EventsThatBeginARefund change no state, and say that one has been asked for at the provider.
func (i Info) EventsThatBeginARefund() (names []string) {
	for _, e := range i.Events {
		if e.BeginsRefund {
			names = append(names, e.Name)
		}
	}
	return names
}

// PayoutKind is how it reports sending money to the bank. It is empty if it does not.
func (i Info) PayoutKind() state.Kind {
	for _, event := range i.Events {
		if event.Kind == state.Settlement || event.Kind == state.Cashout {
			return event.Kind
		}
	}
	return ""
}

// HasMerchants reports whether one account can serve several merchants.
func (i Info) HasMerchants() bool {
	for _, field := range i.Credentials {
		if field.Name == MerchantField {
			return true
		}
	}
	return false
}

// Makes reports that it offers charges of the kind.
func (i Info) Makes(kind ChargeKind) bool {
	return slices.ContainsFunc(i.Offers, func(offer Offer) bool { return offer.Kind == kind })
}
