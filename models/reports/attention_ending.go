package reports

import (
	"cmp"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/alerts"
	"tillhook/models/bank"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/forwarding"
	"tillhook/models/history"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/phrase"
	"tillhook/models/refunds"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// Closing is how an item or a case was closed. Its zero value is one that is open.
type Closing struct {
	ClosedAt calendar.Instant
	// ClosedBy is empty if it closed by itself. It then has an Ending, unless it closed before those were kept.
	ClosedBy, Note string
	Ending         Ending
}

// Ending is why something closed by itself. Only evidence of mending makes it Mended.
type Ending string

const (
	Mended Ending = "mended"
	// Withdrawn says that what showed it has gone: a statement undone, an event voided, a connection switched off.
	Withdrawn Ending = "withdrawn"
	// Changed says that it has become another trouble.
	Changed Ending = "changed"
	// NeverMade says that a call whose outcome was unknown did nothing.
	NeverMade Ending = "never_made"

	// NotApproved says that a refund which was asked for was declined, or lapsed.
	NotApproved Ending = "not_approved"
	// Answered says that of several, some were made and some not.
	Answered Ending = "answered"
	// carriedOn says that the same money is now another case of the same item.
	carriedOn Ending = "carried_on"
	// notYet says that it is too soon to tell, so the item stays open.
	notYet Ending = "not_yet"
)

var endingHeadings = map[Ending]phrase.Wording{
	"": "Closed: {}", Mended: "It is over: {}", Withdrawn: "Withdrawn: {}", Changed: "Changed, not mended: {}", NeverMade: "Never made: {}",
	NotApproved: "Not approved: {}", Answered: "Answered: {}",
}

// Heading goes before the title of an item that has closed.
func (e Ending) Heading() phrase.Phrase { return endingHeadings[e].Say() }

func mendedIf(proven bool) Ending {
	if proven {
		return Mended
	}
	return Withdrawn
}

func endingsOf[Row any](rows []*Row, judge func(*Row) (id int64, ending Ending)) map[int64]Ending {
	endings := map[int64]Ending{}
	for _, row := range rows {
		id, ending := judge(row)
		endings[id] = ending
	}
	return endings
}

func recordEndings(db *gorm.DB, kind ledger.AttentionKind, ids []int64) (map[int64]Ending, error) {
	records, err := rowsNumbered[ledger.Record](db, ids)
	takenOver, takenOverErr := ledger.TakenOverAmong(db, records)
	return endingsOf(records, func(r *ledger.Record) (int64, Ending) {
		switch {
		case r.Trouble == kind: // under another owner
			return r.ID, carriedOn
		case r.Trouble != "":
			return r.ID, Changed
		case slices.Contains(takenOver, r.ID):
			return r.ID, carriedOn
		case kind == ledger.OwnerUnknown:
			return r.ID, mendedIf(r.State != "" && r.Ownership != ledger.Waiting)
		case r.State == "" || !r.Owned():
			return r.ID, Withdrawn
		case kind == ledger.Disagreement:
			return r.ID, Mended
		case kind == ledger.SettlementOnHold:
			return r.ID, mendedIf(r.State == state.Completed || r.State == state.Processing)
		case kind == ledger.RefundOfUnpaid:
			return r.ID, mendedIf(r.WasReceived())
		}
		return r.ID, mendedIf(r.Replaced || (r.State == state.Completed && kind != ledger.SettlementReversed))
	}), cmp.Or(err, takenOverErr)
}

func chargeEndings(db *gorm.DB, kind ledger.AttentionKind, ids []int64) (map[int64]Ending, error) {
	charges, err := rowsNumbered[sales.Charge](db, ids)
	payments, paymentsErr := ledger.PaymentsByCharge.Find(db, ids)
	byCharge := collect.Group(payments, func(p *ledger.Record) int64 { return p.ChargeID })
	return endingsOf(charges, func(c *sales.Charge) (int64, Ending) {
		s := c.Overall
		switch {
		case kind == sales.ChargeUnknown && c.Phase == sales.Declined:
			return c.ID, NeverMade
		case kind == sales.ChargeUnknown:
			return c.ID, mendedIf(c.Phase == sales.Accepted)
		case c.Trouble == "" && ((kind == sales.Underpaid && s.Short()) || (kind == sales.Overpaid && s.Surplus() > 0)):
			return c.ID, carriedOn
		case c.Trouble != "" || s.Short() || s.Surplus() > 0:
			return c.ID, Changed
		case kind == sales.Underpaid:
			return c.ID, mendedIf(s.Lacks() == 0 || s.HasRefunds())
		case kind == sales.Overpaid || kind == sales.PaidLate || kind == sales.PaidBeforeCancel:
			return c.ID, mendedIf(s.HasRefunds())
		}
		return c.ID, mendedIf(slices.ContainsFunc(byCharge[c.ID], func(p *ledger.Record) bool { return p.State.Succeeded() }))
	}), cmp.Or(err, paymentsErr)
}

func payoutEndings(db *gorm.DB, _ ledger.AttentionKind, ids []int64) (map[int64]Ending, error) {
	payouts, err := rowsNumbered[bank.Payout](db, ids)
	return endingsOf(payouts, func(p *bank.Payout) (int64, Ending) {
		if p.Trouble != "" || p.Standing == bank.Returned || p.Standing == bank.ToConfirm {
			return p.ID, Changed
		}
		return p.ID, mendedIf(p.Standing == bank.Arrived)
	}), err
}

func overchargeEndings(db *gorm.DB, _ ledger.AttentionKind, ids []int64) (map[int64]Ending, error) {
	payouts, err := rowsNumbered[bank.Payout](db, ids)
	return endingsOf(payouts, func(p *bank.Payout) (int64, Ending) { return p.ID, mendedIf(p.FitsItsCards) }), err
}

func unknownRefundEndings(db *gorm.DB, _ ledger.AttentionKind, ids []int64) (map[int64]Ending, error) {
	requests, err := rowsNumbered[refunds.RefundRequest](db, ids)
	made, refundsErr := ledger.RecordsByRef.Find(db, collect.Map(requests, func(r *refunds.RefundRequest) string { return r.RefundRef }))
	return endingsOf(requests, func(r *refunds.RefundRequest) (int64, Ending) {
		switch {
		case r.Phase == sales.Declined:
			return r.ID, NeverMade
		case slices.ContainsFunc(made, func(refund *ledger.Record) bool {
			return refund.ProviderRef == r.RefundRef && refund.State.FellThrough()
		}):
			return r.ID, Changed
		}
		return r.ID, mendedIf(r.Phase == sales.Accepted)
	}), cmp.Or(err, refundsErr)
}

var endingOfAsk = map[refunds.AskState]Ending{
	refunds.AskRefunded: Mended, refunds.AskVouched: Mended, refunds.AskFailed: Changed,
	refunds.AskDeclined: NotApproved, refunds.AskLapsed: NotApproved,
	refunds.AskOpen: carriedOn, refunds.AskApproved: carriedOn, // in another branch, or under another owner
}

func askEndings(db *gorm.DB, _ ledger.AttentionKind, ids []int64) (map[int64]Ending, error) {
	asks, err := rowsNumbered[refunds.RefundAsk](db, ids)
	return endingsOf(asks, func(a *refunds.RefundAsk) (int64, Ending) { return a.ID, endingOfAsk[a.State] }), err
}

// endingByCases is an all-clear only if every case that no person closed was mended.
func endingByCases(db *gorm.DB, item *Attention) (Ending, error) {
	var endings []Ending
	err := casesOf(db, item.ID).Where("ending <> ''").Distinct().Pluck("ending", &endings).Error
	if item.Kind == refunds.Asked && len(endings) > 1 && slices.Contains(endings, Mended) {
		return Answered, err
	}
	for _, ending := range []Ending{NeverMade, Changed, NotApproved, Withdrawn, Mended} {
		if slices.Contains(endings, ending) {
			return ending, err
		}
	}
	if item.Digest == 0 { // it is from before cases were kept, so nothing shows how they ended
		return "", err
	}
	return Withdrawn, err
}

// ending is that of an item with no cases, whose symptom has gone.
func (e *examination) ending(item *Attention) (Ending, error) {
	c := e.dir.AnyConnection(storage.ConnectionID(item.SubjectID))
	since := e.db.Model(&ledger.Delivery{}).
		Where("id > ? AND outcome <> ? AND address <> ?", item.Mark, ledger.Rejected, connections.AddressSelf)
	switch item.Kind {
	case SignaturesFailing:
		return mendedIfAny(since.Where("endpoint_id = ? AND origin <> ?", item.SubjectID, ledger.OriginReconcile))
	case WebhooksMissed, ConnectionSilent:
		return mendedIfAny(since.Where(connections.OfAccount+" AND origin = ?", item.SubjectID, ledger.OriginWebhook))
	case UnreadableDeliveries, RefutedDeliveries, HeldDeliveries:
		if item.Kind == HeldDeliveries && e.found(RefutedDeliveries, item.SubjectID) {
			return Changed, nil
		}
		return mendedIfAny(e.db.Table("deliveries AS d").Where("id = ? AND (outcome = ? OR "+history.BorneOut+")", item.Mark, ledger.Confirmed))
	case ClockWrong:
		return mendedIfAny(e.db.Table("(SELECT mark AS id FROM wrong_clocks WHERE fast_by = 0) AS clocks").Where("id = ?", item.Mark))
	case CredentialsRefused:
		return mendedIf(c != nil && c.Reconciles() && c.Refusal.IsZero()), nil
	case MerchantDisabled:
		return mendedIf(c != nil && c.Reconciles() && c.MerchantDisabledAt == 0), nil
	case DestinationGone, DestinationFailing:
		return e.destinationEnding(item)
	case BackupFailing, CopyFailing, NoBackupCopy:
		return e.backupEnding(item), nil
	case SecretsLost:
		return Mended, nil
	case DiskFilling:
		return mendedIf(e.disk.Total > 0), nil
	case MailFailing, ChatFailing:
		return mendedIfAny(e.db.Model(&alerts.Notice{}).Where("id = ? AND state = ?", item.Mark, alerts.Sent))
	}
	return Withdrawn, nil
}

func mendedIfAny(evidence *gorm.DB) (Ending, error) {
	var ids []int64
	err := evidence.Limit(1).Pluck("id", &ids).Error
	return mendedIf(len(ids) > 0), err
}

// destinationEnding waits for a message that has been resent, which has failed no times and has not got through.
func (e *examination) destinationEnding(item *Attention) (Ending, error) {
	d, _ := e.dir.Destination(storage.DestinationID(item.SubjectID))
	switch {
	case d != nil && item.Kind == DestinationFailing && e.found(DestinationGone, item.SubjectID):
		return Changed, nil
	case d == nil || !d.Enabled || item.Kind == DestinationGone:
		return mendedIf(d != nil && d.Enabled), nil
	}
	var newest forwarding.Forward
	err := e.db.Select("state").Where("id = ?", item.Mark).Find(&newest).Error
	if newest.State == forwarding.ForwardPending {
		return notYet, err
	}
	return mendedIf(newest.State == forwarding.ForwardDelivered), err
}
