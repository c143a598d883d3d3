package sales

import (
	"context"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/text"
)

// findCharges reads charges as they stand now.
func findCharges(query *gorm.DB, now calendar.Instant) ([]*Charge, error) {
	var charges []*Charge
	err := query.Find(&charges).Error
	return asOf(charges, now), err
}

func asOf(charges []*Charge, now calendar.Instant) []*Charge {
	return collect.Map(charges, func(c *Charge) *Charge { return c.AsOf(now) })
}

// newestCharge is nil if none matches.
func newestCharge(query *gorm.DB, now calendar.Instant) (*Charge, error) {
	charges, err := findCharges(query.Order("id DESC").Limit(1), now)
	if len(charges) == 0 {
		return nil, err
	}
	return charges[0], err
}

func requireCharge(query *gorm.DB, missing phrase.Wording, now calendar.Instant) (*Charge, error) {
	charge, err := newestCharge(query, now)
	if err == nil && charge == nil {
		return nil, errs.NotFound(missing)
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

func (s *Store) Charge(ctx context.Context, viewer people.Viewer, ref string) (*Charge, error) {
	seen := viewer.Keep(s.db.Read(ctx), branches.Stamped)
	return requireCharge(seen.Where("ref = ?", text.FoldID(ref)), "There is no such charge.", calendar.At(s.db.Now()))
}

// ChargeByReceipt finds the charge behind a receipt's link.
func (s *Store) ChargeByReceipt(ctx context.Context, token string) (*Charge, error) {
	return requireCharge(s.db.Read(ctx).Where("receipt_token = ?", tokenIn(token)), "There is no such receipt.", calendar.At(s.db.Now()))
}

// ChargeNumbered finds a charge by its row's id, or nil.
func (s *Store) ChargeNumbered(ctx context.Context, id int64) (*Charge, error) {
	return newestCharge(s.db.Read(ctx).Where("id = ?", id), calendar.At(s.db.Now()))
}
