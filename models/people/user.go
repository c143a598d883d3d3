package people

import (
	"cmp"
	"context"
	"net/mail"
	"slices"
	"strings"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/models/text"
)

type User struct {
	ID                       storage.UserID
	Email                    string
	Name                     string
	Role                     Role
	Branches                 branches.Set
	PasswordHash             string
	PINHash                  string `gorm:"column:pin_hash"` // empty without a PIN
	Language                 Language
	CreatedAt, DeactivatedAt calendar.Instant
	// Unless LanguageChosen, pages follow the browser, and Language is what it asked for at the last sign-in by password.
	LanguageChosen bool
	// Alerts is empty until the person chooses. WantsClose asks for yesterday's close each morning.
	Alerts     AlertChoice
	WantsClose bool

	// SealedTOTP is empty without two-step sign-in. LastStep is that of the last code used.
	SealedTOTP     []byte `gorm:"column:sealed_totp"`
	LastStep       int64
	RecoveryHashes string // with spaces between
}

// Active reports that the person may sign in.
func (u *User) Active() bool { return u.DeactivatedAt == 0 }

// Actor is the person, making a request from an address.
func (u *User) Actor(address string) Actor {
	return Actor{u.owner(), u.Viewer(), u.Language, address}
}

func (u *User) Viewer() Viewer { return viewerOf(u.Role, u.Branches) }

func (u *User) owner() storage.Owner { return storage.Owner{ID: int64(u.ID), Name: u.Name} }

type NewUser struct {
	Name, Email, Password string
	Role                  Role
	Branches              branches.Set
	// Language is empty unless they have picked one.
	Language Language
}

func normalEmail(typed string) string {
	return strings.TrimRight(strings.TrimPrefix(strings.ToLower(text.Address(text.Line(typed))), "mailto:"), ".,;")
}

// CleanEmail gives an address as it is stored, or says what is wrong with it.
func CleanEmail(typed string) (string, error) {
	email := normalEmail(typed)
	if address, err := mail.ParseAddress(email); err != nil || address.Address != email || len(email) > 254 {
		return "", errs.InField("email", phrase.Say("Enter an e-mail address, such as name@example.com."))
	}
	return email, nil
}

// build checks the input and hashes the password, which is too slow to do under the write lock.
func (n NewUser) build(ctx context.Context) (*User, error) {
	name, err := errs.RequiredName(n.Name)
	if err != nil {
		return nil, err
	}
	email, err := CleanEmail(n.Email)
	if err != nil {
		return nil, err
	}
	role, err := errs.OneOf("role", string(n.Role), Roles)
	if err != nil {
		return nil, err
	}
	hash, err := hashNewPassword(ctx, n.Password)
	return &User{
		Email: email, Name: name, Role: role, PasswordHash: hash, Language: cmp.Or(n.Language, English), LanguageChosen: n.Language != "",
		Branches: viewerOf(role, n.Branches).Set,
	}, err
}

func refuseTakenEmail(tx *storage.Tx, email string) error {
	var taken int64
	err := tx.DB.Model(&User{}).Where("email = ?", email).Count(&taken).Error
	if err == nil && taken > 0 {
		return errs.Conflict("email", "Someone already has that e-mail address.")
	}
	return err
}

// join adds a person who has followed a link, and so acts for themselves.
func join(tx *storage.Tx, user *User) error {
	if err := refuseTakenEmail(tx, user.Email); err != nil {
		return err
	}
	user.ID, user.CreatedAt = storage.UserID(tx.NextID()), tx.Now
	tx.By.Owner = user.owner()
	tx.Audit("person.joined", user.ID.String(), phrase.Verbatim(user.Email), user.Role.said())
	return tx.DB.Create(user).Error
}

// Users lists those whom the viewer manages, the active first.
func (s *Store) Users(ctx context.Context, viewer Viewer) (users []*User, err error) {
	err = s.db.Read(ctx).Order("deactivated_at <> 0, id").Find(&users).Error
	return slices.DeleteFunc(users, func(u *User) bool { return !viewer.Manages(u.Viewer()) }), err
}

