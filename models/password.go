package models

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"
)

// MinPasswordLength is in characters.
const MinPasswordLength = 10

const maxPasswordLength = 256

// argonCost is stored with each hash, so that it can be raised later.
type argonCost struct{ memoryKiB, passes uint32 }

// OWASP's recommended minimum for argon2id.
var passwordCost = argonCost{memoryKiB: 19 * 1024, passes: 2}

const (
	costFormat = "m=%d,t=%d,p=1"
	hashSize   = 32
)

// One hash at a time, so that a flood of sign-ins takes neither the memory nor every core.
var hashing = make(chan struct{}, 1)

func (c argonCost) hash(password string, salt []byte) []byte {
	hashing <- struct{}{}
	defer func() { <-hashing }()
	// Keyboards differ in how they compose accents.
	return argon2.IDKey([]byte(norm.NFKC.String(password)), salt, c.passes, c.memoryKiB, 1, hashSize)
}

// hashNewPassword returns the hash in the PHC string format.
func hashNewPassword(password string) (string, error) {
	if length := utf8.RuneCountInString(password); length < MinPasswordLength || length > maxPasswordLength {
		return "", Invalid("password", fmt.Sprintf("Choose a password of %d to %d characters; this has %d.", MinPasswordLength, maxPasswordLength, length))
	}
	salt := []byte(rand.Text())
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf("$argon2id$v=%d$"+costFormat+"$%s$%s", argon2.Version, passwordCost.memoryKiB, passwordCost.passes,
		encode(salt), encode(passwordCost.hash(password, salt))), nil
}

// passwordMatches does the same work for an empty hash, which matches nothing.
func passwordMatches(stored, password string) bool {
	cost := passwordCost
	var salt, expected []byte
	if parts := strings.Split(stored, "$"); len(parts) == 6 {
		if _, err := fmt.Sscanf(parts[3], costFormat, &cost.memoryKiB, &cost.passes); err == nil {
			salt, _ = base64.RawStdEncoding.DecodeString(parts[4])
			expected, _ = base64.RawStdEncoding.DecodeString(parts[5])
		}
	}
	return subtle.ConstantTimeCompare(expected, cost.hash(password, salt)) == 1
}
