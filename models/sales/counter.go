package sales

import (
	"context"

	"tillhook/models/calendar"
	"tillhook/models/providers"
	"tillhook/models/storage"
)

// keptInView is how long a sale that was left unfinished stays before its cashier.
const keptInView = calendar.Day

// Unfinished reports that its sale can still be paid, or has been only in part. It is for a sale's last attempt.
func (c *Charge) Unfinished() bool { return isOpen(c) || c.Overall.Short() }

// PaidUnseen reports that money has come for its sale since the cashier moved on.
func (c *Charge) PaidUnseen() bool { return c.SetAside && c.Overall.Paid > c.SeenPaid }

// LeftBehind lists the last attempts of the cashier's sales at the counter that are Unfinished or PaidUnseen, the latter first.
func (s *Store) LeftBehind(ctx context.Context, cashier storage.Owner) ([]*Charge, error) {
	const mostInView = 20
	now := calendar.At(s.db.Now())
	left := s.db.Read(ctx).Where("owner_id = ? AND created_at > ? AND set_aside AND NOT followed", cashier.ID, now.Add(-keptInView)).
		Where("kind NOT IN ?", []providers.ChargeKind{providers.ChargeRTPLater, providers.ChargeInvoice}).
		Where("(sale_paid > seen_paid OR (sale_paid > 0 AND sale_paid < sale_amount) OR (state = ? AND expires_at > ?))", ChargeOpen, now)
	return findCharges(left.Order("sale_paid > seen_paid DESC, id DESC").Limit(mostInView), now)
}

// SalesSince lists the last attempts of the cashier's latest sales, newest first. A link is a sale once money has come.
func (s *Store) SalesSince(ctx context.Context, cashier storage.Owner, since calendar.Instant) ([]*Charge, error) {
	const mostListed = 30
	own := s.db.Read(ctx).Where("owner_id = ? AND created_at >= ? AND NOT followed", cashier.ID, since).
		Where("(link_ref = '' OR sale_paid > 0)")
	return findCharges(own.Order("created_at DESC, id DESC").Limit(mostListed), calendar.At(s.db.Now()))
}

// MoveOn lets a cashier leave their sale, having seen so much of it paid. What comes beyond that is announced to them.
func (s *Store) MoveOn(ctx context.Context, c *Charge, cashier storage.Owner, seenPaid int64) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		attempts, err := attemptsOf(tx.DB, c.SaleID(), tx.Now)
		if err != nil {
			return err
		}
		for _, attempt := range attempts {
			if attempt.Owner.ID != cashier.ID || attempt.LinkRef != "" || (attempt.Followed && attempt.SetAside) {
				continue
			}
			if attempt.SetAside { // its customer has long gone, and money that is now seen must not reach the screen
				if err := tx.DB.Exec("UPDATE screens SET charge_id = 0 WHERE charge_id = ?", attempt.ID).Error; err != nil {
					return err
				}
			}
			attempt.SetAside, attempt.SeenPaid = true, min(seenPaid, attempt.Overall.Paid)
			if err := SaveCharge(tx, attempt); err != nil {
				return err
			}
		}
		return nil
	})
}

// moveOnFromAll is for a cashier who has rung up something new.
func moveOnFromAll(tx *storage.Tx, cashier storage.Owner) error {
	const setAside = "UPDATE charges SET set_aside = TRUE, seen_paid = sale_paid WHERE owner_id = ? AND NOT set_aside AND link_ref = ''"
	return tx.DB.Exec(setAside, cashier.ID).Error
}
