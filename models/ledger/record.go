package ledger

import (
	"cmp"
	"strings"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/providers"
	"tillhook/models/search"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Record is a payment, refund, settlement or cashout. All but its identity is computed from its events.
type Record struct {
	ID int64
	// ConnectionID is its owner's, if it is Owned.
	ConnectionID storage.ConnectionID
	Kind         state.Kind
	ProviderRef  string
	Sample       bool
	BranchStamp  branches.Stamp
	// ChargeID is of the charge that it is attached to. ChargeRef and ChargeOrder repeat that one's public id and reference,
	// and ChargeMetadata its metadata.
	ChargeID               int64
	ChargeRef, ChargeOrder string
	ChargeMetadata         Metadata
	// ChargedOn and ChargedIn are that charge's connection and branch, and ClaimedByOthers says that only other accounts' events
	// lead to the charge. They are set only while the payment is being folded.
	ChargedIn       storage.BranchID     `gorm:"-" json:"-"`
	ChargedOn       storage.ConnectionID `gorm:"-" json:"-"`
	ClaimedByOthers bool                 `gorm:"-" json:"-"`

	// Unvouched says that only other accounts than its charge's have heard that it was received for that, so it does not pay yet.
	Unvouched bool

	// State is empty when every event has been voided. Such a record is in no list.
	State state.State
	// Amount, Fee, Currency, PaymentRef and CodeID repeat members of Details, for queries.
	Amount, Fee        *int64
	Currency           string
	PaymentRef, CodeID string
	Details            providers.Details `gorm:"serializer:json"`
	RefundedAmount     int64
	HasOutflows        bool
	EnteredRefunds     []EnteredRefund `gorm:"serializer:json"`
	// SettlementRef names the settlement that took it to the bank. Unsettled says that it has been received by
	// a provider that settles, and is in none.
	SettlementRef string
	Unsettled     bool
	// Price follows the rate cards, and not the events.
	Price Price `gorm:"embedded;embeddedPrefix:card_" json:"-"`
	// Disputed says that it was reported both to have gone through and to have failed.
	Disputed bool
	// Replaced says that it failed, and that its money is no longer to be sent: see Failure.
	Replaced bool
	// AmountsDiffer says that reports of its success disagree about the amount.
	AmountsDiffer bool
	// OccurredAt is when the money moved, or else when the record was first heard of.
	OccurredAt calendar.Instant
	Dating     Dating
	search.Searchable
	Concern
	Misfit Misfit `gorm:"embedded;embeddedPrefix:misfit_"`
	// MerchantID is the one that it names or, for a settlement, the only one whose payments it has.
	MerchantID string
	Ownership  Ownership
	// SoughtSince is when it came to need a look for its owner, and none once that is over.
	SoughtSince calendar.Instant
	// ChosenOwner is a person's word, where the provider has not told.
	ChosenOwner storage.ConnectionID
	// Version rises with each change that is news to a destination. Edition is zero until a person has taken a change back.
	Version, Edition int64

	// allEvents is set on a record that this transaction has made an event for, so that they need not be read back.
	allEvents []*Event
	// outranking are the events whose details go before the others'.
	outranking []*Event
	// Outflows are set only where they have been loaded or computed.
	Outflows []Outflow `gorm:"-" json:"-"`
}

// RecordPrefixes start each kind's public ids.
var RecordPrefixes = map[state.Kind]string{state.Payment: "pay_", state.Refund: "ref_", state.Settlement: "set_", state.Cashout: "out_"}

// RecordID is the public id of a record of that kind.
func RecordID(kind state.Kind, id int64) string { return storage.FormatID(RecordPrefixes[kind], id) }

func (r *Record) PublicID() string { return RecordID(r.Kind, r.ID) }

// ParseAnyRecordID reads the public id of a record of any kind, or gives zero.
func ParseAnyRecordID(public string) int64 {
	for _, prefix := range RecordPrefixes {
		if id := storage.ParsePrefixedID(prefix, public); id != 0 {
			return id
		}
	}
	return 0
}

// OrderID is the shop's own reference: its charge's, or else what the provider has.
func (r *Record) OrderID() string { return cmp.Or(r.ChargeOrder, r.Details.OrderID) }

// WasReceived reports that the payment's money came in, whether or not it has since gone back.
func (r *Record) WasReceived() bool { return wasReceived(r.State) && r.Kind == state.Payment }

func wasReceived(s state.State) bool { return s.Succeeded() || s == state.Reversed }

// InDoubt reports that it counts as having gone through, though the provider has also said otherwise.
func (r *Record) InDoubt() bool {
	return r.State.Succeeded() && (r.Disputed || r.AmountsDiffer || r.Trouble == Disagreement)
}

// RefundedAmountUnknown reports that part was refunded, and the provider has not said how much.
func (r *Record) RefundedAmountUnknown() bool {
	return r.State == state.PartiallyRefunded && r.RefundedAmount == 0
}

// RefundedAmountEntered reports that RefundedAmount is a person's word.
func (r *Record) RefundedAmountEntered() bool {
	return r.State == state.PartiallyRefunded && r.RefundedAmount > 0 && len(r.EnteredRefunds) > 0
}

// RanOutBy reports that a payment was rejected only once it had expired, by the provider's time for that or else by ours.
func (r *Record) RanOutBy(ours calendar.Instant) bool {
	expiry := cmp.Or(calendar.At(r.Details.ExpiresAt), ours)
	return r.State == state.Rejected && expiry != 0 && calendar.At(r.Details.RejectedAt) >= expiry
}

// RanOut is true of the payment of a code that nobody scanned in time.
func (r *Record) RanOut() bool { return r.RanOutBy(0) }

// LacksReason reports that a payment was turned down, and that we have not been told why.
func (r *Record) LacksReason() bool {
	return r.Kind == state.Payment && (r.State == state.Failed || r.State == state.Rejected) && r.Details.Reason == "" && !r.RanOut()
}

// LacksCode reports that a payment was made on a QR code, and that we have not been told which. Only that leads to its charge or branch.
func (r *Record) LacksCode() bool {
	return r.CodeID == "" && r.ChargeID == 0 && strings.HasSuffix(strings.ToUpper(r.Details.Method), "_QR")
}

// LacksSettlement reports that a payment may have been settled, and that we have not been told in which settlement.
func (r *Record) LacksSettlement() bool {
	return r.WasReceived() && r.State != state.Paid && r.Details.SettlementRef == ""
}

var recordsTable = storage.NewTable[Record]("records",
	storage.OnConflictUpdate([]string{"id"}, "excluded.%s", "kind", "provider_ref"))

// BearsOut reports that the record has been through the claimed state.
func (r *Record) BearsOut(claimed state.State) bool { return BearsOut(r.Kind, r.State, claimed) }

// BearsOut reports that a record in the state has been through the claimed one. Success ranks above failure, but is no proof of it.
func BearsOut(kind state.Kind, is, claimed state.State) bool {
	return kind.Rank(claimed) <= kind.Rank(is) && (is.FellThrough() || !claimed.FellThrough())
}

// OnStaticCode reports a payment whose amount the payer typed.
func (r *Record) OnStaticCode() bool { return strings.EqualFold(r.Details.Method, "STATIC_QR") }

// Computed is all of the record that follows from its events, in a form that can be compared.
func (r Record) Computed() []byte {
	r.Version, r.Edition, r.Dismissed = 0, 0, false
	return text.JSON(r)
}

func (r *Record) Cursor() int64 { return r.ID }
