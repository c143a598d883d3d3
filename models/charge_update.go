package models

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"gorm.io/gorm"

	"tillhook/models/money"
	"tillhook/models/providers"
	"tillhook/models/state"
)

// changeCharge applies a change to the charge as it is under the lock, and computes it again.
func (s *Store) changeCharge(ctx context.Context, id int64, change func(*Tx, *Charge) error) (charge *Charge, err error) {
	err = s.Write(ctx, func(tx *Tx) error {
		if charge, err = requireCharge(tx.db.Where("id = ?", id), "charge", tx.Now); err != nil {
			return err
		}
		if err := change(tx, charge); err != nil {
			return err
		}
		return tx.foldCharge(charge, true)
	})
	return charge, err
}

// foldCharge saves the charge, and wakes its screens, if its payments have changed it or it was changed anyway.
func (tx *Tx) foldCharge(c *Charge, changed bool) error {
	var payments []*Record
	if err := tx.db.Where("charge_id = ? AND charge_id <> 0", c.ID).Order("id").Find(&payments).Error; err != nil {
		return err
	}
	before := *c
	if c.fold(payments, tx.Now); *c == before && !changed {
		return nil
	}
	tx.changed(TopicCharges)
	if c.ScreenID != 0 {
		tx.changed(ScreenTopic(c.ScreenID))
	}
	if err := tx.announceCharge(c); err != nil {
		return err
	}
	if err := tx.db.Save(c).Error; err != nil {
		return err
	}
	return tx.creditWhole(c)
}

// creditWhole tells an underpaid charge what has been paid of its difference.
func (tx *Tx) creditWhole(rest *Charge) error {
	if rest.RestOf == 0 {
		return nil
	}
	whole, err := take[Charge](tx.db.Where("id = ?", rest.RestOf), "charge")
	if err != nil {
		return err
	}
	var rests []*Charge
	if err := tx.db.Where("rest_of = ? AND rest_of <> 0", whole.ID).Find(&rests).Error; err != nil {
		return err
	}
	before := whole.RestPaid
	whole.RestPaid, whole.RestRefunded = 0, 0
	for _, c := range rests {
		whole.RestPaid = money.Add(whole.RestPaid, money.Add(c.PaidAmount, c.RestPaid))
		whole.RestRefunded = money.Add(whole.RestRefunded, money.Add(c.RefundedAmount, c.RestRefunded))
	}
	whole.Dismissed = whole.Dismissed && whole.RestPaid == before
	return tx.foldCharge(whole, true)
}

// ExpireCharges stores the expiry that readers already see, so that it is forwarded.
func (s *Store) ExpireCharges(ctx context.Context) error {
	overdue := func(db *gorm.DB, now Instant) ([]*Charge, error) {
		return findCharges(db.Where("state = ? AND expires_at <= ?", ChargeOpen, now).Limit(100), now)
	}
	if charges, err := overdue(s.read(ctx), At(s.now())); err != nil || len(charges) == 0 {
		return err
	}
	return s.Write(ctx, func(tx *Tx) error {
		charges, err := overdue(tx.db, tx.Now)
		for _, charge := range charges {
			err = cmp.Or(err, tx.foldCharge(charge, true))
		}
		return err
	})
}

// MarkSending notes that a charge is about to be sent again.
func (s *Store) MarkSending(ctx context.Context, c *Charge) (*Charge, error) {
	return s.changeCharge(ctx, c.ID, func(tx *Tx, c *Charge) error {
		if c.Phase == Unknown {
			c.Phase, c.SentAt, c.AbsentSince = Sending, tx.Now, 0
		}
		return nil
	})
}

// AnswerCharge stores what the provider said, and attaches any payment whose webhook came before it.
func (s *Store) AnswerCharge(ctx context.Context, c *Charge, phase Phase, answer providers.ChargeAnswer, failure string) (*Charge, error) {
	return s.changeCharge(ctx, c.ID, func(tx *Tx, c *Charge) error {
		if c.Phase == Accepted && answer.PaymentRef == "" && answer.CodeID == "" {
			return nil // a repeat that failed takes nothing from the first
		}
		c.Phase, c.Failure = phase, maskSentence(failure)
		c.PaymentRef, c.CodeID, c.Code, c.Link = answer.PaymentRef, answer.CodeID, answer.Code, answer.Link
		if c.Kind == providers.ChargeStaticQR {
			return nil
		}
		return tx.db.Exec(`UPDATE records SET charge_id = ? WHERE connection_id = ? AND kind = ? AND charge_id = 0 AND NOT sample
			AND (provider_ref = ? OR (code_id = ? AND code_id <> ''))`, c.ID, c.ConnectionID, state.Payment, c.PaymentRef, c.CodeID).Error
	})
}

