package models

import (
	"cmp"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// identity is how the books know a payment, refund, settlement or cashout. Each connection that hears of it has a copy.
type identity struct {
	provider string
	mode     connections.Mode
	kind     state.Kind
	ref      string
}

func identify(d *connections.Directory, key recordKey) identity {
	c := d.AnyConnection(key.connection)
	if c == nil { // it is newer than the snapshot
		return identity{}
	}
	return identity{c.ProviderName, c.Mode, key.kind, key.ref}
}

// withCopies adds to the records their copies, and any copies of the further ones that are named. The result is in order of id.
func withCopies(db *gorm.DB, dir *connections.Directory, records []*Record, further []recordKey) ([]*Record, error) {
	for _, r := range records {
		if dir.HasAnotherLike(r.ConnectionID) {
			further = append(further, r.key())
		}
	}
	var stored []*Record
	if len(further) > 0 {
		if err := db.Where(storage.Among(db, "provider_ref", collect.Map(further, func(key recordKey) string { return key.ref }))).Find(&stored).Error; err != nil {
			return nil, err
		}
	}
	wanted := collect.Group(further, func(key recordKey) identity { return identify(dir, key) })
	stored = slices.DeleteFunc(stored, func(r *Record) bool { return wanted[identify(dir, r.key())] == nil })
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
func byIdentity(d *connections.Directory, records []*Record) (groups []copies) {
	places := map[identity]int{}
	for _, r := range records {
		id := identify(d, r.key())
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

func loadWholePayment(db *gorm.DB, dir *connections.Directory, payment *Record) (whole wholePayment, err error) {
	var records []*Record
	err = db.Where("provider_ref = ? OR (payment_ref = ? AND payment_ref <> '')", payment.ProviderRef, payment.ProviderRef).Order("id").Find(&records).Error
	wanted := identify(dir, payment.key())
	for _, group := range byIdentity(dir, records) {
		if identify(dir, group[0].key()) == wanted {
			whole.copies = group
		} else if refund := group.counted(); refund.Kind == state.Refund && identify(dir, refund.paymentKey()) == wanted {
			whole.refunds = append(whole.refunds, refund)
		}
	}
	if err == nil && len(whole.copies) == 0 {
		return whole, errs.NotFound("payment")
	}
	return whole, err
}

func (w wholePayment) ids() []int64 { return collect.Map(w.copies, (*Record).Cursor) }

// asSeenBy is the payment for a charge of the connection, or nil. Only the connection's own copy can pay it, unless it has been
// deleted and can hear no more. Money that any copy knows to have gone back is gone.
func (c copies) asSeenBy(connection *connections.Connection) *Record {
	counted := c.counted()
	own := slices.IndexFunc(c, func(r *Record) bool { return r.ConnectionID == connection.ID })
	switch {
	case connection.Deleted() || counted.State == state.Reversed:
		return counted
	case own < 0:
		return nil
	}
	seen := *c[own]
	seen.outflows = counted.outflows
	return &seen
}
