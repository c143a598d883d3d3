package ledger

import (
	"cmp"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/connections"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// Branch is None for a record that is nobody's.
func (r *Record) Branch(dir *connections.Directory) storage.BranchID {
	if !r.Owned() {
		return branches.None
	}
	return dir.BranchOf(r.ConnectionID, r.BranchStamp)
}

// stamp gives a record its branch, once it has its owner.
func (f *Folding) stamp(one *folded) {
	r := one.After
	if !r.Owned() {
		r.BranchStamp = 0
	} else if branch := f.branchOf(one); branch != r.Branch(f.dir) {
		r.BranchStamp = f.dir.AnyConnection(r.ConnectionID).Stamp(branch)
	}
	for i := range r.Outflows {
		r.Outflows[i].BranchStamp = r.BranchStamp
	}
}

// branchOf leaves a payment where it is until something new is learnt of it, so that moving a connection changes no closed day.
func (f *Folding) branchOf(one *folded) storage.BranchID {
	before, r := one.Before, one.After
	owner, payment := f.dir.AnyConnection(r.ConnectionID), f.paymentByIdentity[r.PaymentIdentity(f.dir)]
	isAsBefore := one.wasTold() && before.ChargeID == r.ChargeID && before.CodeID == r.CodeID
	hasBeenInherited := isAsBefore && f.dir.Current(before.ConnectionID) == owner && before.Branch(f.dir) != branches.None
	switch {
	case r.Kind == state.Settlement || r.Kind == state.Cashout:
		return owner.BranchID
	case r.Kind == state.Refund && payment != nil && payment.After.State != "":
		return payment.After.Branch(f.dir)
	case r.ChargedIn != branches.None:
		return r.ChargedIn
	case (isAsBefore && before.ConnectionID == owner.ID) || hasBeenInherited:
		return before.Branch(f.dir)
	}
	return cmp.Or(owner.BranchAt(r.OccurredAt), f.dir.CodesBranch(owner.ID, r.CodeID))
}

// toldIn is the branch whose destinations have heard of the record so far.
func (f *Folding) toldIn(c Change) storage.BranchID {
	switch {
	case !c.wasTold():
		return c.After.Branch(f.dir)
	case f.placed:
		return branches.None
	}
	return c.Before.Branch(f.dir)
}

// MovePayouts takes a connection's settlements and cashouts to the branch that it is now in.
func MovePayouts(tx *storage.Tx, c *connections.Connection) error {
	tx.Changed(storage.TopicRecords)
	return tx.DB.Model(&Record{}).Where(IsPayout+" AND connection_id = ? AND "+IsOwned, c.ID).Update("branch_stamp", c.Stamp(c.BranchID)).Error
}

// InFirstBranch reads the next few records after an id that have come to a branch with their connection.
func InFirstBranch(db *gorm.DB, connection storage.ConnectionID, after int64, most int) (records []*Record, err error) {
	err = db.Where("id > ? AND connection_id + 0 = ? AND branch_stamp = 0 AND state <> '' AND "+IsOwned, after, connection).
		Order("id").Limit(most).Find(&records).Error
	return records, err
}
