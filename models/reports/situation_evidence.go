package reports

import (
	"cmp"
	"context"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/reconciling"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// Unbelieved is a webhook that may be the only word of money that did move. Its zero value is none.
type Unbelieved struct {
	Delivery *ledger.Delivery
	// DeniedAt is when the provider's API last did not bear it out, which was too soon to be sure. It may be zero.
	DeniedAt calendar.Instant
}

// SureFrom is when the provider's API has had time to catch up with its webhook.
func (u Unbelieved) SureFrom() calendar.Instant {
	return u.Delivery.ReceivedAt.Add(reconciling.RefuteAfter)
}

// notBelieved is the condition of some partial indexes.
const notBelieved = "outcome IN ('rejected', 'held', 'unreadable')"

// enoughClaims allows for a provider's retries of a few.
const enoughClaims = 20

// findUnbelieved takes the newest webhook of each direction that names one of the records or attempts, and that nothing has answered.
func (s *Situation) findUnbelieved(db *gorm.DB, dir *connections.Directory, records []*ledger.Record) error {
	claims, err := claimsAbout(db, dir, records, s.Sale.Attempts)
	if err == nil && s.Failure.Open() && s.Failure.Kind == state.Cashout {
		var repeats []*ledger.Delivery
		repeats, err = claimedRepeats(db, dir, s.Failure.Record)
		claims = append(claims, repeats...)
	}
	if err != nil || len(claims) == 0 {
		return err
	}
	named, err := ledger.FindRecords(db, dir, collect.Map(claims, func(d *ledger.Delivery) ledger.Identity { return d.Identity(dir) }))
	checks, checksErr := checksOf(db, collect.Values(named))
	if err := cmp.Or(err, checksErr); err != nil {
		return err
	}
	for _, d := range claims {
		known := cmp.Or(named[d.Identity(dir)], &ledger.Record{})
		into := s.placeOf(d, known.State)
		if into == nil || into.Delivery != nil {
			continue
		}
		found := Unbelieved{Delivery: d}
		if check := checks[known.ID]; check.CheckedAt >= d.ReceivedAt && check.Result != ledger.CannotRead {
			found.DeniedAt = check.CheckedAt
		}
		if known.ID == 0 {
			if found.DeniedAt, err = reconciledSince(db, dir, d, s.Sale.Attempts); err != nil {
				return err
			}
		}
		if found.DeniedAt < found.SureFrom() {
			*into = found
		}
	}
	return nil
}

// placeOf is where a claim belongs, or nil if the books already have what it says.
func (s *Situation) placeOf(d *ledger.Delivery, is state.State) *Unbelieved {
	wentBack := d.ClaimedState == state.PartiallyRefunded || d.ClaimedState == state.Refunded || d.ClaimedState == state.Reversed
	switch {
	case is == state.Reversed, d.ClaimedState == state.Reversed && !is.Succeeded():
	case d.Kind != state.Payment:
		if is == "" || (!is.Succeeded() && d.ClaimedState != state.Pending) {
			return &s.UnbelievedReturn
		}
	case !is.Succeeded():
		return &s.UnbelievedPayment
	case wentBack && d.Kind.Rank(d.ClaimedState) > d.Kind.Rank(is):
		return &s.UnbelievedReturn
	}
	return nil
}

// claimsAbout gives those that say money moved, the newest first. A body that could not be read has no state, and may be one.
func claimsAbout(
	db *gorm.DB, dir *connections.Directory, records []*ledger.Record, charges []*sales.Charge,
) (claims []*ledger.Delivery, err error) {
	moved := []state.State{state.Paid, state.Settled, state.PartiallyRefunded, state.Refunded, state.Reversed, state.Completed}
	// "+ 0" keeps the plan on the index of the reference.
	search := func(column, value string, connection storage.ConnectionID, kind state.Kind, since calendar.Instant) {
		var found []*ledger.Delivery
		err = cmp.Or(err, db.Where(notBelieved).Where(column+" = ? AND provider_ref <> ''", value).
			Where("connection_id + 0 IN ? AND kind = ? AND received_at + 0 >= ?", dir.Like(connection), kind, since).
			Where("origin <> ? AND address <> ?", ledger.OriginReplay, connections.AddressSelf).
			Where("(claimed_state IN ? OR (kind = 'refund' AND claimed_state = 'pending') OR (claimed_state = '' AND outcome <> 'rejected'))",
				moved).
			Order("id + 0 DESC").Limit(enoughClaims).Find(&found).Error)
		claims = append(claims, found...)
	}
	searched := map[ledger.Identity]bool{}
	byRef := func(connection storage.ConnectionID, kind state.Kind, ref string) {
		id := ledger.Identify(dir.AnyConnection(connection), kind, ref)
		if ref == "" || searched[id] {
			return
		}
		searched[id] = true
		if search("provider_ref", ref, connection, kind, 0); kind == state.Payment {
			search("payment_ref", ref, connection, state.Refund, 0)
		}
	}
	for _, r := range records {
		byRef(r.ConnectionID, r.Kind, r.ProviderRef)
		byRef(r.ConnectionID, state.Payment, r.PaymentRef)
	}
	for _, c := range charges {
		byRef(c.ConnectionID, state.Payment, c.PaymentRef)
		if order := c.Request().OrderID; c.PaymentRef == "" && order != "" { // a code's payment has no id until it is made
			search("order_id", order, c.ConnectionID, state.Payment, c.CreatedAt)
		}
	}
	slices.SortFunc(claims, func(a, b *ledger.Delivery) int { return cmp.Compare(b.ID, a.ID) })
	return claims, err
}

// claimedRepeats are those that say a failed cashout's amount has since gone out. Nothing else ties a second cashout to the first.
func claimedRepeats(db *gorm.DB, dir *connections.Directory, failed *ledger.Record) (claims []*ledger.Delivery, err error) {
	err = db.Where(notBelieved+" AND outcome <> 'applied' AND id > ?", failed.ID).
		Where("connection_id + 0 IN ? AND kind = ?", dir.Like(failed.ConnectionID), failed.Kind).
		Where("claimed_state = ? AND amount = ? AND provider_ref <> ''", state.Completed, failed.Amount).
		Where("origin <> ? AND address <> ?", ledger.OriginReplay, connections.AddressSelf).
		Order("id + 0 DESC").Limit(enoughClaims).Find(&claims).Error
	return claims, err
}

func checksOf(db *gorm.DB, records []*ledger.Record) (map[int64]ledger.Check, error) {
	var checks []ledger.Check
	err := db.Where("record_id IN ?", collect.Map(records, (*ledger.Record).Cursor)).Find(&checks).Error
	byRecord := map[int64]ledger.Check{}
	for _, check := range checks {
		byRecord[check.RecordID] = check
	}
	return byRecord, err
}

// reconciledSince is when the last run began that would have listed the delivery's payment, or zero.
func reconciledSince(
	db *gorm.DB, dir *connections.Directory, d *ledger.Delivery, charges []*sales.Charge,
) (at calendar.Instant, err error) {
	madeFrom, askable := d.ReceivedAt, append(dir.AnyConnection(d.ConnectionID).Account.IDs(), d.ConnectionID)
	for _, c := range charges {
		madeFrom = min(madeFrom, c.CreatedAt)
		askable = append(append(askable, c.ConnectionID), dir.AnyConnection(c.ConnectionID).Account.IDs()...)
	}
	err = db.Model(&reconciling.Reconciliation{}).Where("connection_id IN ? AND id > ? AND state = ?", askable, d.ID, reconciling.RunDone).
		Where("reason <> ?", reconciling.ReasonSettlement).
		Where("range_from <= ? AND range_to >= ?", madeFrom, d.ReceivedAt).Select("COALESCE(MAX(created_at), 0)").Scan(&at).Error
	return at, err
}

// leakedProof finds a leaked secret that signed the only reports of how one of the records ended.
func leakedProof(db *gorm.DB, dir *connections.Directory, records []*ledger.Record) (*connections.Secret, error) {
	if len(records) == 0 || !slices.ContainsFunc(dir.Secrets(), (*connections.Secret).Leaked) {
		return nil, nil
	}
	var events []*ledger.Event
	checks, err := checksOf(db, records)
	ofRecords := db.Where("record_id IN ? AND voided_at + 0 = 0", collect.Map(records, (*ledger.Record).Cursor))
	if err := cmp.Or(err, ofRecords.Order("id").Find(&events).Error); err != nil {
		return nil, err
	}
	eventsOf := collect.Group(events, func(e *ledger.Event) int64 { return e.RecordID })
	for _, r := range records {
		var suspect *ledger.Event
		var proven []state.State
		if theirs := checks[r.ID].Theirs; theirs.State != "" && !theirs.OtherAmount(r.Side()) {
			proven = append(proven, theirs.State)
		}
		for _, e := range eventsOf[r.ID] {
			if secret := dir.Secret(e.SecretID); secret == nil || !secret.Leaked() {
				proven = append(proven, e.State)
			} else if suspect == nil || r.Kind.Rank(e.State) > r.Kind.Rank(suspect.State) {
				suspect = e
			}
		}
		if suspect != nil && !isBorneOut(r.Kind, suspect.State, proven) {
			return dir.Secret(suspect.SecretID), nil
		}
	}
	return nil, nil
}

// isBorneOut is true too of a state that nobody would act on, and of one that something proven has overtaken.
func isBorneOut(kind state.Kind, claimed state.State, proven []state.State) bool {
	if claimed == state.Settled {
		claimed = state.Paid
	}
	ended := claimed.Succeeded() || claimed.FellThrough() || claimed == state.Reversed
	return !ended || slices.ContainsFunc(proven, func(s state.State) bool { return kind.Rank(s) >= kind.Rank(claimed) })
}

// LinkMayBePaid reports that a webhook which was not believed says that an unpaid link has been paid. Nobody is then asked to pay it.
func (s *Store) LinkMayBePaid(ctx context.Context, link sales.LinkSale) (bool, error) {
	if link.Last() == nil || link.Overall.Lacks() == 0 {
		return false, nil
	}
	sale, err := s.sales.Sale(ctx, link.Last(), people.Cashier)
	if err != nil {
		return false, err
	}
	situation, err := s.SituationOfSale(ctx, sale, people.Cashier)
	return situation.MayBePaid(), err
}
