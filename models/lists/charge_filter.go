package lists

import (
	"context"
	"net/url"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/providers"
	"tillhook/models/sales"
	"tillhook/models/storage"
	"tillhook/models/text"
)

type ChargeFilter struct {
	Scope
	Kind    providers.ChargeKind
	State   sales.ChargeState
	OwnerID int64
	// SaleRef and LinkRef pick the attempts of one sale.
	SaleRef, LinkRef string
	OrderID          string
	Trouble          ledger.AttentionKind
}

// ParseChargeFilter reads the list's filters from a URL. It takes now in the shop's time zone.
func ParseChargeFilter(viewer people.Viewer, query url.Values, now time.Time) (ChargeFilter, error) {
	r := &FilterReader{Query: query, viewer: viewer}
	filter := ChargeFilter{
		Scope:   r.Scope(now),
		Kind:    ReadChoice(r, "kind", providers.ChargeKinds),
		State:   ReadChoice(r, "state", sales.ChargeStates),
		SaleRef: text.FoldID(query.Get("sale_id")),
		LinkRef: text.FoldID(query.Get("link_id")),
		OrderID: r.Text("order_id"),
	}
	filter.Trouble = ReadChoice(r, "attention", append([]ledger.AttentionKind{sales.ChargeUnknown}, sales.ChargeTroubles...))
	return filter, r.Err
}

func (s *Store) Charges(ctx context.Context, f ChargeFilter, request storage.PageRequest) (storage.Page[sales.Charge], error) {
	now := calendar.At(s.db.Now())
	query := f.Where(chargesSeenBy(s.db.Read(ctx), f.Viewer), "created_at")
	query = storage.WhereSet(storage.WhereSet(query, "kind = ?", f.Kind), "owner_id = ?", f.OwnerID)
	if f.Trouble == sales.ChargeUnknown {
		query = sales.MayBeWithThePayer(query)
	} else {
		query = storage.WhereSet(query, ledger.HasTrouble, f.Trouble)
	}
	if f.OrderID != "" { // one that was given none has its own id for it
		query = query.Where("order_id = ? AND (? OR ref = ?)", f.OrderID, withOrderKey(f.OrderID), f.OrderID)
	}
	if f.SaleRef != "" {
		const first = "(SELECT id FROM charges WHERE ref = ? AND first_id = 0)"
		query = query.Where("(id = "+first+" OR (first_id = "+first+" AND first_id <> 0))", f.SaleRef, f.SaleRef)
	}
	query = whereStateAsOf(storage.WhereSet(query, "link_ref = ? AND link_ref <> ''", f.LinkRef), string(f.State), now)
	if f.Search != "" {
		index, others := openSearchIndex(s.db.Read(ctx)), query.Model(&sales.Charge{}).Session(&gorm.Session{})
		list := func(found matcher) *gorm.DB { return others.Where(found.charges()) }
		if query = list(newMatcher(index, f.Search, f.Viewer.Role.SeesPayers(), list)); index.err != nil {
			return storage.Page[sales.Charge]{}, index.err
		}
	}
	page, err := storage.ReadPage[sales.Charge](query, request)
	page.Items = collect.Map(page.Items, func(c *sales.Charge) *sales.Charge { return c.AsOf(now) })
	return page, err
}

// withOrderKey lets an index find the charges or links that may have a reference.
func withOrderKey(order string) clause.Expr {
	if text.FoldID(order) == "" {
		return gorm.Expr("TRUE")
	}
	return gorm.Expr("(order_key = ? AND order_key <> '')", text.FoldID(order))
}

// whereStateAsOf picks charges or links by their state, if one is given, though their expiry is not yet stored.
func whereStateAsOf(query *gorm.DB, state string, now calendar.Instant) *gorm.DB {
	if state == "" {
		return query
	}
	return query.Where("CASE WHEN state = 'open' AND expires_at <= ? THEN 'expired' ELSE state END = ?", now, state)
}

// chargesSeenBy names a branch's charges if they are few, since finding a page of them would read everyone's.
func chargesSeenBy(db *gorm.DB, viewer people.Viewer) *gorm.DB {
	q := &listQuery{db: db, query: viewer.Keep(db.Model(&sales.Charge{}), branches.Stamped)}
	if viewer.Set != branches.All {
		q.toFew(chargeIDsOf(db, viewer))
	}
	return q.query
}

// chargeIDsOf reads a limited viewer's from an index alone.
func chargeIDsOf(db *gorm.DB, viewer people.Viewer) *gorm.DB {
	halves := collect.Map([]branches.Rule{branches.StampedOutright, branches.StampedAsFirst}, func(rule branches.Rule) *gorm.DB {
		return viewer.Keep(db.Model(&sales.Charge{}), rule).Select("id")
	})
	return db.Table("(?) AS own", unionOfIDs(halves))
}
