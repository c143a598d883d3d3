package people

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"time"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// A session ends when it has been idle for SessionIdle, and SessionLifetime after the sign-in whatever happens.
const (
	SessionIdle     = 12 * time.Hour
	SessionLifetime = 14 * 24 * time.Hour
)

// Session is one browser's sign-in.
type Session struct {
	ID                int64
	TokenHash         string
	UserID            storage.UserID
	Address, Browser  string
	CreatedAt, SeenAt calendar.Instant

	User *User `gorm:"-"`
}

const sessionHolds = "(created_at > ? AND seen_at > ?)"

func liveSessions(db *gorm.DB, now calendar.Instant) *gorm.DB {
	return db.Where(sessionHolds, now.Add(-SessionLifetime), now.Add(-SessionIdle))
}

// StartSession signs a person in, in place of any session that the browser had, and returns the token for their cookie.
func (s *Store) StartSession(ctx context.Context, user *User, browser, oldToken string) (string, error) {
	token := rand.Text()
	return token, s.db.Write(ctx, func(tx *storage.Tx) error {
		// They may have been deactivated, or given a new password, since this one was checked.
		unchanged := tx.DB.Where("id = ? AND password_hash = ? AND deactivated_at = 0", user.ID, user.PasswordHash)
		if _, err := storage.Take[User](unchanged, "person"); err != nil {
			return errSignInOver
		}
		tx.By.Owner = user.owner()
		tx.Audit("sign_in.succeeded", user.ID.String(), user.Email)
		over := tx.DB.Where("token_hash = ? OR NOT "+sessionHolds,
			storage.HashToken(oldToken), tx.Now.Add(-SessionLifetime), tx.Now.Add(-SessionIdle))
		return cmp.Or(over.Delete(&Session{}).Error, tx.DB.Create(&Session{
			ID:        tx.NextID(),
			TokenHash: storage.HashToken(token),
			UserID:    user.ID,
			Address:   tx.By.Address,
			Browser:   text.Mend(browser),
			CreatedAt: tx.Now,
			SeenAt:    tx.Now,
		}).Error)
	})
}

// Session finds the session of a cookie's token, with its person.
func (s *Store) Session(ctx context.Context, token string) (*Session, error) {
	live := liveSessions(s.db.Read(ctx), calendar.At(s.db.Now()))
	session, err := storage.Take[Session](live.Where("token_hash = ?", storage.HashToken(token)), "session")
	if err != nil {
		return nil, err
	}
	session.User, err = storage.Take[User](s.db.Read(ctx).Where("id = ? AND deactivated_at = 0", session.UserID), "session")
	return session, err
}

// noteUseEvery keeps most requests from writing.
const noteUseEvery = time.Minute

// KeepSession notes that the person has done something, which a page that only refreshes itself has not.
func (s *Store) KeepSession(ctx context.Context, session *Session, address string) {
	if now := calendar.At(s.db.Now()); now >= session.SeenAt.Add(noteUseEvery) {
		// Pages can still be read while nothing can be written.
		_ = s.db.Write(ctx, func(tx *storage.Tx) error {
			return tx.DB.Model(session).Updates(Session{SeenAt: now, Address: address}).Error
		})
	}
}

// Sessions lists a person's, the newest first.
func (s *Store) Sessions(ctx context.Context, user storage.UserID) (sessions []*Session, err error) {
	err = liveSessions(s.db.Read(ctx), calendar.At(s.db.Now())).Where("user_id = ?", user).Order("id DESC").Find(&sessions).Error
	return sessions, err
}

// EndSessions ends those of the person's sessions that have the ids.
func (s *Store) EndSessions(ctx context.Context, user *User, ids ...int64) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		ended := tx.DB.Where("user_id = ? AND id IN ?", user.ID, ids).Delete(&Session{})
		if ended.RowsAffected > 0 {
			tx.Audit("sign_in.ended", user.ID.String(), user.Email, fmt.Sprint("sessions: ", ended.RowsAffected))
			tx.Changed(storage.TopicAccess)
		}
		return ended.Error
	})
}
