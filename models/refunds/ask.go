package refunds

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// Asked is the kind of item that waits for an answer to a RefundAsk, and then for its refund.
const Asked ledger.AttentionKind = "refund_asked"

type AskState string

const (
	AskOpen AskState = "open"
	// AskApproved waits for its refund to be reported.
	AskApproved AskState = "approved"
	AskRefunded AskState = "refunded"
	// AskVouched has its approver's word that it was refunded, at a provider that never reports one.
	AskVouched  AskState = "vouched"
	AskDeclined AskState = "declined"
	// AskLapsed was overtaken by other money going back, or coming.
	AskLapsed AskState = "lapsed"
	// AskFailed was approved, and its refund was refused or failed.
	AskFailed AskState = "failed"
)

// IsActiveAsk is SQL for those that have not ended. A payment has at most one, and so has a sale.
const IsActiveAsk = "refund_asks.state IN ('open', 'approved')"

// RefundAsk is a colleague's wish for a refund. It moves nothing until a manager or an admin approves it.
type RefundAsk struct {
	ID int64
	// Ref is its refund's idempotency key.
	Ref       string
	PaymentID int64
	Amount    int64
	// Reason is in the asker's words, and ProviderReason one of those that the provider takes.
	Reason, ProviderReason string
	// Outflows counts what the provider had reported as gone back when it was asked, and SaleProgress is its sale's Progress then.
	Outflows, SaleProgress int64
	Asker                  storage.Owner `gorm:"embedded;embeddedPrefix:asker_"`
	CreatedAt              calendar.Instant

	State      AskState
	Answerer   storage.Owner `gorm:"embedded;embeddedPrefix:answerer_"`
	AnsweredAt calendar.Instant
	// Answer is why it was declined.
	Answer string
	// InDashboard says that its approver makes the refund at the provider, since Tillhook cannot.
	InDashboard bool

	// These are set on those that are read for a page. Overtaken says that money has moved while it is with its approver.
	Payment   *ledger.Record `gorm:"-"`
	Overtaken bool           `gorm:"-"`
}

func (a *RefundAsk) Active() bool { return a.State == AskOpen || a.State == AskApproved }

// Asks are those of some payments, oldest first.
type Asks []*RefundAsk

// AnyActive reports that one has not ended.
func (asks Asks) AnyActive() bool { return slices.ContainsFunc(asks, (*RefundAsk).Active) }

// WithAPerson is the first that waits for someone to answer it, or to refund it by hand. It is nil if none does.
func (asks Asks) WithAPerson() *RefundAsk {
	if i := slices.IndexFunc(asks, (*RefundAsk).MayBeDeclined); i >= 0 {
		return asks[i]
	}
	return nil
}

// AsksOf reads them as they stand now, and as the role may see them.
func (s *Store) AsksOf(ctx context.Context, role people.Role, payments ...*ledger.Record) (asks Asks, err error) {
	payments = slices.DeleteFunc(slices.Clone(payments), func(p *ledger.Record) bool { return p.Kind != state.Payment || !p.WasReceived() })
	if len(payments) == 0 {
		return nil, nil
	}
	db, ids := s.db.Read(ctx), collect.Map(payments, (*ledger.Record).Cursor)
	if err := db.Where("payment_id IN ?", ids).Order("id").Find(&asks).Error; err != nil || len(asks) == 0 {
		return nil, err
	}
	dir, err := s.connections.Directory(ctx)
	for _, a := range asks {
		if a.Payment = payments[slices.Index(ids, a.PaymentID)]; err == nil {
			a.Overtaken, err = a.catchUp(db, dir)
		}
		if !role.SeesPayers() {
			a.Reason, a.Answer = ledger.MaskSentence(a.Reason), ledger.MaskSentence(a.Answer)
		}
	}
	return asks, err
}

// NewAsk is what a person asks for.
type NewAsk struct {
	Amount int64
	Reason string
	// ProviderReason is what the books suggest, if anything.
	ProviderReason string
	// Seen is the Progress on their page.
	Seen int64
}

