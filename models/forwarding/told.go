package forwarding

import (
	"context"

	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

// Told is the messages about something that are kept for one destination, oldest first.
type Told struct {
	Destination *connections.Destination
	Messages    []*Forward
}

// Undelivered is the first that has not got through, or nil.
func (t Told) Undelivered() *Forward {
	for _, f := range t.Messages {
		if f.State != ForwardDelivered {
			return f
		}
	}
	return nil
}

// ToldOf has an entry for each of the destinations, with its messages about the subjects.
func (s *Store) ToldOf(ctx context.Context, destinations []*connections.Destination, subjects []string) ([]Told, error) {
	if len(destinations) == 0 {
		return nil, nil
	}
	var messages []*Forward
	db := s.db.Read(ctx)
	err := db.Select("id, destination_id, type, state, failures, created_at").Where(storage.Among(db, "subject", subjects)).
		Order("id + 0").Find(&messages).Error
	byDestination := collect.Group(messages, func(f *Forward) storage.DestinationID { return f.DestinationID })
	return collect.Map(destinations, func(d *connections.Destination) Told { return Told{d, byDestination[d.ID]} }), err
}

// TellAgain queues the messages again, under the same webhook-ids. about is what the audit trail names.
func (s *Store) TellAgain(ctx context.Context, told Told, about string) error {
	if len(told.Messages) == 0 {
		return errs.NotFound("There is no such message.")
	}
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		tx.Audit("destination.resent", told.Destination.ID.String(), phrase.Verbatim(told.Destination.Host()), phrase.Verbatim(about))
		return queueAgain(tx, tx.DB.Where("id IN ?", collect.Map(told.Messages, func(f *Forward) int64 { return f.ID })))
	})
}
