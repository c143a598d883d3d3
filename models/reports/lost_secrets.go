package reports

import (
	"cmp"
	"context"

	"gorm.io/gorm"

	"tillhook/models/connections"
	"tillhook/models/storage"
)

// SecretPlace is a table that has secrets.
type SecretPlace string

const (
	InConnection  SecretPlace = "connections"
	InSecret      SecretPlace = "secrets"
	InDestination SecretPlace = "destinations"
	InUser        SecretPlace = "users"
	InChannel     SecretPlace = "channels"
	InBackupPlace SecretPlace = "backup_places"
)

// LostSecret is one that a reset of the key has cleared.
type LostSecret struct {
	ID        int64
	Place     SecretPlace
	SubjectID int64
	// Name is a person's, or a channel's service.
	Name string
	// Sealed is of use only if the lost key turns up.
	Sealed []byte
}

var secretPlaces = []struct {
	place SecretPlace
	// stillMissing is a condition on the row of lost_secrets.
	column, name, stillMissing string
}{
	{InConnection, "sealed_credentials", "name", `subject_id IN (SELECT MIN(id) FROM connections
		WHERE deleted_at = 0 AND COALESCE(LENGTH(sealed_credentials), 0) = 0 GROUP BY account_key)`},
	{InSecret, "sealed", "''", `subject_id IN (SELECT secrets.id FROM secrets JOIN endpoints ON endpoints.id = endpoint_id
		WHERE ends_at = 0 AND deleted_at = 0)`},
	{InDestination, "sealed", "''", "subject_id IN (SELECT id FROM destinations WHERE NOT enabled)"},
	{InChannel, "sealed", "service", "name NOT IN (SELECT service FROM channels)"},
	{InBackupPlace, "sealed", "''", "NOT EXISTS (SELECT 1 FROM backup_places)"},
	{InUser, "sealed_totp", "name", "subject_id IN (SELECT id FROM users WHERE deactivated_at = 0 AND COALESCE(LENGTH(sealed_totp), 0) = 0)"},
}

// NoteLostSecrets comes before they are cleared.
func NoteLostSecrets(tx *storage.Tx) (err error) {
	for _, p := range secretPlaces {
		var lost []*LostSecret
		err = cmp.Or(err, tx.DB.Table(string(p.place)).Where("LENGTH("+p.column+") > 0").Order("id").
			Select("id AS subject_id, "+p.name+" AS name, "+p.column+" AS sealed").Scan(&lost).Error)
		for _, l := range lost {
			l.ID, l.Place = tx.NextID(), p.place
			earlier := tx.DB.Model(&LostSecret{}).Where("place = ? AND subject_id = ?", l.Place, l.SubjectID)
			err = cmp.Or(err, earlier.Update("is_over", true).Error, tx.DB.Create(l).Error)
		}
	}
	return err
}

func stillMissing(db *gorm.DB) *gorm.DB {
	missing := db.Where("FALSE")
	for _, p := range secretPlaces {
		missing = missing.Or("place = ? AND "+p.stillMissing, p.place)
	}
	return missing
}

// MissingSecrets lists those that have not been replaced, an account's keys before what they can fetch.
func (s *Store) MissingSecrets(ctx context.Context) (missing []*LostSecret, err error) {
	db := s.db.Read(ctx)
	err = db.Select("id, place, subject_id, name").Where("NOT is_over").Where(stillMissing(db)).Order("id").Find(&missing).Error
	return missing, err
}

// endLostSecrets keeps one that was replaced from being asked for again, when a person later removes or disables it.
func endLostSecrets(tx *storage.Tx) error {
	missing := tx.DB.Model(&LostSecret{}).Select("id").Where(stillMissing(tx.DB))
	return tx.DB.Model(&LostSecret{}).Where("NOT is_over AND id NOT IN (?)", missing).
		Update("is_over", true).Error
}

func (e *examination) lostSecrets() error {
	var ids []int64
	if err := e.db.Model(&LostSecret{}).Where("NOT is_over").Limit(1).Pluck("id", &ids).Error; err != nil || len(ids) == 0 {
		return err
	}
	err := e.db.Model(&LostSecret{}).Where("NOT is_over").Where(stillMissing(e.db)).Order("id DESC").Pluck("id", &ids).Error
	if len(ids) > 0 && ids[0] > e.closedMark(SecretsLost, 0) {
		e.note(Symptom{Kind: SecretsLost, Total: int64(len(ids)), Mark: ids[0]}, "", connections.Live)
	}
	return err
}
