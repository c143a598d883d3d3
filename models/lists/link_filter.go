package lists

import (
	"context"
	"net/url"
	"time"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/internal/collect"
	"tillhook/models/people"
	"tillhook/models/sales"
	"tillhook/models/storage"
	"tillhook/models/text"
)

type LinkFilter struct {
	Scope
	State   sales.LinkState
	OrderID string
}

// ParseLinkFilter reads the list's filters from a URL. It takes now in the shop's time zone.
func ParseLinkFilter(viewer people.Viewer, query url.Values, now time.Time) (LinkFilter, error) {
	r := &FilterReader{Query: query, viewer: viewer}
	filter := LinkFilter{Scope: r.Scope(now), State: ReadChoice(r, "state", sales.LinkStates), OrderID: r.Text("order_id")}
	return filter, r.Err
}

func (s *Store) Links(ctx context.Context, f LinkFilter, request storage.PageRequest) (storage.Page[sales.PayLink], error) {
	now := calendar.At(s.db.Now())
	query := whereStateAsOf(f.Where(f.Viewer.Keep(s.db.Read(ctx), branches.Stamped), "created_at"), string(f.State), now)
	if f.OrderID != "" {
		query = query.Where("order_id = ? AND ?", f.OrderID, withOrderKey(f.OrderID))
	}
	if f.Search != "" {
		index, others := openSearchIndex(s.db.Read(ctx)), query.Model(&sales.PayLink{}).Session(&gorm.Session{})
		list := func(found matcher) *gorm.DB { return others.Where(found.links()) }
		found := newMatcher(index, f.Search, f.Viewer.Role.SeesPayers(), list)
		described := matcher{db: found.db}
		if words := text.Words(f.Search); len(words) > 0 {
			described.Names = [][]string{words[:min(len(words), mostWords)]}
		}
		if query = others.Where(described.orNamed(found.links(), "description_key")); index.err != nil {
			return storage.Page[sales.PayLink]{}, index.err
		}
	}
	page, err := storage.ReadPage[sales.PayLink](query, request)
	page.Items = collect.Map(page.Items, func(l *sales.PayLink) *sales.PayLink { return l.AsOf(now) })
	return page, err
}

const mostWords = 8

// links picks those with the id, the address, the reference or the amount, or whose charges match.
func (s matcher) links() *gorm.DB {
	itsCharges := s.db.Model(&sales.Charge{}).Select("link_ref").Where("link_ref <> ''").Where(s.charges())
	either := s.db.Where(hasReference, s.IDs, s.IDs).Or("ref IN ? OR token IN ?", s.IDs, s.IDs).Or("ref IN (?)", itsCharges)
	for currency, amount := range s.Amounts {
		either = either.Or("currency = ? AND amount = ?", currency, amount)
	}
	return either
}
