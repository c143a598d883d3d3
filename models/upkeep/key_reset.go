package upkeep

import (
	"cmp"
	"context"
	"crypto/rand"

	"tillhook/models/connections"
	"tillhook/models/people"
	"tillhook/models/reports"
	"tillhook/models/storage"
)

// ResetKey clears all that a lost key encrypted, and ends every session and waiting link. It notes what the pages are to ask for.
func (s *Store) ResetKey(ctx context.Context) error {
	return s.db.ResetKey(ctx, func(tx *storage.Tx) (err error) {
		if err := reports.NoteLostSecrets(tx); err != nil {
			return err
		}
		for _, statement := range []string{
			"UPDATE connections SET sealed_credentials = NULL",
			"UPDATE users SET sealed_totp = NULL, recovery_hashes = ''",
			"UPDATE notices SET state = 'dropped' WHERE state NOT IN ('sent', 'dropped', 'failed') AND (chat_id <> 0 OR LENGTH(sealed) > 0)",
			"UPDATE notices SET sealed = NULL",
			"DELETE FROM channels", "DELETE FROM backup_places", "DELETE FROM backup_jobs WHERE name = 'copy'",
			"DELETE FROM sessions", "DELETE FROM links",
		} {
			err = cmp.Or(err, tx.DB.Exec(statement).Error)
		}
		return cmp.Or(err, scrambleSecrets(tx), blankDestinations(tx), people.ForgetWiFiDevices(tx))
	})
}

// scrambleSecrets gives each a value that nobody knows. Its endpoint then rejects and keeps what comes, and never takes less proof.
func scrambleSecrets(tx *storage.Tx) error {
	var ids []storage.SecretID
	err := tx.DB.Model(&connections.Secret{}).Pluck("id", &ids).Error
	for _, id := range ids {
		err = cmp.Or(err, tx.DB.Model(&connections.Secret{ID: id}).Update("sealed", tx.Seal([]byte(rand.Text()), id.String())).Error)
	}
	return err
}

// blankDestinations leaves each with its queue, and no URL.
func blankDestinations(tx *storage.Tx) error {
	var destinations []*connections.Destination
	err := tx.DB.Find(&destinations).Error
	for _, d := range destinations {
		d.Enabled = false
		d.ReplaceSecret(0)
		err = cmp.Or(err, connections.SaveDestination(tx, d))
	}
	return err
}
