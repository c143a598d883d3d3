package refunds

import (
	"cmp"
	"slices"
	"strconv"
	"unicode/utf8"

	"gorm.io/gorm"

	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/phrase"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// NewHandover is what a person says of money that changed hands outside the provider.
type NewHandover struct {
	Amount int64
	Note   string
	By     storage.Owner
	// Seen is what their page showed: the sale's Lacks, or the payment's Progress. It keeps a second press from recording it twice.
	Seen int64

	// fulfils is the id of the RefundAsk that it closes, or zero.
	fulfils int64
}

func (n NewHandover) save(tx *storage.Tx, h *ledger.Handover, most int64, action, subject string) error {
	note := text.Trim(text.Line(n.Note))
	switch length := utf8.RuneCountInString(note); {
	case n.Amount < 1 || n.Amount > most:
		return errs.InField("amount",
			phrase.Say("The amount must be more than zero, and at most the {} that is left.").Of(money.Said(most, h.Currency)))
	case length > errs.MaxReasonLength:
		return errs.InField("note",
			phrase.Say("Enter a note of at most {limit} characters; this has {length}.", "limit", strconv.Itoa(errs.MaxReasonLength),
				"length", strconv.Itoa(length)))
	}
	h.ID, h.Amount, h.Note, h.DoneBy, h.DoneByID, h.CreatedAt = tx.NextID(), n.Amount, note, n.By.Name, n.By.ID, tx.Now
	tx.Audit(action, subject, money.Said(h.Amount, h.Currency), phrase.Verbatim(note))
	return ledger.SaveHandover(tx, h)
}

// MakeUp records that what a short sale lacks, or some of it, was paid another way. The sale is then to be settled again.
func MakeUp(tx *storage.Tx, chargeID int64, n NewHandover) error {
	c, err := sales.ChargeIn(tx, chargeID)
	switch {
	case err != nil:
		return err
	case !c.Overall.Short():
		return errs.Conflict("", "This sale is not short, so nothing was recorded. Look at it again.")
	case c.Overall.Lacks() != n.Seen:
		return errs.Conflict("", "What this sale lacks has changed since you opened this page, so nothing was recorded. Look at it again.")
	}
	if err := sales.RefuseWhileRefunding(tx, c.SaleID()); err != nil {
		return err
	}
	h := &ledger.Handover{ConnectionID: c.ConnectionID, SaleID: c.SaleID(), Currency: c.Currency}
	return n.save(tx, h, c.Overall.Lacks(), "charge.settled_another_way", c.SaleRef())
}

// InHand is how much of a payment can still be handed back. Unlike a refund, that need not wait for a settlement.
func (r Refundable) InHand(payment *ledger.Record) int64 {
	if !payment.State.Succeeded() || payment.State == state.Refunded || payment.Amount == nil || payment.Sample {
		return 0
	}
	return max(*payment.Amount-r.Taken, 0)
}

// PartlyRefundedElsewhere is why not all of a payment can be handed back.
const PartlyRefundedElsewhere phrase.Wording = "Part of this payment has already been refunded, and the provider does not say how much. Look in their dashboard, and take that off."

// HandBack records that some of a payment was given back another way. It returns the payment, which is then to be folded again.
func HandBack(tx *storage.Tx, dir *connections.Directory, paymentID int64, n NewHandover) (*ledger.Record, error) {
	payment, err := storage.Take[ledger.Record](tx.DB.Where("id = ? AND "+ledger.IsOwned, paymentID), "There is no such payment.")
	if err != nil {
		return nil, err
	}
	whole, err := ledger.LoadWholePayment(tx.DB, dir, payment)
	if err != nil {
		return nil, err
	}
	if n.fulfils != 0 {
		if err := answer(tx, dir, n.fulfils, vouch); err != nil {
			return nil, err
		}
	}
	left, err := refundableInSale(whole, tx.DB, dir)
	most := left.InHand(whole.Payment)
	switch err := cmp.Or(err, refuseWhileApproved(tx, dir, payment)); {
	case err != nil:
		return nil, err
	case n.Seen < left.Progress:
		return nil, errOvertaken
	case left.Unsettled != nil:
		return nil, errs.Refusal(left.Why)
	case most == 0:
		return nil, errs.Conflict("", "The shop holds none of this payment that is not already going back.")
	case n.Amount >= most && whole.Payment.RefundedAmountUnknown():
		return nil, errs.InField("amount", PartlyRefundedElsewhere.Say())
	}
	h := &ledger.Handover{ConnectionID: payment.ConnectionID, PaymentRef: payment.ProviderRef, Currency: payment.Currency}
	if payment.ChargeID != 0 {
		c, err := sales.ChargeIn(tx, payment.ChargeID)
		if err != nil {
			return nil, err
		}
		h.SaleID = c.SaleID()
	}
	return payment, n.save(tx, h, most, "refund.handed_back", payment.PublicID())
}

// UndoHandover takes one back, and keeps who did. Anyone may undo what they took; only those who may refund undo anything else.
func UndoHandover(tx *storage.Tx, id int64, by storage.Owner, mayRefund bool) (*ledger.Handover, error) {
	h, err := storage.Take[ledger.Handover](tx.DB.Where("id = ?", id), "There is no such record.")
	switch {
	case err != nil:
		return nil, err
	case !h.MayBeUndoneBy(by.ID, mayRefund):
		return nil, errs.New(errs.CodeForbidden, "", phrase.Say("Only a manager, an admin or the cashier who took it can undo that."))
	case h.UndoneAt != 0:
		return nil, errs.Conflict("", "That has already been undone.")
	}
	action, subject := "refund.hand_back_undone", h.PaymentRef
	if !h.WentBack() {
		if returned, err := wasReturned(tx, h); err != nil || returned {
			return nil, cmp.Or(err, errs.Conflict("", "That money has since been handed back. Undo that first."))
		}
		action = "charge.settling_undone"
	}
	if subject == "" {
		c, err := sales.ChargeIn(tx, h.SaleID)
		if err != nil {
			return nil, err
		}
		subject = c.Ref
	}
	h.UndoneAt, h.UndoneBy = tx.Now, by.Name
	tx.Audit(action, subject, money.Said(h.Amount, h.Currency))
	return h, ledger.SaveHandover(tx, h)
}

// ReturnHandover records that money which made up a sale has been given back, all of it. Unlike undoing, it leaves it on its own day.
func ReturnHandover(tx *storage.Tx, id int64, by storage.Owner) (*ledger.Handover, error) {
	taken, err := storage.Take[ledger.Handover](tx.DB.Where("id = ?", id), "There is no such record.")
	if err != nil {
		return nil, err
	}
	returned, err := wasReturned(tx, taken)
	if err != nil || returned || taken.WentBack() || taken.UndoneAt != 0 {
		return nil, cmp.Or(err, errs.Conflict("", "That money has already gone back, or was never taken."))
	}
	c, err := sales.ChargeIn(tx, taken.SaleID)
	if err != nil {
		return nil, err
	}
	h := &ledger.Handover{ConnectionID: taken.ConnectionID, SaleID: taken.SaleID, ReturnOf: taken.ID, Currency: taken.Currency}
	return h, NewHandover{Amount: taken.Amount, By: by}.save(tx, h, taken.Amount, "refund.handed_back", c.Ref)
}

func wasReturned(tx *storage.Tx, taken *ledger.Handover) (bool, error) {
	standing, err := ledger.HandoversBySale.Find(tx.DB, []int64{taken.SaleID})
	return IsReturned(taken, standing), err
}

// IsReturned reports that one of its sale's handovers gives it back.
func IsReturned(taken *ledger.Handover, ofItsSale []*ledger.Handover) bool {
	return slices.ContainsFunc(ofItsSale, func(h *ledger.Handover) bool { return h.ReturnOf == taken.ID && h.UndoneAt == 0 })
}

// handoversOf lists a sale's and some payments', undone or not, oldest first. The sale's id may be zero.
func handoversOf(db *gorm.DB, dir *connections.Directory, saleID int64, payments []ledger.Identity) (found []*ledger.Handover, err error) {
	err = db.Where("sale_id = ? AND sale_id <> 0", saleID).Find(&found).Error
	for _, key := range payments {
		its, itsErr := ledger.HandoversFrom(db, dir, key)
		found, err = append(found, its...), cmp.Or(err, itsErr)
	}
	slices.SortFunc(found, func(a, b *ledger.Handover) int { return cmp.Compare(a.ID, b.ID) })
	return slices.CompactFunc(found, func(a, b *ledger.Handover) bool { return a.ID == b.ID }), err
}
