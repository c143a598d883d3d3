package refunds

import (
	"cmp"
	"context"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// ReviewAsks stores how the active ones have ended. While none has, it only reads.
func (s *Store) ReviewAsks(ctx context.Context, dir *connections.Directory) error {
	var asks Asks
	if err := s.db.Read(ctx).Where(IsActiveAsk).Find(&asks).Error; err != nil {
		return err
	}
	for _, a := range asks {
		before := *a
		if err := a.catchUp(s.db.Read(ctx), dir); err != nil {
			return err
		}
		if *a != before {
			return s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
				_, err := caughtUp(tx, dir, tx.DB.Where(IsActiveAsk))
				return err
			})
		}
	}
	return nil
}

// caughtUp reads some under the lock, and stores what has become of them.
func caughtUp(tx *storage.Tx, dir *connections.Directory, query *gorm.DB) (asks Asks, err error) {
	err = query.Order("id").Find(&asks).Error
	for _, a := range asks {
		before := *a
		if err = cmp.Or(err, a.catchUp(tx.DB, dir)); err == nil && *a != before {
			err = a.save(tx)
		}
	}
	return asks, err
}

// catchUp brings in what has happened to the payment since.
func (a *RefundAsk) catchUp(db *gorm.DB, dir *connections.Directory) error {
	if !a.Active() {
		return nil
	}
	now, err := standingOf(db, dir, a.PaymentID)
	if err != nil {
		return err
	}
	request := RefundRequest{Ref: refundID(now.Payment.Identity(dir), a.Ref)}
	if err := db.Where("payment_id = ? AND idempotency_key = ?", a.PaymentID, a.Ref).Find(&request).Error; err != nil {
		return err
	}
	// A restore may have lost the approval, and reconciling found its refund again.
	made := slices.IndexFunc(now.Refunds, request.made)
	switch {
	case made >= 0 && now.Refunds[made].State == state.Completed:
		a.State = AskRefunded
	case request.Phase == sales.Declined || (made >= 0 && now.Refunds[made].State.FellThrough()):
		a.State = AskFailed
	case made >= 0 || request.ID != 0:
		a.State = AskApproved
	case a.State == AskApproved && now.Payment.State == state.Reversed:
		a.State = AskLapsed
	case a.State == AskApproved && now.own.Progress > a.OwnProgress:
		a.State = AskRefunded
	case a.State == AskOpen:
		overtaken, err := a.isOvertaken(db, dir, now)
		if overtaken {
			a.State = AskLapsed
		}
		return err
	}
	return nil
}

// isOvertaken counts too a refund that was refused and a handover that was undone, so that what has lapsed never comes back.
func (a *RefundAsk) isOvertaken(db *gorm.DB, dir *connections.Directory, now standing) (overtaken bool, err error) {
	payment := now.Payment
	if now.inSale.Progress != a.SaleProgress || now.inSale.InHand(payment) < a.Amount || !payment.Owned() {
		return true, nil
	}
	beginnings := dir.AnyConnection(payment.ConnectionID).Provider.Info().EventsThatBeginARefund()
	err = db.Raw(`SELECT EXISTS (SELECT 1 FROM refund_requests WHERE payment_id = ? AND id + 0 > ?)
		OR EXISTS (SELECT 1 FROM handovers WHERE payment_ref = ? AND id + 0 > ?)
		OR EXISTS (SELECT 1 FROM events WHERE record_id = ? AND id + 0 > ? AND LOWER(type) IN ?)`,
		payment.ID, a.ID, payment.ProviderRef, a.ID, payment.ID, a.ID, beginnings).Scan(&overtaken).Error
	return overtaken, err
}

// refuseWhileApproved keeps money from going back another way while a colleague is refunding in the provider's dashboard.
func refuseWhileApproved(tx *storage.Tx, dir *connections.Directory, payment *ledger.Record) error {
	asks, err := caughtUp(tx, dir, tx.DB.Where("payment_id = ? AND state = ? AND in_dashboard", payment.ID, AskApproved))
	if err == nil && asks.ActiveFor(payment) != nil {
		return ErrBeingRefunded
	}
	return err
}
