package people

import (
	"cmp"
	"context"
	"time"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

const askedResetLasts = time.Hour

// ResetRequest is someone's word, at the sign-in page, that they have forgotten the password of an address.
type ResetRequest struct {
	email    string
	counters []counter
}

// ReadResetRequest refuses one that must wait, at the cost of only a read. Each counts as a failed sign-in would, but on
// counters of its own, so that asking locks nobody out.
func (s *Store) ReadResetRequest(ctx context.Context, typed string) (r ResetRequest, err error) {
	if r.email, err = CleanEmail(typed); err != nil {
		return r, err
	}
	for _, c := range s.signInCounters(r.email, "", ActorIn(ctx).Address, "") {
		// None is sparing: many addresses together could otherwise fill a mailbox.
		r.counters = append(r.counters, counter{name: s.counterNamed("reset " + c.name), free: c.free})
	}
	return r, r.mustWait(s.db.Read(ctx), calendar.At(s.db.Now()))
}

func (r ResetRequest) mustWait(db *gorm.DB, now calendar.Instant) error {
	err := mustWait(db, r.counters, now)
	if errs.HasCode(err, errs.CodeTooMany) {
		return errs.New(errs.CodeTooMany, "", phrase.Say("Too many links have been asked for. Use one that has come, or try again later."))
	}
	return err
}

// Grant makes a link that leaves two-step sign-in as it is. It gives nil if the address is no active person's.
func (r ResetRequest) Grant(tx *storage.Tx) (*Link, error) {
	var user User
	err := cmp.Or(r.mustWait(tx.DB, tx.Now), countFailedTry(tx, r.counters), tx.DB.Where("email = ?", r.email).Find(&user).Error)
	if err != nil || user.ID == 0 || !user.Active() {
		return nil, err
	}
	tx.By.Name = "Someone"
	tx.Audit("person.reset_asked", user.ID.String(), phrase.Verbatim(user.Email))
	link := &Link{UserID: user.ID, Email: user.Email, Role: user.Role, Branches: user.Branches, Asked: true}
	return link, saveLink(tx, link, askedResetLasts)
}
