package models

import (
	"context"
)

// sealedColumns are all those that Tx.Seal has written.
var sealedColumns = []SealedColumn{
	SealedUnder[ConnectionID]("connections", "sealed_credentials"),
	SealedUnder[SecretID]("secrets", "sealed"),
	SealedUnder[DestinationID]("destinations", "sealed"),
	SealedUnder[UserID]("users", "sealed_totp"),
}

// RotateKey encrypts every stored secret under a new key, and ends every session.
// The database must have been opened Alone, and is of no use afterwards.
func (s *Store) RotateKey(ctx context.Context, options Options, newKey string) error {
	return s.ChangeKey(ctx, options, newKey, sealedColumns, func(tx *Tx) error {
		return tx.db.Exec("DELETE FROM sessions").Error
	})
}
