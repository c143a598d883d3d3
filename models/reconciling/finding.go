package reconciling

import (
	"context"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// Finding is one record's comparison. Those that are not Right make up a run's report.
type Finding struct {
	ID               int64
	ReconciliationID storage.ReconciliationID
	RecordID         int64
	Kind             state.Kind
	ProviderRef      string
	Result           ledger.Result
	Detail           phrase.Stored `gorm:"embedded;embeddedPrefix:detail_"`
	Ours             ledger.Side   `gorm:"embedded;embeddedPrefix:our_"`
	Theirs           ledger.Side   `gorm:"embedded;embeddedPrefix:their_"`
	// Historic marks one made from an old delivery, which does not say how things stand now.
	Historic bool `gorm:"-"`
}

func (f *Finding) Cursor() int64 { return f.ID }

// SaveFindings notes each record as checked and, if there is a run, adds to its report. A record counts once
// in a run, so a step can be repeated.
func SaveFindings(tx *storage.Tx, dir *connections.Directory, c *connections.Connection, run *Reconciliation, findings []*Finding) error {
	if len(findings) == 0 {
		return nil
	}
	keyOf := func(f *Finding) ledger.Identity { return ledger.Identify(c, f.Kind, f.ProviderRef) }
	records, err := ledger.FindRecords(tx.DB, dir, collect.Map(findings, keyOf))
	if err != nil {
		return err
	}
	findings = slices.DeleteFunc(slices.Clone(findings), func(f *Finding) bool {
		record := records[keyOf(f)]
		return record != nil && !record.Owned() && f.Kind != state.Payment // it may be another merchant's
	})
	for _, finding := range findings {
		if record := records[keyOf(finding)]; record != nil {
			finding.RecordID = record.ID
		}
		if run != nil {
			finding.ReconciliationID = run.ID
		}
	}
	if run != nil {
		if err := report(tx, run, findings); err != nil {
			return err
		}
	}
	checks := map[int64]*ledger.Check{}
	for _, f := range findings {
		if f.RecordID != 0 && !f.Historic {
			checks[f.RecordID] = &ledger.Check{
				RecordID:         f.RecordID,
				ReconciliationID: f.ReconciliationID,
				CheckedAt:        tx.Now,
				Result:           f.Result,
				Theirs:           f.Theirs,
			}
			if err := ledger.Reassess(tx, records[keyOf(f)], checks[f.RecordID]); err != nil {
				return err
			}
		}
	}
	tx.Changed(storage.TopicRecords)
	return ledger.ChecksTable.Write(tx, collect.Values(checks))
}

func report(tx *storage.Tx, run *Reconciliation, findings []*Finding) error {
	var counted []int64
	var reported, fresh []*Finding
	recordIDs := collect.Map(findings, func(f *Finding) int64 { return f.RecordID })
	checks := tx.DB.Model(&ledger.Check{}).Where("record_id IN ? AND reconciliation_id = ?", recordIDs, run.ID)
	if err := checks.Pluck("record_id", &counted).Error; err != nil {
		return err
	}
	refs := collect.Map(findings, func(f *Finding) string { return f.ProviderRef })
	if err := tx.DB.Where("reconciliation_id = ? AND provider_ref IN ?", run.ID, refs).Find(&reported).Error; err != nil {
		return err
	}
	for _, f := range findings {
		if slices.ContainsFunc(reported, func(r *Finding) bool { return r.Kind == f.Kind && r.ProviderRef == f.ProviderRef }) {
			continue
		}
		if f.RecordID == 0 || !slices.Contains(counted, f.RecordID) {
			run.Checked, counted = run.Checked+1, append(counted, f.RecordID)
		}
		if f.Result != ledger.Right {
			f.ID, run.Results[f.Result] = tx.NextID(), run.Results[f.Result]+1
			reported, fresh = append(reported, f), append(fresh, f)
		}
	}
	return findingsTable.Write(tx, fresh)
}

// Findings lists a run's findings with one of the results.
func (s *Store) Findings(
	ctx context.Context, viewer people.Viewer, run storage.ReconciliationID, results []ledger.Result, request storage.PageRequest,
) (storage.Page[Finding], error) {
	its := s.db.Read(ctx).Where("reconciliation_id = ? AND result IN ?", run, results)
	return storage.ReadPage[Finding](viewer.Keep(its, branches.Findings), request)
}

// cutDown leaves of a run only what it found of the viewer's own records.
func (r *Reconciliation) cutDown(db *gorm.DB, viewer people.Viewer) error {
	var counts []struct {
		Result ledger.Result
		Total  int64
	}
	err := viewer.Keep(db.Model(&Finding{}), branches.Findings).Where("reconciliation_id = ?", r.ID).
		Select("result, COUNT(*) AS total").Group("result").Scan(&counts).Error
	hadProblems := len(r.Problems) > 0
	r.IsCutDown, r.Checked, r.Results, r.Notes, r.Problems = true, 0, map[ledger.Result]int64{}, []string{}, []string{}
	for _, count := range counts {
		r.Checked, r.Results[count.Result] = r.Checked+count.Total, count.Total
	}
	if hadProblems {
		r.AddProblem(phrase.Say("An admin can see what went wrong."))
	}
	return err
}

var findingsTable = storage.NewTable[Finding]("findings", nil)
