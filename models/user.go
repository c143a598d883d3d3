package models

import (
	"context"
	"net/mail"
	"strings"

	"tillhook/models/text"
)

// Role is what a person or an API token may do. The route table says which routes each may use.
type Role string

// The roles.
const (
	Cashier Role = "cashier"
	Support Role = "support"
	Admin   Role = "admin"
)

// Roles lists every role.
var Roles = []Role{Cashier, Support, Admin}

// SeesPayers reports whether payer details are shown unmasked, and can be searched.
func (r Role) SeesPayers() bool { return r == Support || r == Admin }

// User is a person who can sign in.
type User struct {
	ID           UserID
	Email        string
	Name         string
	Role         Role
	PasswordHash string
	CreatedAt    Instant
}

// NewUser is what a form gives for a person.
type NewUser struct {
	Name, Email, Password string
	Role                  Role
}

func normalEmail(typed string) string { return strings.ToLower(text.Trim(text.Line(typed))) }

func cleanEmail(typed string) (string, error) {
	email := normalEmail(typed)
	if address, err := mail.ParseAddress(email); err != nil || address.Address != email || len(email) > 254 {
		return "", Faulty("email", text.Say("Enter an e-mail address, such as name@example.com."))
	}
	return email, nil
}

// build checks the input and hashes the password, which is too slow to do under the write lock.
func (n NewUser) build() (*User, error) {
	name, err := requiredName(n.Name)
	if err != nil {
		return nil, err
	}
	email, err := cleanEmail(n.Email)
	if err != nil {
		return nil, err
	}
	role, err := OneOf("role", string(n.Role), Roles)
	if err != nil {
		return nil, err
	}
	hash, err := hashNewPassword(n.Password)
	return &User{Email: email, Name: name, Role: role, PasswordHash: hash}, err
}

// CreateUser adds a person.
func (s *Store) CreateUser(ctx context.Context, n NewUser) (*User, error) {
	user, err := n.build()
	if err != nil {
		return nil, err
	}
	return user, s.Write(ctx, func(tx *Tx) error { return tx.insertUser(user) })
}

func (tx *Tx) insertUser(user *User) error {
	var taken int64
	if err := tx.db.Model(&User{}).Where("email = ?", user.Email).Count(&taken).Error; err != nil {
		return err
	}
	if taken > 0 {
		return Conflict("email", "Someone already has that e-mail address.")
	}
	user.ID, user.CreatedAt = UserID(tx.nextID()), tx.Now
	return tx.db.Create(user).Error
}

// Authenticate finds the person with that address and password. It takes as long, and says the same,
// whether or not the address is known.
func (s *Store) Authenticate(ctx context.Context, email, password string) (*User, error) {
	var user User
	if err := s.read(ctx).Where("email = ?", normalEmail(email)).Limit(1).Find(&user).Error; err != nil {
		return nil, err
	}
	if !passwordMatches(user.PasswordHash, password) {
		return nil, Invalid("password", "That e-mail address and password do not match.")
	}
	return &user, nil
}
