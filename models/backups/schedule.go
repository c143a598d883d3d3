package backups

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"os"
	"slices"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/storage"
)

const (
	retryAfter  = 15 * time.Minute
	longestCopy = 6 * time.Hour
)

// isDue takes a try that a fast clock has dated in the future for none.
func (j Job) isDue(now calendar.Instant) bool {
	wait := calendar.Day
	if j.FailureMark != 0 {
		wait = retryAfter
	}
	return now >= j.TriedAt.Add(wait) || j.TriedAt > now.Add(calendar.ClockTolerance)
}

// Run makes the backup and the copy that are due, or both at once if it is forced. outward carries what goes to a bucket.
// A failure is stored too.
func (s *Store) Run(ctx context.Context, outward http.RoundTripper, forced bool) error {
	if !s.db.IsSQLite() {
		return nil
	}
	s.running.Lock()
	defer s.running.Unlock()
	now := calendar.At(s.db.Now())
	jobs, err := ReadJobs(s.db.Read(ctx))
	if err != nil {
		return err
	}
	var fresh string
	if local := jobs[Local]; forced || local.isDue(now) || (local.FailureMark == 0 && !s.hasRecentFile(ctx, now)) {
		fresh, err = s.snapshot(ctx)
	} else {
		_ = s.shelf().makeRoom(ctx, 0) // they give way to whatever else fills the disk
	}
	if forced || fresh != "" || jobs[Copy].isDue(now) {
		return cmp.Or(s.sendCopy(ctx, outward, fresh), err)
	}
	return err
}

func (s *Store) hasRecentFile(ctx context.Context, now calendar.Instant) bool {
	files, _ := s.shelf().list(ctx) // there is no folder before the first
	return slices.ContainsFunc(files, func(f File) bool { return calendar.At(f.MadeAt) > now.Add(-calendar.Day-time.Minute) })
}

// snapshot makes a backup in the data directory now. Whatever leaves is made of a new one, so that it has today's key.
func (s *Store) snapshot(ctx context.Context) (path string, err error) {
	s.making.Lock()
	defer s.making.Unlock()
	path, failure := makeLocal(ctx, s.db.DataDir(), s.shelf(), s.db.Now(), "")
	return path, cmp.Or(s.note(ctx, Local, failure), failure)
}

// sendCopy takes a backup that has just been made, or "".
func (s *Store) sendCopy(ctx context.Context, outward http.RoundTripper, path string) error {
	place, err := s.place(ctx)
	row, installErr := storage.ReadInstall(s.db.Read(ctx))
	if err := cmp.Or(err, installErr); err != nil || place == nil || row.OnlyACopy {
		return err
	}
	publicKey, err := s.mayLeave(ctx)
	if err != nil {
		return err
	}
	limited, cancel := context.WithTimeout(ctx, longestCopy)
	defer cancel()
	to, failure := s.reach(limited, place, outward)
	send := func(path string) error { return s.copyTo(limited, to, path, publicKey) }
	if failure == nil && path == "" {
		failure = s.withNewBackup(ctx, send)
	} else if failure == nil {
		failure = send(path)
	}
	return cmp.Or(s.note(ctx, Copy, failure), failure)
}

func (s *Store) copyTo(ctx context.Context, to destination, path, publicKey string) error {
	file, err := os.Stat(path)
	if err == nil {
		err = to.makeRoom(ctx, file.Size())
	}
	if err != nil {
		return err
	}
	name := s.archiveNames().name(s.db.Now(), "")
	if err := to.put(ctx, name, func(w io.Writer) error { return writeArchive(ctx, w, publicKey, s.db.Key(), path) }); err != nil {
		return err
	}
	_ = thin(ctx, to, name) // a key that may only add is a wise one
	return nil
}

// archiveNames tell one shop's copies from another's in the same place.
func (s *Store) archiveNames() naming {
	return naming{prefix: "tillhook-" + s.db.InstallID()[:6] + "-", suffix: ".age"}
}

// Download makes a new backup. Once that is sure to exist, it asks for where to write the encrypted file of that name.
func (s *Store) Download(ctx context.Context, begin func(name string) io.Writer) error {
	publicKey, err := s.mayLeave(ctx)
	if err != nil {
		return err
	}
	if err := s.db.Audit(ctx, "backup.downloaded", ""); err != nil {
		return err
	}
	err = s.withNewBackup(ctx, func(path string) error {
		return writeArchive(ctx, begin(s.archiveNames().name(s.db.Now(), "")), publicKey, s.db.Key(), path)
	})
	if err != nil {
		return err
	}
	return s.note(context.WithoutCancel(ctx), Download, nil)
}
