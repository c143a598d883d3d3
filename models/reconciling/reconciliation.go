package reconciling

import (
	"context"
	"net/url"
	"slices"
	"time"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Reason is what started a reconciliation.
type Reason string

const (
	ReasonManual   Reason = "manual"
	ReasonStart    Reason = "start"
	ReasonPeriodic Reason = "periodic"
	ReasonFlood    Reason = "flood"
	ReasonDaily    Reason = "daily"
	ReasonSilence  Reason = "silence"
	// ReasonSettlement only looks for whose a settlement is.
	ReasonSettlement Reason = "settlement"
)

// Reconciliation is one comparison of an account's records with its provider's. Any of its connections may stand for it.
type Reconciliation struct {
	ID                 storage.ReconciliationID
	ConnectionID       storage.ConnectionID
	Reason             Reason
	StartedBy          string
	Branches           branches.Set // of whoever started it
	RangeFrom, RangeTo calendar.Instant
	State              RunState

	// Step of Steps is where it has come to, and ReachedID the last record or charge of that step. Steps is zero while it waits.
	Step, Steps int
	ReachedID   int64
	Checked     int64
	Results     map[ledger.Result]int64 `gorm:"serializer:json"` // of its findings
	// Problems say what could not be read. A run with any ends as failed.
	Problems []string `gorm:"serializer:json"`
	Notes    []string `gorm:"serializer:json"`
	// RemarkPhrases has the problems and notes, by their English.
	RemarkPhrases map[string]phrase.Encoded `gorm:"serializer:json;not null"`
	// Quiet marks an automatic run that has had nothing to report.
	Quiet bool

	// Lease names the job that is working on it, if any. Past LeaseUntil, another may take it.
	Lease      string
	LeaseUntil calendar.Instant
	CreatedAt  calendar.Instant
	FinishedAt calendar.Instant
	// IsCutDown says that its reader has only a part of the account, and is given only the findings of that.
	IsCutDown bool `gorm:"-"`
}

// Thorough reports that it is to do what is too much for every few minutes.
func (r *Reconciliation) Thorough() bool { return r.Reason == ReasonManual || r.Reason == ReasonDaily }

// ReachesNow reports that it is also for what happens while it runs.
func (r *Reconciliation) ReachesNow() bool {
	return r.Reason != ReasonManual || r.RangeTo >= r.CreatedAt
}

// Count is how many records had one of the results.
func (r *Reconciliation) Count(results ...ledger.Result) int64 {
	var count int64
	for _, result := range results {
		count += r.Results[result]
	}
	return count
}

// Right is how many records needed nothing.
func (r *Reconciliation) Right() int64 {
	return r.Checked - r.Count(ledger.Recovered, ledger.MovedForward) - r.Count(ledger.NeedAPerson...)
}

const maxRemarks = 10

// AddProblem records that something could not be read.
func (r *Reconciliation) AddProblem(sentences ...phrase.Phrase) {
	r.remark(&r.Problems, phrase.Sentences(sentences...))
}

// AddNote records something worth knowing that spoils nothing.
func (r *Reconciliation) AddNote(note phrase.Phrase) { r.remark(&r.Notes, note) }

func (r *Reconciliation) remark(remarks *[]string, said phrase.Phrase) {
	english := text.Line(said.Error())
	if len(*remarks) >= maxRemarks || slices.Contains(*remarks, english) {
		return
	}
	*remarks = append(*remarks, english)
	if r.RemarkPhrases == nil {
		r.RemarkPhrases = map[string]phrase.Encoded{}
	}
	r.RemarkPhrases[english] = said.Cleaned(text.Line).Stored().Encoded
}

// Remark is one of the run's problems or notes, as a phrase.
func (r *Reconciliation) Remark(english string) phrase.Phrase {
	return r.RemarkPhrases[english].Or(english)
}

func (r *Reconciliation) Cursor() int64 { return int64(r.ID) }

const (
	defaultRange = 3 * 24 * time.Hour
	longestRange = 2 * 366 * 24 * time.Hour
)

// StartReconciliation queues a run for a person. from and to are as ParseMoment reads them; the default is the last 3 days.
func (s *Store) StartReconciliation(
	ctx context.Context, viewer people.Viewer, id storage.ConnectionID, from, to, by string,
) (*Reconciliation, error) {
	run := &Reconciliation{ConnectionID: id, Reason: ReasonManual, StartedBy: by, Branches: viewer.Set}
	return run, s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		connection, err := dir.For(viewer.Set).Connection(id)
		if err != nil {
			return errs.Invalid("connection_id", "There is no such connection.")
		}
		if _, err := s.connections.Client(connection); err != nil {
			return err
		}
		if !connection.Enabled {
			return errs.Refusal(phrase.Say("“{}” is disabled. An admin can enable it.", connection.Name))
		}
		if err := run.setRange(url.Values{"from": {from}, "to": {to}}, tx.Now, dir.Zone); err != nil {
			return err
		}
		span := phrase.Say("{from} to {to}").With("from", phrase.Time(run.RangeFrom.Time(), time.RFC3339)).
			With("to", phrase.Time(run.RangeTo.Time(), time.RFC3339))
		tx.Audit("reconcile.started", id.String(), phrase.Verbatim(connection.Name), span)
		// Pressing the button again widens the run that is still waiting, so the queue cannot grow.
		var waiting []*Reconciliation
		notBegun := tx.DB.Where(connections.OfAccount, id).
			Where("state = ? AND reason = ? AND steps = 0 AND lease = '' AND branches = ?", RunRunning, ReasonManual, viewer.Set)
		if err := notBegun.Find(&waiting).Error; err != nil {
			return err
		}
		if len(waiting) == 0 {
			return queueReconciliation(tx, run)
		}
		waiting[0].RangeFrom, waiting[0].RangeTo = min(waiting[0].RangeFrom, run.RangeFrom), max(waiting[0].RangeTo, run.RangeTo)
		*run = *waiting[0]
		return tx.DB.Save(run).Error
	})
}

