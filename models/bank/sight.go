package bank

import (
	"cmp"
	"context"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

// A statement has wages and rent in it, and a shared account has other branches' money. So few may read all of one.

func (a *Account) isShownTo(viewer people.Viewer) bool {
	return viewer.Has(a.BranchID) || (a.BranchID == branches.None && viewer.Set != "")
}

// IsKeptBy reports that the viewer may import its statements, and undo them.
func (a *Account) IsKeptBy(viewer people.Viewer) bool {
	return viewer.Role.Imports() && viewer.Has(a.BranchID)
}

// IsOpenTo reports that the viewer may read its every line.
func (a *Account) IsOpenTo(viewer people.Viewer) bool {
	return viewer.Role.ReadsStatements() && viewer.Has(a.BranchID)
}

// ErrNotKept is for someone who sees an account that all branches share, and has only some.
var ErrNotKept = errs.New(errs.CodeForbidden, "",
	phrase.Say("All branches share this account, so only someone who has them all can do that."))

// takesPayoutsOf is false of another branch's account.
func (a *Account) takesPayoutsOf(branch storage.BranchID) bool {
	return a.BranchID == branches.None || branch == branches.None || a.BranchID == branch
}

func payoutsFor(viewer people.Viewer, db *gorm.DB) *gorm.DB {
	return viewer.Keep(db.Model(&Payout{}), branches.OfConnection)
}

// providersLines picks those that are, or wait to be confirmed as, the money of the viewer's connections.
func providersLines(viewer people.Viewer, db *gorm.DB) *gorm.DB {
	marks := viewer.Keep(db.Model(&decision{}), branches.OfConnection).Select("line_id").Where("verdict = ?", marked)
	return db.Where("id IN (SELECT line_id FROM matches WHERE payout_id IN (?) UNION ALL ? UNION ALL ?)",
		payoutsFor(viewer, db).Select("id"), marks, payoutsFor(viewer, db).Select("claimed_line").Where("claimed_line <> 0"))
}

// checkChoice fails unless the viewer sees the payout, and each line either in its account or among that payout's suggestions.
func (s *Store) checkChoice(ctx context.Context, viewer people.Viewer, payoutID int64, lines []storage.BankLineID) error {
	arrival, err := s.ArrivalOf(ctx, viewer, payoutID, "")
	if arrival == nil {
		return cmp.Or[error](err, errs.NotFound("There is no such payout."))
	}
	for _, id := range lines {
		if !slices.ContainsFunc(arrival.Suggestions, func(s Suggestion) bool {
			return slices.ContainsFunc(s.Lines, func(line *Line) bool { return line.ID == id })
		}) && err == nil {
			_, err = s.Line(ctx, viewer, id)
		}
	}
	return err
}
