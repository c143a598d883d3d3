package models

import (
	"cmp"
	"context"

	"gorm.io/gorm"

	"tillhook/models/money"
	"tillhook/models/providers"
	"tillhook/models/state"
)

// changeCharge applies a change to the charge as it is under the lock, and computes it again.
func (s *Store) changeCharge(ctx context.Context, id int64, change func(*Tx, *Charge) error) (*Charge, error) {
	return s.changeSale(ctx, id, func(tx *Tx, c *Charge) ([]*Record, error) { return nil, change(tx, c) })
}

// changeSale is changeCharge for a change that also returns the payments whose charge it may have changed.
func (s *Store) changeSale(ctx context.Context, id int64, change func(*Tx, *Charge) ([]*Record, error)) (charge *Charge, err error) {
	err = s.Write(ctx, func(tx *Tx) error {
		if charge, err = requireCharge(tx.db.Where("id = ?", id), "charge", tx.Now); err != nil {
			return err
		}
		payments, err := change(tx, charge)
		if err != nil {
			return err
		}
		if err := cmp.Or(tx.saveCharge(charge), tx.recompute(payments), tx.foldSales(id)); err != nil {
			return err
		}
		charge, err = requireCharge(tx.db.Where("id = ?", id), "charge", tx.Now)
		return err
	})
	return charge, err
}

// saveCharge wakes its screen too.
func (tx *Tx) saveCharge(c *Charge) error {
	tx.changed(TopicCharges)
	if c.ScreenID != 0 {
		tx.changed(ScreenTopic(c.ScreenID))
	}
	return tx.db.Save(c).Error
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
		return cmp.Or(err, tx.foldSales(mapped(charges, (*Charge).cursor)...))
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
	return s.changeSale(ctx, c.ID, func(tx *Tx, c *Charge) (early []*Record, err error) {
		if c.Phase == Accepted && answer.PaymentRef == "" && answer.CodeID == "" {
			return nil, nil // a repeat that failed takes nothing from the first
		}
		c.Phase, c.Failure, c.Inferred = phase, maskSentence(failure), false
		c.PaymentRef, c.CodeID, c.Code, c.Link = answer.PaymentRef, answer.CodeID, answer.Code, answer.Link
		err = tx.db.Where("(provider_ref = ? OR (code_id = ? AND code_id <> ''))", c.PaymentRef, c.CodeID).
			Where(unindexed(tx.db, "kind")+" = ?", state.Payment).Find(&early).Error
		return early, err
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
