package upkeep

import (
	"cmp"
	"context"

	"tillhook/models/alerts"
	"tillhook/models/backups"
	"tillhook/models/people"
	"tillhook/models/storage"
)

// ConfirmOldShopStopped makes a restored copy the shop.
func (s *Store) ConfirmOldShopStopped(ctx context.Context) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		confirmed := tx.DB.Exec("UPDATE install SET only_a_copy = FALSE WHERE only_a_copy")
		if confirmed.RowsAffected == 0 {
			return confirmed.Error
		}
		tx.Audit("backup.restore_confirmed", "")
		tx.Changed(storage.TopicForwards)
		return cmp.Or(alerts.AfterBeingACopy(tx), backups.MakeDue(tx, backups.Copy))
	})
}

// SavePhrase takes a phrase that has been typed back. A copy that it opens is then due.
func (s *Store) SavePhrase(ctx context.Context, user *people.User, shown people.PhraseSecret, typed string) error {
	draft, err := people.DraftPhrase(ctx, user, shown, typed)
	if err != nil {
		return err
	}
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		return cmp.Or(people.SavePhrase(tx, draft), backups.MakeDue(tx, backups.Copy))
	})
}
