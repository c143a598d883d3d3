package models

import (
	"context"
	"slices"
	"time"

	"gorm.io/gorm"

	"tillhook/models/money"
	"tillhook/models/providers"
	"tillhook/models/state"
)

// Result is how one record compared with its provider's.
type Result string

// The results.
const (
	Right        Result = "right"
	Recovered    Result = "recovered"
	MovedForward Result = "moved_forward"
	SaysLess     Result = "says_less"
	OtherAmount  Result = "other_amount"
	NotKnown     Result = "not_known"
	CannotRead   Result = "unreadable"
)

// NeedAPerson are the results that reconciling cannot mend.
var NeedAPerson = []Result{SaysLess, OtherAmount, NotKnown, CannotRead}

// Side is what one party holds about a record. Its state is empty if it has nothing.
type Side struct {
	State    state.State
	Amount   *int64
	Currency string
}

// Side is what we hold. The record may be nil.
func (r *Record) Side() Side {
	if r == nil {
		return Side{}
	}
	return Side{r.State, r.Amount, r.Currency}
}

// SideOf is what a fact reports.
func SideOf(fact providers.Fact) Side { return Side{fact.State, fact.Amount, fact.Currency} }

// words is the state and the amount, as part of a sentence.
func (s Side) words() string {
	if s.Amount == nil {
		return s.State.Words()
	}
	return s.State.Words() + ", " + money.Format(*s.Amount, s.Currency)
}

func (s Side) otherAmount(other Side) bool {
	return s.Amount != nil && other.Amount != nil && (*s.Amount != *other.Amount || s.Currency != other.Currency)
}

// Compare judges what a provider says now against what we held before asking.
func Compare(info providers.Info, kind state.Kind, ours, theirs Side) Result {
	order := kind.Rank(theirs.State) - kind.Rank(ours.State)
	reopened := info.PayableAfterFailure && ours.State == state.Failed // after a failed attempt, which is no disagreement
	switch {
	case ours.State == "":
		return Recovered
	case order < 0 && !reopened:
		return SaysLess
	// What was only asked for may differ from what was then paid.
	case ours.otherAmount(theirs) && (order <= 0 || ours.State.Succeeded()):
		return OtherAmount
	case order > 0, ours.Amount == nil && theirs.Amount != nil:
		return MovedForward
	}
	return Right
}

// Finding is one record's comparison. Those that are not Right make up a run's report.
type Finding struct {
	ID               int64
	ReconciliationID ReconciliationID
	RecordID         int64
	Kind             state.Kind
	ProviderRef      string
	Result           Result
	Detail           string
	Ours             Side `gorm:"embedded;embeddedPrefix:our_"`
	Theirs           Side `gorm:"embedded;embeddedPrefix:their_"`
	// Historic marks one made from an old delivery, which does not say how things stand now.
	Historic bool `gorm:"-"`
}

func (f *Finding) cursor() int64 { return f.ID }

// Check is the latest comparison of a record.
type Check struct {
	RecordID         int64 `gorm:"primaryKey"`
	ReconciliationID ReconciliationID
	CheckedAt        Instant
	Result           Result
	Theirs           Side `gorm:"embedded;embeddedPrefix:their_"`
}

// Stands reports that the check needed a person, and that the record has not since come to agree with it.
func (c Check) Stands(r *Record) bool {
	return slices.Contains(NeedAPerson, c.Result) && (c.Theirs.State != r.State || c.Theirs.otherAmount(r.Side()))
}

// SaveFindings notes each record as checked and, if there is a run, adds to its report. A record counts once
// in a run, so a step can be repeated.
func (tx *Tx) SaveFindings(connection ConnectionID, run *Reconciliation, findings []*Finding) error {
	if len(findings) == 0 {
		return nil
	}
	keyOf := func(f *Finding) recordKey { return recordKey{connection, f.Kind, f.ProviderRef} }
	records, err := findRecords(tx.db, mapped(findings, keyOf))
	if err != nil {
		return err
	}
	for _, finding := range findings {
		if record := records[keyOf(finding)]; record != nil {
			finding.RecordID = record.ID
		}
		if run != nil {
			finding.ReconciliationID = run.ID
		}
	}
	if run != nil {
		if err := tx.report(run, findings); err != nil {
			return err
		}
	}
	checks := map[int64]*Check{}
	for _, f := range findings {
		if f.RecordID != 0 && !f.Historic {
			checks[f.RecordID] = &Check{f.RecordID, f.ReconciliationID, tx.Now, f.Result, f.Theirs}
			if err := tx.reassess(records[keyOf(f)], checks[f.RecordID]); err != nil {
				return err
			}
		}
	}
	tx.changed(TopicRecords)
	return checksTable.write(tx, valuesOf(checks))
}

