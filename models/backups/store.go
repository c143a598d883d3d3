// Package backups keeps copies of a SQLite install: in the data directory, and encrypted elsewhere. It also unpacks one for a restore.
package backups

import (
	"context"
	"sync"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

type Store struct {
	db     *storage.DB
	people *people.Store
	// making is held for a backup in the data directory, and running for all of a Run, which may spend hours on its copy.
	making, running sync.Mutex
}

func NewStore(db *storage.DB, p *people.Store) *Store { return &Store{db: db, people: p} }

// JobName is a kind of backup.
type JobName string

const (
	Local    JobName = "local"
	Copy     JobName = "copy"
	Download JobName = "download"
)

// Job is how a kind of backup has fared.
type Job struct {
	Name            JobName `gorm:"primaryKey"`
	DoneAt, TriedAt calendar.Instant
	// FailureMark is an id that was given when it began to fail. It is zero while all is well.
	FailureMark int64
	Failure     phrase.Stored `gorm:"embedded;embeddedPrefix:failure_"`
}

func (Job) TableName() string { return "backup_jobs" }

// Jobs has the zero Job for a kind that has never been tried.
type Jobs map[JobName]Job

func ReadJobs(db *gorm.DB) (Jobs, error) {
	var rows []Job
	jobs, err := Jobs{}, db.Find(&rows).Error
	for _, job := range rows {
		jobs[job.Name] = job
	}
	return jobs, err
}

// LastLeft is when a copy last left the data directory.
func (j Jobs) LastLeft() calendar.Instant { return max(j[Copy].DoneAt, j[Download].DoneAt) }

// note stores how a try ended.
func (s *Store) note(ctx context.Context, name JobName, failure error) error {
	if ctx.Err() != nil { // a server that stops has not failed
		return ctx.Err()
	}
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		jobs, err := ReadJobs(tx.DB)
		if err != nil {
			return err
		}
		job := jobs[name]
		job.Name, job.TriedAt = name, tx.Now
		if failure == nil {
			job.DoneAt, job.FailureMark, job.Failure = tx.Now, 0, phrase.Stored{}
		} else if job.Failure = phrase.Of(failure).Stored(); job.FailureMark == 0 {
			job.FailureMark = tx.NextID()
		}
		tx.Changed(storage.TopicBackups)
		return tx.DB.Save(&job).Error
	})
}

// MakeDue has the jobs done again soon, whenever they were last.
func MakeDue(tx *storage.Tx, names ...JobName) error {
	tx.Changed(storage.TopicBackups)
	return tx.DB.Model(&Job{}).Where("name IN ?", names).Update("tried_at", 0).Error
}

// Overview is what the page shows. Its phrase and its place are nil until there is one.
type Overview struct {
	Jobs   Jobs
	Dir    string
	Files  []File
	Phrase *people.RecoveryPhrase
	Place  *Place
}

func (s *Store) Overview(ctx context.Context) (o Overview, err error) {
	if o.Phrase, err = s.people.RecoveryPhrase(ctx); err != nil || !s.db.IsSQLite() {
		return o, err
	}
	if o.Jobs, err = ReadJobs(s.db.Read(ctx)); err != nil {
		return o, err
	}
	o.Dir = s.shelf().dir
	o.Files, _ = s.shelf().list(ctx) // the job's own failure says why it cannot be read
	o.Place, err = s.place(ctx)
	return o, err
}

// mayLeave gives the key that a copy is to be encrypted for, or the reason why none may leave.
func (s *Store) mayLeave(ctx context.Context) (publicKey string, err error) {
	if !s.db.IsSQLite() {
		return "", errs.Conflict("", "On PostgreSQL, backups are made with its own tools.")
	}
	known, err := s.people.RecoveryPhrase(ctx)
	if err != nil {
		return "", err
	}
	if known == nil {
		return "", errs.Conflict("", "Make a recovery phrase first. Nothing else can open a copy.")
	}
	return known.PublicKey, nil
}
