package ledger

import (
	"cmp"
	"context"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// followFailures notes which failures the folded records have made good, or no longer do.
func (f *Folding) followFailures() error {
	payments, payouts := map[Identity]bool{}, map[payoutsOfAmount]bool{}
	for _, one := range f.payments {
		if slices.ContainsFunc(one.refunds, (*Record).Failed) {
			payments[one.After.Identity(f.dir)] = true
		}
	}
	for _, c := range changesIn(f.others) {
		for _, r := range []*Record{&c.Before, c.After} {
			if r.PaymentRef != "" { // its payment may not have been seen
				payments[r.PaymentIdentity(f.dir)] = true
			} else if r.Kind != state.Refund && r.Amount != nil && r.Owned() {
				payouts[payoutsOfAmount{r.ConnectionID, *r.Amount}] = true
			}
		}
	}
	var failures []Failure
	for payment := range payments {
		found, err := failedRefunds(f.tx.DB, f.dir, payment)
		if err != nil {
			return err
		}
		failures = append(failures, found...)
	}
	for alike := range payouts {
		found, err := alike.tries(f.tx.DB)
		if err != nil {
			return err
		}
		failures = append(failures, found.judge(nil, false)...)
	}
	return f.saveReplaced(failures)
}

func (f *Folding) saveReplaced(failures []Failure) error {
	folded := collect.Group(changesIn(f.others), func(c Change) int64 { return c.After.ID })
	for _, failure := range failures {
		r, replaced := failure.Record, !failure.Open() && failure.Next != DealtWith && failure.Owned()
		if changes := folded[r.ID]; len(changes) > 0 {
			r = changes[0].After
		}
		if r.Replaced == replaced {
			continue
		}
		r.Replaced = replaced
		f.tx.Changed(storage.TopicRecords)
		if err := cmp.Or(assess(f.tx, r, nil), f.tx.DB.Model(r).Select("replaced", "trouble", "dismissed").Updates(r).Error); err != nil {
			return err
		}
	}
	return nil
}

func failedRefunds(db *gorm.DB, dir *connections.Directory, payment Identity) ([]Failure, error) {
	whole, err := WholePaymentOf(db, dir, payment)
	if err != nil || !slices.ContainsFunc(whole.Refunds, (*Record).Failed) {
		return nil, err
	}
	returns, err := whole.Returns(db)
	return whole.Failures(returns, nil), err
}

// isPayout is the condition of two partial indexes.
const isPayout = "kind IN ('settlement', 'cashout')"

// payoutsOfAmount are the only ones that can be known to take each other's place.
type payoutsOfAmount struct {
	connection storage.ConnectionID
	amount     int64
}

// tries gives none unless one has failed.
func (p payoutsOfAmount) tries(db *gorm.DB) (tries, error) {
	var records []*Record
	err := db.Where(isPayout+" AND connection_id = ? AND amount = ? AND "+IsOwned, p.connection, p.amount).Find(&records).Error
	if err != nil || !slices.ContainsFunc(records, (*Record).Failed) {
		return nil, err
	}
	return transfersOf(db, records)
}

// PayoutFailure judges a cashout or a settlement that has failed, given the connections on which a repeat may be heard of.
func (s *Store) PayoutFailure(ctx context.Context, failed *Record, heirs []storage.ConnectionID) (failure Failure, err error) {
	db, equal := s.db.Read(ctx), tries{}
	if failed.Amount != nil {
		equal, err = payoutsOfAmount{failed.ConnectionID, *failed.Amount}.tries(db)
	} else {
		equal, err = transfersOf(db, []*Record{failed})
	}
	if err != nil {
		return failure, err
	}
	var next []*Record
	const enough = 20 // to have some that did not fail too
	err = db.Where(isPayout+" AND connection_id IN ? AND occurred_at >= ?", heirs, failed.OccurredAt).
		Where(IsOwned+" AND state NOT IN ?", []state.State{state.Failed, state.Rejected, state.Cancelled}).
		Order("occurred_at, id").Limit(enough).Find(&next).Error
	next = slices.DeleteFunc(next, func(r *Record) bool {
		return slices.ContainsFunc(equal, func(t Transfer) bool { return t.Record.ID == r.ID })
	})
	related, timingErr := transfersOf(db, next)
	return FailureOf(failed, equal.judge(related, false)), cmp.Or(err, timingErr)
}

// FailureOf picks a record's. One that has moved on since it was read has no next step.
func FailureOf(failed *Record, failures []Failure) Failure {
	if i := slices.IndexFunc(failures, func(f Failure) bool { return f.ID == failed.ID }); i >= 0 {
		return failures[i]
	}
	return Failure{Record: failed}
}

// TakenOverAmong gives the ids of those that were made again by one which has failed in its turn, and is still open.
func TakenOverAmong(db *gorm.DB, records []*Record) (ids []int64, err error) {
	for _, r := range records {
		if !r.Replaced || r.Kind == state.Settlement {
			continue
		}
		var later int64
		err = cmp.Or(err, db.Model(&Record{}).Where("trouble IN ? AND trouble <> '' AND dismissed = FALSE", FailureTroubles).
			Where("connection_id = ? AND payment_ref = ? AND amount = ? AND occurred_at >= ?", r.ConnectionID, r.PaymentRef, r.Amount, r.OccurredAt).
			Count(&later).Error)
		if later > 0 {
			ids = append(ids, r.ID)
		}
	}
	return ids, err
}
