package models

import (
	"context"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/money"
	"tillhook/models/providers"
	"tillhook/models/state"
	"tillhook/models/text"
)

// RefundRequest is an admin's order to refund. Its Ref is the provider's idempotency key.
type RefundRequest struct {
	ID             int64
	Ref            string
	PaymentID      int64
	Amount         int64
	Reason, IBAN   string
	OwnerName      string
	IdempotencyKey string
	Phase          Phase
	Failure        string
	RefundRef      string
	CreatedAt      Instant
}

// Refunds reports whether the provider's API can refund.
func (c *Connection) Refunds() bool {
	_, refunds := c.Provider.Client(providers.Access{}).(providers.Refunder)
	return refunds
}

// Refundable is how a payment stands for a further refund.
type Refundable struct {
	// Left is what may still be refunded. Where it is zero, Why says why.
	Left int64
	Why  string
	// Unsettled is a request whose outcome is not known. It must be settled before there is another.
	Unsettled *RefundRequest
}

// Refundable works out what is left of a payment, counting refunds that are only pending or asked for.
func (s *Store) Refundable(ctx context.Context, payment *Record) (Refundable, error) {
	return refundable(s.read(ctx), payment)
}

func refundable(db *gorm.DB, payment *Record) (r Refundable, err error) {
	var requests []*RefundRequest
	if err := db.Where("payment_id = ? AND phase <> ?", payment.ID, Declined).Find(&requests).Error; err != nil {
		return r, err
	}
	found, err := findRefunds(db, []*Record{payment})
	refunds := found[payment.key()]
	var taken int64
	for _, refund := range refunds {
		switch {
		case refund.State.FellThrough():
		case refund.Amount == nil:
			r.Why = "An earlier refund's amount is not known. Reconcile first."
		default:
			taken = money.Add(taken, *refund.Amount)
		}
	}
	for _, request := range requests {
		if slices.ContainsFunc(refunds, func(f *Record) bool { return f.ProviderRef == request.RefundRef || f.Details.RequestID == request.Ref }) {
			continue
		}
		if taken = money.Add(taken, request.Amount); request.Phase != Accepted {
			r.Unsettled, r.Why = request, "The provider has not yet answered for an earlier refund of this payment."
		}
	}
	switch {
	case r.Why != "":
	case payment.State == state.Refunded || (payment.Amount != nil && taken >= *payment.Amount):
		r.Why = "All of it has been refunded, or is being."
	case payment.RefundedAmountUnknown():
		r.Why = "An earlier refund's amount is not known. Reconcile first."
	case payment.State == state.Paid:
		r.Why = "Only a settled payment can be refunded, and this one is still on its way to your bank. Come back once it shows as Settled; an overpaid charge stays under Needs attention until then."
	case payment.Sample || payment.Amount == nil || (payment.State != state.Settled && payment.State != state.PartiallyRefunded):
		r.Why = "Only a settled payment can be refunded."
	default:
		r.Left = *payment.Amount - taken
	}
	return r, err
}

// Check cleans a request, and tests it against what is left.
func (r Refundable) Check(request *RefundRequest, currency string) (err error) {
	switch {
	case r.Left == 0:
		return Conflict("", r.Why)
	case request.Amount < 1 || request.Amount > r.Left:
		return Invalid("amount", "The amount must be more than zero, and at most the "+money.Format(r.Left, currency)+" that is left.")
	case !slices.Contains(providers.RefundReasons, request.Reason):
		return Invalid("reason", "The reason must be TechnicalProblem or DuplicatePayment.")
	}
	request.IBAN, err = money.ParseIBAN(request.IBAN)
	return Faulty("iban", err)
}

// ReserveRefund stores a request, under the lock, so that two at once cannot both take what is left.
// A repeat of an idempotency key gives the first request.
func (s *Store) ReserveRefund(ctx context.Context, request *RefundRequest) (stored *RefundRequest, err error) {
	request.IdempotencyKey = text.Identifier(request.IdempotencyKey)
	err = s.Write(ctx, func(tx *Tx) error {
		stored, err = take[RefundRequest](tx.db.Where("payment_id = ? AND idempotency_key = ? AND idempotency_key <> ''", request.PaymentID, request.IdempotencyKey), "request")
		if err == nil && (stored.Amount != request.Amount || stored.Reason != request.Reason) {
			return Conflict("", "That idempotency key has already been used for a different refund.")
		}
		if !HasCode(err, CodeNotFound) {
			return err
		}
		payment, err := take[Record](tx.db.Where("id = ?", request.PaymentID), "payment")
		if err != nil {
			return err
		}
		left, err := refundable(tx.db, payment)
		if err != nil {
			return err
		}
		if err := left.Check(request, payment.Currency); err != nil {
			return err
		}
		request.ID, request.Ref, request.Phase, request.CreatedAt = tx.nextID(), newRef("rf_"), Sending, tx.Now
		stored = request
		tx.Audit("refund.requested", payment.PublicID(), money.Format(request.Amount, payment.Currency), request.Reason, "to "+lastDigits(request.IBAN, 4))
		tx.changed(TopicRecords)
		return tx.db.Create(request).Error
	})
	return stored, err
}

// AnswerRefund stores what became of a request. One that the provider has accepted stays so.
func (tx *Tx) AnswerRefund(request *RefundRequest) error {
	tx.changed(TopicRecords)
	return tx.db.Model(request).Where("phase <> ?", Accepted).Select("phase", "failure", "refund_ref").Updates(request).Error
}
