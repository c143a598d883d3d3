package models

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"time"

	"gorm.io/gorm"

	"tillhook/models/providers"
)

// DeliveryFilter picks deliveries. A bulk replay stores it under its JSON names.
type DeliveryFilter struct {
	Scope
	EndpointID EndpointID   `json:"endpoint_id,omitempty"`
	Signature  Signature    `json:"signature,omitempty"`
	Outcome    Outcome      `json:"outcome,omitempty"`
	Origin     Origin       `json:"origin,omitempty"`
	EventType  string       `json:"event_type,omitempty"`
	IDs        []DeliveryID `json:"ids,omitempty"`
	// Unverified picks what another secret might prove.
	Unverified bool `json:"unverified,omitempty"`
	// WithBody leaves out what has been pruned, and so cannot be replayed.
	WithBody bool `json:"with_body,omitempty"`
	// UpTo leaves out what arrived later, such as a replay's own results.
	UpTo DeliveryID `json:"up_to,omitempty"`
}

// ParseDeliveryFilter reads the log's filters from a URL. It takes now in the shop's time zone.
func ParseDeliveryFilter(query url.Values, now time.Time) (DeliveryFilter, error) {
	r := &filterReader{query: query}
	filter := DeliveryFilter{
		Scope:      r.scope(now),
		EndpointID: readID[EndpointID](r, "endpoint_id"),
		Signature:  readChoice(r, "signature", Signatures),
		Outcome:    readChoice(r, "outcome", Outcomes),
		Origin:     readChoice(r, "origin", Origins),
		EventType:  r.text("event_type"),
		UpTo:       readID[DeliveryID](r, "up_to"),
	}
	if len(query["id"]) > maxPageSize {
		return filter, Invalid("id", "That is more deliveries than one page holds. Use a filter to pick so many.")
	}
	for _, id := range query["id"] {
		filter.IDs = append(filter.IDs, ParseID[DeliveryID](id))
	}
	return filter, r.err
}