// Ask stores a request for a refund, in the name of whoever acts under the context.
func (s *Store) Ask(ctx context.Context, paymentID int64, n NewAsk) error {
	reason, err := errs.Required{
		Field: "reason", Limit: errs.MaxReasonLength,
		Missing: "Enter a reason.", TooLong: "Enter a reason of at most {limit} characters; this has {length}.",
	}.Clean(n.Reason)
	if err != nil {
		return err
	}
	return s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		now, err := standingOf(tx.DB, dir, paymentID)
		if err != nil {
			return err
		}
		payment, most := now.Payment, now.inSale.InHand(now.Payment)
		earlier, err := asksOfItsSale(tx, dir, payment)
		switch {
		case err != nil:
			return err
		case earlier.AnyActive():
			return errs.Conflict("", "A refund of this payment has already been asked for.")
		case n.Seen < now.inSale.Progress:
			return errOvertaken
		case now.inSale.Unsettled != nil:
			return errs.Refusal(now.inSale.Why)
		case most == 0 || !payment.Owned():
			return errs.Conflict("", "The shop holds none of this payment that is not already going back.")
		case n.Amount < 1 || n.Amount > most:
			return errs.InField("amount",
				phrase.Say("The amount must be more than zero, and at most the {} that is left.").Of(money.Said(most, payment.Currency)))
		case n.Amount == most && payment.RefundedAmountUnknown():
			return errs.InField("amount", PartlyRefundedElsewhere.Say())
		}
		if !slices.Contains(providers.RefundReasons, n.ProviderReason) {
			n.ProviderReason = providers.RefundReasons[0]
		}
		var spentKeys int64
		if err := tx.DB.Model(&RefundRequest{}).Where("payment_id = ? AND phase = ?", payment.ID, sales.Declined).Count(&spentKeys).
			Error; err != nil {
			return err
		}
		// Asked again after a restore has lost it, it has the same id, and so makes no second refund.
		is := payment.Identity(dir)
		ref := storage.DerivedRef("ask_", is.Provider, string(is.Mode), is.Ref, fmt.Sprint(n.Amount, now.own.Progress, spentKeys))
		tx.Audit("refund.asked_for", payment.PublicID(), money.Said(n.Amount, payment.Currency), phrase.Verbatim(reason))
		return (&RefundAsk{
			ID: tx.NextID(), Ref: ref, PaymentID: payment.ID, Amount: n.Amount, Reason: reason, ProviderReason: n.ProviderReason,
			Outflows: now.outflows, SaleProgress: now.inSale.Progress, Asker: tx.By.Owner, CreatedAt: tx.Now, State: AskOpen,
		}).save(tx)
	})
}

func (a *RefundAsk) save(tx *storage.Tx) error {
	tx.Changed(storage.TopicRecords)
	tx.Changed(storage.TopicCharges)
	return tx.DB.Save(a).Error
}

// standing is a payment, and how it stands for a refund by itself and within its sale.
type standing struct {
	ledger.WholePayment
	own, inSale Refundable
	outflows    int64
}

func standingOf(db *gorm.DB, dir *connections.Directory, paymentID int64) (s standing, err error) {
	payment, err := storage.Take[ledger.Record](ledger.WithID(db, paymentID), "There is no such payment.")
	if err != nil {
		return s, err
	}
	if s.WholePayment, err = ledger.LoadWholePayment(db, dir, payment); err != nil {
		return s, err
	}
	withOutflows := *s.Payment
	if err := ledger.LoadOutflows(db, []*ledger.Record{&withOutflows}, false); err != nil {
		return s, err
	}
	s.outflows = int64(len(withOutflows.Outflows))
	var saleErr error
	s.own, err = refundable(s.WholePayment, db, dir)
	s.inSale, saleErr = refundableInSale(s.WholePayment, db, dir)
	return s, cmp.Or(err, saleErr)
}
