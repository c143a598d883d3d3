package backups

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/dustin/go-humanize"

	"tillhook/models/phrase"
	"tillhook/models/storage"
)

// folder is a directory with backups in it.
type folder struct {
	dir string
	naming
	measure func(dir string) (storage.Disk, error)
}

func (f folder) list(context.Context) (files []File, err error) {
	entries, err := os.ReadDir(f.dir)
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && info.Mode().IsRegular() {
			files = f.add(files, entry.Name(), info.Size())
		}
	}
	return files, err
}

func (f folder) remove(_ context.Context, name string) error {
	return os.Remove(filepath.Join(f.dir, name))
}

// makeRoom deletes old backups, if one more of that size needs it.
func (f folder) makeRoom(ctx context.Context, size int64) error {
	files, err := f.list(ctx)
	if err != nil {
		return f.explain(err)
	}
	disk, _ := f.measure(f.dir) // where that cannot be known, the write itself finds out
	going, hasRoom := crowdedOut(files, disk, size)
	if !hasRoom {
		return tooLittleRoom{f.dir, size}
	}
	for _, old := range going {
		err = cmp.Or(err, f.remove(ctx, old.Name))
	}
	return f.explain(err)
}

// squeezeIn is for a backup that something waits for. It may leave the disk low, and deletes no other.
func (f folder) squeezeIn(size int64) error {
	if disk, _ := f.measure(f.dir); disk.Total > 0 && size+size/4 > disk.Free {
		return tooLittleRoom{f.dir, size}
	}
	return nil
}

// tooLittleRoom counts as a full disk, for which a server waits.
type tooLittleRoom struct {
	dir  string
	size int64
}

func (e tooLittleRoom) said() phrase.Phrase {
	return phrase.Say("There is too little room at {folder} for a backup of {size}. Free some room on that disk.",
		"folder", e.dir, "size", humanize.Bytes(uint64(e.size)))
}

func (e tooLittleRoom) Error() string   { return e.said().Error() }
func (e tooLittleRoom) Unwrap() []error { return []error{e.said(), storage.ErrDiskFull} }

// explain puts the system's own words into a sentence.
func (f folder) explain(err error) error {
	if _, isSaid := errors.AsType[phrase.Phrase](err); err == nil || isSaid {
		return err
	}
	if failure, is := errors.AsType[*fs.PathError](err); is {
		err = failure.Err
	}
	return phrase.Say("Tillhook could not write in {folder}: {why}.", "folder", f.dir, "why", err.Error())
}

// put gives the file its name only once it is whole and on disk.
func (f folder) put(_ context.Context, name string, write func(io.Writer) error) error {
	partial, err := storage.NewPartial(f.dir)
	if err != nil {
		return f.explain(err)
	}
	defer func() { _ = partial.Remove() }() // otherwise the next one does
	path := filepath.Join(partial.Dir, name)
	if err := writeFile(path, write); err != nil {
		return f.explain(err)
	}
	return f.explain(storage.RenameDurably(path, filepath.Join(f.dir, name)))
}

func writeFile(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	return cmp.Or(write(file), file.Sync(), file.Close())
}
