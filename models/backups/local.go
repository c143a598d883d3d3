package backups

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

// Dir is where the automatic backups are, in the data directory.
const Dir = "backups"

// BeforeKeyReset is an occasion on which one is made besides the daily one.
const BeforeKeyReset = "before-key-reset"

// BeforeUpgrade is another. It names the schema, so that an upgrade that fails again and again cannot thin out the one to go back to.
func BeforeUpgrade(schema int) string { return fmt.Sprint("before-upgrade-from-", schema) }

func localShelf(dataDir string, measure func(dir string) (storage.Disk, error)) folder {
	dir, _ := filepath.Abs(filepath.Join(dataDir, Dir)) // which fails only with no working directory
	return folder{dir, naming{suffix: ".db"}, measure}
}

func (s *Store) shelf() folder { return localShelf(s.db.DataDir(), s.db.DiskAt) }

// MakeBefore makes a backup of a database that is about to be changed for good, and returns its path.
func MakeBefore(ctx context.Context, options storage.Options, occasion string) (string, error) {
	path, err := makeLocal(ctx, options.DataDir, localShelf(options.DataDir, options.DiskAt), options.Now(), occasion)
	if err != nil {
		return "", fmt.Errorf("a backup must come first, so nothing was changed: %w", err)
	}
	return path, nil
}

func makeLocal(ctx context.Context, dataDir string, into folder, now time.Time, occasion string) (path string, err error) {
	if err := os.MkdirAll(into.dir, 0o700); err != nil {
		return "", into.explain(err)
	}
	size, err := storage.SizeOfSQLite(ctx, filepath.Join(dataDir, storage.SQLiteFile))
	if err != nil {
		return "", err
	}
	if occasion == "" {
		err = into.makeRoom(ctx, size)
	} else {
		err = into.squeezeIn(size)
	}
	if err != nil {
		return "", err
	}
	name := into.name(now, occasion)
	path = filepath.Join(into.dir, name)
	if err := WriteDatabase(ctx, dataDir, path, true); err != nil {
		return "", err
	}
	_ = thin(ctx, into, name) // one that is open stays until next time
	return path, nil
}

// withNewBackup uses one that is made now. If there is too little room to keep it, it lasts only as long as its use.
func (s *Store) withNewBackup(ctx context.Context, use func(path string) error) error {
	path, err := s.snapshot(ctx)
	lack, lacksRoom := errors.AsType[tooLittleRoom](err)
	if lacksRoom && s.shelf().squeezeIn(lack.size) == nil {
		var partial storage.Partial
		if partial, err = storage.NewPartial(s.db.DataDir()); err != nil {
			return err
		}
		defer func() { _ = partial.Remove() }() // otherwise the next one does
		path = filepath.Join(partial.Dir, storage.SQLiteFile)
		err = WriteDatabase(ctx, s.db.DataDir(), path, false)
	}
	if err != nil {
		return errs.Refusal(phrase.Of(err))
	}
	return use(path)
}
