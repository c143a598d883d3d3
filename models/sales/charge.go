package sales

import (
	"cmp"
	"regexp"
	"strings"
	"time"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/search"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// ChargeState is how a charge stands, by the money received against it.
type ChargeState string

const (
	ChargeOpen      ChargeState = "open"
	ChargePaid      ChargeState = "paid"
	ChargeUnderpaid ChargeState = "underpaid"
	ChargeOverpaid  ChargeState = "overpaid"
	ChargeFailed    ChargeState = "failed"
	ChargeExpired   ChargeState = "expired"
	ChargeCancelled ChargeState = "cancelled"
)

var ChargeStates = []ChargeState{ChargeOpen, ChargePaid, ChargeUnderpaid, ChargeOverpaid, ChargeFailed, ChargeExpired, ChargeCancelled}

// Phase is how far a request to a provider has come.
type Phase string

const (
	Sending  Phase = "sending"
	Accepted Phase = "accepted"
	Declined Phase = "declined"
	// Unknown says that the provider may or may not have acted.
	Unknown Phase = "unknown"
)

// sendingTakesAtMost is longer than any call, so a request that is still being sent after it was cut off by a crash.
const sendingTakesAtMost = 40 * time.Second

// Charge is what the merchant asked for. Payments attach to it.
type Charge struct {
	ID int64
	// Ref is its public id, which a provider needs to be unique across installs.
	Ref          string
	ConnectionID storage.ConnectionID
	BranchStamp  branches.Stamp
	Kind         providers.ChargeKind
	Amount       int64
	Currency     string
	OrderID      string
	Metadata     ledger.Metadata
	Terms        Terms `gorm:"serializer:json"`
	ReceiptToken string

	CreatedAt, ExpiresAt, CancelledAt calendar.Instant

	Keys
	Call
	Outcome
	PlaceInSale
	PlaceAtTill
	Announcement
}

// Keys are what else a charge is known by.
type Keys struct {
	// RequestID is the UUID that it is sent under. A charge from before those has none, and keeps to its Ref.
	RequestID                     string
	IdempotencyKey, RequestDigest string
	// These are for search: the reference, folded and bare, and whom it asked.
	OrderKey, OrderBare, PayerKey string
}

// Call is the sending of a charge to its provider, and what that answered.
type Call struct {
	Phase                    Phase
	SentAt                   calendar.Instant
	Failure                  phrase.Stored `gorm:"embedded;embeddedPrefix:failure_"`
	PaymentRef, CodeID, Code string
	Link                     string
	Absence
	// Inferred says that it never did answer, and that PaymentRef is from an event that quotes the charge.
	Inferred bool
}

// Outcome is computed from a charge's payments. PaidAmount and RestPaid are what counts towards it.
type Outcome struct {
	State                        ChargeState
	PaidAmount                   int64
	RestPaid                     int64 // on the charges that asked for its difference
	PaidTimes                    int
	Late, Reversed               bool
	Reason                       string // why its payment fell through; like Failure, it is stored with payer details masked
	RefundedAmount, RestRefunded int64
	// ReturnedEarly is what came, here or for the rest, and does not count: it went back before the other money came.
	ReturnedEarly int64
	// RefundInexact says that there has been a refund whose amount the provider has not given.
	RefundInexact bool
	Misfit        ledger.Misfit `gorm:"embedded;embeddedPrefix:misfit_"`
	ledger.Concern
	// ChangedAt is when we last learnt that it had failed, or that its sale's money had moved.
	ChangedAt calendar.Instant
}

// PlaceInSale ties a charge to the other attempts of its sale.
type PlaceInSale struct {
	// FirstID and FirstRef name the first charge of its sale, unless it is that one. Followed says that there is a later attempt.
	FirstID  int64
	FirstRef string
	Followed bool
	RestOf   int64    // the underpaid charge whose difference it asks for
	LinkRef  string   // of the pay link that made it
	Overall  Standing `gorm:"embedded;embeddedPrefix:sale_"`
	// Unwanted says that it should no longer be paid, and Withdrawn that the provider has taken its code back.
	Unwanted, Withdrawn bool
}

// PlaceAtTill is who made a charge, and where it is shown.
type PlaceAtTill struct {
	Owner      storage.Owner `gorm:"embedded;embeddedPrefix:owner_"`
	Language   people.Language
	ScreenID   storage.ScreenID
	ScreenName string // as it was, since a screen can be unpaired
	// AtTill says that a person rang it up, and DeviceID at which shared till, if any.
	AtTill   bool
	DeviceID storage.DeviceID
	// ByChat says that its code is sent to a customer who is elsewhere, and so lasts as long as the provider allows.
	ByChat bool
	// confined is set only on a draft, and is its till's.
	confined bool
	// SetAside says that its cashier has moved on, so the till no longer returns to it. They have been shown SeenMoves of its sale's.
	SetAside  bool
	SeenMoves int64
}

// Announcement is what destinations have been told of a charge.
type Announcement struct {
	// Announced is how it stood when it was last forwarded, and Told has a digest of each time.
	Announced, Told  string
	Version, Edition int64
}

// Terms are the parts of a request that only some kinds have. They are kept so that it can be sent again unchanged.
type Terms struct {
	Expiry      time.Duration `json:"expiry,omitempty"`
	CallbackURL string        `json:"callback_url,omitempty"`
	IBAN        string        `json:"iban,omitempty"`
	RaastID     string        `json:"raast_id,omitempty"`
	Email       string        `json:"email,omitempty"`
	DueDate     string        `json:"due_date,omitempty"`
	ReturnURL   string        `json:"return_url,omitempty"`
	// ShortReference is sent in place of a reference that the provider has no room for.
	ShortReference string `json:"short_reference,omitempty"`
	RestOfRef      string `json:"rest_of,omitempty"` // the public id of Charge.RestOf
}

var chargeRefPattern = regexp.MustCompile(`(?i)^ch_[a-z2-7]{20}$`)

func (c *Charge) Branch(dir *connections.Directory) storage.BranchID {
	return dir.BranchOf(c.ConnectionID, c.BranchStamp)
}

// Request is what to send to the provider.
func (c *Charge) Request() providers.ChargeRequest {
	t := c.Terms
	return providers.ChargeRequest{
		ID: c.Ref, RequestID: c.RequestID, OrderID: cmp.Or(t.ShortReference, c.OrderID), Description: c.Reference(),
		Kind: c.Kind, Amount: c.Amount, Currency: c.Currency, Expiry: t.Expiry,
		CallbackURL: t.CallbackURL, IBAN: t.IBAN, RaastID: t.RaastID, Email: t.Email, DueDate: t.DueDate, ReturnURL: t.ReturnURL,
	}
}

// ReceiptCode is short enough to read out, and finds the charge in a search.
func (c *Charge) ReceiptCode() string { return receiptCode(c.Ref) }

func receiptCode(ref string) string { return strings.ToUpper(ref[len(ref)-6:]) }

func (c *Charge) ReceiptPath() string { return receiptPath(c.ReceiptToken) }

func receiptPath(token string) string { return "/receipts/" + token }

// Reference is the order id that someone gave, or empty.
func (c *Charge) Reference() string {
	if c.OrderID == c.Ref {
		return ""
	}
	return c.OrderID
}

// Due is how much has still not been received, here or on a charge for its rest.
func (c *Charge) Due() int64 { return max(c.Amount-c.withRests(), 0) }

// Refunded is how much is known to have been refunded, here and on charges for its rest.
func (c *Charge) Refunded() int64 { return money.Add(c.RefundedAmount, c.RestRefunded) }

// Held is how much of its money the shop still has, as far as is known.
func (c *Charge) Held() int64 {
	return max(money.Add(c.withRests(), c.ReturnedEarly)-c.Refunded(), 0)
}

// AtTheCounter reports that a customer is standing there for it, unlike a bill to be paid in days.
func (c *Charge) AtTheCounter() bool {
	return c.Kind != providers.ChargeRTPLater && c.Kind != providers.ChargeInvoice && !c.ByChat
}

// AsksAPayer reports that it is a request to pay.
func (c *Charge) AsksAPayer() bool {
	return c.Kind == providers.ChargeRTPNow || c.Kind == providers.ChargeRTPLater
}

// Waiting reports that the provider has it, and that it can be paid now.
func (c *Charge) Waiting() bool { return c.State == ChargeOpen && c.Phase == Accepted }

// ToWithdraw reports that its code should be taken back, which the provider allows.
func (c *Charge) ToWithdraw() bool {
	return c.Unwanted && !c.Withdrawn && c.Kind == providers.ChargeQR && c.CodeID != ""
}

// setPhase keeps a failure with payer details masked.
func (c *Charge) setPhase(phase Phase, failure phrase.Phrase) {
	mask := func(s string) string { return ledger.MaskSentence(s) }
	c.Phase, c.Failure = phase, failure.StoredAfter(mask)
}

// wasReversed is the one Reason that is not a provider's own words.
const wasReversed phrase.Wording = "The payment was reversed."

// WhyUnpaid is why it could not be made, or else why its payment fell through. It may be empty.
func (c *Charge) WhyUnpaid() phrase.Phrase {
	switch {
	case !c.Failure.IsZero():
		return c.Failure.Said()
	case c.Reversed:
		return wasReversed.Say()
	}
	return phrase.Verbatim(c.Reason)
}

func (c *Charge) Cursor() int64 { return c.ID }

// AsOf brings in what time alone changes, so that no reader waits for a sweep.
func (c *Charge) AsOf(now calendar.Instant) *Charge {
	if c.State == ChargeOpen && now >= c.ExpiresAt {
		c.State = ChargeExpired
	}
	if c.Phase == Sending && now > c.SentAt.Add(sendingTakesAtMost) {
		c.setPhase(Unknown, phrase.Say("Tillhook was stopped before the provider answered."))
	}
	return c
}

// IsLate reports that a payment was made after the charge had expired or been cancelled, whenever we heard of it.
// On a cancelled charge it is late unless the provider's time, which may be in whole seconds, shows that it came first.
func (c *Charge) IsLate(payment *ledger.Record) bool {
	cameFirst := payment.Dating == "" && payment.OccurredAt.Add(time.Second) <= c.CancelledAt
	return payment.State.Succeeded() && ((c.CancelledAt != 0 && !cameFirst) || payment.OccurredAt > c.ExpiresAt)
}

// Payer is who was asked to pay, as the role may see it.
func (c *Charge) Payer(role people.Role) string {
	t := c.Terms
	switch {
	case role.SeesPayers():
		return t.IBAN + t.RaastID + t.Email
	case t.Email != "":
		return ledger.Initials(t.Email)
	}
	return ledger.LastDigits(t.IBAN+t.RaastID, 4)
}

// setSearchKeys computes what the charge is found by.
func (c *Charge) setSearchKeys() {
	c.OrderKey, c.OrderBare = text.FoldID(c.Reference()), text.Bare(c.Reference())
	c.PayerKey = search.NumberKey(c.Terms.IBAN+c.Terms.RaastID) + text.Fold(c.Terms.Email)
}
