package people

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gorm.io/gorm"

	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// A PIN has from MinPINLength to MaxPINLength digits.
const (
	MinPINLength = 4
	MaxPINLength = 8
)

var pinPattern = regexp.MustCompile(fmt.Sprintf(`^\d{%d,%d}$`, MinPINLength, MaxPINLength))

// MayHavePIN leaves out those who do not sell, to whom a PIN would give a role that they lack.
func (u *User) MayHavePIN() bool { return u.Role.Sells() }

// guessablePIN finds runs, and repeats such as 1111 and 1212.
func guessablePIN(pin string) bool {
	const runs = "01234567890 09876543210 2580 0852"
	return strings.Contains(runs, pin) || strings.Index((pin + pin)[1:], pin) < len(pin)-1
}

// SetPIN takes the person's password too, and ends the sessions that their old PIN began.
func (s *Store) SetPIN(ctx context.Context, user *User, password, typed string) error {
	pin := text.FoldID(typed)
	switch {
	case !pinPattern.MatchString(pin):
		return errs.InField("pin",
			phrase.Say("A PIN has {least} to {most} digits, and nothing else.", "least", strconv.Itoa(MinPINLength),
				"most", strconv.Itoa(MaxPINLength)))
	case guessablePIN(pin):
		return errs.Invalid("pin", "That PIN is among the first that a guesser would try. Avoid runs and repeats.")
	}
	if err := s.ConfirmPassword(ctx, user, "current", password); err != nil {
		return err
	}
	hash, err := hashSecret(ctx, pin)
	if err != nil {
		return err
	}
	return s.replacePIN(ctx, user, hash, "person.pin_set")
}

// RemovePIN leaves the person only their password.
func (s *Store) RemovePIN(ctx context.Context, user *User) error {
	return s.replacePIN(ctx, user, "", "person.pin_removed")
}

func (s *Store) replacePIN(ctx context.Context, user *User, hash, action string) error {
	return s.changeUser(ctx, user.ID, func(tx *storage.Tx, saved *User) error {
		saved.PINHash = hash
		tx.Audit(action, user.ID.String(), phrase.Verbatim(user.Email))
		return cmp.Or(clearFailedTries(tx, s.ownCounter("pin", user.ID)),
			tx.DB.Where("user_id = ? AND by_pin", user.ID).Delete(&Session{}).Error)
	})
}

func havingPIN(db *gorm.DB) *gorm.DB {
	return db.Where("pin_hash <> '' AND deactivated_at = 0 AND role IN ?", Sellers)
}

// withPIN picks those whom a PIN lets in. Where two-step sign-in is required, they must have set that up.
func withPIN(db *gorm.DB) *gorm.DB {
	return havingPIN(db).Where("(LENGTH(sealed_totp) > 0 OR NOT (SELECT two_step_required FROM install))")
}

// PINHolders are in the order of their names.
type PINHolders struct {
	LetIn []*User
	// WithoutTwoStep are not let in while that is required.
	WithoutTwoStep []*User
}

// HeldBack are those whom that keeps out now.
func (h PINHolders) HeldBack() []*User {
	return slices.DeleteFunc(slices.Clone(h.WithoutTwoStep), func(lacking *User) bool {
		return slices.ContainsFunc(h.LetIn, func(u *User) bool { return u.ID == lacking.ID })
	})
}

// On leaves those who may sell on the device.
func (h PINHolders) On(device *Device) PINHolders {
	own := func(users []*User) []*User {
		return slices.DeleteFunc(slices.Clone(users), func(u *User) bool { return !device.admits(u) })
	}
	return PINHolders{own(h.LetIn), own(h.WithoutTwoStep)}
}

func (s *Store) PINHolders(ctx context.Context) (h PINHolders, err error) {
	err = cmp.Or(withPIN(s.db.Read(ctx)).Order("name, id").Find(&h.LetIn).Error,
		havingPIN(s.db.Read(ctx)).Where("COALESCE(LENGTH(sealed_totp), 0) = 0").Order("name, id").Find(&h.WithoutTwoStep).Error)
	return h, err
}

// PINAttempt is what an enrolled device's form gives.
type PINAttempt struct {
	Device *Device
	User   storage.UserID
	PIN    string
	// Browser names the browser, and OldToken is that of any session that it has.
	Browser, OldToken string
}

// SignInByPIN starts a session that has only the cashier's role, and returns the token for its cookie.
// Wrong PINs are counted for each person, on all devices together.
func (s *Store) SignInByPIN(ctx context.Context, attempt PINAttempt) (token string, err error) {
	user, err := storage.Take[User](withPIN(s.db.Read(ctx)).Where("id = ?", attempt.User), "There is no such person with a PIN.")
	if err != nil {
		return "", err
	}
	if !attempt.Device.admits(user) {
		return "", errNoPerson
	}
	typed := guess{user.PINHash, text.FoldID(attempt.PIN), phrase.Say("wrong PIN on {}", attempt.Device.Name)}
	wrong := errs.InField("pin", phrase.Say("That PIN is wrong."))
	if err := s.trySecret(ctx, user, typed, s.ownCounter("pin", user.ID), true, wrong); err != nil {
		return "", err
	}
	token = rand.Text()
	return token, s.db.Write(ctx, func(tx *storage.Tx) error {
		// The device may have been revoked, or the person changed, since they were checked.
		used := tx.DB.Model(attempt.Device).Update("used_at", tx.Now)
		_, err := storage.Take[User](withPIN(tx.DB).Where("id = ? AND pin_hash = ?", user.ID, user.PINHash), "There is no such person.")
		if err != nil || used.RowsAffected == 0 {
			return cmp.Or(used.Error, error(errSignInOver))
		}
		session := &Session{TokenHash: storage.HashToken(token), DeviceID: attempt.Device.ID, ByPIN: true, Browser: attempt.Browser}
		return startSession(tx, user, session, attempt.OldToken, phrase.Say("by PIN on {}", attempt.Device.Name))
	})
}
