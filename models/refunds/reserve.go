package refunds

import (
	"cmp"
	"context"
	"slices"

	"github.com/google/uuid"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/sales"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// ErrKeyReused refuses an idempotency key that comes with another request than the first time.
var ErrKeyReused = errs.Conflict("",
	"That idempotency key has already been used for a different refund. Look at the payment's refunds before you ask again.")

// ErrNoAccount refuses a new request that is sound, but for having neither an IBAN nor a MerchantIBAN.
var ErrNoAccount = errs.Invalid("iban",
	"The provider gives no IBAN for the merchant that received this payment. Refund it in their dashboard, or give that IBAN by API.")

// ReserveRefund stores a request, under the lock, so that two at once cannot both take what is left.
// A repeat of an idempotency key gives the first request.
func (s *Store) ReserveRefund(ctx context.Context, request *RefundRequest) (stored *RefundRequest, err error) {
	request.IdempotencyKey = text.Identifier(request.IdempotencyKey)
	err = s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		if dir.OnlyACopy { // which knows nothing of what the shop itself is refunding
			return storage.ErrOnlyACopy
		}
		payment, err := storage.Take[ledger.Record](tx.DB.Where("id = ? AND "+ledger.IsOwned, request.PaymentID), "There is no such payment.")
		if err != nil {
			return err
		}
		whole, err := ledger.LoadWholePayment(tx.DB, dir, payment)
		if err != nil {
			return err
		}
		earlier := tx.DB.Where("payment_id = ? AND idempotency_key = ? AND idempotency_key <> ''", payment.ID, request.IdempotencyKey)
		if stored, err = storage.Take[RefundRequest](earlier, "There is no such request."); err == nil && !stored.sameAs(request) {
			return ErrKeyReused
		} else if !errs.HasCode(err, errs.CodeNotFound) {
			return err
		}
		stored, request.Ref = request, refundID(payment.Identity(dir), request.IdempotencyKey)
		return reserve(tx, dir, request, payment, whole)
	})
	return stored, err
}

func (r *RefundRequest) sameAs(repeat *RefundRequest) bool {
	iban, err := optionalIBAN(repeat.IBAN)
	return err == nil && r.Amount == repeat.Amount && r.Reason == repeat.Reason && r.IBAN == iban
}

// refundID is the same for the same key even if a restore has lost the first request, so that the provider knows the repeat.
func refundID(payment ledger.Identity, key string) string {
	if key == "" {
		return uuid.NewString()
	}
	return storage.DerivedUUID("tillhook refund", payment.Provider, string(payment.Mode), payment.Ref, key)
}

func reserve(tx *storage.Tx, dir *connections.Directory, request *RefundRequest, payment *ledger.Record, whole ledger.WholePayment) error {
	if request.approves != 0 {
		if err := answer(tx, dir, request.approves, approve); err != nil {
			return err
		}
	}
	left, err := refundableInSale(whole, tx.DB, dir)
	if err := cmp.Or(err, refuseWhileApproved(tx, dir, payment)); err != nil {
		return err
	}
	request.Phase, request.RefundRef = sales.Sending, ""
	// A restore may have lost the request, and reconciling found its refund again.
	if i := slices.IndexFunc(whole.Refunds, request.made); i >= 0 {
		if !request.Fits(whole.Refunds[i].Details) {
			return ErrKeyReused
		}
		left, request.Phase, request.RefundRef = Refundable{Left: request.Amount}, sales.Accepted, whole.Refunds[i].ProviderRef
	}
	if err := left.Check(request, payment.Currency); err != nil {
		return err
	}
	if request.Phase == sales.Sending && request.Account() == "" {
		return ErrNoAccount
	}
	request.ID, request.CreatedAt, request.SentAt = tx.NextID(), tx.Now, tx.Now
	from := phrase.Say("from the merchant's account")
	if account := ledger.LastDigits(request.Account(), 4); account != "" {
		from = phrase.Say("from {account}", account)
	}
	tx.Audit("refund.requested", payment.PublicID(), money.Said(request.Amount, payment.Currency), phrase.Verbatim(request.Reason), from)
	tx.Changed(storage.TopicRecords)
	return tx.DB.Create(request).Error
}

