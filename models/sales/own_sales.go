package sales

import (
	"cmp"
	"context"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/storage"
)

// RequireWithinReach fails, as if there were no such charge, for a Confined till that has had no part in its sale.
func (s *Store) RequireWithinReach(ctx context.Context, c *Charge, t Till) error {
	if !t.Confined || t.Has(c) {
		return nil
	}
	own, err := newestCharge(s.db.Read(ctx).Where(OfSale, c.SaleID(), c.SaleID()).Where(onDevice, t.Device), calendar.At(s.db.Now()))
	if own == nil {
		return cmp.Or[error](err, errs.NotFound("There is no such charge."))
	}
	return err
}

// ChargeOfHandover finds the first charge of the sale that it belongs to.
func (s *Store) ChargeOfHandover(ctx context.Context, id int64) (*Charge, error) {
	db := s.db.Read(ctx)
	sale := db.Model(&ledger.Handover{}).Select("sale_id").Where("id = ?", id)
	return requireCharge(db.Where("id IN (?)", sale), "There is no such charge.", calendar.At(s.db.Now()))
}

// RequireHandover fails if the viewer cannot see it.
func (s *Store) RequireHandover(ctx context.Context, viewer people.Viewer, id int64) error {
	_, err := storage.Take[ledger.Handover](viewer.Keep(s.db.Read(ctx).Where("id = ?", id), branches.Handovers), "There is no such record.")
	return err
}
