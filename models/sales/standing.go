package sales

import (
	"cmp"
	"slices"

	"tillhook/models/ledger"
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
	// These are what was settled another way. PaidAnyWay is Paid with that counted in, and zero where there is none.
	TakenByHand, HandedBack, PaidAnyWay int64
}

// Due and Covered go by the provider's money alone, as the API does. What people are told goes by the rest of these.

// Due is how much has still not been received.
func (s Standing) Due() int64 { return max(s.Amount-s.Paid, 0) }

// Covered reports that the whole amount was held at some moment.
func (s Standing) Covered() bool { return s.Paid > 0 && s.Due() == 0 }

// Received is what counts towards it, however it came.
func (s Standing) Received() int64 {
	if s.TakenByHand == 0 && s.HandedBack == 0 {
		return s.Paid
	}
	return s.PaidAnyWay
}

// Lacks is how much the customer has still to pay. Money that was handed back before the rest came pays nothing, as after a refund.
func (s Standing) Lacks() int64 { return max(s.Amount-s.Received(), 0) }

// MadeUpByHand reports that nothing is left to pay, though the provider has had less than the amount.
func (s Standing) MadeUpByHand() bool { return s.Due() > 0 && s.Lacks() == 0 }

// Short reports that some has been received, and not all.
func (s Standing) Short() bool { return s.Received() > 0 && s.Lacks() > 0 }

// Kept is what the shop still has, however it came.
func (s Standing) Kept() int64 { return max(money.Add(s.Held, s.TakenByHand)-s.HandedBack, 0) }

// Surplus is how much more than the amount the shop still has.
func (s Standing) Surplus() int64 { return max(min(s.Kept(), s.Received())-s.Amount, 0) }

// HasRefunds reports that some of its money has gone back, by hand too, whether or not the amount is known.
func (s Standing) HasRefunds() bool { return s.Returned() > 0 || s.RefundInexact }

// Returned is how much is known to have gone back.
func (s Standing) Returned() int64 { return money.Add(s.Refunded, s.HandedBack) }

// GivenBack reports that it was paid only in part, and that refunds have left nothing that counts towards it. Nobody owes anything.
func (s Standing) GivenBack() bool { return s.Received() == 0 && s.HasRefunds() }

// HasHadMoney reports that there is something to give a receipt for.
func (s Standing) HasHadMoney() bool { return s.Paid > 0 || s.TakenByHand > 0 || s.HasRefunds() }

// standingOf takes a sale's charges, oldest first, all that has come to them, and what was settled another way.
func standingOf(attempts []*Charge, in takeIn, handovers []*ledger.Handover) Standing {
	s := Standing{Amount: attempts[0].Amount, Held: max(in.received-in.refunded, 0), Refunded: in.refunded, RefundInexact: in.inexact}
	s.Moves = in.steps.received + in.steps.reversed
	_, s.Paid = counted(in.flows, s.Amount)
	for _, c := range attempts {
		s.PaidTimes, s.Late, s.Misfit = s.PaidTimes+c.PaidTimes, s.Late || c.Late, s.Misfit || c.Misfit.Kind != ""
	}
	flows := slices.Clone(in.flows)
	for _, h := range handovers {
		at := h.CreatedAt
		for _, f := range in.flows { // a provider's clock may be ahead, but what we had already heard of came first
			if f.amount > 0 && f.order < h.ID && f.dated <= h.CreatedAt {
				at = max(at, f.at)
			}
		}
		switch {
		case h.Currency != attempts[0].Currency: // like the payment that it went back from
		case h.WentBack():
			s.HandedBack, flows = money.Add(s.HandedBack, h.Amount), append(flows, flow{at: at, order: h.ID, amount: -h.Amount})
		default:
			s.TakenByHand, flows = money.Add(s.TakenByHand, h.Amount), append(flows, flow{at: at, order: h.ID, amount: h.Amount})
		}
	}
	if len(flows) > len(in.flows) {
		_, all := counted(flows, s.Amount)
		s.PaidAnyWay = max(all, 0)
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
