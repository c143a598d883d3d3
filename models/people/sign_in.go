package people

import (
	"context"

	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/models/text"
)

var errSignInOver = errs.New(errs.CodeUnauthorized, "", phrase.Say("Sign in again."))

// Stamp changes with the password, and so ends whatever was begun under the old one.
func (u *User) Stamp() string { return text.Digest([]byte(u.PasswordHash)) }

// SignInAttempt is what the sign-in form gives.
type SignInAttempt struct {
	Email, Password string
	// BrowserOf is the person whom this browser has signed in before, if any, and Browser its random id.
	BrowserOf storage.UserID
	Browser   string
}

// Authenticate finds the person with that address and password. It takes as long, and says the same,
// whether or not the address is known.
func (s *Store) Authenticate(ctx context.Context, attempt SignInAttempt) (*User, error) {
	var user User
	email := normalEmail(attempt.Email)
	if err := s.db.Read(ctx).Where("email = ?", email).Limit(1).Find(&user).Error; err != nil {
		return nil, err
	}
	if user.ID == 0 || user.ID != attempt.BrowserOf {
		attempt.Browser = ""
	}
	counters := s.signInCounters(email, user.Stamp(), ActorIn(ctx).Address, attempt.Browser)
	wrong := errs.Invalid("password", "That e-mail address and password do not match.")
	return &user, s.trySecret(ctx, &user, user.passwordGuess(attempt.Password), counters, attempt.Browser != "", wrong)
}

// ConfirmPassword checks, before a change to how they sign in, that whoever has a person's session is that person.
func (s *Store) ConfirmPassword(ctx context.Context, user *User, field, password string) error {
	wrong := errs.Invalid(field, "That is not your password.")
	return s.trySecret(ctx, user, user.passwordGuess(password), s.ownCounter("password", user.ID), true, wrong)
}

// guess is what was typed as a password or a PIN, and the hash that it must match.
type guess struct {
	hash, typed string
	ifWrong     phrase.Phrase // for the audit trail
}

func (u *User) passwordGuess(typed string) guess {
	return guess{u.PasswordHash, typed, phrase.Say("wrong password")}
}

// trySecret checks, hashes and counts in one turn, so that guesses sent together are still counted one by one.
// One that must wait costs only a read.
func (s *Store) trySecret(ctx context.Context, user *User, g guess, counters []counter, known bool, wrong error) error {
	if err := mustWait(s.db.Read(ctx), counters, calendar.At(s.db.Now())); err != nil {
		return err
	}
	return inTurn(ctx, known, func() error {
		if err := mustWait(s.db.Read(ctx), counters, calendar.At(s.db.Now())); err != nil {
			return err
		}
		right := passwordMatches(g.hash, g.typed) && user.Active()
		err := s.db.Write(ctx, func(tx *storage.Tx) error {
			if right {
				return clearFailedTries(tx, counters)
			}
			auditFailure(tx, user, g.ifWrong)
			return countFailedTry(tx, counters)
		})
		if err == nil && !right {
			return wrong
		}
		return err
	})
}

// auditFailure leaves out an unknown address, which may be a password typed in the wrong field.
func auditFailure(tx *storage.Tx, user *User, why phrase.Phrase) {
	if tx.By.ID == 0 {
		tx.By.Name = "Someone"
	}
	switch {
	case user.ID == 0:
		tx.Audit("sign_in.failed", "", phrase.Say("an unknown e-mail address"))
	case !user.Active():
		tx.Audit("sign_in.failed", user.ID.String(), phrase.Verbatim(user.Email), phrase.Say("deactivated|person"))
	default:
		tx.Audit("sign_in.failed", user.ID.String(), phrase.Verbatim(user.Email), why)
	}
}
