package models

import (
	"context"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"tillhook/models/text"
)

// KeyFile is the generated key's name in the data directory.
const KeyFile = "secret.key"

const keySize = 32

// vault encrypts what must not be readable in a copy of the database.
type vault struct {
	key  []byte
	aead cipher.AEAD
}

func newVault(encoded, source string) (*vault, error) {
	key, err := base64.StdEncoding.DecodeString(text.Trim(encoded))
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
func (s *Store) KeyFor(purpose string) []byte { return s.vault.derive("app " + purpose) }

// unlock finds the key, and makes sure that it is the one this database was encrypted with.
func (s *Store) unlock(ctx context.Context, options Options) error {
	const owner = "key check"
	row, err := take[install](s.read(ctx), "install")
	if err != nil {
		return err
	}
	isNew := len(row.KeyCheck) == 0
	encoded, source := options.SecretKey, "--secret-key"
	if encoded == "" {
		source = filepath.Join(options.DataDir, KeyFile)
		if encoded, err = readKeyFile(source, isNew); err != nil {
			return err
		}
	}
	if s.vault, err = newVault(encoded, source); err != nil {
		return err
	}
	if isNew {
		return s.Write(ctx, func(tx *Tx) error {
			return tx.db.Exec("UPDATE install SET key_check = ?, setup_nonce = ?", s.vault.seal(nil, owner), rand.Text()).Error
		})
	}
	if _, err := s.vault.open(row.KeyCheck, owner); err != nil {
		return fmt.Errorf("the secret key in %s is not the one this database was created with: give the original one with --secret-key, or restore its %s file", source, KeyFile)
	}
	return nil
}

func readKeyFile(path string, mayGenerate bool) (string, error) {
	content, err := os.ReadFile(path)
	switch {
	case err == nil:
		return string(content), nil
	case !errors.Is(err, os.ErrNotExist):
		return "", fmt.Errorf("cannot read the secret key (%w): let this user read it, or give it with --secret-key", err)
	case !mayGenerate:
		return "", fmt.Errorf("this database needs its secret key, and %s does not exist: restore that file, or give the key with --secret-key", path)
	}
	encoded := base64.StdEncoding.EncodeToString(randomBytes(keySize))
	if err := writeDurably(path, encoded+"\n"); err != nil {
		return "", fmt.Errorf("cannot save a new secret key (%w): give --data-dir a directory that this user can write to, or give --secret-key", err)
	}
	return encoded, nil
}

// writeDurably leaves either no file or the whole of it, on disk before anything is encrypted with it.
func writeDurably(path, content string) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	file, err := os.CreateTemp(dir, KeyFile+".*")
	if err != nil {
		return err
	}
	_, err = file.WriteString(content)
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	if err := os.Rename(file.Name(), path); err != nil {
		return err
	}
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync() // Windows cannot sync a directory
		_ = folder.Close()
	}
	return nil
}

func randomBytes(n int) []byte {
	random := make([]byte, n)
	_, _ = rand.Read(random) // never fails
	return random
}
