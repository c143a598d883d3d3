package models

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"time"
)

// SessionLifetime is how long a sign-in lasts.
const SessionLifetime = 14 * 24 * time.Hour

type session struct {
	TokenHash string `gorm:"primaryKey"`
	UserID    UserID
	CreatedAt Instant
	ExpiresAt Instant
}

// hashToken is how a random token is stored. It has too much entropy to need a slow hash.
func hashToken(token string) string {
	sum := sha256.Sum256([]byte(token))
	return hex.EncodeToString(sum[:])
}

// StartSession signs a person in, and returns the token for their cookie.
func (s *Store) StartSession(ctx context.Context, user *User) (string, error) {
	token := rand.Text()
	return token, s.Write(ctx, func(tx *Tx) error {
		if err := tx.db.Where("expires_at <= ?", tx.Now).Delete(&session{}).Error; err != nil {
			return err
		}
		return tx.db.Create(&session{hashToken(token), user.ID, tx.Now, tx.Now.Add(SessionLifetime)}).Error
	})
}

// SessionUser finds who a cookie's token belongs to.
func (s *Store) SessionUser(ctx context.Context, token string) (*User, error) {
	return take[User](s.read(ctx).Where("id = (SELECT user_id FROM sessions WHERE token_hash = ? AND expires_at > ?)",
		hashToken(token), At(s.now())), "session")
}

// EndSession signs out.
func (s *Store) EndSession(ctx context.Context, token string) error {
	return s.Write(ctx, func(tx *Tx) error { return tx.db.Delete(&session{TokenHash: hashToken(token)}).Error })
}
