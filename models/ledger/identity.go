package ledger

import (
	"gorm.io/gorm"

	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/state"
)

// Identity is how the books know a payment, refund, settlement or cashout, whichever connection hears of it.
type Identity struct {
	Provider string
	Mode     connections.Mode
	Kind     state.Kind
	Ref      string
}

// Identify gives the identity of what a connection knows by a provider's id. The connection may be newer than the snapshot, and nil.
func Identify(c *connections.Connection, kind state.Kind, ref string) Identity {
	if c == nil {
		return Identity{}
	}
	return Identity{c.ProviderName, c.Mode, kind, ref}
}

// Identity is the record's own.
func (r *Record) Identity(dir *connections.Directory) Identity {
	return Identify(dir.AnyConnection(r.ConnectionID), r.Kind, r.ProviderRef)
}

// PaymentIdentity names the payment that a refund returns.
func (r *Record) PaymentIdentity(dir *connections.Directory) Identity {
	return Identify(dir.AnyConnection(r.ConnectionID), state.Payment, r.PaymentRef)
}

// Identity names the record that a delivery is, or claims to be, about.
func (d *Delivery) Identity(dir *connections.Directory) Identity {
	return Identify(dir.AnyConnection(d.ConnectionID), d.Kind, d.ProviderRef)
}

// FindRecords returns those of the named records that exist.
func FindRecords(db *gorm.DB, dir *connections.Directory, wanted []Identity) (map[Identity]*Record, error) {
	isWanted, found := map[Identity]bool{}, map[Identity]*Record{}
	for _, id := range wanted {
		if id.Ref != "" {
			isWanted[id] = true
		}
	}
	if len(isWanted) == 0 {
		return found, nil
	}
	records, err := RecordsByRef.Find(db, collect.Map(wanted, func(id Identity) string { return id.Ref }))
	for _, record := range records {
		if id := record.Identity(dir); isWanted[id] {
			found[id] = record
		}
	}
	return found, err
}

// WithID picks a record by its id, or by one that it had on another connection when each kept its own copy.
func WithID(db *gorm.DB, id int64) *gorm.DB {
	return db.Where("id = COALESCE((SELECT record_id FROM former_ids WHERE id = ?), ?)", id, id)
}