// RefunderNames lists whom a branch's cashiers can ask for a refund, its managers first.
func (s *Store) RefunderNames(ctx context.Context, branch storage.BranchID) (names []string, err error) {
	var users []*User
	err = s.db.Read(ctx).Select("name, role, branches").Where("role IN ? AND deactivated_at = 0", Refunders).
		Order("role DESC, id").Find(&users).Error
	for _, user := range users {
		if user.Viewer().Has(branch) {
			names = append(names, user.Name)
		}
	}
	return names, err
}

var errNoPerson = errs.NotFound("There is no such person.")

// Managed finds someone whom the viewer manages.
func (s *Store) Managed(ctx context.Context, viewer Viewer, id storage.UserID) (*User, error) {
	user, err := s.User(ctx, id)
	if err == nil && !viewer.Manages(user.Viewer()) {
		return nil, errNoPerson
	}
	return user, err
}

func (s *Store) User(ctx context.Context, id storage.UserID) (*User, error) {
	return storage.Take[User](s.db.Read(ctx).Where("id = ?", id), "There is no such person.")
}

// UserByEmail finds a person by their address, however it is typed.
func (s *Store) UserByEmail(ctx context.Context, email string) (*User, error) {
	return storage.Take[User](s.db.Read(ctx).Where("email = ?", normalEmail(email)), "There is no such person.")
}

// changeUser applies a change to the person as they are under the lock.
func (s *Store) changeUser(ctx context.Context, id storage.UserID, change func(*storage.Tx, *User) error) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error { return changeUser(tx, id, change) })
}

func changeUser(tx *storage.Tx, id storage.UserID, change func(*storage.Tx, *User) error) error {
	user, err := storage.Take[User](tx.DB.Where("id = ?", id), "There is no such person.")
	if err != nil {
		return err
	}
	if err := change(tx, user); err != nil {
		return err
	}
	tx.Changed(storage.TopicAccess)
	return tx.DB.Save(user).Error
}

// lockOut ends a person's sessions and reset links.
func lockOut(tx *storage.Tx, user *User) error {
	return cmp.Or(tx.DB.Where("user_id = ?", user.ID).Delete(&Session{}).Error, tx.DB.Where("user_id = ?", user.ID).Delete(&Link{}).Error)
}

// SetLanguage makes a language the person's choice, in every browser.
func (s *Store) SetLanguage(ctx context.Context, id storage.UserID, typed string) error {
	return s.changeUser(ctx, id, func(tx *storage.Tx, user *User) (err error) {
		user.Language, err = errs.OneOf("language", typed, Languages)
		user.LanguageChosen = true
		tx.Audit("person.language_changed", id.String(), phrase.Verbatim(user.Email), phrase.Verbatim(string(user.Language)))
		return err
	})
}

// FollowBrowser takes a person's choice of language back. Their mail is in the one that their browser now asks for.
func (s *Store) FollowBrowser(ctx context.Context, id storage.UserID, browsers Language) error {
	return s.changeUser(ctx, id, func(tx *storage.Tx, user *User) error {
		user.Language, user.LanguageChosen = browsers, false
		tx.Audit("person.language_changed", id.String(), phrase.Verbatim(user.Email), phrase.Say("same as the browser"))
		return nil
	})
}

// ChangePassword takes the current password too, and ends every session of the person. The caller starts a new one.
func (s *Store) ChangePassword(ctx context.Context, user *User, current, password string) error {
	if err := s.ConfirmPassword(ctx, user, "current", current); err != nil {
		return err
	}
	hash, err := hashNewPassword(ctx, password)
	if err != nil {
		return err
	}
	return s.changeUser(ctx, user.ID, func(tx *storage.Tx, saved *User) error {
		if saved.PasswordHash != user.PasswordHash {
			return errSignInOver
		}
		saved.PasswordHash, user.PasswordHash = hash, hash
		tx.Audit("person.password_changed", user.ID.String(), phrase.Verbatim(user.Email))
		return lockOut(tx, user)
	})
}