// CancelCharge ends a charge on which nothing has been received. Money that still comes will count, marked late.
func (s *Store) CancelCharge(ctx context.Context, c *Charge) (*Charge, error) {
	return s.changeCharge(ctx, c.ID, func(tx *Tx, c *Charge) error {
		if c.PaidAmount > 0 {
			return Conflict("", "Money has already been received for this charge, so it cannot be cancelled.")
		}
		if c.State == ChargeOpen {
			c.CancelledAt = tx.Now
			tx.Audit("charge.cancelled", c.Ref, money.Format(c.Amount, c.Currency))
		}
		return nil
	})
}

// SetAside lets a cashier move on from their sale, which stays as it is.
func (s *Store) SetAside(ctx context.Context, c *Charge, by Owner) error {
	_, err := s.changeCharge(ctx, c.ID, func(_ *Tx, c *Charge) error {
		c.SetAside = c.SetAside || c.Owner.ID == by.ID
		return nil
	})
	return err
}

// Attach is a person's word that a payment on the static code is this customer's, or with attached false, that it is not.
func (s *Store) Attach(ctx context.Context, c *Charge, paymentID string, attached bool) (*Charge, error) {
	id := parseID(recordPrefixes[state.Payment], paymentID)
	return s.changeCharge(ctx, c.ID, func(tx *Tx, c *Charge) error {
		if c.Kind != providers.ChargeStaticQR {
			return Conflict("", "Only a charge on a static code has its payments chosen by hand.")
		}
		tx.changed(TopicRecords)
		if !attached {
			undo := tx.db.Exec("UPDATE records SET charge_id = 0 WHERE id = ? AND charge_id = ?", id, c.ID)
			if undo.RowsAffected > 0 {
				tx.Audit("charge.payment_detached", c.Ref, RecordID(state.Payment, id))
			}
			return undo.Error
		}
		var already int64
		if err := tx.db.Model(&Record{}).Where("id = ? AND charge_id = ?", id, c.ID).Count(&already).Error; err != nil || already > 0 {
			return err
		}
		claim := claimable(tx.db, c).Where("id = ?", id).Update("charge_id", c.ID)
		if claim.Error == nil && claim.RowsAffected == 0 {
			return Conflict("payment_id", "That payment is not free: it pays another sale, or was not received on this code.")
		}
		tx.Audit("charge.payment_attached", c.Ref, RecordID(state.Payment, id))
		return claim.Error
	})
}

// findTheirCharges attaches each payment that a charge of its own connection can claim.
func (tx *Tx) findTheirCharges(records []*Record) error {
	loose := slices.DeleteFunc(slices.Clone(records), func(r *Record) bool {
		return r.Kind != state.Payment || r.ChargeID != 0 || r.Sample || strings.EqualFold(r.Details.Method, "STATIC_QR")
	})
	if len(loose) == 0 {
		return nil
	}
	var refs, codes, ids []string
	for _, p := range loose {
		refs = append(refs, p.ProviderRef)
		if p.CodeID != "" {
			codes = append(codes, p.CodeID)
		}
		for _, id := range []string{p.Details.RequestID, p.Details.OrderID} {
			if strings.HasPrefix(id, "ch_") {
				ids = append(ids, id)
			}
		}
	}
	var charges []*Charge
	err := tx.db.Where("(? OR ? OR ?) AND kind <> ?", among(tx.db, "payment_ref", refs), among(tx.db, "code_id", codes), among(tx.db, "ref", ids), providers.ChargeStaticQR).Find(&charges).Error
	for _, p := range loose {
		for _, claims := range []func(*Charge) bool{
			func(c *Charge) bool { return c.PaymentRef == p.ProviderRef },
			func(c *Charge) bool { return p.CodeID != "" && c.CodeID == p.CodeID },
			// A payment on any other code, or with another id than the provider gave, only quotes the charge.
			func(c *Charge) bool {
				return p.CodeID == "" && c.PaymentRef == "" && (c.Ref == p.Details.RequestID || c.Ref == p.Details.OrderID)
			},
		} {
			if i := slices.IndexFunc(charges, func(c *Charge) bool { return c.ConnectionID == p.ConnectionID && claims(c) }); i >= 0 {
				p.ChargeID = cmp.Or(p.ChargeID, charges[i].ID)
			}
		}
	}
	return err
}

// foldChargesOf computes again the charges that the records are attached to.
func (tx *Tx) foldChargesOf(records []*Record) error {
	ids := slices.DeleteFunc(mapped(records, func(r *Record) int64 { return r.ChargeID }), func(id int64) bool { return id == 0 })
	if len(ids) == 0 {
		return nil
	}
	var charges []*Charge
	err := tx.db.Where("id IN ?", ids).Find(&charges).Error
	for _, charge := range charges {
		err = cmp.Or(err, tx.foldCharge(charge, false))
	}
	return err
}
