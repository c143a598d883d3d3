package storage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
)

// SealedColumn is a column whose values are encrypted, each for its row's public id.
type SealedColumn struct {
	table, column string
	owner         func(id int64) string
}

// SealedUnder names such a column, in a table whose ids are of that kind.
func SealedUnder[Key interface {
	~int64
	fmt.Stringer
}](table, column string) SealedColumn {
	return SealedColumn{table, column, func(id int64) string { return Key(id).String() }}
}

// ChangeKey encrypts the columns under a new key, in one transaction with whatever else is to be done.
// If the old key is in a file, so is the new one, which is generated unless it is given.
func (s *DB) ChangeKey(ctx context.Context, options Options, key string, columns []SealedColumn, also func(*Tx) error) error {
	inFile, path := options.SecretKey == "", filepath.Join(options.DataDir, KeyFile)
	if !inFile && key == "" {
		return errors.New(
			"the key is given by --secret-key, so give the next one with --new-secret-key: make it with `openssl rand -base64 32`, and keep it safe first")
	}
	key = cmp.Or(key, newKey())
	next, err := newVault(key, "--new-secret-key")
	if err != nil {
		return err
	}
	if inFile {
		if err := OfferKey(options.DataDir, key); err != nil {
			return err
		}
	}
	check := next.seal(nil, keyCheckOwner)
	err = s.Write(ctx, func(tx *Tx) error {
		tx.Audit("key.rotated", "")
		tx.ChangeDirectory()
		for _, column := range columns {
			if err := column.reseal(tx, next); err != nil {
				return err
			}
		}
		return cmp.Or(also(tx), tx.DB.Exec("UPDATE install SET key_check = ?", check).Error)
	})
	if err != nil || !inFile {
		return err
	}
	return finishRotation(path, check)
}

func (c SealedColumn) reseal(tx *Tx, next *vault) error {
	var rows []struct {
		ID     int64
		Sealed []byte
	}
	filled := tx.DB.Table(c.table).Select("id, " + c.column + " AS sealed").Where("LENGTH(" + c.column + ") > 0")
	if err := filled.Scan(&rows).Error; err != nil {
		return err
	}
	for _, row := range rows {
		plain, err := tx.store.vault.open(row.Sealed, c.owner(row.ID))
		if err != nil {
			return err
		}
		if err := tx.DB.Table(c.table).Where("id = ?", row.ID).Update(c.column, next.seal(plain, c.owner(row.ID))).Error; err != nil {
			return err
		}
	}
	return nil
}
