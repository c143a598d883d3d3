package bank

import (
	"cmp"
	"context"
	"errors"

	"tillhook/models/bank/statement"
	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Upload is a file that waits for someone to confirm how it was read.
type Upload struct {
	ID         storage.ImportID
	AccountID  storage.BankAccountID
	UploaderID int64
	Name       string
	Content    []byte
	CreatedAt  calendar.Instant
}

// UploadWaits is how long a file that nobody imports is kept.
const UploadWaits = calendar.Day

// mostUploads may wait for one account. A further one takes the oldest's place.
const mostUploads = 3

// SaveUpload refuses a file that no answer could make readable.
func (s *Store) SaveUpload(ctx context.Context, a *Account, name string, content []byte) (*Upload, error) {
	u := &Upload{AccountID: a.ID, Name: text.Mend(name), Content: content}
	if _, err := s.Preview(ctx, u, statement.Answers{}); err != nil && !isQuestion(err) {
		return nil, err
	}
	return u, s.db.Write(ctx, func(tx *storage.Tx) error {
		u.ID, u.UploaderID, u.CreatedAt = storage.ImportID(tx.NextID()), tx.By.ID, tx.Now
		newest := tx.DB.Model(&Upload{}).Select("id").Where("account_id = ?", a.ID).Order("id DESC").Limit(mostUploads - 1)
		old := tx.DB.Where("account_id = ? AND id NOT IN (?)", a.ID, newest)
		return cmp.Or(old.Delete(&Upload{}).Error, tx.DB.Create(u).Error)
	})
}

func isQuestion(err error) bool {
	_, asks := errors.AsType[*statement.Question](err)
	return asks
}

// Upload finds one that is still waiting. Someone who may not read statements finds only their own.
func (s *Store) Upload(ctx context.Context, reader people.Actor, id storage.ImportID) (*Upload, error) {
	db := s.db.Read(ctx)
	query := db.Where("id = ? AND account_id IN (?)", id, reader.Keep(db.Model(&Account{}), branches.Named).Select("id"))
	if !reader.Role.ReadsStatements() {
		query = query.Where("uploader_id = ?", reader.ID)
	}
	u, err := storage.Take[Upload](query, "There is no such upload.")
	if errs.HasCode(err, errs.CodeNotFound) {
		return nil, errs.New(errs.CodeNotFound, "",
			phrase.Say("That file has been imported, or has waited too long. Its account lists its statements."))
	}
	return u, err
}

// Preview is how a file reads, and what importing it would add.
type Preview struct {
	*statement.Statement
	Added int
}

// Preview changes nothing. Its error may be a *statement.Question.
func (s *Store) Preview(ctx context.Context, u *Upload, given statement.Answers) (p Preview, err error) {
	err = s.read(ctx, u, given, func(a *Account, read *statement.Statement) error {
		added, _, err := pairWithStored(s.db.Read(ctx), a, read)
		p = Preview{read, len(added)}
		return err
	})
	return p, err
}

// read holds the turn until use returns.
func (s *Store) read(ctx context.Context, u *Upload, given statement.Answers, use func(*Account, *statement.Statement) error) error {
	if err := s.reading.Acquire(ctx, 1); err != nil {
		return err
	}
	defer s.reading.Release(1)
	a, err := findAccount(s.db.Read(ctx), u.AccountID)
	dir, dirErr := s.connections.RecentDirectory(ctx)
	if err := cmp.Or(err, dirErr); err != nil {
		return err
	}
	read, err := statement.Read(u.Content, statement.Options{
		Currency: a.Currency, Today: calendar.DateAt(s.db.Now().In(dir.Zone)), Zone: dir.Zone, AccountNumber: a.number(),
		Given: given, Remembered: a.Answers,
	})
	if err != nil {
		return err
	}
	return use(a, read)
}
