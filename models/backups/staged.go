package backups

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"tillhook/models/storage"
)

// Staged is a checked copy of a backup, in a directory of its own beside the database that it is to replace.
type Staged struct {
	// Options open the copy.
	Options storage.Options
	// FromArchive says that it has come from an encrypted file.
	FromArchive bool

	target  storage.Options
	partial storage.Partial
}

// AskPhrase gets the recovery phrase from a person.
type AskPhrase func() (string, error)

// LockForRestore keeps servers off the data directory until release. It first refuses a file that is no backup.
func LockForRestore(ctx context.Context, options storage.Options, file string, overwrite bool) (release func() error, err error) {
	source, err := os.Open(file)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s (%w): name a backup", file, errors.Unwrap(err))
	}
	isEncrypted := isArchive(bufio.NewReader(source))
	if _ = source.Close(); !isEncrypted && !storage.IsSQLiteFile(file) {
		return nil, fmt.Errorf("%s is not a backup: name a .db or .age file that Tillhook wrote, unpacked if it has been compressed", file)
	}
	if err := os.MkdirAll(options.DataDir, 0o700); err != nil {
		return nil, fmt.Errorf("cannot make %s (%w): give --data-dir a directory that this user can write to", options.DataDir, err)
	}
	if release, err = storage.LockDataDir(ctx, options.DataDir); err != nil {
		return nil, err
	}
	if _, absent := os.Stat(filepath.Join(options.DataDir, storage.SQLiteFile)); absent == nil && !overwrite {
		return nil, errors.Join(release(),
			fmt.Errorf("%s already has a database: add --overwrite to set it aside, or give another --data-dir", options.DataDir))
	}
	return release, nil
}

// stage has a copy filled in, and removes it if that fails.
func stage(options storage.Options, fill func(s *Staged, path string) (key string, err error)) (*Staged, error) {
	partial, err := storage.NewPartial(options.DataDir)
	if err != nil {
		return nil, err
	}
	s := &Staged{Options: storage.Options{DataDir: partial.Dir, Now: options.Now}, target: options, partial: partial}
	if s.Options.SecretKey, err = fill(s, filepath.Join(partial.Dir, storage.SQLiteFile)); err != nil {
		_ = partial.Remove() // otherwise the next start does
		return nil, err
	}
	return s, nil
}

// StageFile takes a backup of either kind.
func StageFile(ctx context.Context, options storage.Options, file string, ask AskPhrase) (*Staged, error) {
	if storage.IsSQLiteFile(file) {
		return stage(options, func(_ *Staged, path string) (string, error) { return copyAndCheck(ctx, options, file, path) })
	}
	typed, err := ask()
	if err != nil {
		return nil, err
	}
	source, err := os.Open(file)
	if err != nil {
		return nil, err
	}
	defer func() { _ = source.Close() }()
	return StageArchive(ctx, options, source, typed)
}

// StageArchive takes an encrypted one, which has its own key.
func StageArchive(ctx context.Context, options storage.Options, archive io.Reader, typedPhrase string) (*Staged, error) {
	return stage(options, func(s *Staged, path string) (string, error) {
		s.FromArchive = true
		disk, _ := options.DiskAt(options.DataDir) // where that cannot be known, the write itself finds out
		key, err := readArchive(bufio.NewReader(archive), typedPhrase, path, disk)
		if err == nil && (storage.CheckSQLite(ctx, path) != nil || !storage.IsKeyOf(key, keyCheckOf(ctx, path))) {
			return "", cmp.Or(ctx.Err(), errDamaged)
		}
		return key, err
	})
}

// keyCheckOf is empty for another program's file, which has no such table.
func keyCheckOf(ctx context.Context, path string) []byte {
	checks, _ := storage.QuerySQLite(ctx, path, "SELECT key_check FROM install")
	return []byte(strings.Join(checks, ""))
}