func (r *Reconciliation) setRange(typed url.Values, now calendar.Instant, zone *time.Location) error {
	reader := &lists.FilterReader{Query: typed}
	scope := reader.Scope(now.Time().In(zone))
	r.RangeFrom, r.RangeTo = scope.From, now
	if scope.Before != 0 {
		r.RangeTo = min(scope.Before-1, now)
	}
	collect.Fill(&r.RangeFrom, r.RangeTo.Add(-defaultRange))
	switch {
	case reader.Err != nil:
		return reader.Err
	case r.RangeFrom > now:
		return errs.Invalid("from", "The start of the range is in the future.")
	case r.RangeFrom.Add(longestRange) < r.RangeTo:
		return errs.Invalid("from", "One run covers at most two years. Choose a later start.")
	}
	return nil
}

func queueReconciliation(tx *storage.Tx, run *Reconciliation) error {
	run.ID, run.CreatedAt, run.State = storage.ReconciliationID(tx.NextID()), tx.Now, RunRunning
	run.Results, run.Problems, run.Notes, run.Quiet = map[ledger.Result]int64{}, []string{}, []string{}, run.Reason != ReasonManual
	tx.Changed(storage.TopicRuns)
	return tx.DB.Create(run).Error
}

// Reconciliation finds a run of the viewer's own account, or one that their branches started or have findings in.
func (s *Store) Reconciliation(ctx context.Context, viewer people.Viewer, id storage.ReconciliationID) (*Reconciliation, error) {
	const missing = "There is no such reconciliation."
	run, err := storage.Take[Reconciliation](s.db.Read(ctx).Where("id = ?", id), missing)
	if err != nil || !viewer.Limited() {
		return run, err
	}
	dir, err := s.connections.Directory(ctx)
	if err != nil {
		return nil, err
	}
	if dir.For(viewer.Set).ShowsAccountOf(run.ConnectionID) {
		return run, nil
	}
	if err := run.cutDown(s.db.Read(ctx), viewer); err != nil || (run.Branches != "" && viewer.Covers(run.Branches)) {
		return run, err
	}
	if run.StartedBy = ""; run.Checked == 0 {
		return nil, errs.NotFound(missing)
	}
	return run, nil
}

// Reconciliations lists the runs of a connection's account, or of all. Quiet ones are left out unless asked for.
func (s *Store) Reconciliations(
	ctx context.Context, viewer people.Viewer, connection storage.ConnectionID, quietToo bool, request storage.PageRequest,
) (storage.Page[Reconciliation], error) {
	db := s.db.Read(ctx)
	query := db
	if connection != 0 {
		query = db.Where(storage.FewFirst(db, "id", db.Model(&Reconciliation{}).Select("id").Where(connections.OfAccount, connection)))
	}
	if !quietToo {
		query = query.Where("NOT quiet")
	}
	return storage.ReadPage[Reconciliation](viewer.Keep(query, branches.OfAccount), request)
}

// QuietRuns sums up the runs that a list leaves out.
type QuietRuns struct {
	Total  int64
	Latest calendar.Instant
}

// QuietReconciliations counts the finished quiet runs of a connection's account, or of all.
func (s *Store) QuietReconciliations(ctx context.Context, viewer people.Viewer, connection storage.ConnectionID) (QuietRuns, error) {
	var quiet QuietRuns
	err := storage.WhereSet(viewer.Keep(s.db.Read(ctx).Model(&Reconciliation{}), branches.OfAccount), connections.OfAccount, connection).
		Where("quiet AND state = ?", RunDone).Select("COUNT(*) AS total, COALESCE(MAX(finished_at), 0) AS latest").Scan(&quiet).Error
	return quiet, err
}
