package sales

import (
	"cmp"
	"slices"
	"strings"

	"gorm.io/gorm"

	"tillhook/models/ledger"
	"tillhook/models/state"
	"tillhook/models/storage"
)

var chargesTable = storage.NewTable[Charge]("charges", storage.OnConflictUpdate([]string{"id"}, "excluded.%s"))

// The reads of the one path.
var (
	chargesByID      = storage.NewLookup[int64](chargesTable, "id", "")
	chargesByFirst   = storage.NewLookup[int64](chargesTable, "first_id", "first_id <> 0")
	chargesByRef     = storage.NewLookup[string](chargesTable, "ref", "")
	chargesByCode    = storage.NewLookup[string](chargesTable, "code_id", "")
	chargesByRequest = storage.NewLookup[string](chargesTable, "request_id", "")
	// ChargesByPayment finds those for which the provider has named a payment.
	ChargesByPayment = storage.NewLookup[string](chargesTable, "payment_ref", "")
)

// clues are what may lead from payments to their charges.
type clues struct {
	attached                      []int64
	refs, codes, quoted, requests []string
}

func cluesOf(payments []*ledger.Record) (c clues) {
	for _, p := range payments {
		if p.ChargeID != 0 {
			c.attached = append(c.attached, p.ChargeID)
			continue
		}
		if c.refs = append(c.refs, p.ProviderRef); p.CodeID != "" && !p.OnStaticCode() {
			c.codes = append(c.codes, p.CodeID)
		}
		if p.Details.RequestID != "" && p.CodeID == "" {
			c.requests = append(c.requests, p.Details.RequestID)
		}
		for _, id := range []string{p.Details.RequestID, p.Details.OrderID} {
			if strings.HasPrefix(id, "ch_") {
				c.quoted = append(c.quoted, id)
			}
		}
	}
	return c
}

// Expect reads ahead for attaching the payments that the believed entries tell of.
func Expect(tx *storage.Tx, believed []*ledger.Entry) {
	var payments []*ledger.Record
	for _, entry := range believed {
		if fact := entry.Reading.Fact; fact.Kind == state.Payment {
			payments = append(payments, &ledger.Record{ProviderRef: fact.Ref, CodeID: fact.QRCodeID, Details: fact.Details})
		}
	}
	c := cluesOf(payments)
	chargesByID.ExpectSelected(tx, "SELECT charge_id FROM records WHERE provider_ref = ANY($1)", c.refs)
	ChargesByPayment.Expect(tx, c.refs)
	chargesByCode.Expect(tx, c.codes)
	chargesByRef.Expect(tx, c.quoted)
	chargesByRequest.Expect(tx, c.requests)
}

// possibleCharges reads those that the payments have, or may be claimed by, oldest first.
func possibleCharges(db *gorm.DB, payments []*ledger.Record) (charges []*Charge, err error) {
	add := func(found []*Charge, failure error) { charges, err = append(charges, found...), cmp.Or(err, failure) }
	c := cluesOf(payments)
	add(chargesByID.Find(db, c.attached))
	add(ChargesByPayment.Find(db, c.refs))
	add(chargesByCode.Find(db, c.codes))
	add(chargesByRef.Find(db, c.quoted))
	add(chargesByRequest.Find(db, c.requests))
	slices.SortFunc(charges, func(a, b *Charge) int { return cmp.Compare(a.ID, b.ID) })
	return slices.CompactFunc(charges, func(a, b *Charge) bool { return a.ID == b.ID }), err
}
