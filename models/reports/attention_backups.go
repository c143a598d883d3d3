package reports

import (
	"cmp"

	"tillhook/models/backups"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/storage"
)

// withoutACopyFor is how long live money may be on one disk alone before the shop is told.
const withoutACopyFor = 7 * calendar.Day

var failingJobs = map[ledger.AttentionKind]backups.JobName{BackupFailing: backups.Local, CopyFailing: backups.Copy}

func (e *examination) backups() (err error) {
	if !storage.IsSQLite(e.db) { // what a move to PostgreSQL has brought along is over
		return nil
	}
	if e.backupJobs, err = backups.ReadJobs(e.db); err != nil || len(e.backupJobs) == 0 {
		return err
	}
	for _, kind := range []ledger.AttentionKind{BackupFailing, CopyFailing} {
		if job := e.backupJobs[failingJobs[kind]]; job.FailureMark > e.closedMark(kind, 0) {
			e.note(Symptom{Kind: kind, Total: 1, Mark: job.FailureMark, Detail: job.Failure}, "", connections.Live)
		}
	}
	return e.noCopy()
}

// noCopy is marked by the last copy, so that it is told once unless there has been another since.
func (e *examination) noCopy() error {
	last, weekAgo := e.backupJobs.LastLeft(), e.now.Add(-withoutACopyFor)
	mark := max(int64(last), 1)
	if last > weekAgo || mark <= e.closedMark(NoBackupCopy, 0) || e.dir.OnlyACopy {
		return nil
	}
	var quarters []calendar.Instant
	err := e.db.Table("takings").Where("connection_id IN (SELECT id FROM connections WHERE mode = ?)", connections.Live).
		Where(storage.Unindexed(e.db, "quarter")+" <= ? AND payments_in > 0", weekAgo).Limit(1).Pluck("quarter", &quarters).Error
	if len(quarters) > 0 {
		e.note(Symptom{Kind: NoBackupCopy, Total: 1, Mark: mark}, "", connections.Live)
	}
	return err
}

func (e *examination) backupEnding(item *Attention) Ending {
	if item.Kind == NoBackupCopy {
		return mendedIf(int64(e.backupJobs.LastLeft()) > item.Mark)
	}
	return mendedIf(e.backupJobs[failingJobs[item.Kind]].DoneAt >= item.OpenedAt)
}

func (e *examination) phraseUsed() error {
	var marks []int64
	err := e.db.Model(&people.RecoveryPhrase{}).Where("used_mark > ?", e.closedMark(PhraseUsed, 0)).Pluck("used_mark", &marks).Error
	if len(marks) == 0 {
		return err
	}
	used, readErr := people.ReadRecoveryPhrase(e.db)
	if used != nil {
		e.note(Symptom{Kind: PhraseUsed, Total: 1, Mark: marks[0]}, used.User.Name, connections.Live)
	}
	return cmp.Or(err, readErr)
}
