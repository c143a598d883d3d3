package models

import (
	"context"
	"net/url"
	"slices"
	"time"

	"gorm.io/gorm"

	"tillhook/models/providers"
	"tillhook/models/text"
)

// findCharges reads charges as they stand now.
func findCharges(query *gorm.DB, now Instant) ([]*Charge, error) {
	var charges []*Charge
	err := query.Find(&charges).Error
	return mapped(charges, func(c *Charge) *Charge { return c.asOf(now) }), err
}

// newestCharge is nil if none matches.
func newestCharge(query *gorm.DB, now Instant) (*Charge, error) {
	charges, err := findCharges(query.Order("id DESC").Limit(1), now)
	if len(charges) == 0 {
		return nil, err
	}
	return charges[0], err
}

func requireCharge(query *gorm.DB, thing string, now Instant) (*Charge, error) {
	charge, err := newestCharge(query, now)
	if err == nil && charge == nil {
		return nil, NotFound(thing)
	}
	return charge, err
}

// repeatedCharge finds the charge that has the draft's owner and key, or nil.
func repeatedCharge(db *gorm.DB, draft *Charge, now Instant) (*Charge, error) {
	charge, err := newestCharge(db.Where("owner_id = ? AND idempotency_key = ? AND idempotency_key <> ''", draft.Owner.ID, draft.IdempotencyKey), now)
	if charge != nil && (charge.RequestDigest != draft.RequestDigest || charge.RestOf != draft.RestOf) {
		return nil, Conflict("", "That idempotency key has already been used for a different charge.")
	}
	return charge, err
}

// restOf finds the charge for an underpaid one's difference, unless that came to nothing.
func restOf(db *gorm.DB, id int64, now Instant) (*Charge, error) {
	const holdsMoney = "paid_amount > 0 AND paid_amount + rest_paid + returned_early > refunded_amount + rest_refunded"
	return newestCharge(db.Where("rest_of = ? AND rest_of <> 0 AND (("+holdsMoney+") OR (state = ? AND expires_at > ?))", id, ChargeOpen, now), now)
}

// Charge finds a charge by its public id.
func (s *Store) Charge(ctx context.Context, ref string) (*Charge, error) {
	return requireCharge(s.read(ctx).Where("ref = ?", text.FoldID(ref)), "charge", At(s.now()))
}

// ChargeByReceipt finds the charge behind a receipt's link.
func (s *Store) ChargeByReceipt(ctx context.Context, token string) (*Charge, error) {
	return requireCharge(s.read(ctx).Where("receipt_token = ?", text.FoldID(token)), "receipt", At(s.now()))
}

// ChargeNumbered finds a charge by its row's id, or nil.
func (s *Store) ChargeNumbered(ctx context.Context, id int64) (*Charge, error) {
	return newestCharge(s.read(ctx).Where("id = ?", id), At(s.now()))
}

// LastCharge is the owner's newest, or nil. The till remembers its connection and screen.
func (s *Store) LastCharge(ctx context.Context, owner Owner) (*Charge, error) {
	return newestCharge(s.read(ctx).Where("owner_id = ?", owner.ID), At(s.now()))
}

// Sale is a charge with everything that belongs to it.
type Sale struct {
	*Charge
	Payments []*Record
	// Arrivals are payments on its static code that nobody has claimed.
	Arrivals []*Record
	// Rest asks for its difference, and Whole is the charge whose difference it is. Either may be nil.
	Rest, Whole *Charge
}

// Sale gathers what belongs to a charge, as the role may see it.
func (s *Store) Sale(ctx context.Context, c *Charge, role Role) (sale Sale, err error) {
	sale.Charge = c
	dir, err := s.Directory(ctx)
	if err != nil {
		return sale, err
	}
	payments, err := paymentsOfCharges(s.read(ctx), dir, []*Charge{c})
	if sale.Payments = payments[c.ID]; err != nil {
		return sale, err
	}
	if c.Kind == providers.ChargeStaticQR {
		if err := claimable(s.read(ctx), c).Order("id DESC").Limit(20).Find(&sale.Arrivals).Error; err != nil {
			return sale, err
		}
	}
	slices.Reverse(sale.Arrivals)
	masked := func(r *Record) *Record { return r.For(role) }
	sale.Payments, sale.Arrivals = mapped(sale.Payments, masked), mapped(sale.Arrivals, masked)
	if sale.Rest, err = restOf(s.read(ctx), c.ID, At(s.now())); err != nil {
		return sale, err
	}
	sale.Whole, err = s.ChargeNumbered(ctx, c.RestOf)
	return sale, err
}

// ChargeFilter picks charges.
type ChargeFilter struct {
	Scope
	Kind    providers.ChargeKind
	State   ChargeState
	OwnerID int64
	Trouble AttentionKind
	// Role decides whether Search may match a payer's details.
	Role Role
}

// ParseChargeFilter reads the list's filters from a URL. It takes now in the shop's time zone.
func ParseChargeFilter(query url.Values, now time.Time) (ChargeFilter, error) {
	r := &filterReader{query: query}
	filter := ChargeFilter{Scope: r.scope(now), Kind: readChoice(r, "kind", providers.ChargeKinds), State: readChoice(r, "state", ChargeStates)}
	filter.Trouble = readChoice(r, "attention", append([]AttentionKind{ChargeUnknown}, ChargeTroubles...))
	return filter, r.err
}

// Charges reads a page of charges.
func (s *Store) Charges(ctx context.Context, f ChargeFilter, request PageRequest) (Page[Charge], error) {
	now := At(s.now())
	query := whereSet(whereSet(f.narrow(s.read(ctx), "created_at"), "kind = ?", f.Kind), "owner_id = ?", f.OwnerID)
	if f.Trouble == ChargeUnknown {
		query = mayBeWithThePayer(query)
	} else {
		query = whereSet(query, hasTrouble, f.Trouble)
	}
	if f.State != "" {
		query = query.Where("CASE WHEN state = 'open' AND expires_at <= ? THEN 'expired' ELSE state END = ?", now, f.State)
	}
	if f.Search != "" {
		index, others := openSearchIndex(s.read(ctx)), query.Model(&Charge{}).Session(&gorm.Session{})
		list := func(found search) *gorm.DB { return others.Where(found.charges()) }
		if query = list(newSearch(index, f.Search, f.Role.SeesPayers(), list)); index.err != nil {
			return Page[Charge]{}, index.err
		}
	}
	page, err := readPage[Charge](query, request)
	page.Items = mapped(page.Items, func(c *Charge) *Charge { return c.asOf(now) })
	return page, err
}
