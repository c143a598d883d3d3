package models

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// A new key is on disk under nextKeySuffix before anything is encrypted with it, and takes its place afterwards.
// Whenever that is interrupted, one of the two files opens the database, and the next start finishes the job.
const nextKeySuffix = ".next"

// RotateKey encrypts every stored secret under a new key, in one transaction. If the old key is in a file, so is the new one,
// which is generated unless it is given. The store must have been opened Alone, and is of no use afterwards.
func (s *Store) RotateKey(ctx context.Context, options Options, newKey string) error {
	inFile, path := options.SecretKey == "", filepath.Join(options.DataDir, KeyFile)
	if !inFile && newKey == "" {
		return errors.New("the key is given by --secret-key, so give the next one with --new-secret-key: make it with `openssl rand -base64 32`, and keep it safe first")
	}
	newKey = cmp.Or(newKey, base64.StdEncoding.EncodeToString(randomBytes(keySize)))
	next, err := newVault(newKey, "--new-secret-key")
	if err != nil {
		return err
	}
	if inFile {
		if err := writeDurably(path+nextKeySuffix, newKey+"\n"); err != nil {
			return fmt.Errorf("cannot save the new key, so nothing was changed: %w", err)
		}
	}
	check := next.seal(nil, keyCheckOwner)
	err = s.Write(ctx, func(tx *Tx) error {
		tx.Audit("key.rotated", "")
		tx.changeDirectory()
		return cmp.Or(reseal[ConnectionID](tx, next, "connections", "sealed_credentials"), reseal[SecretID](tx, next, "secrets", "sealed"),
			reseal[DestinationID](tx, next, "destinations", "sealed"), reseal[UserID](tx, next, "users", "sealed_totp"),
			tx.db.Exec("DELETE FROM sessions").Error, tx.db.Exec("UPDATE install SET key_check = ?", check).Error)
	})
	if err != nil || !inFile {
		return err
	}
	return finishRotation(path, check)
}

func reseal[Key fmt.Stringer](tx *Tx, next *vault, table, column string) error {
	var rows []struct {
		ID     Key
		Sealed []byte
	}
	if err := tx.db.Table(table).Select("id, " + column + " AS sealed").Where("LENGTH(" + column + ") > 0").Scan(&rows).Error; err != nil {
		return err
	}
	for _, row := range rows {
		plain, err := tx.store.vault.open(row.Sealed, row.ID.String())
		if err != nil {
			return err
		}
		if err := tx.db.Table(table).Where("id = ?", row.ID).Update(column, next.seal(plain, row.ID.String())).Error; err != nil {
			return err
		}
	}
	return nil
}

// finishRotation puts the next key in place if the database is encrypted with it. The old one is kept, for older backups.
func finishRotation(path string, check []byte) error {
	content, _ := os.ReadFile(path + nextKeySuffix) // there is usually none
	if next, _ := newVault(string(content), ""); next == nil || !next.fits(check) {
		return nil
	}
	if old, err := os.ReadFile(path); err == nil {
		if err := writeDurably(path+".old-"+hashToken(string(old))[:8], string(old)); err != nil {
			return err
		}
	}
	return os.Rename(path+nextKeySuffix, path)
}
