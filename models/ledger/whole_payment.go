package ledger

import (
	"slices"

	"gorm.io/gorm"

	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/money"
	"tillhook/models/state"
)

// WholePayment is a payment with all that has gone back from it.
type WholePayment struct {
	// Payment is nil if only its refunds have told of it.
	Payment *Record
	Refunds []*Record
	// HandedBack is what went back from it outside the provider.
	HandedBack []*Handover
}

// LoadWholePayment reads a payment again, with its refunds.
func LoadWholePayment(db *gorm.DB, dir *connections.Directory, payment *Record) (WholePayment, error) {
	whole, err := WholePaymentOf(db, dir, payment.Identity(dir))
	if err == nil && whole.Payment == nil {
		return whole, errs.NotFound("There is no such payment.")
	}
	return whole, err
}

// WholePaymentOf is LoadWholePayment for one that may not have been seen.
func WholePaymentOf(db *gorm.DB, dir *connections.Directory, payment Identity) (whole WholePayment, err error) {
	var records []*Record
	err = db.Where("provider_ref = ? OR (payment_ref = ? AND payment_ref <> '')", payment.Ref, payment.Ref).
		Where(IsNoCopy).Order("id").Find(&records).Error
	if err != nil {
		return whole, err
	}
	for _, r := range records {
		if r.Identity(dir) == payment {
			whole.Payment = r
		} else if r.Kind == state.Refund && r.PaymentIdentity(dir) == payment {
			whole.Refunds = append(whole.Refunds, r)
		}
	}
	handovers, err := HandoversFrom(db, dir, payment)
	whole.HandedBack = slices.DeleteFunc(handovers, func(h *Handover) bool { return h.UndoneAt != 0 })
	return whole, err
}

// HandedBackSum adds up HandedBack.
func (w WholePayment) HandedBackSum() (sum int64) {
	for _, h := range w.HandedBack {
		sum = money.Add(sum, h.Amount)
	}
	return sum
}
