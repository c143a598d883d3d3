package ledger

import (
	"cmp"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/money"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// Identity is how the books know a payment, refund, settlement or cashout. Each connection that hears of it has a copy.
type Identity struct {
	Provider string
	Mode     connections.Mode
	kind     state.Kind
	Ref      string
}

// Identify gives what a record has in common with its copies on other connections.
func Identify(d *connections.Directory, key RecordKey) Identity {
	c := d.AnyConnection(key.Connection)
	if c == nil { // it is newer than the snapshot
		return Identity{}
	}
	return Identity{c.ProviderName, c.Mode, key.Kind, key.Ref}
}

// ConnectionsLike are all that could have a copy of one connection's records, itself included.
func ConnectionsLike(dir *connections.Directory, id storage.ConnectionID) []storage.ConnectionID {
	own := Identify(dir, RecordKey{Connection: id})
	return slices.DeleteFunc(dir.EveryConnectionID(), func(other storage.ConnectionID) bool {
		return Identify(dir, RecordKey{Connection: other}) != own
	})
}

// WithCopies adds to the records their copies, and any copies of the further ones that are named. The result is in order of id.
func WithCopies(db *gorm.DB, dir *connections.Directory, records []*Record, further []RecordKey) ([]*Record, error) {
	for _, r := range records {
		if dir.HasAnotherLike(r.ConnectionID) {
			further = append(further, r.Key())
		}
	}
	stored, err := RecordsByRef.Find(db, collect.Map(further, func(key RecordKey) string { return key.Ref }))
	if err != nil {
		return nil, err
	}
	wanted := collect.Group(further, func(key RecordKey) Identity { return Identify(dir, key) })
	stored = slices.DeleteFunc(stored, func(r *Record) bool { return wanted[Identify(dir, r.Key())] == nil })
	all := slices.Concat(records, stored)
	slices.SortStableFunc(all, func(a, b *Record) int { return cmp.Compare(a.ID, b.ID) })
	return slices.CompactFunc(all, func(a, b *Record) bool { return a.ID == b.ID }), nil
}

// Copies are the records of one identity, oldest first.
type Copies []*Record

// Counted is the copy that enters the books: the one furthest along, and of those the newest connection's.
func (c Copies) Counted() *Record {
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

// ByIdentity groups records, keeping their order.
func ByIdentity(d *connections.Directory, records []*Record) (groups []Copies) {
	places := map[Identity]int{}
	for _, r := range records {
		id := Identify(d, r.Key())
		place, seen := places[id]
		if !seen {
			place, places[id], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[place] = append(groups[place], r)
	}
	return groups
}

// WholePayment is all that any connection has of one payment.
type WholePayment struct {
	Copies  Copies
	Refunds []*Record // the counted copy of each
	// HandedBack is what went back from it outside the provider.
	HandedBack []*Handover
}

// LoadWholePayment reads a payment's copies and refunds, on every connection.
func LoadWholePayment(db *gorm.DB, dir *connections.Directory, payment *Record) (WholePayment, error) {
	whole, err := WholePaymentOf(db, dir, payment.Key())
	if err == nil && len(whole.Copies) == 0 {
		return whole, errs.NotFound("There is no such payment.")
	}
	return whole, err
}

// WholePaymentOf has no copies for a payment that only its refunds have told of.
func WholePaymentOf(db *gorm.DB, dir *connections.Directory, payment RecordKey) (whole WholePayment, err error) {
	var records []*Record
	err = db.Where("provider_ref = ? OR (payment_ref = ? AND payment_ref <> '')", payment.Ref, payment.Ref).Order("id").Find(&records).Error
	if err != nil {
		return whole, err
	}
	wanted := Identify(dir, payment)
	for _, group := range ByIdentity(dir, records) {
		if Identify(dir, group[0].Key()) == wanted {
			whole.Copies = group
		} else if refund := group.Counted(); refund.Kind == state.Refund && Identify(dir, refund.PaymentKey()) == wanted {
			whole.Refunds = append(whole.Refunds, refund)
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

// IDs are those of the payment on each connection.
func (w WholePayment) IDs() []int64 { return collect.Map(w.Copies, (*Record).Cursor) }

// AsSeenBy is the payment for a charge of the connection, or nil. Only the connection's own copy can pay it, unless it has been
// deleted and can hear no more. Money that any copy knows to have gone back is gone.
func (c Copies) AsSeenBy(connection *connections.Connection) *Record {
	counted := c.Counted()
	own := slices.IndexFunc(c, func(r *Record) bool { return r.ConnectionID == connection.ID })
	switch {
	case connection.Deleted() || counted.State == state.Reversed:
		return counted
	case own < 0:
		return nil
	}
	seen := *c[own]
	seen.Outflows = counted.Outflows
	return &seen
}
