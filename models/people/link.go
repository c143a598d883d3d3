package people

import (
	"cmp"
	"context"
	"crypto/rand"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Link is an invitation or, with a UserID, a way to set a new password. It works once, and only its hash is stored.
type Link struct {
	ID            int64
	TokenHash     string
	UserID        storage.UserID
	Email         string
	Role          Role
	Branches      branches.Set
	ClearsTwoStep bool
	MakerID       int64
	ExpiresAt     calendar.Instant
	// Asked says that it was asked for at the sign-in page, by whoever typed the address.
	Asked bool

	// Path, and that it is being mailed, are known only to whoever has just made it.
	Path   string `gorm:"-"`
	Mailed bool   `gorm:"-"`
}

// WelcomePath comes before a link's token.
const WelcomePath = "/welcome/"

const (
	InvitationLasts = 7 * calendar.Day
	resetLasts      = calendar.Day
)

// saveLink replaces any other link for the same address, unless a stranger may have asked for it.
func saveLink(tx *storage.Tx, link *Link, lasts time.Duration) error {
	token := strings.ToLower(rand.Text())
	link.ID, link.MakerID, link.ExpiresAt = tx.NextID(), tx.By.ID, tx.Now.Add(lasts)
	link.TokenHash, link.Path = storage.HashToken(token), WelcomePath+token
	ended := tx.DB.Where("expires_at <= ?", tx.Now)
	if !link.Asked {
		ended = ended.Or("email = ?", link.Email)
	}
	return cmp.Or(ended.Delete(&Link{}).Error, tx.DB.Create(link).Error)
}

// Invite makes a link by which someone can join in a role.
func (s *Store) Invite(ctx context.Context, by Viewer, email string, grant Grant) (link *Link, err error) {
	err = s.db.Write(ctx, func(tx *storage.Tx) error {
		link, err = Invite(tx, by, email, grant)
		return err
	})
	return link, err
}

// Invite is the Store's, within a transaction.
func Invite(tx *storage.Tx, by Viewer, email string, grant Grant) (link *Link, err error) {
	link = &Link{}
	if link.Email, err = CleanEmail(email); err != nil {
		return nil, err
	}
	given, err := grant.by(by)
	if err != nil {
		return nil, err
	}
	waiting, err := linksFor(tx, link.Email)
	if err := cmp.Or(err, refuseTakenEmail(tx, link.Email)); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(waiting, func(other *Link) bool { return !by.Manages(other.Viewer()) }) {
		return nil, errs.Conflict("email", "Someone already has that e-mail address.")
	}
	link.Role, link.Branches = given.Role, given.Set
	tx.Audit("person.invited", "", phrase.Verbatim(link.Email), link.Role.said(), grant.Named)
	return link, saveLink(tx, link, InvitationLasts)
}

func linksFor(tx *storage.Tx, email string) (links []*Link, err error) {
	err = tx.DB.Where("email = ? AND expires_at > ?", email, tx.Now).Find(&links).Error
	return links, err
}

// Viewer is what its holder is, or will be.
func (l *Link) Viewer() Viewer { return viewerOf(l.Role, l.Branches) }

// OfferReset makes a link by which a person sets a new password and, if they have lost their phone too, loses their second step.
func (s *Store) OfferReset(ctx context.Context, by Viewer, id storage.UserID, clearsTwoStep bool) (link *Link, err error) {
	err = s.db.Write(ctx, func(tx *storage.Tx) error {
		link, err = OfferReset(tx, by, id, clearsTwoStep)
		return err
	})
	return link, err
}

// OfferReset is the Store's, within a transaction.
func OfferReset(tx *storage.Tx, by Viewer, id storage.UserID, clearsTwoStep bool) (link *Link, err error) {
	err = manage(tx, by, id, func(tx *storage.Tx, user *User) error {
		if !user.Active() {
			return errs.Refusal(phrase.Say("{} has been deactivated. An admin must reactivate them first.", user.Email))
		}
		link = &Link{UserID: id, Email: user.Email, Role: user.Role, Branches: user.Branches, ClearsTwoStep: clearsTwoStep}
		effect := phrase.Say("it sets a new password")
		if clearsTwoStep && user.TwoStep() {
			effect = phrase.Say("it sets a new password, and turns two-step off")
		}
		tx.Audit("person.reset_offered", id.String(), phrase.Verbatim(user.Email), effect)
		return saveLink(tx, link, resetLasts)
	})
	return link, err
}

// Links lists those that can still be used, for people whom the viewer manages. It leaves out those that were only asked for.
func (s *Store) Links(ctx context.Context, viewer Viewer) (links []*Link, err error) {
	err = s.db.Read(ctx).Where("expires_at > ? AND NOT asked", calendar.At(s.db.Now())).Order("id").Find(&links).Error
	return slices.DeleteFunc(links, func(link *Link) bool { return !viewer.Manages(link.Viewer()) }), err
}

// WithdrawLink ends the links for an address.
func (s *Store) WithdrawLink(ctx context.Context, by Viewer, email string) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		links, err := linksFor(tx, normalEmail(email))
		if links = slices.DeleteFunc(links, func(link *Link) bool { return !by.Manages(link.Viewer()) }); err != nil || len(links) == 0 {
			return err
		}
		tx.Audit("person.link_withdrawn", "", phrase.Verbatim(normalEmail(email)))
		return tx.DB.Delete(links).Error
	})
}

