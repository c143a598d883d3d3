package reports

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/sales"
	"tillhook/models/search"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// ClaimKept is a customer's word that they paid, for which there was no payment. Its Detail is what they said, and its Cause has the
// ids of the payments that have since come and fit.
const ClaimKept ledger.AttentionKind = "claim_kept"

const (
	// claimWaitsDays is how long it waits before a person is asked to take it further.
	claimWaitsDays = 3
	// paidWithin is how long after a claim its payment can be dated, since a bank can hold one up. A later one is another customer's.
	paidWithin  = calendar.Day
	mostFitting = 3
)

// FittingPayments are a kept claim's, the latest last.
func (a *Attention) FittingPayments() []string { return strings.Fields(a.Cause) }

// hasReceivedMatch reports that the search has found money that fits, of today or of the day that it names.
func (m Matches) hasReceivedMatch() bool {
	recent, _ := m.ListedPayments()
	return slices.ContainsFunc(slices.Concat(m.Answer.Matches, recent), (*ledger.Record).WasReceived)
}

// MayBeKept reports that a search names something by which to know a payment, and has found none.
func MayBeKept(scope lists.Scope, found Matches, now time.Time) bool {
	claim := search.ReadClaim(scope.Search, now)
	namesAPaidSale := len(claim.Numbers) == 0 &&
		slices.ContainsFunc(found.Charges.Items, func(c *sales.Charge) bool { return c.Overall.HasHadMoney() })
	return claim.NamesMoreThanATime() && !found.hasReceivedMatch() && !namesAPaidSale
}

// KeepClaim puts a search that found nothing in the inbox, waiting, for whoever acts under the context. Keeping it twice keeps it once.
func (s *Store) KeepClaim(ctx context.Context, scope lists.Scope, branchID string) (id storage.AttentionID, err error) {
	began, err := lastEventID(s.db.Read(ctx))
	dir, dirErr := s.connections.Directory(ctx)
	if err := cmp.Or(err, dirErr); err != nil {
		return 0, err
	}
	dir = dir.For(scope.Viewer.Set)
	branch, err := dir.ChooseBranch(branchID)
	if err != nil {
		return 0, err
	}
	if !search.ReadClaim(scope.Search, s.db.Now().In(dir.Zone)).NamesMoreThanATime() {
		return 0, errs.Invalid("", "A claim needs an amount, a name or a reference to be kept.")
	}
	if found, err := s.Search(ctx, scope); err != nil || found.hasReceivedMatch() {
		return 0, cmp.Or[error](err, errs.Conflict("", "A payment fits this now. Search again to see it."))
	}
	item := &Attention{Symptom: Symptom{Kind: ClaimKept, BranchID: branch, Total: 1, Mark: began}.detailed(phrase.Verbatim(scope.Search))}
	item.Mode = cmp.Or(scope.Mode, append(dir.Modes(), connections.Live)[0])
	item.Symptom = item.titled("")
	err = s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		var same Attention
		today := calendar.StartOfDay(tx.Now.Time().In(dir.Zone), 0)
		err := openClaims(tx.DB).Where("detail_english = ? AND branch_id = ? AND opened_at >= ?", scope.Search, branch, calendar.At(today)).
			Where("kept_by = ? AND mode = ?", tx.By.ID, item.Mode).Find(&same).Error
		if id = same.ID; err != nil || id != 0 {
			return err
		}
		id = storage.AttentionID(tx.NextID())
		item.ID, item.SubjectID, item.OpenedAt = id, int64(id), tx.Now
		item.Handling = Handling{tx.By.Owner, true, calendar.At(calendar.StartOfDay(today, claimWaitsDays)), tx.By.ID}
		// What came during the search is looked at again.
		err = tx.DB.Exec("UPDATE install SET claims_looked_through = ? WHERE claims_looked_through > ?", began, began).Error
		return cmp.Or(err, s.saveItem(tx, dir, item, true))
	})
	return id, err
}

func openClaims(db *gorm.DB) *gorm.DB { return openAttention(db).Where("kind = ?", ClaimKept) }

func lastEventID(db *gorm.DB) (id int64, err error) {
	err = db.Table("events").Select("COALESCE(MAX(id), 0)").Scan(&id).Error
	return id, err
}

// lookForClaims sets the payments that have been received since it last looked against the open claims.
func (s *Store) lookForClaims(ctx context.Context, dir *connections.Directory) error {
	var claims []*Attention
	var looked int64
	db := s.db.Read(ctx)
	// The cursor is read first, so that a claim which is kept meanwhile and moves it back is noticed.
	err := cmp.Or(db.Table("install").Select("claims_looked_through").Scan(&looked).Error, openClaims(db).Order("mark").Find(&claims).Error)
	if err != nil || len(claims) == 0 {
		return err
	}
	arrivals, reached, err := lists.ReceivedAfter(db, max(looked, claims[0].Mark))
	if err != nil || reached == 0 {
		return err
	}
	fitting := map[storage.AttentionID][]string{}
	for _, claim := range claims {
		fitting[claim.ID] = claim.fittingAmong(arrivals, dir)
	}
	return s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		if err := openClaims(tx.DB).Find(&claims).Error; err != nil {
			return err
		}
		for _, claim := range claims {
			ids, wasLookedFor := fitting[claim.ID]
			if !wasLookedFor {
				reached = min(reached, claim.Mark)
			}
			if err := s.tellOfFitting(tx, dir, claim, ids); err != nil {
				return err
			}
		}
		return tx.DB.Exec("UPDATE install SET claims_looked_through = ?", reached).Error
	})
}

// fittingAmong reads the claim as of when it was kept, so that "yesterday" stays the same day. Its Mark is the last event before that.
func (a *Attention) fittingAmong(arrivals []lists.Arrival, dir *connections.Directory) (ids []string) {
	seen := people.Everything
	if a.BranchID != branches.None {
		seen = seen.Within(branches.Only(a.BranchID))
	}
	arrivals = slices.DeleteFunc(slices.Clone(arrivals), func(p lists.Arrival) bool {
		c := dir.AnyConnection(p.ConnectionID)
		return p.ReceivedBy <= a.Mark || p.OccurredAt > a.OpenedAt.Add(paidWithin) || c == nil || c.Mode != a.Mode || !seen.Has(p.Branch(dir))
	})
	for _, payment := range lists.Fitting(search.ReadClaim(a.Detail.English, a.OpenedAt.Time().In(dir.Zone)), arrivals, dir.Zone) {
		ids = append(ids, ledger.RecordID(state.Payment, payment))
	}
	return ids
}

func (s *Store) tellOfFitting(tx *storage.Tx, dir *connections.Directory, claim *Attention, ids []string) error {
	known := claim.FittingPayments()
	if ids = slices.DeleteFunc(ids, func(id string) bool { return slices.Contains(known, id) }); len(ids) == 0 {
		return nil
	}
	all := slices.Concat(known, ids)
	claim.Cause, claim.Digest = strings.Join(all[max(len(all)-mostFitting, 0):], " "), claim.Digest+1
	claim.Title, claim.WaitsUntil = phrase.Say("A payment has come that may fit a customer's claim").Stored(), 0
	return cmp.Or(s.wake(tx, claim), s.saveItem(tx, dir, claim, false))
}
