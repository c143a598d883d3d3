package storage

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"strings"

	"tillhook/models/text"
)

const keySize = 32

// vault encrypts what must not be readable in a copy of the database.
type vault struct {
	key  []byte
	aead cipher.AEAD
}

var fromURLAlphabet = strings.NewReplacer("-", "+", "_", "/", "=", "")

func newVault(encoded, source string) (*vault, error) {
	key, err := base64.RawStdEncoding.DecodeString(fromURLAlphabet.Replace(text.Unwrap(encoded)))
	if err != nil || len(key) != keySize {
		return nil, fmt.Errorf("%s must hold %d bytes in base64, as `openssl rand -base64 %[2]d` prints them", source, keySize)
	}
	v := &vault{key: key}
	block, err := aes.NewCipher(v.derive("storage"))
	if err != nil {
		return nil, err
	}
	v.aead, err = cipher.NewGCMWithRandomNonce(block)
	return v, err
}

func (v *vault) derive(purpose string) []byte {
	key, err := hkdf.Key(sha256.New, v.key, nil, purpose, keySize)
	if err != nil {
		panic(err) // only for a length that keySize is not
	}
	return key
}

// seal encrypts a value for its owner's row, so that it cannot be moved to another.
func (v *vault) seal(plain []byte, owner string) []byte {
	return v.aead.Seal(nil, nil, plain, []byte(owner))
}

func (v *vault) open(sealed []byte, owner string) ([]byte, error) {
	plain, err := v.aead.Open(nil, nil, sealed, []byte(owner))
	if err != nil {
		return nil, fmt.Errorf("decrypting %s: %w", owner, err)
	}
	return plain, nil
}

// KeyFor derives a 32-byte key for one purpose from the secret key.
func (s *DB) KeyFor(purpose string) []byte { return s.vault.derive("app " + purpose) }

// Unseal decrypts what Tx.Seal has encrypted for that owner.
func (s *DB) Unseal(sealed []byte, owner string) ([]byte, error) { return s.vault.open(sealed, owner) }

const keyCheckOwner = "key check"

// matches reports whether this is the key that a database's check value was made with.
func (v *vault) matches(check []byte) bool {
	_, err := v.open(check, keyCheckOwner)
	return err == nil
}

// RandomBytes are fit for keys.
func RandomBytes(n int) []byte {
	random := make([]byte, n)
	_, _ = rand.Read(random) // never fails
	return random
}

// Key is the secret key itself, for a copy that is encrypted as a whole.
func (s *DB) Key() string { return base64.StdEncoding.EncodeToString(s.vault.key) }