func findLink(db *gorm.DB, token string, now calendar.Instant) (*Link, error) {
	usable := db.Where("token_hash = ? AND expires_at > ?", storage.HashToken(text.FoldID(token)), now)
	link, err := storage.Take[Link](usable, "There is no such link.")
	if errs.HasCode(err, errs.CodeNotFound) {
		return nil, errs.New(errs.CodeNotFound, "", phrase.Say("This link has been used, has expired or is wrong. Ask for a new one."))
	}
	return link, err
}

// Link finds the link with a token.
func (s *Store) Link(ctx context.Context, token string) (*Link, error) {
	return findLink(s.db.Read(ctx), token, calendar.At(s.db.Now()))
}

// UseLink creates the invited person, or gives the existing one their new password. Only the first needs a name, and takes a language.
func (s *Store) UseLink(ctx context.Context, token, name, password string, picked Language) (*User, error) {
	link, err := s.Link(ctx, token)
	if err != nil {
		return nil, err
	}
	if link.UserID != 0 {
		name = link.UserID.String()
	}
	user, err := NewUser{Name: name, Email: link.Email, Password: password, Role: link.Role, Branches: link.Branches,
		Language: picked}.build(ctx)
	if err != nil {
		return nil, err
	}
	err = s.db.Write(ctx, func(tx *storage.Tx) error {
		if _, err := findLink(tx.DB, token, tx.Now); err != nil {
			return err
		}
		if link.UserID == 0 {
			return cmp.Or(tx.DB.Delete(link).Error, join(tx, user))
		}
		return changeUser(tx, link.UserID, func(tx *storage.Tx, saved *User) error {
			hash, forgiven := user.PasswordHash, s.ownCounter("password", saved.ID)
			if user = saved; !link.Asked { // or whoever has their mailbox could guess codes without end
				forgiven = append(forgiven, s.ownCounter("code", saved.ID)...)
			}
			return resetPassword(tx, saved, hash, link.ClearsTwoStep, phrase.Say("by a reset link"), forgiven)
		})
	})
	return user, err
}

func resetPassword(tx *storage.Tx, user *User, hash string, clearsTwoStep bool, how phrase.Phrase, forgiven []counter) error {
	tx.By.Owner = user.owner()
	if user.PasswordHash = hash; clearsTwoStep && user.TwoStep() {
		user.clearTwoStep()
		tx.Audit("person.two_step_off", user.ID.String(), phrase.Verbatim(user.Email), how)
	}
	user.PINHash = "" // whoever had the old password may have set it
	tx.Audit("person.password_reset", user.ID.String(), phrase.Verbatim(user.Email), how)
	return cmp.Or(lockOut(tx, user), clearFailedTries(tx, forgiven))
}
