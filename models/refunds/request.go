package refunds

import (
	"cmp"
	"context"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// RefundRequest is an admin's order to refund. Its Ref is the provider's idempotency key.
type RefundRequest struct {
	ID           int64
	Ref          string
	PaymentID    int64
	Amount       int64
	Reason, IBAN string
	// MerchantIBAN is the provider's word on which account received the payment. It is sent if no IBAN was given.
	MerchantIBAN   string
	OwnerName      string
	IdempotencyKey string
	Phase          sales.Phase
	Failure        phrase.Stored `gorm:"embedded;embeddedPrefix:failure_"`
	// KeyReused says that it was declined because its key had made another refund.
	KeyReused bool
	RefundRef string
	CreatedAt calendar.Instant

	// Sends counts how often it has been sent, and SentAt is the last time. Only a refusal of the first says that nothing happened.
	Sends  int
	SentAt calendar.Instant
	sales.Absence

	// SeenProgress, unless it is nil, is the Progress of the page that it was asked on.
	SeenProgress *int64 `gorm:"-"`
	// State is its refund's, once that has been read.
	State state.State `gorm:"-"`

	// approves is the id of the RefundAsk that reserving it answers, or zero.
	approves int64
}

// Account is the one that the money leaves.
func (r *RefundRequest) Account() string { return cmp.Or(r.IBAN, r.MerchantIBAN) }

// SetPhase notes how far it has come, and why no further.
func (r *RefundRequest) SetPhase(phase sales.Phase, failure phrase.Phrase) {
	r.Phase, r.Failure = phase, failure.Stored()
}

// Settled reports that its outcome is known.
func (r *RefundRequest) Settled() bool { return r.Phase == sales.Accepted || r.Phase == sales.Declined }

// made reports that the refund is this request's.
func (r *RefundRequest) made(refund *ledger.Record) bool {
	return refund.ProviderRef == r.RefundRef || refund.Details.RequestID == r.Ref
}

// Refundable is how a payment stands for a further refund.
type Refundable struct {
	// Left is what may still be refunded. Where it is zero, Why says why.
	Left int64
	Why  phrase.Phrase
	// Taken is what has gone back, by hand too, or is going. UnderWay is the part that has not yet left.
	Taken, UnderWay int64
	// Progress rises with each try at giving back some of it or of its sale, and with money coming to that. A failure does not lower it.
	Progress int64
	// Unsettled is a request whose outcome is not known. It must be settled before there is another.
	Unsettled *RefundRequest
}

// Refundable works out what is left of a payment, counting refunds that are only pending or asked for.
func (s *Store) Refundable(ctx context.Context, payment *ledger.Record) (Refundable, error) {
	whole, dir, err := s.wholePayment(ctx, payment.ID)
	if err != nil {
		return Refundable{}, err
	}
	return refundableInSale(whole, s.db.Read(ctx), dir)
}

// refundableInSale widens Progress to the payment's sale, since what a sale owes can be refunded from any of its payments.
func refundableInSale(w ledger.WholePayment, db *gorm.DB, dir *connections.Directory) (Refundable, error) {
	payment := w.Payment
	r, err := refundable(w, db, dir)
	if err != nil || payment.ChargeID == 0 {
		return r, err
	}
	var charge sales.Charge
	if err := db.Where("id = ?", payment.ChargeID).Find(&charge).Error; err != nil {
		return r, err
	}
	r.Progress = money.Add(r.Progress, charge.Overall.Moves+charge.Overall.TakenByHand)
	var others []*ledger.Record
	if err := paymentsOfSale(db, charge.SaleID()).Where("id <> ?", payment.ID).Find(&others).Error; err != nil {
		return r, err
	}
	for _, other := range others {
		whole, err := ledger.LoadWholePayment(db, dir, other)
		if err != nil {
			return r, err
		}
		its, err := refundable(whole, db, dir)
		if err != nil {
			return r, err
		}
		r.Progress = money.Add(r.Progress, its.Progress)
	}
	return r, nil
}

func paymentsOfSale(db *gorm.DB, saleID int64) *gorm.DB {
	return db.Model(&ledger.Record{}).Where("charge_id <> 0 AND charge_id IN (SELECT id FROM charges WHERE "+sales.OfSale+")", saleID, saleID)
}

func (s *Store) wholePayment(ctx context.Context, id int64) (ledger.WholePayment, *connections.Directory, error) {
	payment, err := storage.Take[ledger.Record](s.db.Read(ctx).Where("id = ?", id), "There is no such payment.")
	if err != nil {
		return ledger.WholePayment{}, nil, err
	}
	dir, err := s.connections.Directory(ctx)
	if err != nil {
		return ledger.WholePayment{}, nil, err
	}
	whole, err := ledger.LoadWholePayment(s.db.Read(ctx), dir, payment)
	return whole, dir, err
}

// SettledBy is about when a payment that has been received can be refunded.
func SettledBy(payment *ledger.Record, c *connections.Connection) calendar.Instant {
	return payment.OccurredAt.Add(c.Provider.Info().SettlesEvery)
}

func refundable(w ledger.WholePayment, db *gorm.DB, dir *connections.Directory) (r Refundable, err error) {
	var requests []*RefundRequest
	if err := db.Where("payment_id = ? AND phase <> ?", w.Payment.ID, sales.Declined).Order("id").Find(&requests).Error; err != nil {
		return r, err
	}
	payment, refunds := w.Payment, w.Refunds
	r.Taken, r.Progress = w.HandedBackSum(), w.HandedBackSum()
	if payment.RefundedAmountEntered() { // which has no records
		r.Taken = money.Add(r.Taken, payment.RefundedAmount)
	}
	for _, refund := range refunds {
		amount := *cmp.Or(refund.Amount, new(int64))
		switch r.Progress = money.Add(r.Progress, amount); {
		case refund.State.FellThrough():
		case refund.Amount == nil:
			r.Why = phrase.Say("An earlier refund's amount is not known. Reconcile first.")
		case refund.State != state.Completed:
			r.UnderWay = money.Add(r.UnderWay, amount)
		default:
			r.Taken = money.Add(r.Taken, amount)
		}
	}
	for _, request := range requests {
		if slices.ContainsFunc(refunds, request.made) {
			continue
		}
		r.Progress, r.UnderWay = money.Add(r.Progress, request.Amount), money.Add(r.UnderWay, request.Amount)
		if request.Phase != sales.Accepted {
			r.Unsettled, r.Why = request, phrase.Say("The provider has not yet answered for an earlier refund of this payment.")
		}
	}
	r.Taken = money.Add(r.Taken, r.UnderWay)
	if payment.HasOutflows { // which has those that are reported only as a state
		withOutflows := *payment
		err = ledger.LoadOutflows(db, []*ledger.Record{&withOutflows}, false)
		r.Progress = money.Add(r.Progress, int64(len(withOutflows.Outflows))-ledger.RefundRecordsIn(withOutflows.Outflows))
	}
	switch {
	case !r.Why.IsZero():
	case payment.State == state.Refunded || (payment.Amount != nil && r.Taken >= *payment.Amount):
		r.Why = phrase.Say("All of it has been refunded, or is being.")
	case payment.RefundedAmountUnknown():
		r.Why = phrase.Say("An earlier refund's amount is not known. Reconcile first.")
	case payment.State == state.Paid:
		due := SettledBy(payment, dir.AnyConnection(payment.ConnectionID)).Time().In(dir.Zone)
		r.Why = phrase.Say("Only a settled payment can be refunded, and this one is still on its way to your bank. It is due there by about {}.").
			Of(phrase.Time(due, "2 Jan 2006, 15:04"))
	case payment.Sample || payment.Amount == nil || (payment.State != state.Settled && payment.State != state.PartiallyRefunded):
		r.Why = phrase.Say("Only a settled payment can be refunded.")
	default:
		r.Left = *payment.Amount - r.Taken
	}
	return r, err
}

var errOvertaken = errs.Conflict("",
	"Another refund of this payment has been made, or its sale has changed, since you opened this page, so nothing was done. Look at the payment again.")

// Check cleans a request, and tests it against what is left.
func (r Refundable) Check(request *RefundRequest, currency string) (err error) {
	switch {
	case r.Left == 0:
		return errs.Refusal(r.Why)
	case request.SeenProgress != nil && *request.SeenProgress < r.Progress:
		return errOvertaken
	case request.Amount < 1 || request.Amount > r.Left:
		return errs.InField("amount",
			phrase.Say("The amount must be more than zero, and at most the {} that is left.").Of(money.Said(r.Left, currency)))
	case !slices.Contains(providers.RefundReasons, request.Reason):
		return errs.Invalid("reason", "The reason must be TechnicalProblem or DuplicatePayment.")
	}
	request.IBAN, err = optionalIBAN(request.IBAN)
	return errs.InField("iban", err)
}

func optionalIBAN(typed string) (string, error) {
	if text.Trim(typed) == "" {
		return "", nil
	}
	return money.ParseIBAN(typed)
}
