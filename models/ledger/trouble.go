package ledger

import (
	"tillhook/models/state"
	"tillhook/models/storage"
)

// AttentionKind is what is wrong.
type AttentionKind string

// What can be wrong with a record.
const (
	Disagreement         AttentionKind = "provider_disagrees"
	PaymentReversed      AttentionKind = "payment_reversed"
	SettlementFailed     AttentionKind = "settlement_failed"
	SettlementOnHold     AttentionKind = "settlement_on_hold"
	SettlementReversed   AttentionKind = "settlement_reversed"
	CashoutFailed        AttentionKind = "cashout_failed"
	RefundFailed         AttentionKind = "refund_failed"
	RefundsExceedPayment AttentionKind = "refunds_exceed_payment"
	RefundOfUnpaid       AttentionKind = "refund_of_unpaid_payment"
	ReturnedTwice        AttentionKind = "returned_twice"
	OwnerUnknown         AttentionKind = "owner_unknown"
)

// RecordTroubles are the kinds that are kept on the record itself.
var RecordTroubles = []AttentionKind{
	Disagreement, PaymentReversed, SettlementFailed, SettlementOnHold, SettlementReversed,
	CashoutFailed, RefundFailed, RefundsExceedPayment, RefundOfUnpaid, ReturnedTwice, OwnerUnknown,
}

// FailureTroubles are those of money that was to be sent, and was not.
var FailureTroubles = []AttentionKind{RefundFailed, CashoutFailed, SettlementFailed}

// Concern is what a person should be told about a record or a charge, if anything.
type Concern struct {
	Trouble AttentionKind
	// Dismissed says that a person has closed the item that told of it.
	Dismissed bool
}

// Set keeps a dismissal only while the trouble stays the same.
func (c *Concern) Set(trouble AttentionKind) {
	if trouble != c.Trouble {
		*c = Concern{Trouble: trouble}
	}
}

// assess sets a record's trouble. Without a new check, it reads the last one if that was the cause.
func assess(tx *storage.Tx, r *Record, check *Check) error {
	if check == nil {
		check = &Check{}
		if r.Trouble == Disagreement {
			if err := tx.DB.Where("record_id = ?", r.ID).Find(check).Error; err != nil {
				return err
			}
		}
	}
	r.Set(r.trouble(check))
	return nil
}

// Reassess saves a record's trouble if a check has changed it.
func Reassess(tx *storage.Tx, r *Record, check *Check) error {
	before := r.Concern
	if err := assess(tx, r, check); err != nil || r.Concern == before {
		return err
	}
	return tx.DB.Model(r).Select("trouble", "dismissed").Updates(r).Error
}

func (r *Record) trouble(check *Check) AttentionKind {
	failed := r.Failed() && !r.Replaced
	switch {
	case r.Sample || r.State == "":
		return ""
	case r.NeedsAnOwner():
		return OwnerUnknown
	case !r.Owned():
		return ""
	case r.Misfit.Kind != "":
		return r.Misfit.Kind
	case r.Kind == state.Payment && r.State == state.Reversed:
		return PaymentReversed
	case r.Disputed || r.AmountsDiffer || check.Stands(r):
		return Disagreement
	case r.Kind == state.Settlement && (failed || r.State == state.OnHold || r.State == state.Reversed):
		return AttentionKind("settlement_" + r.State)
	case r.Kind == state.Refund && failed:
		return RefundFailed
	case r.Kind == state.Cashout && failed:
		return CashoutFailed
	}
	return ""
}

// HasTrouble picks the rows with one trouble that nobody has dismissed.
const HasTrouble = "trouble = ? AND trouble <> '' AND dismissed = FALSE"
