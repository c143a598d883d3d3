package reports

import (
	"cmp"
	"context"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// Shift is a cashier's time at a branch's till, since their last one there. It ends just before EndedAt.
type Shift struct {
	ID               storage.ShiftID
	Cashier          storage.Owner `gorm:"embedded;embeddedPrefix:cashier_"`
	BranchID         storage.BranchID
	BeganAt, EndedAt calendar.Instant
}

// Slip is what a shift came to, as it stands now. Like the day close, it counts money when it moved.
type Slip struct {
	*Shift
	Mode   connections.Mode
	Totals Totals
	// Outflows went back from the cashier's sales, whoever sent them.
	Outflows []*Movement
	// Unfinished are the last attempts of the shift's sales that can still be paid, or have been only in part.
	Unfinished     []*sales.Charge
	Handovers      []HandoverLine
	HandoverTotals []HandoverTotal
}

// CurrentShift has not been stored. A first one goes back a day.
func (s *Store) CurrentShift(ctx context.Context, cashier storage.Owner, branch storage.BranchID) (*Shift, error) {
	return currentShift(s.db.Read(ctx), cashier, branch, calendar.At(s.db.Now()))
}

func currentShift(db *gorm.DB, cashier storage.Owner, branch storage.BranchID, now calendar.Instant) (*Shift, error) {
	var last Shift
	err := db.Where("cashier_id = ? AND branch_id IN (0, ?)", cashier.ID, branch).Order("id DESC").Limit(1).Find(&last).Error
	began := cmp.Or(last.EndedAt, now.Add(-calendar.Day))
	return &Shift{ID: last.ID, Cashier: cashier, BranchID: branch, BeganAt: began, EndedAt: max(now+1, began)}, err
}

// EndShift takes the id that CurrentShift gave, which is the last one's. A second press then finds the shift that the first has ended.
func (s *Store) EndShift(
	ctx context.Context, cashier storage.Owner, branch storage.BranchID, after storage.ShiftID,
) (id storage.ShiftID, err error) {
	err = s.db.Write(ctx, func(tx *storage.Tx) error {
		shift, err := currentShift(tx.DB, cashier, branch, tx.Now)
		if id = shift.ID; err != nil || id != after {
			return err
		}
		id = storage.ShiftID(tx.NextID())
		shift.ID = id
		tx.Audit("person.shift_ended", id.String())
		return tx.DB.Create(shift).Error
	})
	return id, err
}

// Shift finds one of the reader's own or, if they read the books, anyone's in their branches.
func (s *Store) Shift(ctx context.Context, reader people.Actor, id storage.ShiftID) (*Shift, error) {
	query := reader.Keep(s.db.Read(ctx), branches.NamedOrShared).Where("id = ?", id)
	if !reader.Role.ReadsTheBooks() {
		query = query.Where("cashier_id = ?", reader.ID)
	} else if reader.Limited() {
		query = query.Where("(branch_id <> 0 OR cashier_id = ?)", reader.ID)
	}
	return storage.Take[Shift](query, "There is no such shift.")
}

func (shift *Shift) payments(viewer people.Viewer, mode connections.Mode) lists.RecordFilter {
	if shift.BranchID != branches.None {
		viewer = viewer.Within(viewer.Narrowed(shift.BranchID))
	}
	scope := lists.Scope{Viewer: viewer, Mode: mode, From: shift.BeganAt, Before: shift.EndedAt}
	return lists.RecordFilter{Scope: scope, Kind: state.Payment, Cashier: &shift.Cashier.ID, Moved: lists.MovedOut}
}

func (s *Store) SlipOf(ctx context.Context, viewer people.Viewer, shift *Shift, mode connections.Mode) (slip *Slip, err error) {
	db, out := s.db.Read(ctx), shift.payments(viewer, mode)
	slip = &Slip{Shift: shift, Mode: mode}
	if slip.Totals, err = s.SumPayments(ctx, out); err != nil {
		return nil, err
	}
	var returned []*ledger.Record
	if err := out.Query(db).Find(&returned).Error; err != nil {
		return nil, err
	}
	if slip.Outflows, err = movementsOf(out, db, returned); err != nil {
		return nil, err
	}
	slices.SortStableFunc(slip.Outflows, earliestFirst)
	rungUp := out.Where(out.Viewer.Keep(db, branches.Stamped), "created_at").Where("owner_id = ? AND at_till", shift.Cashier.ID)
	slip.Unfinished, err = sales.UnfinishedAmong(rungUp, calendar.At(s.db.Now()))
	dir, dirErr := s.connections.Directory(ctx)
	if err := cmp.Or(err, dirErr); err != nil {
		return nil, err
	}
	slip.Handovers, slip.HandoverTotals, err = handoversIn(db, dir, out.Scope, shift.Cashier.ID)
	return slip, err
}

// MostShiftsSummed keeps a chain's day close quick. Past it, shifts are listed with no totals, and each branch's own close has those.
const MostShiftsSummed = 20

// shiftsIn gives slips that have only their totals.
func (s *Store) shiftsIn(ctx context.Context, span Span) (slips []*Slip, err error) {
	var shifts []*Shift
	err = span.Viewer.Keep(s.db.Read(ctx), branches.Named).
		Where("ended_at > ? AND ended_at <= ?", calendar.At(span.From), calendar.At(span.Before)).Order("id").Find(&shifts).Error
	for _, shift := range shifts {
		slip := &Slip{Shift: shift, Mode: span.Mode}
		if slips = append(slips, slip); err == nil && len(shifts) <= MostShiftsSummed {
			slip.Totals, err = s.SumPayments(ctx, shift.payments(span.Viewer, span.Mode))
		}
	}
	return slips, err
}
