package alerts

import (
	"cmp"
	"context"

	"tillhook/models/phrase"
	"tillhook/models/storage"
)

// AfterRestore keeps anyone from being sent again what may have left since the backup, which has no record of that.
// A link that lets someone in is still sent, since it works only once.
func AfterRestore(tx *storage.Tx) error {
	return giveUpUnsent(tx, phrase.Say("It was waiting when the backup was made, so it may have been sent since."))
}

// AfterBeingACopy is AfterRestore for what has waited while the old shop may have been running. Staff have the inbox.
func AfterBeingACopy(tx *storage.Tx) error {
	forStaff := tx.DB.Model(&Notice{}).Where("kind IN ? AND state = ?", []Kind{Alert, DayClose}, Waiting)
	return cmp.Or(forStaff.Update("state", Dropped).Error,
		giveUpUnsent(tx, phrase.Say("The old shop may have sent it, before it was stopped.")))
}

func giveUpUnsent(tx *storage.Tx, why phrase.Phrase) error {
	tx.ChangeDirectory()
	const fromNow = "UPDATE install SET mails_customers_since = ? WHERE mails_customers_since <> 0"
	unsent := tx.DB.Model(&Notice{}).Where("kind IN ? AND state IN ?", []Kind{Alert, DayClose, Receipt, FailedAttempt}, unsentStates)
	return cmp.Or(unsent.Updates(Notice{State: Failed, Answer: why.Stored()}).Error, tx.DB.Exec(fromNow, tx.Now.Add(clockSlack)).Error)
}

// NoticeRestore is AfterRestore for what PostgreSQL's own tools have brought back. It comes before anything is sent or learnt.
func (s *Store) NoticeRestore(ctx context.Context) error { return s.db.IfRestored(ctx, AfterRestore) }
