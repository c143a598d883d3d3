package backups

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Place is where the daily copy goes: a folder, or else a bucket.
type Place struct {
	Folder string `json:"folder,omitempty"`
	Bucket Bucket `json:"bucket,omitzero"`
}

// Name holds no secret.
func (p *Place) Name() string { return cmp.Or(p.Folder, p.Bucket.Address+"/"+p.Bucket.Name) }

type storedPlace struct {
	ID     int64
	Sealed []byte
}

func (storedPlace) TableName() string { return "backup_places" }

// PlaceID names the row that a place is sealed for.
type PlaceID int64

func (id PlaceID) String() string { return "backup place " + strconv.FormatInt(int64(id), 10) }

func (s *Store) place(ctx context.Context) (*Place, error) {
	var rows []storedPlace
	if err := s.db.Read(ctx).Find(&rows).Error; err != nil || len(rows) == 0 {
		return nil, err
	}
	place := &Place{}
	plain, err := s.db.Unseal(rows[0].Sealed, PlaceID(rows[0].ID).String())
	return place, cmp.Or(err, json.Unmarshal(plain, place))
}

// destination is a shelf that takes encrypted copies.
type destination interface {
	shelf
	makeRoom(ctx context.Context, size int64) error
	put(ctx context.Context, name string, write func(io.Writer) error) error
}

// A place has this note in it. Without it, a folder is only where an unplugged drive used to be.
const (
	noteName = "tillhook-backups.txt"
	note     = "Tillhook keeps encrypted copies of a shop here. Leave this file with them.\n" +
		"To bring the shop back, start a new Tillhook, choose \"Restore a shop\", and give the newest copy and the recovery phrase.\n"
)

func (s *Store) open(p *Place, outward http.RoundTripper) (destination, error) {
	if p.Folder != "" {
		return folder{p.Folder, s.archiveNames(), s.db.DiskAt}, nil
	}
	return p.Bucket.open(s.archiveNames(), outward)
}

// reach finds out that a place is there, before a backup is made for it.
func (s *Store) reach(ctx context.Context, p *Place, outward http.RoundTripper) (destination, error) {
	if _, err := os.Stat(filepath.Join(p.Folder, noteName)); p.Folder != "" && err != nil {
		return nil, phrase.Say("The folder {} is not there. Plug its drive in, or choose the folder again.", p.Folder)
	}
	to, err := s.open(p, outward)
	if err == nil {
		_, err = to.list(ctx)
	}
	return to, err
}

// SavePlace takes a place as it was typed, once it has taken a file.
func (s *Store) SavePlace(ctx context.Context, typed Place, isBucket bool, outward http.RoundTripper) (err error) {
	if _, err := s.mayLeave(ctx); err != nil {
		return err
	}
	if err := s.db.RefuseOnACopy(ctx); err != nil {
		return err
	}
	p := &Place{}
	if isBucket {
		p.Bucket, err = typed.Bucket.cleaned()
	} else {
		p.Folder, err = s.cleanFolder(typed.Folder)
	}
	if err != nil {
		return err
	}
	if err := s.try(ctx, p, outward); err != nil {
		return errs.InField("", err)
	}
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		row := &storedPlace{ID: tx.NextID()}
		row.Sealed = tx.Seal(text.JSON(p), PlaceID(row.ID).String())
		tx.Audit("backup.place_chosen", "", phrase.Verbatim(p.Name()))
		return cmp.Or(forgetPlace(tx), tx.DB.Create(row).Error)
	})
}

func (s *Store) try(ctx context.Context, p *Place, outward http.RoundTripper) error {
	ctx, cancel := context.WithTimeout(ctx, 20*time.Second)
	defer cancel()
	to, err := s.open(p, outward)
	if err != nil {
		return err
	}
	if _, err := to.list(ctx); err != nil && p.Folder == "" {
		return err
	}
	return to.put(ctx, noteName, func(w io.Writer) error {
		_, err := io.WriteString(w, note)
		return err
	})
}

func (s *Store) cleanFolder(typed string) (string, error) {
	dir := text.FromHome(text.Unwrap(typed))
	if copied, err := url.Parse(dir); err == nil && copied.Scheme == "file" { // as a file manager gives it
		dir = copied.Path
	}
	if !filepath.IsAbs(dir) {
		return "", errs.Invalid("folder", "Enter the folder's whole path, from the drive or the first slash on.")
	}
	found, err := os.Stat(dir)
	if err != nil || !found.IsDir() {
		return "", errs.Invalid("folder", "There is no such folder on the computer that runs Tillhook. Make it there first.")
	}
	data, _ := os.Stat(s.db.DataDir())
	actual, _ := filepath.EvalSymlinks(dir)
	for above := actual; above != filepath.Dir(above); above = filepath.Dir(above) {
		if this, _ := os.Stat(above); os.SameFile(this, data) {
			return "", errs.Invalid("folder", "That folder is inside Tillhook's own, and would be lost with it. Choose one on another drive.")
		}
	}
	return filepath.Clean(dir), nil
}

// RemovePlace stops the daily copy. What is there stays.
func (s *Store) RemovePlace(ctx context.Context) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		tx.Audit("backup.place_removed", "")
		return forgetPlace(tx)
	})
}

func forgetPlace(tx *storage.Tx) error {
	tx.Changed(storage.TopicBackups)
	return cmp.Or(tx.DB.Exec("DELETE FROM backup_places").Error, tx.DB.Delete(&Job{Name: Copy}).Error)
}