// Values writes the filter back as a URL's query, with its times fixed.
func (f DeliveryFilter) Values() url.Values {
	values := url.Values{}
	for name, value := range map[string]string{
		"connection_id": f.ConnectionID.String(), "endpoint_id": f.EndpointID.String(), "up_to": f.UpTo.String(),
		"mode": string(f.Mode), "signature": string(f.Signature), "outcome": string(f.Outcome), "origin": string(f.Origin),
		"event_type": f.EventType, "q": f.Search,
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

func (f DeliveryFilter) narrowed(db *gorm.DB) *narrowing {
	if f.Search == "" {
		return f.narrowedBy(db, search{})
	}
	whole := f
	whole.IDs, whole.UpTo = nil, 0
	// A forged delivery must not hide the genuine ones.
	genuine := func(found search) *gorm.DB {
		return whole.narrowedBy(db, found).between(0, 0).Where("outcome <> ?", Rejected)
	}
	return f.narrowedBy(db, newSearch(openSearchIndex(db), f.Search, true, genuine))
}

func (f DeliveryFilter) narrowedBy(db *gorm.DB, found search) *narrowing {
	n := &narrowing{db: db, query: f.timeAndMode(db.Model(&Delivery{}), "received_at"), last: int64(f.UpTo)}
	if len(f.IDs) > 0 {
		n.toIDs(mapped(f.IDs, func(id DeliveryID) int64 { return int64(id) }))
	}
	if f.Search != "" || f.From != 0 || f.Before != 0 {
		x := found.index
		if x == nil {
			x = openSearchIndex(db)
		}
		if x.during(n, f.Scope); f.Search != "" {
			found.narrowDeliveries(n)
		}
		n.fail(x.err)
	}
	equal(n, "outcome", f.Outcome, f.Outcome != Applied, "outcome <> 'applied'")
	equal(n, "signature", f.Signature, f.Signature != SignatureValid, "signature <> 'valid'")
	equal(n, "origin", f.Origin, f.Origin != OriginWebhook, "origin <> 'webhook'")
	equal(n, "endpoint_id", f.EndpointID, true, "")
	equal(n, "event_type", f.EventType, true, "")
	equal(n, "connection_id", f.ConnectionID, true, "")
	if f.Mode != "" && !n.led && !n.toFew(db.Model(&Delivery{}).Where("connection_id IN ?", n.connections(f.Scope))) {
		n.upToGreatest(db.Table("connections").Select("MAX(("+newestWhere("connection_id", "connections.id", "")+"))").Where("mode = ?", f.Mode))
	}
	if f.Unverified {
		n.query = n.query.Where("signature IN ?", []Signature{SignatureInvalid, SignatureUnproven})
	}
	if f.WithBody {
		n.query = n.query.Where("CASE WHEN replay_of = 0 THEN id ELSE replay_of END >= (SELECT MIN(id) FROM contents)")
	}
	return n
}

// newestWhere is SQL for the id of the newest delivery with a value in an indexed column. Given "=", PostgreSQL may
// walk the whole log in the hope of an early match.
func newestWhere(column, value, and string) string {
	return fmt.Sprintf("SELECT id FROM deliveries WHERE %s BETWEEN %s AND %[2]s %s ORDER BY %[1]s DESC, id DESC LIMIT 1", column, value, and)
}

func (d *Delivery) cursor() int64 { return int64(d.ID) }

// Deliveries reads a page of the log.
func (s *Store) Deliveries(ctx context.Context, filter DeliveryFilter, request PageRequest) (Page[Delivery], error) {
	return readNarrowed[Delivery](filter.narrowed(s.read(ctx)), request)
}

// Delivery finds one delivery.
func (s *Store) Delivery(ctx context.Context, id DeliveryID) (*Delivery, error) {
	delivery, err := take[Delivery](s.read(ctx).Where("id = ?", id), "delivery")
	if HasCode(err, CodeNotFound) && id != 0 {
		if row, _ := take[install](s.read(ctx), "install"); row != nil && id <= row.PrunedThrough {
			return nil, &Error{Code: CodeNotFound, Message: "This delivery has been pruned: rejected ones are kept only for a time. It had changed no payment."}
		}
	}
	return delivery, err
}

// Message reads a delivery's headers and exact body.
func (s *Store) Message(ctx context.Context, d *Delivery) (providers.Message, error) {
	stored, err := take[content](s.read(ctx).Where("id = ?", d.FirstID()), "body")
	if HasCode(err, CodeNotFound) {
		return providers.Message{}, ErrBodyPruned
	}
	if err != nil {
		return providers.Message{}, err
	}
	message := stored.message()
	message.Fetched = d.Signature == SignatureFetched
	return message, nil
}

// OtherArrivals lists the newest of the other deliveries that claim to be the same event.
func (s *Store) OtherArrivals(ctx context.Context, d *Delivery) (Page[Delivery], error) {
	db := s.read(ctx)
	query := db.Where("id IN (SELECT id FROM deliveries WHERE id = ? UNION ALL SELECT id FROM deliveries WHERE replay_of = ? AND replay_of <> 0)", d.FirstID(), d.FirstID())
	if d.HasBody() {
		query = withEventKeys(db, []string{d.EventKey})
	}
	return readPage[Delivery](query.Where(unindexed(db, "connection_id")+" = ? AND id <> ?", d.ConnectionID, d.ID), PageRequest{Limit: 20})
}

// Sequel is what has since happened to a delivery, which is itself never edited.
type Sequel int

// The sequels. The zero value is none.
const (
	// SinceVoided says that its event no longer counts.
	SinceVoided Sequel = iota + 1
	// SinceMended says that it did not get through, but a replay of it did.
	SinceMended
)

// Sequels finds what has since happened to each of the deliveries.
func (s *Store) Sequels(ctx context.Context, deliveries []*Delivery) (map[DeliveryID]Sequel, error) {
	var voided, mended []DeliveryID
	page := s.read(ctx).Table("deliveries AS d").Where("d.id IN ?", mapped(deliveries, func(d *Delivery) DeliveryID { return d.ID })).Session(&gorm.Session{})
	err := errors.Join(
		page.Where("EXISTS (SELECT 1 FROM events WHERE id = d.event_id AND voided_at <> 0)").Pluck("d.id", &voided).Error,
		page.Where(`d.outcome IN ('rejected', 'held') AND EXISTS (SELECT 1 FROM deliveries AS later
			WHERE later.replay_of = CASE WHEN d.replay_of = 0 THEN d.id ELSE d.replay_of END AND later.replay_of <> 0 AND later.id > d.id AND later.event_id <> 0)`).
			Pluck("d.id", &mended).Error)
	sequels := map[DeliveryID]Sequel{}
	for _, id := range mended {
		sequels[id] = SinceMended
	}
	for _, id := range voided {
		sequels[id] = SinceVoided
	}
	return sequels, err
}

// Tally counts deliveries.
type Tally struct {
	Total      int64
	Newest     DeliveryID
	Signatures map[Signature]int64
	Outcomes   map[Outcome]int64
}

// TallyDeliveries counts the matches, by signature and by outcome.
func (s *Store) TallyDeliveries(ctx context.Context, filter DeliveryFilter) (Tally, error) {
	return tallyDeliveries(s.read(ctx), filter)
}

func tallyDeliveries(db *gorm.DB, filter DeliveryFilter) (Tally, error) {
	var groups []struct {
		Signature Signature
		Outcome   Outcome
		Total     int64
		Newest    DeliveryID
	}
	err := filter.narrowed(db).between(0, 0).Select("signature, outcome, COUNT(*) AS total, MAX(id) AS newest").
		Group("signature, outcome").Scan(&groups).Error
	tally := Tally{Signatures: map[Signature]int64{}, Outcomes: map[Outcome]int64{}}
	for _, group := range groups {
		tally.Total += group.Total
		tally.Newest = max(tally.Newest, group.Newest)
		tally.Signatures[group.Signature] += group.Total
		tally.Outcomes[group.Outcome] += group.Total
	}
	return tally, err
}

// LastWebhooks finds the newest webhook of each endpoint that has had one.
func (s *Store) LastWebhooks(ctx context.Context) (map[EndpointID]*Delivery, error) {
	var deliveries []*Delivery
	err := s.read(ctx).Where("id IN (SELECT (" + newestWhere("endpoint_id", "endpoints.id", "AND origin = 'webhook'") + ") FROM endpoints WHERE deleted_at = 0)").Find(&deliveries).Error
	last := map[EndpointID]*Delivery{}
	for _, delivery := range deliveries {
		last[delivery.EndpointID] = delivery
	}
	return last, err
}
