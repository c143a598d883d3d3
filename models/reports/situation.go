package reports

import (
	"context"
	"slices"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/forwarding"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/refunds"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// Situation is the whole present story of a record or a sale. Its page, its case, its mail and its reply are all drawn from this.
type Situation struct {
	// Record is nil for a sale's.
	Record *ledger.Record
	// Setting is a payment's own, or that of the payment that a refund returns.
	refunds.Setting
	// Asks are the requests for a refund of the payment, or of any of the sale's.
	Asks refunds.Asks
	// Failure is set for a refund, cashout or settlement that failed.
	Failure ledger.Failure
	// These have a webhook that says that money came, or went out, where the books do not.
	UnbelievedPayment, UnbelievedReturn Unbelieved
	// LeakedProof is the leaked secret on which alone its state rests, or nil.
	LeakedProof *connections.Secret
	// Untold is a message about it that has not reached the shop's own software, or nil.
	Untold *forwarding.Forward
	// ReversedAt is when a payment was taken back.
	ReversedAt calendar.Instant
	// Cases has the latest case of each of its failures, by the record's id.
	Cases map[int64]*Case
	// Closed is the latest case of its failures or its sale that a person has closed, or nil.
	Closed *Case
}

// MayBePaid reports that there is word of money which the sale or the payment does not count, so nobody is to be asked to pay again.
func (s Situation) MayBePaid() bool {
	return s.UnbelievedPayment.Delivery != nil || s.Sale.PaidElsewhere != nil
}

// InDoubt reports that what seems to be owed may not be, since the money that came or went is itself not certain.
func (s Situation) InDoubt() bool {
	return s.UnbelievedReturn.Delivery != nil || s.LeakedProof != nil || s.Refunding.Unclear ||
		(s.Record != nil && s.Record.InDoubt()) || slices.ContainsFunc(s.Sale.AllPayments, (*ledger.Record).InDoubt)
}

// SituationOf reads a record's, as the role may see it.
func (s *Store) SituationOf(ctx context.Context, r *ledger.Record, role people.Role) (Situation, error) {
	situation := Situation{Record: r}
	dir, err := s.connections.Directory(ctx)
	if err != nil {
		return situation, err
	}
	switch {
	case r.Kind == state.Payment:
		situation.Setting, err = s.refunds.SettingOf(ctx, dir, r, role)
	case r.Kind == state.Refund:
		situation.Setting, err = s.refunds.SettingOfRefund(ctx, dir, r, role)
		situation.Failure = ledger.FailureOf(r, situation.Refunding.Failures)
	case r.Failed() && r.Owned():
		situation.Failure, err = s.payoutFailure(ctx, dir, r)
	}
	if r.Kind == state.Payment && r.State == state.Reversed && err == nil {
		payment := *r
		err = ledger.LoadOutflows(s.db.Read(ctx), []*ledger.Record{&payment}, false)
		situation.ReversedAt = ReversedAt(&payment)
	}
	if err == nil {
		situation.Asks, err = s.refunds.AsksOf(ctx, role, append([]*ledger.Record{r}, situation.Sale.AllPayments...)...)
	}
	if err != nil {
		return situation, err
	}
	err = s.weighEvidence(ctx, dir, &situation, []*ledger.Record{r})
	return situation, err
}

// payoutFailure looks for a repeat on its own connection, and on any that may be the same merchant's: one that hears of the same
// records, or may have taken over after it was deleted.
func (s *Store) payoutFailure(ctx context.Context, dir *connections.Directory, failed *ledger.Record) (ledger.Failure, error) {
	owner := dir.AnyConnection(failed.ConnectionID)
	sharing, err := s.history.SharingWith(ctx, dir, owner.ID)
	if err != nil {
		return ledger.Failure{}, err
	}
	heirs := slices.DeleteFunc(dir.Like(owner.ID), func(id storage.ConnectionID) bool {
		merchant := dir.AnyConnection(id).MerchantID
		namesAnother := merchant != "" && owner.MerchantID != "" && merchant != owner.MerchantID
		return id != owner.ID && (namesAnother || (!owner.Deleted() && !slices.Contains(sharing, id)))
	})
	return s.history.PayoutFailure(ctx, failed, heirs)
}

// SituationOfSale reads a sale's, as the role may see it.
func (s *Store) SituationOfSale(ctx context.Context, sale sales.Sale, role people.Role) (situation Situation, err error) {
	dir, err := s.connections.Directory(ctx)
	if err != nil {
		return situation, err
	}
	if situation.Setting, err = s.refunds.SettingOfSale(ctx, dir, sale); err != nil {
		return situation, err
	}
	if situation.Asks, err = s.refunds.AsksOf(ctx, role, sale.AllPayments...); err != nil {
		return situation, err
	}
	err = s.weighEvidence(ctx, dir, &situation, sale.AllPayments)
	return situation, err
}

// weighEvidence adds what the books do not hold about the records.
func (s *Store) weighEvidence(ctx context.Context, dir *connections.Directory, situation *Situation, records []*ledger.Record) (err error) {
	db := s.db.Read(ctx)
	subjects := collect.Map(records, (*ledger.Record).PublicID)
	related, toProve := slices.Concat(records, situation.Sale.AllPayments), slices.Clone(records)
	// Nobody is told to give back a surplus, or to refund again, on a report that may be forged.
	if situation.Sale.Charge != nil && situation.Sale.Overall.Surplus() > 0 {
		toProve = slices.Clone(related)
	}
	for _, f := range situation.Refunding.Failures {
		if f.Open() {
			toProve, related = append(toProve, f.Record), append(related, f.Record)
		}
	}
	if err := situation.findUnbelieved(db, dir, related); err != nil {
		return err
	}
	if situation.LeakedProof, err = leakedProof(db, dir, toProve); err != nil {
		return err
	}
	if situation.Record == nil || situation.Record.Kind == state.Payment {
		for _, c := range situation.Sale.Attempts {
			subjects = append(subjects, c.Ref, c.LinkRef)
		}
	}
	if situation.Untold, err = forwarding.Overdue(db, dir, subjects, calendar.At(s.db.Now())); err != nil {
		return err
	}
	return s.findCases(ctx, situation)
}

func (s *Store) findCases(ctx context.Context, situation *Situation) error {
	ids := collect.Map(situation.Refunding.Failures, func(f ledger.Failure) int64 { return f.ID })
	if situation.Failure.Next != 0 {
		ids = append(ids, situation.Failure.ID)
	}
	if situation.Sale.CaseClosed() {
		ids = append(ids, collect.Map(situation.Sale.Attempts, (*sales.Charge).Cursor)...)
	}
	if len(ids) == 0 {
		return nil
	}
	var cases []*Case
	err := s.db.Read(ctx).Where("subject_id IN ? AND kind IN ?", ids, slices.Concat(ledger.FailureTroubles, sales.ChargeTroubles)).
		Order("id").Find(&cases).Error
	situation.Cases = map[int64]*Case{}
	for _, c := range cases {
		if situation.Cases[c.SubjectID] = c; c.CanReopen() {
			situation.Closed = c
		}
	}
	return err
}

// AdvisedByCase reports that what to do about a kind of item differs from case to case, and can send money.
func AdvisedByCase(kind ledger.AttentionKind) bool {
	return slices.Contains(ledger.FailureTroubles, kind) ||
		slices.Contains([]ledger.AttentionKind{sales.Underpaid, sales.Overpaid, sales.PaidLate, sales.PaidBeforeCancel}, kind)
}

// situate loads the situation of each open case whose advice depends on it. All who see the inbox may see payers.
func (s *Store) situate(ctx context.Context, cases []*Case) error {
	for _, c := range cases {
		if c.ClosedAt != 0 || !AdvisedByCase(c.Kind) {
			continue
		}
		situation, err := s.situationOfCase(ctx, c)
		if err != nil {
			return err
		}
		c.Situation = &situation
	}
	return nil
}

func (s *Store) situationOfCase(ctx context.Context, c *Case) (none Situation, err error) {
	if c.ChargeRef == "" {
		record, err := s.history.Record(ctx, c.RecordKind, ledger.RecordID(c.RecordKind, c.RecordID), people.Everything)
		if err != nil {
			return none, err
		}
		return s.SituationOf(ctx, record, people.Support)
	}
	charge, err := s.sales.Charge(ctx, people.Everything, c.ChargeRef)
	if err != nil {
		return none, err
	}
	sale, err := s.sales.Sale(ctx, charge, people.Support)
	if err != nil {
		return none, err
	}
	return s.SituationOfSale(ctx, sale, people.Support)
}
