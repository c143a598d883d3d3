package models

import (
	"cmp"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/state"
)

// identity is how the books know a payment, refund, settlement or cashout. Each connection that hears of it has a copy.
type identity struct {
	provider string
	mode     Mode
	kind     state.Kind
	ref      string
}

func (d *Directory) identify(key recordKey) identity {
	c := d.AnyConnection(key.connection)
	if c == nil { // it is newer than the snapshot
		return identity{}
	}
	return identity{c.ProviderName, c.Mode, key.kind, key.ref}
}

// mayShareRecords reports that there is, or was, another connection to the same provider in the same mode.
func (d *Directory) mayShareRecords(id ConnectionID) bool {
	return d.connectionsOfAKind[d.identify(recordKey{connection: id})] > 1
}

// withCopies adds to the records their copies, and any copies of the further ones that are named. The result is in order of id.
func withCopies(db *gorm.DB, dir *Directory, records []*Record, further []recordKey) ([]*Record, error) {
	for _, r := range records {
		if dir.mayShareRecords(r.ConnectionID) {
			further = append(further, r.key())
		}
	}
	var stored []*Record
	if len(further) > 0 {
		if err := db.Where(among(db, "provider_ref", mapped(further, func(key recordKey) string { return key.ref }))).Find(&stored).Error; err != nil {
			return nil, err
		}
	}
	wanted := grouped(further, dir.identify)
	stored = slices.DeleteFunc(stored, func(r *Record) bool { return wanted[dir.identify(r.key())] == nil })
	all := slices.Concat(records, stored)
	slices.SortStableFunc(all, func(a, b *Record) int { return cmp.Compare(a.ID, b.ID) })
	return slices.CompactFunc(all, func(a, b *Record) bool { return a.ID == b.ID }), nil
}

// copies are the records of one identity, oldest first.
type copies []*Record

// counted is the copy that enters the books: the one furthest along, and of those the newest connection's.
func (c copies) counted() *Record {
	return slices.MaxFunc(c, func(a, b *Record) int {
		return cmp.Or(
			cmp.Compare(a.Kind.Rank(a.State), b.Kind.Rank(b.State)),
			cmp.Compare(a.RefundedAmount, b.RefundedAmount),
			cmp.Compare(hasAmount(a), hasAmount(b)),
			cmp.Compare(a.ConnectionID, b.ConnectionID))
	})
}

func hasAmount(r *Record) int {
	if r.Amount == nil {
		return 0
	}
	return 1
}

// byIdentity groups records, keeping their order.
func (d *Directory) byIdentity(records []*Record) (groups []copies) {
	places := map[identity]int{}
	for _, r := range records {
		id := d.identify(r.key())
		place, seen := places[id]
		if !seen {
			place, places[id], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[place] = append(groups[place], r)
	}
	return groups
}

// wholePayment is all that any connection has of one payment.
type wholePayment struct {
	copies  copies
	refunds []*Record // the counted copy of each
}

func loadWholePayment(db *gorm.DB, dir *Directory, payment *Record) (whole wholePayment, err error) {
	var records []*Record
	err = db.Where("provider_ref = ? OR (payment_ref = ? AND payment_ref <> '')", payment.ProviderRef, payment.ProviderRef).Order("id").Find(&records).Error
	wanted := dir.identify(payment.key())
	for _, group := range dir.byIdentity(records) {
		if dir.identify(group[0].key()) == wanted {
			whole.copies = group
		} else if refund := group.counted(); refund.Kind == state.Refund && dir.identify(refund.paymentKey()) == wanted {
			whole.refunds = append(whole.refunds, refund)
		}
	}
	if err == nil && len(whole.copies) == 0 {
		return whole, NotFound("payment")
	}
	return whole, err
}

func (w wholePayment) ids() []int64 { return mapped(w.copies, (*Record).cursor) }
