package storage

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// KeyFile is the generated key's name in the data directory.
const KeyFile = "secret.key"

// KeyError says that the database is there, and its key is not.
type KeyError struct{ error }

func (e KeyError) Unwrap() error { return e.error }

// unlock finds the key, and makes sure that it is the one this database was encrypted with.
func (s *DB) unlock(ctx context.Context, options Options) error {
	row, err := ReadInstall(s.Read(ctx))
	if err != nil {
		return err
	}
	if options.KeyIsLost {
		return s.unlockWithNewKey(options, row.KeyCheck)
	}
	key, source, err := findKey(options, row.KeyCheck)
	if err == nil {
		s.vault, err = matchingVault(key, source, row.KeyCheck)
	}
	if err != nil {
		return KeyError{err}
	}
	if s.New = len(row.KeyCheck) == 0; !s.New {
		return nil
	}
	return s.Write(ctx, func(tx *Tx) error {
		return tx.DB.Exec("UPDATE install SET key_check = ?, setup_nonce = ?", s.vault.seal(nil, keyCheckOwner), rand.Text()).Error
	})
}

// findKey also says where the key came from. For a new database, which has no check value, it may generate one.
func findKey(options Options, check []byte) (key, source string, err error) {
	if options.SecretKey != "" {
		return options.SecretKey, "--secret-key", nil
	}
	source = filepath.Join(options.DataDir, KeyFile)
	if err := finishRotation(source, check); err != nil {
		return "", source, err
	}
	key, err = readKeyFile(source, len(check) == 0)
	return key, source, err
}

func matchingVault(key, source string, check []byte) (*vault, error) {
	v, err := newVault(key, source)
	if err == nil && len(check) > 0 && !v.matches(check) {
		return nil, fmt.Errorf(
			"the secret key in %s is not the one this database is encrypted with: give that one with --secret-key, or restore its %s file",
			source, KeyFile)
	}
	return v, err
}

func readKeyFile(path string, mayGenerate bool) (string, error) {
	content, err := os.ReadFile(path)
	switch {
	case err == nil:
		return string(content), nil
	case !errors.Is(err, os.ErrNotExist):
		return "", fmt.Errorf("cannot read the secret key (%w): let this user read it, or give it with --secret-key", err)
	case !mayGenerate:
		return "", fmt.Errorf("this database needs its secret key, and %s does not exist: restore that file, or give the key with --secret-key. If it is lost for good, run `tillhook key reset`",
			path)
	}
	encoded := newKey()
	if err := writeDurably(path, encoded+"\n"); err != nil {
		return "", fmt.Errorf("cannot save a new secret key (%w): give --data-dir a directory that this user can write to, or give --secret-key",
			err)
	}
	return encoded, nil
}

func newKey() string { return base64.StdEncoding.EncodeToString(RandomBytes(keySize)) }

// writeDurably leaves either no file or the whole of it, on disk before anything is encrypted with it.
func writeDurably(path, content string) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	partial, err := NewPartial(dir)
	if err != nil {
		return err
	}
	defer func() { _ = partial.Remove() }() // otherwise the next start does
	file, err := os.OpenFile(filepath.Join(partial.Dir, KeyFile), os.O_CREATE|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	_, err = file.WriteString(content)
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	return RenameDurably(file.Name(), path)
}

// A new key is on disk under nextKeySuffix before anything is encrypted with it, and takes its place afterwards.
// Whenever that is interrupted, one of the two files opens the database, and the next start finishes the job.
const nextKeySuffix = ".next"

// finishRotation puts the next key in place if the database is encrypted with it. The old one is kept, for older backups.
func finishRotation(path string, check []byte) error {
	content, _ := os.ReadFile(path + nextKeySuffix) // there is usually none
	if next, _ := newVault(string(content), ""); next == nil || !next.matches(check) {
		return nil
	}
	if err := keepOldKey(path); err != nil {
		return err
	}
	return RenameDurably(path+nextKeySuffix, path)
}

// keepOldKey copies a key file, if it is there, before that is replaced.
func keepOldKey(path string) error {
	old, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	return writeDurably(filepath.Join(filepath.Dir(path), KeyFile+".old-"+HashToken(string(old))[:8]), string(old))
}

// OfferKey puts a key where the next start takes it, if the database is by then encrypted with it.
func OfferKey(dataDir, key string) error {
	path := filepath.Join(dataDir, KeyFile)
	// One that an interrupted run left may be the only key to a database that a restore has since set aside.
	if err := keepOldKey(path + nextKeySuffix); err != nil {
		return fmt.Errorf("cannot keep the key of an earlier run, so nothing was changed: %w", err)
	}
	if err := writeDurably(path+nextKeySuffix, strings.TrimSpace(key)+"\n"); err != nil {
		return fmt.Errorf("cannot save the new key, so nothing was changed: %w", err)
	}
	return nil
}

// olderKey looks among all the key files of some directories. It is empty if none has the check value.
func olderKey(check []byte, dirs ...string) (key, path string) {
	for _, dir := range dirs {
		entries, _ := os.ReadDir(dir)
		for _, entry := range entries {
			if !strings.HasPrefix(entry.Name(), KeyFile) {
				continue
			}
			content, _ := os.ReadFile(filepath.Join(dir, entry.Name()))
			if IsKeyOf(string(content), check) {
				return string(content), filepath.Join(dir, entry.Name())
			}
		}
	}
	return "", ""
}

// IsKeyOf reports that a database with the check value is encrypted with the key.
func IsKeyOf(key string, check []byte) bool {
	v, err := newVault(key, "")
	return err == nil && v.matches(check)
}

// MatchingKey finds the key of the database that has the check value: the one in use, or else an older one here or in another directory.
func MatchingKey(options Options, check []byte, elsewhere string) (string, error) {
	if UsesKey(options, check) && options.SecretKey != "" {
		return options.SecretKey, nil
	}
	if key, _ := olderKey(check, options.DataDir, elsewhere); key != "" {
		return key, nil
	}
	key, source, err := findKey(options, check) // for its advice
	if err == nil {
		_, err = matchingVault(key, source, check)
	}
	return key, err
}

// UsesKey reports that the key in use is that of the database that has the check value.
func UsesKey(options Options, check []byte) bool {
	content, _ := os.ReadFile(filepath.Join(options.DataDir, KeyFile)) // there may be none
	return IsKeyOf(cmp.Or(options.SecretKey, string(content)), check)
}

// KeyToRestoreUnder gives the key in use, if the database that has the check value must be changed to it: because the server will be
// given that key, or because the database's own has been retired here, and may have leaked. Otherwise it is empty.
func KeyToRestoreUnder(options Options, check []byte) string {
	if UsesKey(options, check) {
		return ""
	}
	inUse, _ := os.ReadFile(filepath.Join(options.DataDir, KeyFile)) // there may be none
	_, unreadable := newVault(string(inUse), "")
	if _, path := olderKey(check, options.DataDir); path == "" || strings.HasSuffix(path, nextKeySuffix) || unreadable != nil {
		return options.SecretKey
	}
	return cmp.Or(options.SecretKey, string(inUse))
}

// TakeOfferedKey does now what the next start would.
func TakeOfferedKey(dataDir string, check []byte) error {
	return finishRotation(filepath.Join(dataDir, KeyFile), check)
}
