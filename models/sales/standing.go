package sales

import (
	"cmp"
	"slices"

	"tillhook/models/money"
)

// Standing is how a whole sale stands: its first charge, and the attempts that followed for the whole or the rest.
type Standing struct {
	Amount int64
	// Paid is what counts towards it, and Held what the shop still has.
	Paid, Held, Refunded int64
	PaidTimes            int
	// Moves counts its payments that were ever received, and their reversals. Unlike Paid, it changes with each.
	Moves               int64
	RefundInexact, Late bool
	// Misfit says that money came which cannot be said to pay it.
	Misfit bool
}

// Due is how much has still not been received.
func (s Standing) Due() int64 { return max(s.Amount-s.Paid, 0) }

// Covered reports that the whole amount was held at some moment.
func (s Standing) Covered() bool { return s.Paid > 0 && s.Due() == 0 }

// Short reports that some has been received, and not all.
func (s Standing) Short() bool { return s.Paid > 0 && s.Due() > 0 }

// Surplus is how much more than the amount the shop still has.
func (s Standing) Surplus() int64 { return max(min(s.Held, s.Paid)-s.Amount, 0) }

// HasRefunds reports that some of its money has gone back, whether or not the amount is known.
func (s Standing) HasRefunds() bool { return s.Refunded > 0 || s.RefundInexact }

// GivenBack reports that it was paid only in part, and that refunds have left nothing that counts towards it. Nobody owes anything.
func (s Standing) GivenBack() bool { return s.Paid == 0 && s.HasRefunds() }

// HasHadMoney reports that there is something to give a receipt for.
func (s Standing) HasHadMoney() bool { return s.Paid > 0 || s.HasRefunds() }

// standingOf takes a sale's charges, oldest first, and all that has come to them.
func standingOf(attempts []*Charge, in takeIn) Standing {
	s := Standing{Amount: attempts[0].Amount, Held: max(in.received-in.refunded, 0), Refunded: in.refunded, RefundInexact: in.inexact}
	s.Moves = in.steps.received + in.steps.reversed
	_, s.Paid = counted(in.flows, s.Amount)
	for _, c := range attempts {
		s.PaidTimes, s.Late, s.Misfit = s.PaidTimes+c.PaidTimes, s.Late || c.Late, s.Misfit || c.Misfit.Kind != ""
	}
	return s
}

// SaleID is the id of its sale's first charge, which may be itself.
func (c *Charge) SaleID() int64 { return cmp.Or(c.FirstID, c.ID) }

// SaleRef is the public form of SaleID.
func (c *Charge) SaleRef() string { return cmp.Or(c.FirstRef, c.Ref) }

// SaleCode is the ReceiptCode of its sale's first charge, so that a sale has one receipt.
func (c *Charge) SaleCode() string { return receiptCode(c.SaleRef()) }

// OnlyLate reports that all its sale's money is its own, and came after it had ended.
func (c *Charge) OnlyLate() bool { return c.Late && c.Overall.Paid <= c.withRests() }

// withRests is what counts towards it, here and on the charges for its rest.
func (c *Charge) withRests() int64 { return money.Add(c.PaidAmount, c.RestPaid) }

// newest is the last of the charges that fits, or nil.
func newest(charges []*Charge, fits func(*Charge) bool) *Charge {
	for _, c := range slices.Backward(charges) {
		if fits(c) {
			return c
		}
	}
	return nil
}

func isOpen(c *Charge) bool { return c.State == ChargeOpen }
