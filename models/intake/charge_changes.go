package intake

import (
	"context"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/forwarding"
	"tillhook/models/ledger"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/sales"
	"tillhook/models/storage"
)

// OpenCharge stores a draft, and puts it on its screen. If a twin got there first, it returns that one instead.
func (s *Store) OpenCharge(ctx context.Context, draft *sales.Charge) (stored *sales.Charge, err error) {
	err = s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) (err error) {
		var messages []sales.ChargeMessage
		if stored, messages, err = sales.OpenCharge(tx, draft); err != nil {
			return err
		}
		tx.Concerns(stored.Branch(dir))
		return forwarding.QueueChargeMessages(tx, dir, s.db.PublicURL(), messages)
	})
	return stored, err
}

// chargeEdit changes a charge, and returns the payments whose charge it may have changed.
type chargeEdit func(*storage.Tx, *sales.Charge) ([]*ledger.Record, error)

// changeCharge applies an edit to the charge as it is under the lock, and returns it with all that follows.
func (s *Store) changeCharge(ctx context.Context, id int64, edit chargeEdit) (charge *sales.Charge, err error) {
	err = s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		if charge, err = sales.ChargeIn(tx, id); err != nil {
			return err
		}
		tx.Concerns(charge.Branch(dir))
		payments, err := edit(tx, charge)
		if err != nil {
			return err
		}
		if err := sales.SaveCharge(tx, charge); err != nil {
			return err
		}
		if err := s.follow(tx, dir, Work{Records: payments, ChargeIDs: []int64{id}}); err != nil {
			return err
		}
		charge, err = sales.ChargeIn(tx, id)
		return err
	})
	return charge, err
}

// MarkSending notes that a charge is about to be sent again.
func (s *Store) MarkSending(ctx context.Context, c *sales.Charge) (*sales.Charge, error) {
	return s.changeCharge(ctx, c.ID, func(tx *storage.Tx, c *sales.Charge) ([]*ledger.Record, error) {
		c.MarkSending(tx.Now)
		return nil, nil
	})
}

// AnswerCharge stores what the provider said, and attaches any payment whose webhook came before it.
func (s *Store) AnswerCharge(
	ctx context.Context, c *sales.Charge, phase sales.Phase, answer providers.ChargeAnswer, failure phrase.Phrase,
) (*sales.Charge, error) {
	return s.changeCharge(ctx, c.ID, func(tx *storage.Tx, c *sales.Charge) ([]*ledger.Record, error) {
		return c.TakeAnswer(tx, phase, answer, failure)
	})
}

// ChargeNotFound notes a look that found nothing. answered says that the provider did answer.
func (s *Store) ChargeNotFound(ctx context.Context, looked *sales.Charge, answered bool) error {
	if !looked.ChangesWith(answered, calendar.At(s.db.Now())) {
		return nil
	}
	_, err := s.changeCharge(ctx, looked.ID, func(tx *storage.Tx, c *sales.Charge) ([]*ledger.Record, error) {
		c.NoteNotFound(looked, answered, tx.Now)
		return nil, nil
	})
	return err
}

// CancelCharge ends a charge on which nothing has been received.
func (s *Store) CancelCharge(ctx context.Context, c *sales.Charge) (*sales.Charge, error) {
	return s.changeCharge(ctx, c.ID, func(tx *storage.Tx, c *sales.Charge) ([]*ledger.Record, error) { return nil, c.Cancel(tx) })
}

// Attach is a person's word that a payment on the static code is this customer's, or with attached false, that it is not.
func (s *Store) Attach(ctx context.Context, c *sales.Charge, paymentID string, attached bool) (*sales.Charge, error) {
	return s.changeCharge(ctx, c.ID, func(tx *storage.Tx, c *sales.Charge) ([]*ledger.Record, error) {
		return sales.AttachByHand(tx, c, paymentID, attached)
	})
}

// RetireStaticCode stores that a code has been withdrawn, and ends the sales that are waiting on it.
func (s *Store) RetireStaticCode(ctx context.Context, code *sales.StaticCode) error {
	return s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		ended, err := sales.RetireStaticCode(tx, code)
		if err != nil {
			return err
		}
		return s.follow(tx, dir, Work{ChargeIDs: ended})
	})
}

// ExpireCharges stores the expiry that readers already see, so that it is forwarded.
func (s *Store) ExpireCharges(ctx context.Context) error {
	if ids, err := sales.OverdueCharges(s.db.Read(ctx), calendar.At(s.db.Now())); err != nil || len(ids) == 0 {
		return err
	}
	return s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		ids, err := sales.OverdueCharges(tx.DB, tx.Now)
		if err != nil {
			return err
		}
		return s.follow(tx, dir, Work{ChargeIDs: ids})
	})
}
