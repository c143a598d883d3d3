package models

import (
	"context"
	"crypto/rand"
	"strings"
)

// APIToken lets a program use the JSON API in a role. Only its hash is stored.
type APIToken struct {
	ID        int64
	Name      string
	Role      Role
	TokenHash string
	CreatedAt Instant
}

// CreateAPIToken returns a new token, which cannot be read again.
func (s *Store) CreateAPIToken(ctx context.Context, name string, role Role) (string, error) {
	name, err := requiredName(name)
	if err != nil {
		return "", err
	}
	if role, err = OneOf("role", string(role), Roles); err != nil {
		return "", err
	}
	token := "thk_" + strings.ToLower(rand.Text())
	return token, s.Write(ctx, func(tx *Tx) error {
		return tx.db.Create(&APIToken{tx.nextID(), name, role, hashToken(token), tx.Now}).Error
	})
}

// FindAPIToken looks up what a caller presented.
func (s *Store) FindAPIToken(ctx context.Context, token string) (*APIToken, error) {
	return take[APIToken](s.read(ctx).Where("token_hash = ?", hashToken(token)), "token")
}
