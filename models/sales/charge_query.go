package sales

import (
	"context"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/providers"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// findCharges reads charges as they stand now.
func findCharges(query *gorm.DB, now calendar.Instant) ([]*Charge, error) {
	var charges []*Charge
	err := query.Find(&charges).Error
	return collect.Map(charges, func(c *Charge) *Charge { return c.AsOf(now) }), err
}

// newestCharge is nil if none matches.
func newestCharge(query *gorm.DB, now calendar.Instant) (*Charge, error) {
	charges, err := findCharges(query.Order("id DESC").Limit(1), now)
	if len(charges) == 0 {
		return nil, err
	}
	return charges[0], err
}

func requireCharge(query *gorm.DB, thing string, now calendar.Instant) (*Charge, error) {
	charge, err := newestCharge(query, now)
	if err == nil && charge == nil {
		return nil, errs.NotFound(thing)
	}
	return charge, err
}

// repeatedCharge finds the charge that has the draft's owner and key, or nil.
func repeatedCharge(db *gorm.DB, draft *Charge, now calendar.Instant) (*Charge, error) {
	sameKey := db.Where("owner_id = ? AND idempotency_key = ? AND idempotency_key <> ''", draft.Owner.ID, draft.IdempotencyKey)
	charge, err := newestCharge(sameKey, now)
	if charge != nil && (charge.RequestDigest != draft.RequestDigest || charge.RestOf != draft.RestOf) {
		return nil, errs.Conflict("", "That idempotency key has already been used for a different charge.")
	}
	return charge, err
}

// restOf finds the charge for an underpaid one's difference, unless that came to nothing.
func restOf(db *gorm.DB, id int64, now calendar.Instant) (*Charge, error) {
	const holdsMoney = "paid_amount > 0 AND paid_amount + rest_paid + returned_early > refunded_amount + rest_refunded"
	rests := db.Where("rest_of = ? AND rest_of <> 0 AND (("+holdsMoney+") OR (state = ? AND expires_at > ?))", id, ChargeOpen, now)
	return newestCharge(rests, now)
}

// Charge finds a charge by its public id.
func (s *Store) Charge(ctx context.Context, ref string) (*Charge, error) {
	return requireCharge(s.db.Read(ctx).Where("ref = ?", text.FoldID(ref)), "charge", calendar.At(s.db.Now()))
}

// ChargeByReceipt finds the charge behind a receipt's link.
func (s *Store) ChargeByReceipt(ctx context.Context, token string) (*Charge, error) {
	return requireCharge(s.db.Read(ctx).Where("receipt_token = ?", text.FoldID(token)), "receipt", calendar.At(s.db.Now()))
}

// ChargeNumbered finds a charge by its row's id, or nil.
func (s *Store) ChargeNumbered(ctx context.Context, id int64) (*Charge, error) {
	return newestCharge(s.db.Read(ctx).Where("id = ?", id), calendar.At(s.db.Now()))
}

// LastCharge is the owner's newest, or nil. The till remembers its connection and screen.
func (s *Store) LastCharge(ctx context.Context, owner storage.Owner) (*Charge, error) {
	return newestCharge(s.db.Read(ctx).Where("owner_id = ?", owner.ID), calendar.At(s.db.Now()))
}

// Sale is a charge with everything that belongs to it.
type Sale struct {
	*Charge
	Payments []*ledger.Record
	// Arrivals are payments on its static code that nobody has claimed.
	Arrivals []*ledger.Record
	// Rest asks for its difference, and Whole is the charge whose difference it is. Either may be nil.
	Rest, Whole *Charge
}

// Sale gathers what belongs to a charge, as the role may see it.
func (s *Store) Sale(ctx context.Context, c *Charge, role people.Role) (sale Sale, err error) {
	sale.Charge = c
	dir, err := s.connections.Directory(ctx)
	if err != nil {
		return sale, err
	}
	payments, err := paymentsOfCharges(s.db.Read(ctx), dir, []*Charge{c})
	if sale.Payments = payments[c.ID]; err != nil {
		return sale, err
	}
	if c.Kind == providers.ChargeStaticQR {
		if err := claimable(s.db.Read(ctx), c).Order("id DESC").Limit(20).Find(&sale.Arrivals).Error; err != nil {
			return sale, err
		}
	}
	slices.Reverse(sale.Arrivals)
	masked := func(r *ledger.Record) *ledger.Record { return r.For(role) }
	sale.Payments, sale.Arrivals = collect.Map(sale.Payments, masked), collect.Map(sale.Arrivals, masked)
	if sale.Rest, err = restOf(s.db.Read(ctx), c.ID, calendar.At(s.db.Now())); err != nil {
		return sale, err
	}
	sale.Whole, err = s.ChargeNumbered(ctx, c.RestOf)
	return sale, err
}