// Fits reports that a refund which has the request's id was made by it. Only an id that comes from a key can have been used before.
func (r *RefundRequest) Fits(refund providers.Details) bool {
	return r.IdempotencyKey == "" || refund.Amount == nil || *refund.Amount == r.Amount
}

// changeRefundRequest applies a change to the request as it is under the lock, unless that has been settled.
func (s *Store) changeRefundRequest(
	ctx context.Context, request *RefundRequest, change func(*storage.Tx, *RefundRequest),
) (stored *RefundRequest, err error) {
	err = s.db.Write(ctx, func(tx *storage.Tx) error {
		stored, err = storage.Take[RefundRequest](tx.DB.Where("id = ?", request.ID), "There is no such request.")
		if err != nil || stored.Settled() {
			return err
		}
		change(tx, stored)
		tx.Changed(storage.TopicRecords)
		return tx.DB.Save(stored).Error
	})
	return stored, err
}

// MarkRefundSending notes that a request is about to be sent, and returns it as it stands. One that is settled must not be.
func (s *Store) MarkRefundSending(ctx context.Context, request *RefundRequest) (*RefundRequest, error) {
	return s.changeRefundRequest(ctx, request, func(tx *storage.Tx, stored *RefundRequest) {
		stored.Sends, stored.SentAt, stored.AbsentSince = stored.Sends+1, tx.Now, 0
	})
}

// AnswerRefund stores what became of a request, and leaves it as it then stands. One that the provider has accepted stays so,
// and a refusal counts only if nothing else that was sent may have been acted on.
func AnswerRefund(tx *storage.Tx, request *RefundRequest) error {
	stored, err := storage.Take[RefundRequest](tx.DB.Where("id = ?", request.ID), "There is no such request.")
	switch {
	case err != nil:
		return err
	case stored.Phase == sales.Accepted:
	case request.Phase == sales.Declined && stored.Sends > 1 && !request.KeyReused:
		stored.SetPhase(sales.Unknown, request.Failure.Said())
	default:
		stored.SetPhase(request.Phase, request.Failure.Said())
		stored.RefundRef, stored.KeyReused = request.RefundRef, request.KeyReused
	}
	*request = *stored
	tx.Changed(storage.TopicRecords)
	return tx.DB.Save(stored).Error
}

// Trace is where a request's refund is, or can be looked for.
type Trace struct {
	// Refund is nil until it has been heard of.
	Refund *ledger.Record
	// Connection is of the payment's account, and can be asked. It is nil if there is none.
	Connection *connections.Connection
}

// TraceRefund finds what has become of a request.
func (s *Store) TraceRefund(ctx context.Context, request *RefundRequest) (trace Trace, err error) {
	whole, dir, err := s.wholePayment(ctx, request.PaymentID)
	if i := slices.IndexFunc(whole.Refunds, request.made); i >= 0 {
		trace.Refund = whole.Refunds[i]
	}
	if err != nil {
		return trace, err
	}
	if owner := dir.Current(whole.Payment.ConnectionID); owner.HasCredentials() {
		trace.Connection = owner
	} else if lead := owner.Account.Lead(); lead.HasCredentials() {
		trace.Connection = lead
	}
	return trace, err
}

// UnknownRefunds lists the requests whose outcome is not known, oldest first.
func (s *Store) UnknownRefunds(ctx context.Context) (requests []*RefundRequest, err error) {
	err = sales.OutcomeUnknown(s.db.Read(ctx), calendar.At(s.db.Now())).Order("id").Find(&requests).Error
	return requests, err
}

// RefundNotFound notes a look that found nothing. answered says that the provider did answer.
func (s *Store) RefundNotFound(ctx context.Context, looked *RefundRequest, answered bool) error {
	if !looked.ChangesWith(answered, calendar.At(s.db.Now())) {
		return nil
	}
	_, err := s.changeRefundRequest(ctx, looked, func(tx *storage.Tx, request *RefundRequest) {
		if request.Sends == looked.Sends && request.Note(answered, tx.Now) {
			request.SetPhase(sales.Declined, sales.NeverReceived.Say())
		}
	})
	return err
}
