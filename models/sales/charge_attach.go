package sales

import (
	"cmp"
	"slices"
	"time"

	"gorm.io/gorm"

	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/providers"
	"tillhook/models/state"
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

const (
	// ArrivalsLookBack allows for a customer who scans the poster before the sale has been rung up.
	ArrivalsLookBack = 15 * time.Minute
	// arrivalsLookOn allows for one who pays after it has run out.
	arrivalsLookOn = time.Hour
)

// claimable picks the payments on a charge's static code that pay nothing yet,
// were made around the time of the sale, and are still held whole.
func claimable(db *gorm.DB, c *Charge) *gorm.DB {
	const goingBack = `EXISTS (SELECT 1 FROM records AS other WHERE other.provider_ref = records.provider_ref AND other.has_outflows)
		OR EXISTS (SELECT 1 FROM records AS refund
			WHERE refund.payment_ref = records.provider_ref AND refund.payment_ref <> '' AND refund.state = 'pending')
		OR EXISTS (SELECT 1 FROM refund_requests JOIN records AS other ON other.id = refund_requests.payment_id
			WHERE other.provider_ref = records.provider_ref AND phase IN ('sending', 'unknown'))`
	return db.Model(&ledger.Record{}).
		Where("code_id = ? AND code_id <> '' AND connection_id = ? AND kind = ?", c.CodeID, c.ConnectionID, state.Payment).
		Where("charge_id = 0 AND NOT sample AND state IN ?", []state.State{state.Paid, state.Settled}).
		Where("occurred_at BETWEEN ? AND ?", c.CreatedAt.Add(-ArrivalsLookBack), c.ExpiresAt.Add(arrivalsLookOn)).
		Where("NOT (" + goingBack + ")")
}

var errNotClaimable = errs.Conflict("payment_id",
	"That payment is not free: it pays another sale, has been refunded, or was not received on this code around the time of this sale.")

// AttachByHand is a person's word that a payment on the static code is this customer's, or with attached false, that it is not.
// It returns the payments that it has changed.
func AttachByHand(tx *storage.Tx, c *Charge, paymentID string, attached bool) (payments []*ledger.Record, err error) {
	id := storage.ParsePrefixedID(ledger.RecordPrefixes[state.Payment], paymentID)
	if c.Kind != providers.ChargeStaticQR {
		return nil, errs.Conflict("", "Only a charge on a static code has its payments chosen by hand.")
	}
	its := tx.DB.Where("charge_id = ? AND charge_id <> 0 AND provider_ref IN (SELECT provider_ref FROM records WHERE id = ?)", c.ID, id)
	if err := its.Find(&payments).Error; err != nil || attached == (len(payments) > 0) {
		return nil, err
	}
	action, chargeID := "charge.payment_detached", int64(0)
	if attached {
		action, chargeID = "charge.payment_attached", c.ID
		if err := claimable(tx.DB, c).Where("id = ?", id).Find(&payments).Error; err != nil || len(payments) == 0 {
			return nil, cmp.Or(err, errNotClaimable)
		}
	}
	for _, payment := range payments {
		payment.ChargeID = chargeID
	}
	c.Edition = ledger.NewEdition(c.Version, tx.Now)
	tx.Audit(action, c.Ref, ledger.RecordID(state.Payment, id))
	return payments, nil
}
