package ledger

import (
	"cmp"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// A connection with no credentials keeps what reaches its own endpoint. Where the record is another's, it has a copy, which shows
// only what it has heard itself. A copy is in its connection's lists and nowhere else: it has no events, and nothing rests on it.

// IsNoCopy is SQL that is true of the records themselves.
const IsNoCopy = "ownership <> 'copy'"

var copiesByRef = storage.NewLookup[string](recordsTable, "provider_ref", "ownership = 'copy'")

func KeepsCopies(c *connections.Connection) bool {
	return !c.HasCredentials() && !c.Deleted() && !c.Account.Shared()
}

// formerID leads from the id of a copy that is gone to its record.
type formerID struct {
	ID, RecordID int64
	ConnectionID storage.ConnectionID
	// WasCounted says that an older release had it in the totals, as well as the record.
	WasCounted bool
}

// keepCopies brings a record's copies up to date. It goes before the record is saved, which may take the place of one.
func (f *Folding) keepCopies(one *folded) error {
	r, hearers := one.After, f.hearers(one)
	others := slices.DeleteFunc(hearers, func(c *connections.Connection) bool {
		return c.Account == f.dir.AnyConnection(r.ConnectionID).Account
	})
	hasMoved := one.Before.State != "" && one.Before.ConnectionID != r.ConnectionID
	if len(others) == 0 && !hasMoved && !f.voided && !f.mending && !f.reviewing {
		return nil
	}
	stored, err := f.copiesOf(r)
	for _, c := range others {
		if KeepsCopies(c) && err == nil {
			err = f.saveCopy(one, c, stored[c.ID])
			delete(stored, c.ID)
		}
	}
	for _, gone := range stored {
		err = cmp.Or(err, f.tx.DB.Delete(gone).Error, f.tx.DB.Create(&formerID{gone.ID, r.ID, gone.ConnectionID, false}).Error)
	}
	return err
}

// copiesOf reads those of all the records that are being folded at once, and gives one record's by their connections.
func (f *Folding) copiesOf(r *Record) (map[storage.ConnectionID]*Record, error) {
	if _, read := f.copies[r.ProviderRef]; !read {
		refs := collect.Map(f.Changes(), func(c Change) string { return c.After.ProviderRef })
		found, err := copiesByRef.Find(f.tx.DB, refs)
		if err != nil {
			return nil, err
		}
		f.copies = collect.Group(found, func(r *Record) string { return r.ProviderRef })
		for _, ref := range refs {
			f.copies[ref] = slices.Clip(f.copies[ref])
		}
	}
	its := map[storage.ConnectionID]*Record{}
	for _, stored := range f.copies[r.ProviderRef] {
		if stored.Identity(f.dir) == r.Identity(f.dir) {
			its[stored.ConnectionID] = stored
		}
	}
	return its, nil
}

// saveCopy takes the one that is stored, or nil. One that comes back has the id that it had.
func (f *Folding) saveCopy(one *folded, c *connections.Connection, stored *Record) error {
	eventsOf, err := standingEvents(f.tx, one.refunds)
	refunds := collect.Map(one.refunds, func(refund *Record) *Record { return f.asHeardBy(c, refund, eventsOf[refund.ID], nil) })
	heard := f.asHeardBy(c, one.After, one.events, refunds)
	if stored == nil {
		var former formerID
		err = cmp.Or(err, f.tx.DB.Where("record_id = ? AND connection_id = ?", one.After.ID, c.ID).Order("id").Limit(1).Find(&former).Error)
		heard.ID, err = cmp.Or(former.ID, f.tx.NextID()), cmp.Or(err, f.tx.DB.Where("id = ?", former.ID).Delete(&formerID{}).Error)
	} else {
		heard.ID = stored.ID
	}
	f.keptCopies = append(f.keptCopies, heard)
	return err
}

func (f *Folding) asHeardBy(c *connections.Connection, r *Record, events []*Event, refunds []*Record) *Record {
	heard := &Record{
		ConnectionID: c.ID, Kind: r.Kind, ProviderRef: r.ProviderRef, Sample: r.Sample, Ownership: Copy,
		ChargeRef: r.ChargeRef, ChargeOrder: r.ChargeOrder, ChargeMetadata: r.ChargeMetadata, Version: r.Version,
	}
	events = slices.DeleteFunc(slices.Clone(events), func(e *Event) bool { return e.ConnectionID != c.ID })
	heard.fold(events, refunds)
	heard.date(events, f.dir.Zone)
	heard.Disputed, heard.CodeID, heard.Dating = heard.contradictedBy(events, c.Provider.Info()), "", ""
	return heard
}

// CopyOn is a connection's copy of a record, or nil.
func CopyOn(db *gorm.DB, connection storage.ConnectionID, kind state.Kind, ref string) (*Record, error) {
	copies, err := copiesByRef.Find(db, []string{ref})
	copies = slices.DeleteFunc(copies, func(r *Record) bool { return r.ConnectionID != connection || r.Kind != kind })
	return cmp.Or(copies...), err
}
