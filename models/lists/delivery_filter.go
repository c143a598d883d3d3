package lists

import (
	"cmp"
	"context"
	"net/url"
	"time"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/history"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/providers"
	"tillhook/models/search"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// DeliveryFilter picks deliveries. A bulk replay stores it under its JSON names.
type DeliveryFilter struct {
	Scope
	EndpointID storage.EndpointID   `json:"endpoint_id,omitempty"`
	Signature  ledger.Signature     `json:"signature,omitempty"`
	Outcome    ledger.Outcome       `json:"outcome,omitempty"`
	Origin     ledger.Origin        `json:"origin,omitempty"`
	EventType  string               `json:"event_type,omitempty"`
	IDs        []storage.DeliveryID `json:"ids,omitempty"`
	// Unverified picks what another secret might prove.
	Unverified bool `json:"unverified,omitempty"`
	// WithBody leaves out what has been pruned, and so cannot be replayed.
	WithBody bool `json:"with_body,omitempty"`
	// UpTo leaves out what arrived later, such as a replay's own results.
	UpTo storage.DeliveryID `json:"up_to,omitempty"`
}

// ParseDeliveryFilter reads the log's filters from a URL. It takes now in the shop's time zone.
func ParseDeliveryFilter(viewer people.Viewer, query url.Values, now time.Time) (DeliveryFilter, error) {
	r := &FilterReader{Query: query, viewer: viewer}
	filter := DeliveryFilter{
		Scope:      r.Scope(now),
		EndpointID: readID[storage.EndpointID](r, "endpoint_id"),
		Signature:  ReadChoice(r, "signature", ledger.Signatures),
		Outcome:    ReadChoice(r, "outcome", ledger.Outcomes),
		Origin:     ReadChoice(r, "origin", ledger.Origins),
		EventType:  r.Text("event_type"),
		UpTo:       readID[storage.DeliveryID](r, "up_to"),
	}
	if len(query["id"]) > storage.MaxPageSize {
		return filter, errs.Invalid("id", "That is more deliveries than one page holds. Use a filter to pick so many.")
	}
	for _, id := range query["id"] {
		filter.IDs = append(filter.IDs, storage.ParseID[storage.DeliveryID](id))
	}
	return filter, r.Err
}

// Values writes the filter back as a URL's query, with its times fixed.
func (f DeliveryFilter) Values() url.Values {
	values := url.Values{}
	for name, value := range map[string]string{
		"connection_id": f.ConnectionID.String(), "endpoint_id": f.EndpointID.String(), "up_to": f.UpTo.String(),
		"mode": string(f.Mode), "signature": string(f.Signature), "outcome": string(f.Outcome), "origin": string(f.Origin),
		"event_type": f.EventType, "q": f.Search, "branch_id": f.Viewer.InURL(),
	} {
		if value != "" {
			values.Set(name, value)
		}
	}
	if f.From != 0 {
		values.Set("from", f.From.Time().Format(time.RFC3339Nano))
	}
	if f.Before != 0 {
		values.Set("to", (f.Before - 1).Time().Format(time.RFC3339Nano))
	}
	for _, id := range f.IDs {
		values.Add("id", id.String())
	}
	return values
}

func (f DeliveryFilter) listQuery(db *gorm.DB) *listQuery {
	if f.Search == "" {
		return f.listQueryWith(db, matcher{})
	}
	whole := f
	whole.IDs, whole.UpTo = nil, 0
	// A forged delivery must not hide the genuine ones.
	genuine := func(found matcher) *gorm.DB {
		return whole.listQueryWith(db, found).between(0, 0).Where("outcome <> ?", ledger.Rejected)
	}
	return f.listQueryWith(db, newMatcher(openSearchIndex(db), f.Search, true, genuine))
}

func (f DeliveryFilter) listQueryWith(db *gorm.DB, found matcher) *listQuery {
	q := &listQuery{db: db, query: f.timeAndMode(db.Model(&ledger.Delivery{}), "received_at"), last: int64(f.UpTo)}
	q.query = f.Viewer.Keep(q.query, branches.Deliveries)
	if len(f.IDs) > 0 {
		q.toIDs(collect.Map(f.IDs, func(id storage.DeliveryID) int64 { return int64(id) }))
	}
	if f.Search != "" || f.From != 0 || f.Before != 0 {
		x := found.index
		if x == nil {
			x = openSearchIndex(db)
		}
		if x.during(q, f.Scope); f.Search != "" {
			found.filterDeliveries(q)
		}
		q.fail(x.err)
	}
	equal(q, "outcome", f.Outcome, f.Outcome != ledger.Applied, "outcome <> 'applied'")
	equal(q, "signature", f.Signature, f.Signature != ledger.SignatureValid, "signature <> 'valid'")
	equal(q, "origin", f.Origin, f.Origin != ledger.OriginWebhook, "origin <> 'webhook'")
	equal(q, "endpoint_id", f.EndpointID, true, "")
	equal(q, "event_type", f.EventType, true, "")
	equal(q, "connection_id", f.ConnectionID, true, "")
	if f.Mode != "" && !q.hasLeadingFilter && !q.toFew(db.Model(&ledger.Delivery{}).Where("connection_id IN ?", q.connections(f.Scope))) {
		newest := history.NewestWhere("connection_id", "connections.id", "")
		q.upToGreatest(db.Table("connections").Select("MAX(("+newest+"))").Where("mode = ?", f.Mode))
	}
	if f.Unverified {
		q.query = q.query.Where("signature IN ?", []ledger.Signature{ledger.SignatureInvalid, ledger.SignatureUnproven})
	}
	if f.WithBody {
		var oldest int64
		q.fail(db.Table("contents").Select("COALESCE(MIN(id), 0)").Scan(&oldest).Error)
		q.first = max(q.first, oldest) // a replay comes after the arrival whose body it shares
		q.query = q.query.Where("CASE WHEN replay_of = 0 THEN id ELSE replay_of END >= (SELECT MIN(id) FROM contents)")
	}
	return q
}

func (s *Store) Deliveries(ctx context.Context, filter DeliveryFilter, request storage.PageRequest) (storage.Page[ledger.Delivery], error) {
	return storage.ReadPageBetween[ledger.Delivery](filter.listQuery(s.db.Read(ctx)).between, request)
}

// OtherArrivals lists the newest of the other deliveries that claim to be the same event.
func (s *Store) OtherArrivals(ctx context.Context, viewer people.Viewer, d *ledger.Delivery) (storage.Page[ledger.Delivery], error) {
	db := s.db.Read(ctx)
	const firstAndReplays = `id IN (SELECT id FROM deliveries WHERE id = ?
		UNION ALL SELECT id FROM deliveries WHERE replay_of = ? AND replay_of <> 0)`
	query := db.Where(firstAndReplays, d.FirstID(), d.FirstID())
	if d.HasBody() {
		query = withEventKeys(db, []string{d.EventKey})
	}
	others := query.Where(storage.Unindexed(db, connections.OfAccount)+" AND id <> ?", d.ConnectionID, d.ID)
	return storage.ReadPage[ledger.Delivery](viewer.Keep(others, branches.Deliveries), storage.PageRequest{Limit: 20})
}

// Arrivals finds our best copy of each of a provider's sendings, by its id: a believed one if there is one.
func (s *Store) Arrivals(
	ctx context.Context, connection storage.ConnectionID, sendings []providers.Sending,
) (map[string]*ledger.Delivery, error) {
	var deliveries []*ledger.Delivery
	keys := collect.Map(sendings, func(sending providers.Sending) string { return sending.EventID })
	// The first of each sort will do, however many copies a stranger has sent.
	db := s.db.Read(ctx)
	firsts := withEventKeys(db, keys).Select("MIN(id)").
		Group("event_key, signature, outcome, CASE WHEN signature = 'valid' THEN event_type END").
		Where(storage.Unindexed(db, connections.OfAccount), connection).
		Where("NOT EXISTS (SELECT 1 FROM events WHERE events.id = deliveries.event_id AND voided_at <> 0)")
	err := cmp.Or(firsts.Error, db.Where("id IN (?)", firsts).Order("id").Find(&deliveries).Error)
	byKey := collect.Group(deliveries, func(d *ledger.Delivery) string { return d.EventKey })
	arrivals := map[string]*ledger.Delivery{}
	for _, sending := range sendings {
		for _, d := range byKey[sending.EventID] {
			// The id comes in an unsigned header, so a copy must also be the same event.
			same := d.Signature != ledger.SignatureValid || d.EventType == "" || sending.EventType == "" || d.EventType == sending.EventType
			if best := arrivals[sending.ID]; same && (best == nil || !best.Believed()) {
				arrivals[sending.ID] = d
			}
		}
	}
	return arrivals, err
}

// After is the query for the matches that came after a delivery.
func (f DeliveryFilter) After(db *gorm.DB, id storage.DeliveryID) *gorm.DB {
	return f.listQuery(db).between(int64(id)+1, 0)
}

// DeliveriesNaming lists the newest that have any of the ids.
func (s *Store) DeliveriesNaming(ctx context.Context, viewer people.Viewer, ids []string, most int) ([]*ledger.Delivery, error) {
	const mostIDs = 60
	if len(ids) == 0 {
		return nil, nil
	}
	db := s.db.Read(ctx)
	named := search.Query{IDs: collect.Map(ids[:min(len(ids), mostIDs)], text.FoldID)}
	q := &listQuery{db: db, query: viewer.Keep(db.Model(&ledger.Delivery{}), branches.Deliveries)}
	matcher{Query: named, db: db.Session(&gorm.Session{NewDB: true}), index: openSearchIndex(db)}.filterDeliveries(q)
	page, err := storage.ReadPageBetween[ledger.Delivery](q.between, storage.PageRequest{Limit: most})
	return page.Items, err
}
