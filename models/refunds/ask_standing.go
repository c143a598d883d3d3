package refunds

import (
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
		if _, err := a.catchUp(s.db.Read(ctx), dir); err != nil {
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
		if err == nil {
			_, err = a.catchUp(tx.DB, dir)
		}
		if err == nil && *a != before {
			err = a.save(tx)
		}
	}
	return asks, err
}

// asksOfItsSale is caughtUp for a payment and the others of its sale, since what a sale owes can go back from any of them.
func asksOfItsSale(tx *storage.Tx, dir *connections.Directory, payment *ledger.Record) (Asks, error) {
	ids := []int64{payment.ID}
	if payment.ChargeID != 0 {
		charge, err := sales.ChargeIn(tx, payment.ChargeID)
		if err != nil {
			return nil, err
		}
		if err := paymentsOfSale(tx.DB, charge.SaleID()).Pluck("id", &ids).Error; err != nil {
			return nil, err
		}
	}
	return caughtUp(tx, dir, tx.DB.Where("payment_id IN ?", ids))
}

// catchUp brings in what has happened to the payment since, and reports that other money has overtaken it.
func (a *RefundAsk) catchUp(db *gorm.DB, dir *connections.Directory) (overtaken bool, err error) {
	if !a.Active() {
		return false, nil
	}
	now, err := standingOf(db, dir, a.PaymentID)
	if err != nil {
		return false, err
	}
	request := RefundRequest{Ref: refundID(now.Payment.Identity(dir), a.Ref)}
	if err := db.Where("payment_id = ? AND idempotency_key = ?", a.PaymentID, a.Ref).Find(&request).Error; err != nil {
		return false, err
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
	case a.State == AskApproved && a.mayHaveBeenReported(now):
		a.State = AskRefunded
	default:
		if overtaken, err = a.isOvertaken(db, dir, now); overtaken && a.State == AskOpen {
			a.State = AskLapsed
		}
	}
	return overtaken, err
}

// mayHaveBeenReported is true of any refund since that can be all of it. One that leaves part of the payment cannot be of the whole.
func (a *RefundAsk) mayHaveBeenReported(now standing) bool {
	payment := now.Payment
	return payment.State == state.Refunded || (now.outflows > a.Outflows && payment.Amount != nil && a.Amount < *payment.Amount)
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
	asks, err := asksOfItsSale(tx, dir, payment)
	if err == nil && slices.ContainsFunc(asks, (*RefundAsk).IsWithItsApprover) {
		return ErrBeingRefunded
	}
	return err
}
