package models

import (
	"cmp"
	"context"
	"crypto/rand"
	"strings"
	"time"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/text"
)

// Link is an invitation or, with a UserID, a way to set a new password. It works once, and only its hash is stored.
type Link struct {
	ID            int64
	TokenHash     string
	UserID        UserID
	Email         string
	Role          Role
	ClearsTwoStep bool
	MakerID       int64
	ExpiresAt     calendar.Instant

	// Path is known only to whoever has just made it.
	Path string `gorm:"-"`
}

const (
	invitationLasts = 7 * calendar.Day
	resetLasts      = calendar.Day
)

// saveLink replaces any other link for the same address.
func (tx *Tx) saveLink(link *Link, lasts time.Duration) error {
	token := strings.ToLower(rand.Text())
	link.ID, link.TokenHash, link.MakerID, link.ExpiresAt, link.Path = tx.nextID(), hashToken(token), tx.by.ID, tx.Now.Add(lasts), "/welcome/"+token
	return cmp.Or(tx.db.Where("email = ? OR expires_at <= ?", link.Email, tx.Now).Delete(&Link{}).Error, tx.db.Create(link).Error)
}

// Invite makes a link by which someone can join in a role.
func (s *Store) Invite(ctx context.Context, email, role string) (link *Link, err error) {
	link = &Link{}
	if link.Email, err = cleanEmail(email); err != nil {
		return nil, err
	}
	if link.Role, err = errs.OneOf("role", role, Roles); err != nil {
		return nil, err
	}
	return link, s.Write(ctx, func(tx *Tx) error {
		tx.Audit("person.invited", "", link.Email, string(link.Role))
		return cmp.Or(tx.refuseTakenEmail(link.Email), tx.saveLink(link, invitationLasts))
	})
}

// OfferReset makes a link by which a person sets a new password and, if they have lost their phone too, loses their second step.
func (s *Store) OfferReset(ctx context.Context, id UserID, clearsTwoStep bool) (link *Link, err error) {
	err = s.changeUser(ctx, id, func(tx *Tx, user *User) error {
		if !user.Active() {
			return errs.Conflict("", user.Email+" has been deactivated. An admin must reactivate them first.")
		}
		link = &Link{UserID: id, Email: user.Email, Role: user.Role, ClearsTwoStep: clearsTwoStep}
		effect := "it sets a new password"
		if clearsTwoStep && user.TwoStep() {
			effect += ", and turns two-step off"
		}
		tx.Audit("person.reset_offered", id.String(), user.Email, effect)
		return tx.saveLink(link, resetLasts)
	})
	return link, err
}

// Links lists those that can still be used.
func (s *Store) Links(ctx context.Context) (links []*Link, err error) {
	err = s.read(ctx).Where("expires_at > ?", calendar.At(s.Now())).Order("id").Find(&links).Error
	return links, err
}

// WithdrawLink ends the link for an address.
func (s *Store) WithdrawLink(ctx context.Context, email string) error {
	return s.Write(ctx, func(tx *Tx) error {
		gone := tx.db.Where("email = ?", normalEmail(email)).Delete(&Link{})
		if gone.RowsAffected > 0 {
			tx.Audit("person.link_withdrawn", "", normalEmail(email))
		}
		return gone.Error
	})
}

func findLink(db *gorm.DB, token string, now calendar.Instant) (*Link, error) {
	link, err := take[Link](db.Where("token_hash = ? AND expires_at > ?", hashToken(text.FoldID(token)), now), "link")
	if errs.HasCode(err, errs.CodeNotFound) {
		return nil, &errs.Error{Code: errs.CodeNotFound, Message: "This link has been used, has expired or is wrong. Ask an admin for a new one."}
	}
	return link, err
}

// Link finds the link with a token.
func (s *Store) Link(ctx context.Context, token string) (*Link, error) {
	return findLink(s.read(ctx), token, calendar.At(s.Now()))
}

// UseLink creates the invited person, or gives the existing one their new password. Only the first needs a name.
func (s *Store) UseLink(ctx context.Context, token, name, password string) (*User, error) {
	link, err := s.Link(ctx, token)
	if err != nil {
		return nil, err
	}
	if link.UserID != 0 {
		name = link.UserID.String()
	}
	user, err := NewUser{Name: name, Email: link.Email, Password: password, Role: link.Role}.build(ctx)
	if err != nil {
		return nil, err
	}
	err = s.Write(ctx, func(tx *Tx) error {
		if _, err := findLink(tx.db, token, tx.Now); err != nil {
			return err
		}
		if link.UserID == 0 {
			return cmp.Or(tx.db.Delete(link).Error, tx.join(user))
		}
		return tx.changeUser(link.UserID, func(tx *Tx, saved *User) error {
			tx.by.Owner = saved.owner()
			if saved.PasswordHash, user = user.PasswordHash, saved; link.ClearsTwoStep && saved.TwoStep() {
				saved.clearTwoStep()
				tx.Audit("person.two_step_off", saved.ID.String(), saved.Email, "by a reset link")
			}
			tx.Audit("person.password_reset", saved.ID.String(), saved.Email)
			return cmp.Or(tx.lockOut(saved), tx.clearFailedTries(append(s.ownCounter("code", saved.ID), s.ownCounter("password", saved.ID)...)))
		})
	})
	return user, err
}
