package reports

import (
	"maps"
	"slices"

	"tillhook/models/storage"
)

// PassOnItems gives a connection's open items about money to its heir, so that nobody is told of them a second time.
// One of a kind that the heir has too stays, and closes as its cases move.
func PassOnItems(tx *storage.Tx, from, heir storage.ConnectionID) error {
	taken := openAttention(tx.DB).Select("kind").Where("subject_id = ?", heir)
	return openAttention(tx.DB).Where("subject_id = ? AND kind IN ? AND kind NOT IN (?)", from, slices.Collect(maps.Keys(caseSources)), taken).
		Update("subject_id", heir).Error
}

// EndOverlaps closes, without a word to anyone, the items about records that two connections each kept.
func EndOverlaps(tx *storage.Tx) error {
	return openAttention(tx.DB).Where("kind = 'connections_overlap'").
		Updates(Attention{Closing: Closing{ClosedAt: tx.Now, Ending: Mended}}).Error
}
