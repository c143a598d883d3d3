package sales

import (
	"context"

	"github.com/google/uuid"

	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/storage"
)

// StaticCode is a QR code with no amount, for a poster or an idle screen.
type StaticCode struct {
	ID           storage.StaticCodeID
	ConnectionID storage.ConnectionID
	Name         string
	CodeID, Code string
	CreatedAt    calendar.Instant
	RetiredAt    calendar.Instant
}

// DraftStaticCode checks a code's name, and gives the id under which to ask the provider for it.
func DraftStaticCode(connection storage.ConnectionID, name string) (code *StaticCode, requestID string, err error) {
	name, err = errs.RequiredName(name)
	return &StaticCode{ConnectionID: connection, Name: name}, uuid.NewString(), err
}

// SaveStaticCode stores a code that the provider has made.
func (s *Store) SaveStaticCode(ctx context.Context, code *StaticCode) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		code.ID, code.CreatedAt = storage.StaticCodeID(tx.NextID()), tx.Now
		tx.Audit("code.made", code.ID.String(), code.Name)
		return tx.DB.Create(code).Error
	})
}

// StaticCode finds one, retired or not.
func (s *Store) StaticCode(ctx context.Context, id storage.StaticCodeID) (*StaticCode, error) {
	return storage.Take[StaticCode](s.db.Read(ctx).Where("id = ?", id), "There is no such static code.")
}

// StaticCodes lists those of connections that are not deleted, oldest first.
func (s *Store) StaticCodes(ctx context.Context, retiredToo bool) (codes []*StaticCode, err error) {
	query := s.db.Read(ctx).Where("connection_id IN (SELECT id FROM connections WHERE deleted_at = 0)")
	if !retiredToo {
		query = query.Where("retired_at = 0")
	}
	err = query.Order("id").Find(&codes).Error
	return codes, err
}

// RetireStaticCode takes a code off the till and every screen. Its payments stay.
func (s *Store) RetireStaticCode(ctx context.Context, id storage.StaticCodeID) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		tx.Audit("code.retired", id.String())
		tx.Changed(storage.TopicDirectory)
		return tx.DB.Exec("UPDATE static_codes SET retired_at = ? WHERE id = ? AND retired_at = 0", tx.Now, id).Error
	})
}
