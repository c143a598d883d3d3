package storage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// RefuseKeyAtHand fails unless the key is really lost, as far as can be told without opening the database.
func RefuseKeyAtHand(options Options) error {
	if options.SecretKey != "" {
		return errors.New("a key is given by --secret-key: if it is not this database's, leave it out, and a new one is made in the data directory")
	}
	path := filepath.Join(options.DataDir, KeyFile)
	if _, err := os.Lstat(path); !errors.Is(err, os.ErrNotExist) {
		return fmt.Errorf("%s exists, so the key is not lost: if Tillhook says that it is the wrong one, move it away first", path)
	}
	return nil
}

// unlockWithNewKey makes a key that is not yet the database's. It is on disk before anything is encrypted with it.
func (s *DB) unlockWithNewKey(options Options, check []byte) (err error) {
	path := filepath.Join(options.DataDir, KeyFile)
	if err := finishRotation(path, check); err != nil {
		return err
	}
	if len(check) == 0 {
		return errors.New("this database has never had a key: start the server")
	}
	if err := RefuseKeyAtHand(options); err != nil {
		return err
	}
	if _, found := olderKey(check, options.DataDir); found != "" {
		return fmt.Errorf("the key is not lost: it is in %s, so copy that to %s", found, path)
	}
	key := newKey()
	if s.vault, err = newVault(key, path); err != nil {
		return err
	}
	return OfferKey(options.DataDir, key)
}

// ResetKey makes the new key the database's, in one transaction with the clearing of all that the lost one encrypted.
// The database must have been opened with KeyIsLost.
func (s *DB) ResetKey(ctx context.Context, clearSecrets func(*Tx) error) error {
	check := s.vault.seal(nil, keyCheckOwner)
	err := s.Write(ctx, func(tx *Tx) error {
		tx.Audit("key.reset", "")
		tx.ChangeDirectory()
		return cmp.Or(clearSecrets(tx), tx.DB.Exec("UPDATE install SET key_check = ?", check).Error)
	})
	if err != nil {
		return err
	}
	return TakeOfferedKey(s.dataDir, check)
}
