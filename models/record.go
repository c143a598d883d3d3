package models

import (
	"tillhook/models/providers"
	"tillhook/models/state"
)

// Record is a payment, refund, settlement or cashout. All but its identity is computed from its events.
type Record struct {
	ID           int64
	ConnectionID ConnectionID
	Kind         state.Kind
	ProviderRef  string
	Sample       bool
	ChargeID     int64 // of the charge that it is attached to

	// State is empty when every event has been voided. Such a record is in no list.
	State state.State
	// Amount, Fee, Currency, PaymentRef and CodeID repeat members of Details, for queries.
	Amount, Fee        *int64
	Currency           string
	PaymentRef, CodeID string
	Details            providers.Details `gorm:"serializer:json"`
	RefundedAmount     int64
	// Disputed says that a payment which cannot be both was reported paid and failed.
	Disputed bool
	// AmountsDiffer says that reports of its success disagree about the amount.
	AmountsDiffer bool
	// OccurredAt is when the money moved, or else when the record was first heard of.
	OccurredAt Instant
	Searchable
	Concern
	// Superseded says that its account was connected again, and that its copy there is the one that counts.
	Superseded bool
	// Version rises with each change that is news to a destination.
	Version int64

	// allEvents is set on a record that this transaction has made, whose events need not be read back.
	allEvents []*Event
}

var recordPrefixes = map[state.Kind]string{state.Payment: "pay_", state.Refund: "ref_", state.Settlement: "set_", state.Cashout: "out_"}

// RecordID is the shown id of a record of that kind.
func RecordID(kind state.Kind, id int64) string { return formatID(recordPrefixes[kind], id) }

// PublicID is the record's id in pages and the API.
func (r *Record) PublicID() string { return RecordID(r.Kind, r.ID) }

func parseAnyRecordID(shown string) int64 {
	for _, prefix := range recordPrefixes {
		if id := parseID(prefix, shown); id != 0 {
			return id
		}
	}
	return 0
}

// RefundedAmountUnknown reports that part was refunded, and the provider has not said how much.
func (r *Record) RefundedAmountUnknown() bool {
	return r.State == state.PartiallyRefunded && r.RefundedAmount == 0
}

// recordKey is how a provider names a record.
type recordKey struct {
	connection ConnectionID
	kind       state.Kind
	ref        string
}

func (r *Record) key() recordKey { return recordKey{r.ConnectionID, r.Kind, r.ProviderRef} }

// paymentKey names the payment that a refund returns.
func (r *Record) paymentKey() recordKey {
	return recordKey{r.ConnectionID, state.Payment, r.PaymentRef}
}
