package history

import (
	"context"
	"errors"
	"fmt"
	"time"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/storage"
)

// NewestWhere is SQL for the id of the newest delivery with a value in an indexed column. Given "=", PostgreSQL may
// walk the whole log in the hope of an early match.
func NewestWhere(column, value, and string) string {
	return fmt.Sprintf("SELECT id FROM deliveries WHERE %s BETWEEN %s AND %[2]s %s ORDER BY %[1]s DESC, id DESC LIMIT 1", column, value, and)
}

// BorneOut is SQL that is true of a delivery, d, once the provider has been believed about the same thing.
const BorneOut = `EXISTS (SELECT 1 FROM records JOIN events ON events.record_id = records.id
	JOIN connections AS owner ON owner.id = records.connection_id JOIN connections AS hearer ON hearer.id = d.connection_id
	WHERE records.provider_ref = d.provider_ref AND records.kind = d.kind AND owner.provider = hearer.provider AND owner.mode = hearer.mode
	AND events.voided_at = 0 AND (events.state = d.claimed_state OR (d.claimed_state = '' AND events.id > d.id)))`

func (s *Store) Delivery(ctx context.Context, viewer people.Viewer, id storage.DeliveryID) (*ledger.Delivery, error) {
	delivery, err := storage.Take[ledger.Delivery](viewer.Keep(s.db.Read(ctx).Where("id = ?", id), branches.Deliveries),
		"There is no such delivery.")
	if errs.HasCode(err, errs.CodeNotFound) && id != 0 && !viewer.Limited() {
		if row, _ := storage.ReadInstall(s.db.Read(ctx)); row != nil && id <= row.PrunedThrough {
			return nil, errs.New(errs.CodeNotFound, "",
				phrase.Say("This delivery has been pruned: rejected ones are kept only for a time. It had changed no payment."))
		}
	}
	return delivery, err
}

// Message reads a delivery's headers and exact body.
func (s *Store) Message(ctx context.Context, d *ledger.Delivery) (providers.Message, error) {
	stored, err := storage.Take[ledger.Content](s.db.Read(ctx).Where("id = ?", d.FirstID()), "There is no such body.")
	if errs.HasCode(err, errs.CodeNotFound) {
		return providers.Message{}, ledger.ErrBodyPruned
	}
	if err != nil {
		return providers.Message{}, err
	}
	message := stored.Message()
	message.Fetched = d.Signature == ledger.SignatureFetched
	return message, nil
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
func (s *Store) Sequels(ctx context.Context, deliveries []*ledger.Delivery) (map[storage.DeliveryID]Sequel, error) {
	var voided, mended []storage.DeliveryID
	ids := collect.Map(deliveries, func(d *ledger.Delivery) storage.DeliveryID { return d.ID })
	page := s.db.Read(ctx).Table("deliveries AS d").Where("d.id IN ?", ids).Session(&gorm.Session{})
	err := errors.Join(
		page.Where("EXISTS (SELECT 1 FROM events WHERE id = d.event_id AND voided_at <> 0)").Pluck("d.id", &voided).Error,
		page.Where(`d.outcome IN ('rejected', 'held') AND EXISTS (SELECT 1 FROM deliveries AS later
			WHERE later.replay_of = CASE WHEN d.replay_of = 0 THEN d.id ELSE d.replay_of END
			AND later.replay_of <> 0 AND later.id > d.id AND later.event_id <> 0)`).
			Pluck("d.id", &mended).Error)
	sequels := map[storage.DeliveryID]Sequel{}
	for _, id := range mended {
		sequels[id] = SinceMended
	}
	for _, id := range voided {
		sequels[id] = SinceVoided
	}
	return sequels, err
}

// LastWebhooks finds the newest webhook of each endpoint that has had one.
func (s *Store) LastWebhooks(ctx context.Context) (map[storage.EndpointID]*ledger.Delivery, error) {
	var deliveries []*ledger.Delivery
	newest := NewestWhere("endpoint_id", "endpoints.id", "AND origin = 'webhook'")
	err := s.db.Read(ctx).Where("id IN (SELECT (" + newest + ") FROM endpoints WHERE deleted_at = 0)").Find(&deliveries).Error
	last := map[storage.EndpointID]*ledger.Delivery{}
	for _, delivery := range deliveries {
		last[delivery.EndpointID] = delivery
	}
	return last, err
}

// RecentOverflows sums the last day for each endpoint, or for just one. Minute is that of the latest.
func (s *Store) RecentOverflows(ctx context.Context, viewer people.Viewer, endpoint storage.EndpointID) ([]ledger.Overflow, error) {
	var overflows []ledger.Overflow
	db := s.db.Read(ctx)
	err := storage.WhereSet(db.Model(&ledger.Overflow{}), "endpoint_id = ?", endpoint).
		Where("endpoint_id IN (?)", viewer.Keep(db.Table("endpoints").Select("id"), branches.OfAccount)).
		Select("endpoint_id, MAX(minute) AS minute, CAST(SUM(rejected) AS BIGINT) AS rejected, CAST(SUM(unproven) AS BIGINT) AS unproven").
		Where("minute >= ?", calendar.At(s.db.Now().Add(-24*time.Hour))).Group("endpoint_id").Order("endpoint_id").Scan(&overflows).Error
	return overflows, err
}

// EventsSignedBy lists the events that rest on a secret, on every endpoint that had it.
func (s *Store) EventsSignedBy(
	ctx context.Context, copies []*connections.Secret, request storage.PageRequest,
) (storage.Page[ledger.Event], error) {
	return storage.ReadPage[ledger.Event](s.db.Read(ctx).Where("secret_id IN ?", connections.SecretIDs(copies)), request)
}

func (s *Store) Event(ctx context.Context, id storage.EventID) (*ledger.Event, error) {
	return storage.Take[ledger.Event](s.db.Read(ctx).Where("id = ?", id), "There is no such event.")
}
