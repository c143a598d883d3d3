package sales

import (
	"slices"

	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// NextAttempt completes a charge that asks for what the sale still lacks, in the way that it was last asked for.
func (s Sale) NextAttempt(n NewCharge) (NewCharge, error) {
	last, due := s.Current(), s.Overall.Lacks()
	n.ConnectionID, n.Kind, n.OrderID = last.ConnectionID.String(), string(last.Kind), last.Reference()
	n.Amount, n.Currency, n.Follows, n.ByChat = due, last.Currency, s.SaleID(), last.ByChat
	n.inherited, n.Metadata, n.ReturnURL = &last.BranchStamp, last.Metadata.Pairs(), last.Terms.ReturnURL
	n.IBAN, n.RaastID, n.Email = last.Terms.IBAN, last.Terms.RaastID, last.Terms.Email
	isShort := func(c *Charge) bool { return c.Due() < c.Amount }
	if i := slices.IndexFunc(s.Attempts, isShort); i >= 0 {
		whole := s.Attempts[i]
		if exact := newest(s.Attempts, func(c *Charge) bool { return isShort(c) && c.Due() == due }); exact != nil {
			whole = exact
		}
		if n.RestOf, n.RestOfRef = whole.ID, whole.Ref; last.Kind == providers.ChargeStaticQR {
			n.Kind = string(providers.ChargeQR)
		}
	}
	return n, refuseAttempt(s.Attempts, due)
}

// MadeWith finds the attempt that the same owner made with the same idempotency key, or nil.
func (s Sale) MadeWith(n NewCharge) *Charge {
	key := text.Identifier(n.IdempotencyKey)
	return newest(s.Attempts, func(c *Charge) bool { return key != "" && c.IdempotencyKey == key && c.Owner.ID == n.Owner.ID })
}

// refuseAttempt keeps two tabs, or a tab that is behind, from asking a customer for money that is not due.
func refuseAttempt(attempts []*Charge, amount int64) error {
	switch overall := attempts[0].Overall; {
	case overall.Covered() && overall.Lacks() == 0:
		return errs.Refusal(phrase.Say("This sale has been paid, so nothing more was asked for."))
	case overall.MadeUpByHand():
		return errs.Refusal(phrase.Say("This sale has been settled another way, so nothing more was asked for."))
	case slices.ContainsFunc(attempts, isOpen):
		return errs.Refusal(phrase.Say("This sale is already waiting to be paid."))
	case amount > overall.Lacks():
		return errs.Refusal(phrase.Say("Some money has just come for this sale, so nothing more was asked for."))
	}
	return nil
}

// RefuseWhileRefunding keeps the rest from being taken while the first part is going back: for a moment the sale would be paid.
func RefuseWhileRefunding(tx *storage.Tx, saleID int64) error {
	var going int64
	err := tx.DB.Model(&ledger.Record{}).Where("charge_id <> 0 AND charge_id IN (SELECT id FROM charges WHERE "+OfSale+")", saleID, saleID).
		Where(`(EXISTS (SELECT 1 FROM records AS refund WHERE refund.payment_ref = records.provider_ref AND refund.payment_ref <> ''
			AND refund.state = 'pending' AND refund.ownership = '')
			OR EXISTS (SELECT 1 FROM refund_requests WHERE payment_id = records.id AND ` + Unanswered + `))`).Count(&going).Error
	if going > 0 {
		return errs.Refusal(phrase.Say("A refund of this sale is under way. Wait for it before any more is taken."))
	}
	return err
}

// joinSale makes a draft the next attempt of the sale of an earlier charge, whose codes should then no longer be paid.
func joinSale(tx *storage.Tx, draft *Charge, earlierID int64) error {
	earlier, err := ChargeIn(tx, earlierID)
	if err != nil {
		return err
	}
	attempts, err := attemptsOf(tx.DB, earlier.SaleID(), tx.Now)
	if err != nil {
		return err
	}
	if earlier.LinkRef != draft.LinkRef {
		return errs.Refusal(phrase.Say("This sale is paid by its link, which makes its own codes."))
	}
	if err := refuseAttempt(attempts, draft.Amount); err != nil {
		return err
	}
	if err := RefuseWhileRefunding(tx, earlier.SaleID()); err != nil {
		return err
	}
	draft.FirstID, draft.FirstRef, draft.Overall = earlier.SaleID(), earlier.SaleRef(), earlier.Overall
	draft.SeenMoves = earlier.Overall.Moves
	const follow = "UPDATE charges SET followed = TRUE, unwanted = TRUE WHERE NOT followed AND " + OfSale
	return tx.DB.Exec(follow, draft.FirstID, draft.FirstID).Error
}
