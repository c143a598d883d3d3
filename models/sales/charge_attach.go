package sales

import (
	"cmp"
	"maps"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/providers"
	"tillhook/models/storage"
)

// AttachPayments gives each payment the charge that it belongs to, with that one's id and reference.
// afresh is for when an event has been voided, which may be the one that named the charge.
func AttachPayments(tx *storage.Tx, dir *connections.Directory, folding *ledger.Folding, afresh bool) error {
	payments, hearings := folding.Payments(), folding.Hearings()
	if len(payments) == 0 {
		return nil
	}
	if afresh {
		if err := detach(tx.DB, payments); err != nil {
			return err
		}
	}
	charges, err := possibleCharges(tx.DB, slices.Concat(payments, slices.Concat(slices.Collect(maps.Values(hearings))...)))
	for _, p := range payments {
		own := ownClaimant(dir, hearings[p.ID], charges)
		if p.ChargeID = cmp.Or(own, p.ChargeID); p.ChargeID == 0 {
			p.ChargeID = claimant(dir, p, charges)
		}
		i := slices.IndexFunc(charges, func(c *Charge) bool { return c.ID == p.ChargeID })
		if p.ChargeRef, p.ChargeOrder, p.ChargeMetadata, p.ChargedOn, p.ChargedIn = "", "", "", 0, 0; i >= 0 {
			p.ChargedIn, p.ChargeMetadata = charges[i].Branch(dir), charges[i].Metadata
			p.ChargeRef, p.ChargeOrder, p.ChargedOn = charges[i].Ref, charges[i].Reference(), charges[i].ConnectionID
			p.ClaimedByOthers = len(hearings[p.ID]) > 0 && own == 0 && charges[i].Kind != providers.ChargeStaticQR
		}
	}
	return err
}

// ownClaimant is the id of the charge whose own account has heard that it was paid, or zero.
func ownClaimant(dir *connections.Directory, hearings []*ledger.Record, charges []*Charge) int64 {
	for _, heard := range hearings {
		own := slices.DeleteFunc(slices.Clone(charges), func(c *Charge) bool { return !dir.SpeaksFor(heard.ConnectionID, c.ConnectionID) })
		if id := claimant(dir, heard, own); id != 0 && heard.WasReceived() {
			return id
		}
	}
	return 0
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

// claimant is the id of the charge that a payment was made for, or zero.
func claimant(dir *connections.Directory, p *ledger.Record, charges []*Charge) int64 {
	if p.Sample || p.OnStaticCode() {
		return 0
	}
	for _, claims := range []func(*Charge) bool{
		func(c *Charge) bool { return c.PaymentRef == p.ProviderRef },
		func(c *Charge) bool { return p.CodeID != "" && c.CodeID == p.CodeID },
		// A payment on any other code, or with another id than the provider gave, only quotes the charge.
		func(c *Charge) bool {
			sentUnder := p.Details.RequestID != "" && (p.Details.RequestID == c.RequestID || p.Details.RequestID == c.Ref)
			merchant := dir.AnyConnection(c.ConnectionID).MerchantID
			paidToAnother := merchant != "" && p.Details.Merchant != "" && merchant != p.Details.Merchant
			return p.CodeID == "" && c.PaymentRef == "" && !paidToAnother && (sentUnder || c.Ref == p.Details.OrderID)
		},
	} {
		for _, c := range charges {
			if c.Kind != providers.ChargeStaticQR && claims(c) && dir.AnyConnection(c.ConnectionID).Like(dir.AnyConnection(p.ConnectionID)) {
				return c.ID
			}
		}
	}
	return 0
}
