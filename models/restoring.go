package models

import (
	"cmp"
	"context"
	"errors"
	"io"
	"path/filepath"
	"time"

	"tillhook/models/alerts"
	"tillhook/models/backups"
	"tillhook/models/phrase"
	"tillhook/models/reports"
	"tillhook/models/storage"
)

// Restored says what a restore has brought back.
type Restored struct {
	// Kept is the new name of the database that was there, if any.
	Kept string
	// AsOf is when the backup's shop last ran, in its own time zone. It is zero if that is not known.
	AsOf time.Time
	// OnlyACopy says that it waits for an admin's word that the old shop has stopped.
	OnlyACopy bool
}

// Restore makes a backup the data directory's database. Nothing there changes until the backup has proved whole, and has
// opened with its key. It asks for the recovery phrase if the file is encrypted.
func Restore(ctx context.Context, options storage.Options, file string, overwrite bool, ask backups.AskPhrase) (r Restored, err error) {
	release, err := backups.LockForRestore(ctx, options, file, overwrite)
	if err != nil {
		return r, err
	}
	defer func() { err = errors.Join(err, release()) }()
	staged, err := backups.StageFile(ctx, options, file, ask)
	if err != nil {
		return r, err
	}
	defer staged.Discard()
	if r, err = prepare(ctx, staged, options, filepath.Base(file)); err == nil {
		r.Kept, err = staged.SwapIn(ctx)
	}
	return r, err
}

// StageUpload is the part of Restore that can be done beside a running server. The caller swaps it in, and discards it.
func StageUpload(
	ctx context.Context, options storage.Options, archive io.Reader, name, typedPhrase string,
) (*backups.Staged, Restored, error) {
	staged, err := backups.StageArchive(ctx, options, archive, typedPhrase)
	if err != nil {
		return nil, Restored{}, err
	}
	r, err := prepare(ctx, staged, options, name)
	if err != nil {
		staged.Discard()
		return nil, r, err
	}
	return staged, r, nil
}

// prepare brings a staged backup up to date, and notes the restore in it.
func prepare(ctx context.Context, staged *backups.Staged, target storage.Options, name string) (r Restored, err error) {
	store, err := open(ctx, staged.Options)
	if err != nil {
		return r, err
	}
	var newKey string
	err = store.DB.Write(ctx, func(tx *storage.Tx) error {
		row, err := storage.ReadInstall(tx.DB)
		if err != nil {
			return err
		}
		newKey = storage.KeyToRestoreUnder(target, row.KeyCheck)
		if r.OnlyACopy = row.OnlyACopy || staged.FromArchive; row.ClockShown != 0 {
			zone, _ := time.LoadLocation(row.TimeZone) // the store has just opened with it
			r.AsOf = row.ClockShown.Time().In(cmp.Or(zone, time.UTC))
		}
		tx.Audit("backup.restored", "", phrase.Verbatim(name))
		return cmp.Or(alerts.AfterRestore(tx), backups.MakeDue(tx, backups.Local),
			tx.DB.Exec("UPDATE install SET only_a_copy = ?", r.OnlyACopy).Error)
	})
	if err == nil && newKey != "" {
		err = store.Upkeep.RotateKey(ctx, staged.Options, newKey)
	}
	return r, errors.Join(err, store.DB.Close()) // which empties the write-ahead log into the one file
}

// ResetKey gives a database whose key is lost a new one. It returns the backup that it made first, on SQLite, and what it has cleared.
func ResetKey(ctx context.Context, options storage.Options) (backup string, cleared []*reports.LostSecret, err error) {
	if err := storage.RefuseKeyAtHand(options); err != nil {
		return "", nil, err
	}
	options.Use, options.KeyIsLost, options.BeforeUpgrade = storage.Alone, true, backUpBeforeUpgrade
	db, err := storage.Connect(ctx, options, func(db *storage.DB) (err error) {
		s := wire(db)
		if db.IsSQLite() {
			if backup, err = backups.MakeBefore(ctx, options, backups.BeforeKeyReset); err != nil {
				return err
			}
		}
		if err := s.Upkeep.ResetKey(ctx); err != nil {
			return err
		}
		cleared, err = s.Reports.MissingSecrets(ctx)
		return err
	})
	if err != nil {
		return "", nil, err
	}
	return backup, cleared, db.Close()
}
