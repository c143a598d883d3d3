package ledger

import (
	"slices"

	"tillhook/models/internal/collect"
	"tillhook/models/storage"
)

// The reads of the one path.
var (
	standingByKey = storage.NewLookup[string](eventsTable, "event_key", "voided_at = 0")
	// "+ 0" hides the condition from the partial index on keys, all of which a plan made for an empty table would read.
	standingByRecord  = storage.NewLookup[int64](eventsTable, "record_id", "voided_at + 0 = 0")
	voidedByDigest    = storage.NewLookup[string](eventsTable, "body_digest", "voided_at <> 0")
	refundsByPayment  = storage.NewLookup[string](recordsTable, "payment_ref", "payment_ref <> '' AND "+IsNoCopy)
	outflowsByPayment = storage.NewLookup[int64](outflowsTable, "payment_id", "")
	// RecordsByRef finds those of every provider, mode and kind.
	RecordsByRef = storage.NewLookup[string](recordsTable, "provider_ref", IsNoCopy)
	// PaymentsByCharge finds those that are attached.
	PaymentsByCharge = storage.NewLookup[int64](recordsTable, "charge_id", "charge_id <> 0")
)

// Believed are the entries whose facts are to be applied.
func Believed(entries []*Entry) []*Entry {
	return slices.DeleteFunc(slices.Clone(entries), func(e *Entry) bool { return e.Delivery.Outcome != Applied })
}

// Expect reads ahead for storing the entries, and folding their records.
func Expect(tx *storage.Tx, entries []*Entry) {
	var settlements []string
	for _, entry := range entries {
		settlements = append(settlements, entry.Reading.Settlements...)
	}
	partsBySettlement.Expect(tx, settlements)
	believed := Believed(entries)
	refs := collect.Map(believed, func(e *Entry) string { return e.Reading.Fact.Ref })
	standingByKey.Expect(tx, eventKeys(believed))
	RecordsByRef.Expect(tx, refs)
	standingByRecord.ExpectSelected(tx, "SELECT id FROM records WHERE provider_ref = ANY($1)", refs)
	refundsByPayment.Expect(tx, refs)
}

// eventKeys are all that the entries' events could have.
func eventKeys(entries []*Entry) (keys []string) {
	for _, entry := range entries {
		if keys = append(keys, entry.Reading.Key); entry.Reading.KeyUnsigned {
			keys = append(keys, entry.spareKey())
		}
	}
	return keys
}
