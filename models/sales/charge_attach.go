package sales

import (
	"slices"

	"gorm.io/gorm"

	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/providers"
	"tillhook/models/storage"
)

// AttachPayments gives each payment the charge that it belongs to, with that one's id and reference.
// A copy that no charge of its own connection claims has that of the other copies.
// afresh is for when an event has been voided, which may be the one that named the charge.
func AttachPayments(tx *storage.Tx, dir *connections.Directory, payments []ledger.Copies, afresh bool) error {
	if len(payments) == 0 {
		return nil
	}
	if afresh {
		if err := detach(tx.DB, slices.Concat(payments...)); err != nil {
			return err
		}
	}
	charges, err := possibleCharges(tx.DB, slices.Concat(payments...))
	for _, group := range payments {
		var shared int64
		for _, own := range []bool{true, false} {
			for _, p := range group {
				if p.ChargeID == 0 && (own || shared == 0) {
					p.ChargeID = claimant(dir, p, charges, own)
				}
				collect.Fill(&shared, p.ChargeID)
			}
		}
		for _, p := range group {
			collect.Fill(&p.ChargeID, shared)
			i := slices.IndexFunc(charges, func(c *Charge) bool { return c.ID == p.ChargeID })
			if p.ChargeRef, p.ChargeOrder = "", ""; i >= 0 {
				p.ChargeRef, p.ChargeOrder = charges[i].Ref, charges[i].Reference()
			}
		}
	}
	return err
}

// detach frees payments to be claimed afresh. A person's word stands, while the payment is still on that static code.
func detach(db *gorm.DB, payments []*ledger.Record) error {
	charges, err := possibleCharges(db, payments)
	byHand := func(c *Charge) bool {
		return c.Kind == providers.ChargeStaticQR && slices.ContainsFunc(payments, func(p *ledger.Record) bool { return p.CodeID == c.CodeID })
	}
	for _, p := range payments {
		if !slices.ContainsFunc(charges, func(c *Charge) bool { return c.ID == p.ChargeID && byHand(c) }) {
			p.ChargeID = 0
		}
	}
	return err
}

// claimant is the id of the charge that a payment was made for, or zero. It looks on the payment's own connection, or on the others.
func claimant(dir *connections.Directory, p *ledger.Record, charges []*Charge, own bool) int64 {
	if p.Sample || p.OnStaticCode() {
		return 0
	}
	for _, claims := range []func(*Charge) bool{
		func(c *Charge) bool { return c.PaymentRef == p.ProviderRef },
		func(c *Charge) bool { return p.CodeID != "" && c.CodeID == p.CodeID },
		// A payment on any other code, or with another id than the provider gave, only quotes the charge.
		func(c *Charge) bool {
			sentUnder := p.Details.RequestID != "" && (p.Details.RequestID == c.RequestID || p.Details.RequestID == c.Ref)
			return p.CodeID == "" && c.PaymentRef == "" && (sentUnder || c.Ref == p.Details.OrderID)
		},
	} {
		for _, c := range charges {
			onItsConnection := ledger.RecordKey{Connection: c.ConnectionID, Kind: p.Kind, Ref: p.ProviderRef}
			sameBooks := ledger.Identify(dir, onItsConnection) == ledger.Identify(dir, p.Key())
			if sameBooks && own == (c.ConnectionID == p.ConnectionID) && c.Kind != providers.ChargeStaticQR && claims(c) {
				return c.ID
			}
		}
	}
	return 0
}
