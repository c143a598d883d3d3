package backups

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"tillhook/models/storage"
)

// WriteDatabase writes a consistent copy of a SQLite install, which may be running, and never migrates it.
// The file appears only once it is whole, checked and on disk.
func WriteDatabase(ctx context.Context, dataDir, file string, overwrite bool) error {
	source := filepath.Join(dataDir, storage.SQLiteFile)
	if err := mayReplace(file, source, overwrite); err != nil {
		return err
	}
	partial, err := storage.NewPartial(filepath.Dir(file))
	if err != nil {
		return fmt.Errorf("cannot write in %s (%w): name a file in a directory that this user can write to",
			filepath.Dir(file), errors.Unwrap(err))
	}
	defer func() { _ = partial.Remove() }() // otherwise the next backup does
	target, err := filepath.Abs(filepath.Join(partial.Dir, storage.SQLiteFile))
	if err == nil {
		err = writeBackup(ctx, source, target)
	}
	if err != nil {
		return cmp.Or(storage.IfFullAt(dataDir, err), fmt.Errorf("cannot make the backup (%w): check that there is room for it", err))
	}
	return storage.RenameDurably(target, file)
}

func writeBackup(ctx context.Context, source, target string) error {
	file, err := os.OpenFile(target, os.O_CREATE|os.O_WRONLY, 0o600) // SQLite would make it readable by everyone
	if err != nil {
		return err
	}
	if _, err = storage.QuerySQLite(ctx, source, "VACUUM INTO ?", target); err == nil {
		err = errors.Join(storage.CheckSQLite(ctx, target), file.Sync())
	}
	return errors.Join(err, file.Close())
}

func mayReplace(file, source string, overwrite bool) error {
	existing, err := os.Stat(file)
	if errors.Is(err, os.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	live, _ := os.Stat(source)
	switch {
	case os.SameFile(existing, live):
		return fmt.Errorf("%s is the database itself: name another file", file)
	case existing.IsDir():
		return fmt.Errorf("%s is a directory: name a file in it", file)
	case !overwrite:
		return fmt.Errorf("%s already exists: name another file, or add --overwrite", file)
	case existing.Size() > 0 && !storage.IsSQLiteFile(file):
		return fmt.Errorf("%s is not a backup, so it is left alone: name another file", file)
	}
	return nil
}
