package people

import (
	"context"
	"crypto/rand"
	"strings"
	"time"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// TokenActorPrefix comes before a token's name wherever it is recorded as having done something.
const TokenActorPrefix = "API token "

// APIToken lets a program use the JSON API in a role. Only its hash is stored.
type APIToken struct {
	ID        storage.TokenID
	Name      string
	Role      Role
	Branches  branches.Set
	TokenHash string
	CreatedBy string
	CreatedAt calendar.Instant
	// UsedAt is right to a minute. ExpiresAt is none for a token that never expires.
	UsedAt, ExpiresAt calendar.Instant
}

// Expired reports that it no longer works.
func (t *APIToken) Expired(now time.Time) bool {
	return t.ExpiresAt != 0 && calendar.At(now) >= t.ExpiresAt
}

// Actor is the token, making a request from an address.
func (t *APIToken) Actor(address string) Actor {
	return Actor{storage.Owner{ID: int64(t.ID), Name: TokenActorPrefix + t.Name}, viewerOf(t.Role, t.Branches), English, address}
}

// CreateAPIToken returns a new token, which cannot be read again. It works through lastDay, in the shop's time zone, if that is given.
func (s *Store) CreateAPIToken(ctx context.Context, name string, grant Grant, lastDay string) (string, error) {
	name, err := errs.RequiredName(name)
	if err != nil {
		return "", err
	}
	given, err := grant.by(Everything)
	if err != nil {
		return "", err
	}
	token := "thk_" + strings.ToLower(rand.Text())
	return token, s.db.Write(ctx, func(tx *storage.Tx) error {
		zone, err := shopZone(tx)
		if err != nil {
			return err
		}
		_, end, err := calendar.ParseMoment("expires", text.Trim(lastDay), zone)
		if err != nil {
			return err
		}
		made := &APIToken{
			ID:        storage.TokenID(tx.NextID()),
			Name:      name,
			Role:      given.Role,
			Branches:  given.Set,
			TokenHash: storage.HashToken(token),
			CreatedBy: tx.By.Name,
			CreatedAt: tx.Now,
			ExpiresAt: calendar.At(end),
		}
		if made.Expired(s.db.Now()) {
			return errs.Invalid("expires", "The last day must be today or later.")
		}
		tx.Audit("token.made", made.ID.String(), phrase.Verbatim(name), given.Role.said(), grant.Named)
		return tx.DB.Create(made).Error
	})
}

// UseAPIToken looks up what a caller presented, and notes its use.
func (s *Store) UseAPIToken(ctx context.Context, presented string) (*APIToken, error) {
	token, err := storage.Take[APIToken](s.db.Read(ctx).Where("token_hash = ?", storage.HashToken(presented)), "There is no such token.")
	switch now := calendar.At(s.db.Now()); {
	case err != nil:
		return nil, err
	case token.Expired(now.Time()):
		return nil, errs.New(errs.CodeUnauthorized, "", phrase.Say("The token has expired. An admin can make another."))
	case now >= token.UsedAt.Add(noteUseEvery):
		// The API can still be read while nothing can be written.
		_ = s.db.Write(ctx, func(tx *storage.Tx) error { return tx.DB.Model(token).Update("used_at", now).Error })
	}
	return token, nil
}

// APITokens lists them, the newest first.
func (s *Store) APITokens(ctx context.Context) (tokens []*APIToken, err error) {
	err = s.db.Read(ctx).Order("id DESC").Find(&tokens).Error
	return tokens, err
}

func (s *Store) APIToken(ctx context.Context, id storage.TokenID) (*APIToken, error) {
	return storage.Take[APIToken](s.db.Read(ctx).Where("id = ?", id), "There is no such token.")
}

// RevokeAPIToken ends one for good.
func (s *Store) RevokeAPIToken(ctx context.Context, id storage.TokenID) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		token, err := storage.Take[APIToken](tx.DB.Where("id = ?", id), "There is no such token.")
		if err != nil {
			return err
		}
		zone, err := shopZone(tx)
		if err != nil {
			return err
		}
		used := phrase.Say("never used")
		if token.UsedAt != 0 {
			used = phrase.Say("last used on {}").Of(phrase.Time(token.UsedAt.Time().In(zone), "2 Jan 2006, 15:04"))
		}
		tx.Audit("token.revoked", id.String(), phrase.Verbatim(token.Name), used)
		return tx.DB.Delete(token).Error
	})
}
