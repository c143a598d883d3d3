package reports

import (
	"cmp"
	"slices"
	"strings"

	"gorm.io/gorm"

	"tillhook/models/bank"
	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/refunds"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// caseSource is where the cases of some kinds of item come from. Its functions take the ids of their subjects.
type caseSource struct {
	// table keeps each row's trouble, and whether a person has dismissed it. Without one, the closed case is that word.
	table string
	// digest is SQL for a number that changes with whatever a case repeats of its row.
	digest string
	// branch is SQL for a row's.
	branch string
	// calls picks the rows of a source with no table, under that name.
	calls    func(db *gorm.DB) *gorm.DB
	describe func(db *gorm.DB, kind ledger.AttentionKind, ids []int64) ([]*Case, error)
	endings  func(db *gorm.DB, kind ledger.AttentionKind, ids []int64) (map[int64]Ending, error)
}

// digestOf keeps each part small, so that the digests of millions of rows can be added up.
func digestOf(columns ...string) string {
	return "(" + strings.Join(columns, " % 1000000007 + ") + " % 1000000007)"
}

var (
	recordSource = caseSource{
		table: "records", digest: digestOf("id", "version", "occurred_at", "LENGTH(details)", "LENGTH(misfit_figures_english)"),
		describe: recordCases, endings: recordEndings,
		branch: "CASE WHEN trouble = '" + string(ledger.OwnerUnknown) + "' THEN 0 ELSE " + branches.BranchByStamp + " END",
	}
	chargeSource = caseSource{
		table: "charges", digest: digestOf("id", "version", "sale_paid", "sale_moves", "sale_refunded", "sale_taken_by_hand", "sale_handed_back"),
		describe: chargeCases, endings: chargeEndings, branch: branches.BranchByStamp,
	}
	payoutSource = caseSource{
		table: "payouts", digest: digestOf("id", "net", "arrived"), describe: payoutCases, endings: payoutEndings,
		branch: branches.BranchByConnection,
	}
	overchargeSource = caseSource{
		table: "overcharges", digest: digestOf("id", "ABS(amount)"), describe: overchargeCases, endings: overchargeEndings,
		branch: branches.BranchByConnection,
	}

	unknownRefundSource = caseSource{
		digest: digestOf("calls.id"), describe: unknownRefundCases, endings: unknownRefundEndings, branch: branches.BranchByStamp,
		calls: func(db *gorm.DB) *gorm.DB {
			return db.Table("refund_requests AS calls").Joins("JOIN records ON records.id = calls.payment_id").Where(sales.Unanswered)
		},
	}
	askSource = caseSource{
		digest: digestOf("refund_asks.id", "answered_at"), describe: askCases, endings: askEndings, branch: branches.BranchByStamp,
	}
	unknownChargeSource = caseSource{
		digest: digestOf("calls.id"), describe: chargeCases, endings: chargeEndings, branch: branches.BranchByStamp,
		calls: func(db *gorm.DB) *gorm.DB { return sales.MayBeWithThePayer(db.Table("charges AS calls")) },
	}
)

// caseSources has each kind of item that is about money.
var caseSources = func() map[ledger.AttentionKind]caseSource {
	sources := map[ledger.AttentionKind]caseSource{sales.RefundUnknown: unknownRefundSource, sales.ChargeUnknown: unknownChargeSource}
	add := func(source caseSource, kinds []ledger.AttentionKind) {
		for _, kind := range kinds {
			sources[kind] = source
		}
	}
	add(recordSource, ledger.RecordTroubles)
	add(chargeSource, sales.ChargeTroubles)
	add(payoutSource, bank.Troubles)
	sources[bank.KeptBackDiffers], sources[refunds.Asked] = overchargeSource, askSource
	return sources
}()

// open picks the id, connection_id, branch_id and digest of each row that is an open case of the kind.
func (s caseSource) open(db *gorm.DB, kind ledger.AttentionKind, now calendar.Instant) *gorm.DB {
	columns := "connection_id, " + s.branch + " AS branch_id, " + s.digest + " AS digest"
	if s.table != "" {
		return db.Table("(?) AS found", db.Table(s.table).Where(ledger.HasTrouble, kind).Select("id, "+columns))
	}
	if kind == refunds.Asked { // which only an answer closes
		asks := db.Table("refund_asks").Joins("JOIN records ON records.id = payment_id").Where(refunds.IsActiveAsk)
		return db.Table("(?) AS found", asks.Select("refund_asks.id, "+columns))
	}
	// An item that was closed before items had cases has only the id of its newest call.
	const notClosed = `NOT EXISTS (SELECT 1 FROM cases WHERE subject_id = calls.id AND cases.kind = ? AND closed_by <> '' AND reopened_at = 0)
		AND NOT EXISTS (SELECT 1 FROM attentions WHERE attentions.kind = ? AND subject_id = connection_id
			AND closed_by <> '' AND mark >= calls.id)`
	calls := s.calls(db).Where("calls.created_at <= ?", now.Add(-sales.TellAfter)).Where(notClosed, kind, kind)
	return db.Table("(?) AS found", calls.Select("calls.id, "+columns))
}

func rowsNumbered[Row any](db *gorm.DB, ids []int64) (rows []*Row, err error) {
	err = db.Where(storage.IDIn(ids)).Order("id").Find(&rows).Error
	return rows, err
}

func payerOf(payment *ledger.Record) string {
	return cmp.Or(payment.Details.PayerName, payment.Details.PayerEmail)
}

func recordCases(db *gorm.DB, kind ledger.AttentionKind, ids []int64) (cases []*Case, err error) {
	records, err := rowsNumbered[ledger.Record](db, ids)
	if err != nil {
		return nil, err
	}
	returned, err := ledger.RecordsByRef.Find(db, collect.Map(records, func(r *ledger.Record) string { return r.PaymentRef }))
	payments := collect.Group(returned, func(r *ledger.Record) string { return r.ProviderRef })
	if kind == ledger.PaymentReversed {
		err = cmp.Or(err, ledger.LoadOutflows(db, records, false))
	}
	var handovers []*ledger.Handover
	if kind == ledger.ReturnedTwice {
		refs := collect.Map(records, func(r *ledger.Record) string { return r.ProviderRef })
		err = cmp.Or(err, db.Where(storage.Among(db, "payment_ref", refs)).Find(&handovers).Error)
	}
	for _, r := range records {
		payment := r
		for _, other := range payments[r.PaymentRef] {
			if other.Kind == state.Payment && other.ConnectionID == r.ConnectionID {
				payment = other
			}
		}
		c := &Case{
			SubjectID: r.ID, RecordID: r.ID, RecordKind: r.Kind, Amount: atRisk(r, kind, handovers), Currency: r.Currency,
			Who: payerOf(payment), Reference: cmp.Or(payment.OrderID(), r.ProviderRef), HappenedAt: cmp.Or(ReversedAt(r), r.OccurredAt),
		}
		if r.Kind == state.Settlement || r.Kind == state.Cashout { // which the provider will ask for
			c.Reference = r.ProviderRef
		}
		cases = append(cases, c)
	}
	if kind == ledger.SettlementReversed || kind == ledger.SettlementOnHold || slices.Contains(ledger.FailureTroubles, kind) {
		err = cmp.Or(err, dateByTrouble(db, cases))
	}
	return cases, err
}

func ReversedAt(payment *ledger.Record) calendar.Instant {
	if i := slices.IndexFunc(payment.Outflows, func(o ledger.Outflow) bool { return o.Cause == ledger.ByReversal }); i >= 0 {
		return payment.Outflows[i].MovedAt
	}
	return 0
}

// dateByTrouble dates each by when it came to its state. Its own time is when it was begun, or sent.
func dateByTrouble(db *gorm.DB, cases []*Case) error {
	var events []*ledger.Event
	err := db.Where("record_id IN ? AND voided_at + 0 = 0", collect.Map(cases, func(c *Case) int64 { return c.RecordID })).
		Where("state = (SELECT state FROM records WHERE records.id = events.record_id)").Find(&events).Error
	byRecord := collect.Group(events, func(e *ledger.Event) int64 { return e.RecordID })
	for _, c := range cases {
		if reports := byRecord[c.RecordID]; len(reports) > 0 {
			c.HappenedAt = slices.Min(collect.Map(reports, (*ledger.Event).At))
		}
	}
	return err
}

func atRisk(r *ledger.Record, kind ledger.AttentionKind, handovers []*ledger.Handover) int64 {
	amount, refunded := *cmp.Or(r.Amount, new(int64)), r.RefundedAmount
	switch kind {
	case ledger.PaymentReversed:
		return max(amount-refunded, 0)
	case ledger.RefundsExceedPayment:
		return max(refunded-amount, 0)
	case ledger.ReturnedTwice:
		return ledger.ReturnedInExcess(r, handovers)
	case ledger.RefundOfUnpaid:
		return refunded
	}
	return amount
}

// goingBack is some of a payment, as a row of another table has it.
type goingBack struct {
	ID, PaymentID, Amount int64
	CreatedAt             calendar.Instant
}

func unknownRefundCases(db *gorm.DB, kind ledger.AttentionKind, ids []int64) ([]*Case, error) {
	return casesGoingBack(db, "refund_requests", kind, ids)
}

func askCases(db *gorm.DB, kind ledger.AttentionKind, ids []int64) ([]*Case, error) {
	return casesGoingBack(db, "refund_asks", kind, ids)
}

func casesGoingBack(db *gorm.DB, table string, kind ledger.AttentionKind, ids []int64) (cases []*Case, err error) {
	rows, err := rowsNumbered[goingBack](db.Table(table).Select("id, payment_id, amount, created_at"), ids)
	ofPayments, paymentsErr := recordCases(db, kind, collect.Map(rows, func(r *goingBack) int64 { return r.PaymentID }))
	byPayment := collect.Group(ofPayments, func(c *Case) int64 { return c.RecordID })
	for _, row := range rows {
		for _, c := range byPayment[row.PaymentID] {
			own := *c
			own.SubjectID, own.Amount, own.HappenedAt = row.ID, row.Amount, row.CreatedAt
			cases = append(cases, &own)
		}
	}
	return cases, cmp.Or(err, paymentsErr)
}

func chargeCases(db *gorm.DB, kind ledger.AttentionKind, ids []int64) (cases []*Case, err error) {
	charges, err := rowsNumbered[sales.Charge](db, ids)
	payments, paymentsErr := ledger.PaymentsByCharge.Find(db, ids)
	slices.SortFunc(payments, func(a, b *ledger.Record) int { return cmp.Compare(a.ID, b.ID) })
	byCharge := collect.Group(payments, func(p *ledger.Record) int64 { return p.ChargeID })
	for _, charge := range charges {
		c := &Case{
			SubjectID: charge.ID, ChargeRef: charge.Ref, Amount: charge.Amount, Currency: charge.Currency,
			Who: charge.Terms.Email, Reference: cmp.Or(charge.Reference(), charge.SaleCode()), HappenedAt: charge.CreatedAt,
		}
		switch kind {
		case sales.Underpaid:
			c.Amount = charge.Overall.Lacks()
		case sales.Overpaid:
			c.Amount = charge.Overall.Surplus()
		case sales.PaidLate, sales.PaidBeforeCancel:
			c.Amount = charge.Held()
		}
		if i := slices.IndexFunc(byCharge[charge.ID], (*ledger.Record).WasReceived); i >= 0 {
			c.Who = cmp.Or(payerOf(byCharge[charge.ID][i]), c.Who)
		}
		cases = append(cases, c)
	}
	return cases, cmp.Or(err, paymentsErr)
}

func payoutCases(db *gorm.DB, _ ledger.AttentionKind, ids []int64) ([]*Case, error) {
	payouts, err := rowsNumbered[bank.Payout](db, ids)
	return collect.Map(payouts, func(p *bank.Payout) *Case { return caseOfPayout(p, p.Unexplained()) }), err
}

func overchargeCases(db *gorm.DB, _ ledger.AttentionKind, ids []int64) ([]*Case, error) {
	payouts, err := rowsNumbered[bank.Payout](db, ids)
	return collect.Map(payouts, func(p *bank.Payout) *Case { return caseOfPayout(p, max(p.Overcharge, -p.Overcharge)) }), err
}

func caseOfPayout(p *bank.Payout, amount int64) *Case {
	return &Case{
		SubjectID: p.ID, RecordID: p.ID, RecordKind: p.Kind,
		Amount: amount, Currency: p.Currency, Reference: p.ProviderRef, HappenedAt: p.MovedAt,
	}
}
