package upkeep

import (
	"cmp"
	"context"

	"tillhook/models/backups"
	"tillhook/models/people"
	"tillhook/models/storage"
)

// sealedColumns are all those that Tx.Seal has written. ResetKey must clear each.
var sealedColumns = []storage.SealedColumn{
	storage.SealedUnder[storage.ConnectionID]("connections", "sealed_credentials"),
	storage.SealedUnder[storage.SecretID]("secrets", "sealed"),
	storage.SealedUnder[storage.DestinationID]("destinations", "sealed"),
	storage.SealedUnder[storage.UserID]("users", "sealed_totp"),
	storage.SealedUnder[storage.ChannelID]("channels", "sealed"),
	storage.SealedUnder[storage.NoticeID]("notices", "sealed"),
	storage.SealedUnder[backups.PlaceID]("backup_places", "sealed"),
}

// RotateKey encrypts every stored secret under a new key, and ends every session.
// The database must have been opened Alone, and is of no use afterwards.
func (s *Store) RotateKey(ctx context.Context, options storage.Options, newKey string) error {
	return s.db.ChangeKey(ctx, options, newKey, sealedColumns, func(tx *storage.Tx) error {
		return cmp.Or(tx.DB.Exec("DELETE FROM sessions").Error, people.ForgetWiFiDevices(tx))
	})
}
