package providers

import (
	"net/url"
	"strings"
	"time"
	"unicode"

	"tillhook/models/phrase"
	"tillhook/models/state"
	"tillhook/models/text"
)

// Use is what can be done with a message, supposing that it is genuine.
type Use int

// The uses. The zero value applies nothing.
const (
	Unreadable Use = iota
	Ignore
	Hold
	Apply
)

// Reading is what a message says. It is filled as far as possible whatever its Use, so that search finds it.
type Reading struct {
	Use    Use
	Reason phrase.Phrase // a sentence; for Apply, only if something was left unread
	Type   string
	Key    string
	// KeyUnsigned says that anyone who captured the message could have chosen its key.
	KeyUnsigned bool
	// OtherIDs are further ids that a provider might quote for this message.
	OtherIDs []string
	Fact     Fact
	// Settlements are all that a payment's logs name, those that failed included.
	Settlements []string
}

// Fact is one report about one payment, refund, settlement or cashout.
type Fact struct {
	Kind  state.Kind
	Ref   string
	State state.State
	At    time.Time // by the provider's clock; zero if it gave none
	// BeingRefunded says that a refund which has no record of its own is under way. It is not stored.
	BeingRefunded bool
	Details
}

// Details are the members of a record besides its state. An empty one was not reported.
// They are stored under their JSON names.
type Details struct {
	Amount        *int64    `json:"amount,omitempty"`
	Currency      string    `json:"currency,omitempty"`
	Fee           *int64    `json:"fee,omitempty"`
	Net           *int64    `json:"net,omitempty"` // what a cashout sends to the bank
	OrderID       string    `json:"order_id,omitempty"`
	RequestID     string    `json:"request_id,omitempty"`
	QRCodeID      string    `json:"qr_code_id,omitempty"`
	EndToEndID    string    `json:"end_to_end_id,omitempty"`
	PaymentRef    string    `json:"payment_ref,omitempty"` // of the payment that a refund returns
	Method        string    `json:"method,omitempty"`
	PayerName     string    `json:"payer_name,omitempty"`
	PayerEmail    string    `json:"payer_email,omitempty"`
	PayerAccount  string    `json:"payer_account,omitempty"`
	PayerDocument string    `json:"payer_document,omitempty"`
	PayerBank     string    `json:"payer_bank,omitempty"`
	PayLink       string    `json:"pay_link,omitempty"` // an invoice's own page
	Reason        string    `json:"reason,omitempty"`   // why it failed, or why it was refunded
	CompletedAt   time.Time `json:"completed_at,omitzero"`
	ExpiresAt     time.Time `json:"expires_at,omitzero"`
	// These date a payment that has no CompletedAt: the day on which it was paid, as YYYY-MM-DD, or else when it was begun.
	PaidOn    string    `json:"paid_on,omitempty"`
	StartedAt time.Time `json:"started_at,omitzero"`
	// AheadAt is set on a record, never by a reader: the provider's time for it, where that was still to come when we heard.
	AheadAt time.Time `json:"ahead_at,omitzero"`
	// UnreadTime quotes a member that should date it, and could not be read.
	UnreadTime string `json:"unread_time,omitempty"`
	// RejectedAt tells a payment that the bank turned down from one that only ran out.
	RejectedAt time.Time `json:"rejected_at,omitzero"`
	// Merchant is whose it says that it is, at an aggregator.
	Merchant string `json:"merchant,omitempty"`
	// PayeeAccount is the merchant's IBAN that received a payment. It may be redacted.
	PayeeAccount string `json:"payee_account,omitempty"`
	// SettlementRef is the provider's id of the settlement that took a payment to the bank.
	SettlementRef string `json:"settlement_ref,omitempty"`
	// RefundedAt is its latest refund's, where the provider reports those only as a state of the payment.
	RefundedAt time.Time `json:"refunded_at,omitzero"`
}

// WithUse returns the reading with a Use, and the reason for it.
func (r Reading) WithUse(use Use, reason phrase.Phrase) Reading {
	r.Use, r.Reason = use, reason
	return r
}

// UnusedType ignores the reading for its event type.
func (r Reading) UnusedType() Reading {
	return r.WithUse(Ignore, phrase.Say("Tillhook has no use for “{}” events.", r.Type))
}

// Conclude settles the state from what the signed event type and status each say, either of which may be empty.
// amountErr is the fault, if any, in reading the amount.
func (r Reading) Conclude(byType, byStatus state.State, amountErr error) Reading {
	switch {
	case r.Fact.Ref == "":
		return r.WithUse(Unreadable, phrase.Say("The body has no id for what it is about."))
	case amountErr != nil:
		return r.WithUse(Unreadable, phrase.Of(amountErr))
	case byType == "" && byStatus == "":
		return r.WithUse(Hold, phrase.Say("The signed body has neither an event type nor a known status."))
	case byType.Succeeded() && byStatus.FellThrough(), byType.FellThrough() && byStatus.Succeeded():
		return r.WithUse(Hold, phrase.Say("The body contradicts itself: of its event type and its status, one says success and the other failure."))
	}
	if r.Use, r.Fact.State = Apply, r.Fact.Kind.Higher(byType, byStatus); r.Fact.UnreadTime != "" {
		return r.WithUse(Apply, phrase.Say("Its {} cannot be read as a time, and is not used to date it.", r.Fact.UnreadTime))
	}
	return r
}

// ConcludeResource is Conclude for a record from the API, which has only a status. Nobody is left to ask, so none is held.
func (r Reading) ConcludeResource(status string, byStatus state.State, amountErr error) Reading {
	if r = r.Conclude("", byStatus, amountErr); r.Use == Hold {
		return r.WithUse(Unreadable, phrase.Say("Its status, “{}”, is not one that Tillhook knows.", status))
	}
	return r
}

// BodyKey is the event key of a message that carries none.
func BodyKey(body []byte) string { return "body:" + text.Digest(body) }

// WebLink gives back a provider's link if a customer can be sent to it, and otherwise nothing.
func WebLink(link string) string {
	const longest = 2000
	parsed, err := url.Parse(link)
	if err != nil || (parsed.Scheme != "https" && parsed.Scheme != "http") || len(link) > longest || text.Line(link) != link ||
		strings.ContainsFunc(link, unicode.IsSpace) {
		return ""
	}
	return link
}
