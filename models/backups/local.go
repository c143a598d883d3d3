package backups

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"tillhook/models/storage"
)

// Dir is where the automatic backups are, in the data directory.
const Dir = "backups"

// The occasions on which one is made besides the daily one.
const (
	BeforeUpgrade  = "before-upgrade"
	BeforeKeyReset = "before-key-reset"
)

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
	if err := into.makeRoom(ctx, size); err != nil {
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
