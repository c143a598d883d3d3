package sales

import (
	"cmp"
	"maps"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/storage"
)

// Change is a charge before and after it was folded.
type Change struct {
	Before Charge
	After  *Charge
}

// Settled is the charges and links that have changed, and what is to be told of them.
type Settled struct {
	Changes      []Change
	Messages     []ChargeMessage
	Links        []LinkChange
	LinkMessages []LinkMessage
}

// SettleCharges folds and saves each sale that one of the charges belongs to. mending says that nothing new has happened.
func SettleCharges(tx *storage.Tx, ids []int64, mending bool) (settled Settled, err error) {
	charges, err := wholeSales(tx, slices.DeleteFunc(ids, func(id int64) bool { return id == 0 }))
	if err != nil || len(charges) == 0 {
		return settled, err
	}
	payments, _, err := paymentsOfCharges(tx.DB, charges)
	if err != nil {
		return settled, err
	}
	sales := collect.Group(charges, (*Charge).SaleID)
	handovers, err := ledger.HandoversBySale.Find(tx.DB, slices.Collect(maps.Keys(sales)))
	if err != nil {
		return settled, err
	}
	links, err := linksOf(tx, charges)
	if err != nil {
		return settled, err
	}
	byHand := collect.Group(handovers, func(h *ledger.Handover) int64 { return h.SaleID })
	for _, id := range slices.Backward(slices.Sorted(maps.Keys(sales))) {
		settled.foldSale(tx, sales[id], links[sales[id][0].LinkRef], payments, byHand[id], mending)
	}
	for _, change := range settled.Changes {
		err = cmp.Or(err, SaveCharge(tx, change.After))
	}
	for _, change := range settled.Links {
		err = cmp.Or(err, saveLink(tx, change.After))
	}
	return settled, err
}

// foldSale takes a sale's charges, oldest first, and the link that made them, or nil.
func (s *Settled) foldSale(
	tx *storage.Tx, attempts []*Charge, link *PayLink, payments map[int64][]*ledger.Record, handovers []*ledger.Handover, mending bool,
) {
	before := collect.Map(attempts, func(c *Charge) Charge { return *c })
	rests, steps := map[int64][]takeIn{}, map[int64]moneySteps{}
	var all takeIn
	for _, c := range slices.Backward(attempts) { // a rest is newer than what it is the rest of
		now := tx.Now
		if mending && isOpen(c) {
			now = c.CreatedAt // running out is news, and is left to ExpireCharges
		}
		in := c.fold(payments[c.ID], rests[c.ID], now)
		if c.Misfit.Kind != "" && len(handovers) > 0 {
			c.Misfit = c.findMisfit(notHandedBack(payments[c.ID], handovers))
		}
		if rests[c.RestOf], steps[c.ID] = append(rests[c.RestOf], in), in.steps; c.RestOf == 0 {
			all.addRest(in)
		}
	}
	overall := standingOf(attempts, all, handovers)
	if link != nil {
		s.foldLink(tx, link, overall, all.steps, mending)
	}
	standsForSale := newest(attempts, func(c *Charge) bool { return c.RestOf == 0 && (c.Held() > 0 || c.RefundInexact) })
	if overall.TakenByHand > 0 { // which is held whatever became of its payments
		standsForSale = cmp.Or(standsForSale, attempts[0])
	}
	for i, c := range slices.Backward(attempts) {
		c.Overall = overall
		if !mending {
			c.keepUp(tx, before[i], link)
		}
		c.judge(before[i], c == standsForSale)
		if s.Messages = append(s.Messages, c.messages(steps[c.ID])...); *c != before[i] {
			s.Changes = append(s.Changes, Change{before[i], c})
		}
	}
}

// keepUp does what follows from news of its sale. link is nil unless one made the charge.
func (c *Charge) keepUp(tx *storage.Tx, before Charge, link *PayLink) {
	if c.Overall != before.Overall || (c.State == ChargeFailed && before.State != ChargeFailed) {
		c.ChangedAt = tx.Now
	}
	// The rest of what has all gone back is no longer what the sale lacks.
	wrongAmount := c.Due() > c.Overall.Lacks() ||
		((c.Overall.GivenBack() || c.Overall.HandedBack > before.Overall.HandedBack) && c.Due() < c.Overall.Lacks())
	if isOpen(c) && (wrongAmount || (link != nil && !link.Payable())) {
		c.end(tx)
	}
	// A link's code may have been saved or passed on, and a Raast code takes money more than once.
	if (link != nil && link.State == LinkPaid) || c.Overall.MadeUpByHand() {
		c.Unwanted = true
	}
}

// wholeSales reads the charges with all the others of their sales, oldest first.
func wholeSales(tx *storage.Tx, ids []int64) ([]*Charge, error) {
	found := map[int64]*Charge{}
	for len(ids) > 0 {
		chargesByID.Expect(tx, ids)
		chargesByFirst.Expect(tx, ids)
		ledger.HandoversBySale.Expect(tx, ids)
		ledger.PaymentsByCharge.Expect(tx, ids) // which are all of them, unless a sale has several attempts
		named, err := chargesByID.Find(tx.DB, ids)
		later, laterErr := chargesByFirst.Find(tx.DB, ids)
		if err := cmp.Or(err, laterErr); err != nil {
			return nil, err
		}
		for _, c := range slices.Concat(named, later) {
			found[c.ID] = c
		}
		ids = nil
		for _, c := range named {
			if found[c.SaleID()] == nil {
				ids = append(ids, c.SaleID())
			}
		}
	}
	return slices.SortedFunc(maps.Values(found), func(a, b *Charge) int { return cmp.Compare(a.ID, b.ID) }), nil
}

// paymentsOfCharges gives each charge's payments, oldest first, by its id. Those that do not pay it yet are apart.
func paymentsOfCharges(db *gorm.DB, charges []*Charge) (byCharge map[int64][]*ledger.Record, unvouched []*ledger.Record, err error) {
	payments, err := ledger.PaymentsByCharge.Find(db, collect.Map(charges, (*Charge).Cursor))
	payments = slices.DeleteFunc(payments, func(p *ledger.Record) bool { return p.State == "" })
	slices.SortFunc(payments, func(a, b *ledger.Record) int { return cmp.Compare(a.ID, b.ID) })
	err = cmp.Or(err, ledger.LoadOutflows(db, payments, false))
	areUnvouched := collect.Group(payments, func(p *ledger.Record) bool { return p.Unvouched })
	return collect.Group(areUnvouched[false], func(p *ledger.Record) int64 { return p.ChargeID }), areUnvouched[true], err
}