func (tx *Tx) report(run *Reconciliation, findings []*Finding) error {
	var counted []int64
	var reported, fresh []*Finding
	if err := tx.db.Model(&Check{}).Where("record_id IN ? AND reconciliation_id = ?", mapped(findings, func(f *Finding) int64 { return f.RecordID }), run.ID).
		Pluck("record_id", &counted).Error; err != nil {
		return err
	}
	if err := tx.db.Where("reconciliation_id = ? AND provider_ref IN ?", run.ID, mapped(findings, func(f *Finding) string { return f.ProviderRef })).
		Find(&reported).Error; err != nil {
		return err
	}
	for _, f := range findings {
		if slices.ContainsFunc(reported, func(r *Finding) bool { return r.Kind == f.Kind && r.ProviderRef == f.ProviderRef }) {
			continue
		}
		if f.RecordID == 0 || !slices.Contains(counted, f.RecordID) {
			run.Checked, counted = run.Checked+1, append(counted, f.RecordID)
		}
		if f.Result != Right {
			f.ID, run.Results[f.Result] = tx.nextID(), run.Results[f.Result]+1
			reported, fresh = append(reported, f), append(fresh, f)
		}
	}
	return findingsTable.write(tx, fresh)
}

// Findings lists a run's findings with one of the results.
func (s *Store) Findings(ctx context.Context, run ReconciliationID, results []Result, request PageRequest) (Page[Finding], error) {
	return readPage[Finding](s.read(ctx).Where("reconciliation_id = ? AND result IN ?", run, results), request)
}

// LastCheck is a record's latest comparison, or the zero Check.
func (s *Store) LastCheck(ctx context.Context, record *Record) (Check, error) {
	var check Check
	err := s.read(ctx).Where("record_id = ?", record.ID).Find(&check).Error
	return check, err
}

// RecordsNamed finds the connection's records that the facts are about, in their order. One that we lack is nil.
func (s *Store) RecordsNamed(ctx context.Context, connection ConnectionID, facts ...providers.Fact) ([]*Record, error) {
	keys := mapped(facts, func(f providers.Fact) recordKey { return recordKey{connection, f.Kind, f.Ref} })
	found, err := findRecords(s.read(ctx), keys)
	return mapped(keys, func(key recordKey) *Record { return found[key] }), err
}

// Unfinished lists the states from which a record of the connection can still succeed.
func (c *Connection) Unfinished() []state.State {
	states := []state.State{state.Pending, state.Awaiting, state.Authorized}
	if c.Provider.Info().PayableAfterFailure {
		states = append(states, state.Expired, state.Failed)
	}
	return states
}

// NextToAsk returns the next records that a run must ask about singly: those of its range that no list had,
// and the unfinished of any age. A periodic run asks again about one of those after a tenth of its age, at most a day.
func (s *Store) NextToAsk(ctx context.Context, c *Connection, run *Reconciliation, limit int) ([]*Record, error) {
	db, now := s.read(ctx), At(s.now())
	group := db.Session(&gorm.Session{NewDB: true})
	unfinished := group.Where("state IN ?", c.Unfinished())
	if run.Reason == ReasonPeriodic || run.Reason == ReasonFlood {
		unfinished = unfinished.Where("NOT EXISTS (SELECT 1 FROM checks WHERE record_id = records.id AND checked_at > ? AND (? - checked_at) * 10 < ? - occurred_at)",
			now.Add(-24*time.Hour), now, now)
	}
	var records []*Record
	err := db.Where(unindexed(db, "connection_id")+" = ? AND "+unindexed(db, "kind")+" IN ? AND state <> '' AND NOT sample AND id > ?", c.ID, c.Provider.Info().Readable, run.ReachedID).
		Where("NOT EXISTS (SELECT 1 FROM checks WHERE record_id = records.id AND reconciliation_id = ?)", run.ID).
		Where(group.Where("occurred_at BETWEEN ? AND ?", run.RangeFrom, run.RangeTo).Or(unfinished)).
		Where("id IN (SELECT id FROM records WHERE connection_id = ? AND occurred_at BETWEEN ? AND ? UNION ALL SELECT id FROM records WHERE kind IN ? AND state IN ? AND "+unusualState+")",
			c.ID, run.RangeFrom, run.RangeTo, c.Provider.Info().Readable, c.Unfinished()).
		Order("id").Limit(limit).Find(&records).Error
	return records, err
}
