package bank

import (
	"context"

	"gorm.io/gorm/clause"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/providers"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Balance is what a connection's provider last said that it holds. ReadAt is zero until it has said.
type Balance struct {
	ID       storage.ConnectionID
	Reported providers.Balance `gorm:"serializer:json"`
	ReadAt   calendar.Instant
	// Failure is why it could not be read the last time, if it could not.
	Failure       string
	FailurePhrase text.Stored
}

// ReadBalance asks the provider, if it can be asked. Its failure is stored, and is no error here.
func (s *Store) ReadBalance(ctx context.Context, c *connections.Connection) (err error) {
	client, _ := s.connections.Client(c) // without credentials there is none
	reader, reads := client.(providers.BalanceReader)
	if !reads {
		return nil
	}
	balance, columns := Balance{ID: c.ID}, []string{"reported", "read_at", "failure", "failure_phrase"}
	balance.Reported, err = reader.Balance(ctx)
	if failure := errs.AsError(err); failure != nil {
		balance = Balance{ID: c.ID, Failure: failure.Message, FailurePhrase: failure.Said().Stored()}
		columns = []string{"failure", "failure_phrase"}
	} else if err != nil {
		return err
	} else {
		balance.ReadAt = calendar.At(s.db.Now())
	}
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		tx.Changed(storage.TopicBank)
		return tx.DB.Clauses(clause.OnConflict{Columns: []clause.Column{{Name: "id"}}, DoUpdates: clause.AssignmentColumns(columns)}).
			Create(&balance).Error
	})
}

// BalanceOf is the zero one if the provider has never been asked.
func (s *Store) BalanceOf(ctx context.Context, id storage.ConnectionID) (balance Balance, err error) {
	err = s.db.Read(ctx).Where("id = ?", id).Find(&balance).Error
	return balance, err
}