// SwapIn puts the copy in place, with its key, in a data directory that is locked. A database that it replaces is kept, under the
// name that it returns. Each is first made one file, so that a single rename changes the old install into the new, whenever it is killed.
func (s *Staged) SwapIn(ctx context.Context) (kept string, err error) {
	staged, live := filepath.Join(s.partial.Dir, storage.SQLiteFile), filepath.Join(s.target.DataDir, storage.SQLiteFile)
	check := keyCheckOf(ctx, staged)
	if !makeOneFile(ctx, staged) {
		return "", fmt.Errorf("cannot finish the copy in %s, so nothing was changed: check that there is room", s.target.DataDir)
	}
	if _, absent := os.Stat(live); absent == nil {
		kept = filepath.Join(s.target.DataDir, storage.ReplacedPrefix+s.target.Now().UTC().Format("20060102-150405.000")+".db")
		if err := s.keep(ctx, live, kept); err != nil {
			return "", err
		}
	}
	if !storage.UsesKey(s.target, check) {
		if err := storage.OfferKey(s.target.DataDir, s.Options.SecretKey); err != nil {
			return "", err
		}
	}
	for _, suffix := range []string{"-wal", "-shm"} { // another database's log would corrupt the new one
		if err := os.Remove(live + suffix); err != nil && !errors.Is(err, os.ErrNotExist) {
			return "", err
		}
	}
	storage.SyncDir(s.target.DataDir)
	if err := storage.RenameDurably(staged, live); err != nil {
		return "", err
	}
	return kept, storage.TakeOfferedKey(s.target.DataDir, check)
}

// makeOneFile opens and closes a database. SQLite then empties the write-ahead log into it and deletes the log,
// unless that fails or another process has it open.
func makeOneFile(ctx context.Context, path string) bool {
	_, err := storage.QuerySQLite(ctx, path, "SELECT COUNT(*) FROM sqlite_schema")
	_, absent := os.Stat(path + "-wal")
	return err == nil && absent != nil
}

// keep gives the live database a second name, and leaves it where it is.
func (s *Staged) keep(ctx context.Context, live, kept string) error {
	if makeOneFile(ctx, live) {
		if os.Link(live, kept) == nil { // not every file system has links
			return nil
		}
	} else if storage.CheckSQLite(ctx, live) == nil || ctx.Err() != nil { // only a damaged one may be parted from its log
		return fmt.Errorf("%s is in use, or its disk is full, so nothing was changed: close whatever has it open, and check that there is room",
			live)
	}
	for _, suffix := range []string{"-wal", ""} {
		copied := filepath.Join(s.partial.Dir, "kept"+suffix)
		err := copyFile(live+suffix, copied)
		if err == nil {
			err = os.Rename(copied, kept+suffix)
		}
		if err != nil && !errors.Is(err, os.ErrNotExist) {
			return fmt.Errorf("cannot keep the database that is there (%w), so nothing was changed: check that there is room", err)
		}
	}
	return nil
}

// Discard removes what is left of the copy. Failing to is no failure of the restore, and the next one clears it.
func (s *Staged) Discard() { _ = s.partial.Remove() }

func copyFile(from, to string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer func() { _ = source.Close() }()
	return writeFile(to, func(target io.Writer) error {
		_, err := io.Copy(target, source)
		return err
	})
}

// copyAndCheck returns the key that opens the copy.
func copyAndCheck(ctx context.Context, options storage.Options, file, staged string) (key string, err error) {
	for _, suffix := range []string{"", "-wal"} { // a database that was copied by hand has its newest commits in that log
		if err := copyFile(file+suffix, staged+suffix); err != nil && !errors.Is(err, os.ErrNotExist) {
			return "", fmt.Errorf("cannot copy the backup into %s (%w): check that this user can read it, and that there is room",
				options.DataDir, err)
		}
	}
	if err := storage.CheckSQLite(ctx, staged); err != nil {
		return "", fmt.Errorf("%s is damaged (%w): use another backup", file, err)
	}
	check := keyCheckOf(ctx, staged)
	if len(check) == 0 {
		return "", fmt.Errorf("%s is a SQLite database, but not Tillhook's: name one of its backups", file)
	}
	itsOwnDataDir := ""
	if whole, _ := filepath.Abs(file); filepath.Base(filepath.Dir(whole)) == Dir {
		itsOwnDataDir = filepath.Dir(filepath.Dir(whole))
	}
	return storage.MatchingKey(options, check, itsOwnDataDir)
}
