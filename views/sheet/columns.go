package sheet

import (
	"slices"
	"strings"

	"tillhook/models/bank"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/reports"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/models/trails"
)

func words[Row any](heading string, value func(*Row) string) Column[Row] {
	return Column[Row]{heading, func(c Cells, row *Row) cell { return c.text(value(row)) }}
}

func when[Row any](at func(*Row) calendar.Instant) []Column[Row] {
	return []Column[Row]{
		{"time ({zone})", func(c Cells, row *Row) cell { return c.time(at(row)) }},
		{"utc_offset", func(c Cells, row *Row) cell { return c.offset(at(row)) }},
	}
}

func source[Row any](id func(*Row) storage.ConnectionID) []Column[Row] {
	return []Column[Row]{
		{"connection", func(c Cells, row *Row) cell { return c.text(c.AnyConnection(id(row)).Name) }},
		{"provider", func(c Cells, row *Row) cell { return c.text(c.AnyConnection(id(row)).ProviderName) }},
		{"mode", func(c Cells, row *Row) cell { return c.text(string(c.AnyConnection(id(row)).Mode)) }},
	}
}

// branchHeading is that of the last column, which a shop without branches does not have.
const branchHeading = "branch"

func branch[Row any](id func(*connections.Directory, *Row) storage.BranchID) Column[Row] {
	return Column[Row]{branchHeading, func(c Cells, row *Row) cell { return c.text(c.BranchName(id(c.Directory, row))) }}
}

type (
	record   = reports.Sold
	delivery = ledger.Delivery
	movement = reports.Movement
)

// inTotals is a payment's part in a total. It is empty if it has none or that is not known, so the column adds up to the list's figure.
func inTotals(heading string, part func(*record, ledger.Takings) (amount int64, known bool)) Column[record] {
	return Column[record]{heading, func(c Cells, r *record) cell {
		takings := r.Takings()
		if amount, known := part(r, takings); known && takings.Paid > 0 {
			return c.amount(&amount, r.Currency)
		}
		return ""
	}}
}

// countedFee is nil unless the takings are those of a payment coming in, whose fee was reported.
func countedFee(t ledger.Takings) *int64 {
	if t.PaymentsIn == 0 || t.FeesMissing > 0 {
		return nil
	}
	return &t.ReportedFees
}

// RecordColumns are those of payments, refunds, settlements or cashouts.
func RecordColumns(kind state.Kind) []Column[record] {
	columns := append(when(func(r *record) calendar.Instant { return r.OccurredAt }),
		words("state", func(r *record) string { return string(r.State) }),
		words("currency", func(r *record) string { return r.Currency }),
		Column[record]{"amount", func(c Cells, r *record) cell { return c.amount(r.Amount, r.Currency) }})
	if kind == state.Payment {
		columns = append(columns,
			inTotals("received", func(r *record, t ledger.Takings) (int64, bool) { return t.Received, ledger.Summable(r.Amount) }),
			inTotals("refunded", func(_ *record, t ledger.Takings) (int64, bool) { return t.Refunded, t.Inexact == 0 }),
			inTotals("net", func(r *record, t ledger.Takings) (int64, bool) { return t.Net(), ledger.Summable(r.Amount) }),
			Column[record]{"fee", func(c Cells, r *record) cell { return c.amount(countedFee(r.Takings()), r.Currency) }},
			words("order_id", func(r *record) string { return r.OrderID() }),
			words("payer_name", func(r *record) string { return r.Details.PayerName }),
			words("payer_email", func(r *record) string { return r.Details.PayerEmail }),
			words("method", func(r *record) string { return r.Details.Method }),
			words("end_to_end_id", func(r *record) string { return r.Details.EndToEndID }))
	} else {
		columns = append(columns, Column[record]{"fee", func(c Cells, r *record) cell { return c.amount(r.Fee, r.Currency) }})
	}
	if kind == state.Refund {
		columns = append(columns, words("payment_ref", func(r *record) string { return r.PaymentRef }))
	}
	columns = slices.Concat(columns, source(func(r *record) storage.ConnectionID { return r.ConnectionID }), []Column[record]{
		words("provider_ref", func(r *record) string { return r.ProviderRef }),
		words("id", func(r *record) string { return r.PublicID() }),
		words("note", note),
	})
	if kind == state.Payment { // last, so that no released column moves
		columns = append(columns, words("charge_id", func(r *record) string { return r.ChargeRef }),
			words("cashier", func(r *record) string { return r.RungUp.OwnerName }),
			words("settlement_ref", func(r *record) string { return r.SettlementRef }))
	}
	return append(columns, branch(func(dir *connections.Directory, r *record) storage.BranchID { return r.Branch(dir) }))
}

const inDoubt = "In doubt: the provider's reports disagree"

func note(r *record) string {
	switch {
	case r.Sample:
		return "A sample: no money moved"
	case r.Ownership == ledger.Copy:
		return "Counted on another connection"
	case !r.Owned():
		return "Not counted"
	case r.InDoubt():
		return inDoubt
	case r.Takings().Inexact > 0:
		return "The provider has not given every amount"
	case r.RefundedAmountEntered():
		return enteredByAPerson
	case r.State.FellThrough():
		return r.Details.Reason
	}
	return ""
}

const enteredByAPerson = "The refunded amount was entered by a person"

// MovementColumns are those of the cash book. Its amounts add up to the figures of the overview and the day close.
var MovementColumns = slices.Concat(when(func(m *movement) calendar.Instant { return m.At }), []Column[movement]{
	words("what", func(m *movement) string {
		if m.Outflow == nil {
			return "payment"
		}
		return string(m.Outflow.Cause)
	}),
	words("currency", func(m *movement) string { return m.Payment.Currency }),
	{"money_in", func(c Cells, m *movement) cell {
		return c.amount(storage.OrNull(m.Takings().MoneyIn), m.Payment.Currency)
	}},
	{"money_out", func(c Cells, m *movement) cell {
		return c.amount(storage.OrNull(m.Takings().MoneyOut), m.Payment.Currency)
	}},
	words("order_id", func(m *movement) string { return m.Payment.OrderID() }),
	words("charge_id", func(m *movement) string { return m.Payment.ChargeRef }),
}, source(func(m *movement) storage.ConnectionID { return m.Payment.ConnectionID }), []Column[movement]{
	words("payment_ref", func(m *movement) string { return m.Payment.ProviderRef }),
	words("payment_id", func(m *movement) string { return m.Payment.PublicID() }),
	words("note", func(m *movement) string {
		if m.Takings().InexactMoves > 0 {
			return "The provider has not said how much"
		}
		if m.Outflow != nil && m.Outflow.IsEntered() {
			return enteredByAPerson
		}
		if m.Outflow == nil && m.Payment.InDoubt() {
			return inDoubt
		}
		return ""
	}),
	{"net", func(c Cells, m *movement) cell {
		if m.Takings().InexactMoves > 0 {
			return ""
		}
		return c.amount(new(m.Takings().NetMoved()), m.Payment.Currency)
	}},
	{"fee", func(c Cells, m *movement) cell { return c.amount(countedFee(m.Takings()), m.Payment.Currency) }},
	words("payer_name", func(m *movement) string { return m.Payment.Details.PayerName }),
	words("screen", func(m *movement) string { return m.RungUp.ScreenName }),
	words("cashier", func(m *movement) string { return m.RungUp.OwnerName }),
	branch(func(dir *connections.Directory, m *movement) storage.BranchID { return m.Payment.Branch(dir) }),
})

// DeliveryColumns are those of the log.
var DeliveryColumns = slices.Concat(when(func(d *delivery) calendar.Instant { return d.ReceivedAt }), []Column[delivery]{
	words("event_type", func(d *delivery) string { return d.EventType }),
	words("signature", func(d *delivery) string { return string(d.Signature) }),
	words("outcome", func(d *delivery) string { return string(d.Outcome) }),
	words("cause", func(d *delivery) string { return string(d.Cause) }),
	words("origin", func(d *delivery) string { return string(d.Origin) }),
	words("currency", func(d *delivery) string { return d.Currency }),
	{"amount", func(c Cells, d *delivery) cell { return c.amount(d.Amount, d.Currency) }},
	words("provider_ref", func(d *delivery) string { return d.ProviderRef }),
	words("order_id", func(d *delivery) string { return d.OrderID }),
	{"endpoint", func(c Cells, d *delivery) cell {
		if endpoint := c.AnyEndpoint(d.EndpointID); endpoint != nil {
			return c.text(endpoint.Name)
		}
		return ""
	}},
}, source(func(d *delivery) storage.ConnectionID { return d.ConnectionID }), []Column[delivery]{
	words("address", func(d *delivery) string { return d.Address }),
	words("id", func(d *delivery) string { return d.ID.String() }),
})

// ActColumns are those of the audit trail.
var ActColumns = append(when(func(a *storage.Act) calendar.Instant { return a.CreatedAt }),
	words("actor", func(a *storage.Act) string { return a.Actor.Name }),
	words("address", func(a *storage.Act) string { return a.Address }),
	words("action", func(a *storage.Act) string { return a.Action }),
	words("subject", func(a *storage.Act) string { return a.Subject }),
	words("detail", func(a *storage.Act) string { return a.Detail.English }))

func ofMonth(heading string, figure func(*trails.Month) int64) Column[trails.Month] {
	return Column[trails.Month]{heading, func(c Cells, m *trails.Month) cell { return c.amount(new(figure(m)), m.Trail.Currency) }}
}

// ofMonthIfKnown is empty where the figure is nil.
func ofMonthIfKnown(heading string, figure func(*trails.Month) *int64) Column[trails.Month] {
	return Column[trails.Month]{heading, func(c Cells, m *trails.Month) cell { return c.amount(figure(m), m.Trail.Currency) }}
}

func onlyIf(known bool, amount int64) *int64 {
	if !known {
		return nil
	}
	return &amount
}

// MonthColumns leave empty what is not known.
var MonthColumns = slices.Concat(
	[]Column[trails.Month]{words("month", func(m *trails.Month) string { return m.From.Format(trails.MonthLayout) })},
	source(func(m *trails.Month) storage.ConnectionID { return m.Trail.Connection.ID }),
	[]Column[trails.Month]{
		words("currency", func(m *trails.Month) string { return m.Trail.Currency }),
		ofMonth("opening", func(m *trails.Month) int64 { return m.Opening }),
		ofMonth("takings", func(m *trails.Month) int64 { return m.Taken }),
		ofMonth("refunds", func(m *trails.Month) int64 { return m.Refunded }),
		ofMonth("refunds_from_bank", func(m *trails.Month) int64 { return m.RefundedFromBank }),
		ofMonthIfKnown("fees", (*trails.Month).Fees),
		words("fees_are", func(m *trails.Month) string {
			if m.Fees() == nil {
				return "unknown"
			}
			return "reported"
		}),
		ofMonth("payouts", func(m *trails.Month) int64 { return m.Sent }),
		ofMonth("closing", (*trails.Month).Closing),
		ofMonth("payouts_in_bank", func(m *trails.Month) int64 { return m.InBank }),
		ofMonthIfKnown("payouts_on_their_way", (*trails.Month).Awaited),
		ofMonth("unexplained", func(m *trails.Month) int64 { return m.Astray }),
		ofMonth("unexplained_to_date", func(m *trails.Month) int64 { return m.UnexplainedToDate }),
		ofMonthIfKnown("payment_fees", func(m *trails.Month) *int64 { return onlyIf(m.Fees() != nil, m.PaymentFees) }),
		ofMonthIfKnown("payout_fees", func(m *trails.Month) *int64 { return onlyIf(m.Trail.ReportsFees(), m.PayoutFees) }),
		ofMonthIfKnown("reported_fees", func(m *trails.Month) *int64 { return onlyIf(m.Trail.ReportsFees(), m.ReportedFees()) }),
		ofMonthIfKnown("fee_allowance", func(m *trails.Month) *int64 { return storage.OrNull(m.Allowance()) }),
		ofMonthIfKnown("card_fees", func(m *trails.Month) *int64 { return storage.OrNull(m.CardFees) }),
		ofMonthIfKnown("withheld_tax", func(m *trails.Month) *int64 { return storage.OrNull(m.Withheld) }),
		ofMonthIfKnown("kept_back_beyond_card", func(m *trails.Month) *int64 { return storage.OrNull(m.Overcharged) }),
		ofMonth("payouts_reversed", (*trails.Month).Reversed),
		branch(func(_ *connections.Directory, m *trails.Month) storage.BranchID { return m.Trail.BranchID }),
	})

type journalLine = trails.JournalLine

// JournalColumns have each amount on one side, with no sign.
var JournalColumns = slices.Concat([]Column[journalLine]{
	{"date", func(_ Cells, l *journalLine) cell { return cell(l.Day.String()) }},
	words("journal", func(l *journalLine) string { return l.Journal }),
	words("account", func(l *journalLine) string { return l.Account }),
	words("description", func(l *journalLine) string { return l.Description }),
	{"debit", func(c Cells, l *journalLine) cell { return c.amount(onlyIf(l.Amount > 0, l.Amount), l.Trail.Currency) }},
	{"credit", func(c Cells, l *journalLine) cell { return c.amount(onlyIf(l.Amount < 0, -l.Amount), l.Trail.Currency) }},
	words("currency", func(l *journalLine) string { return l.Trail.Currency }),
}, source(func(l *journalLine) storage.ConnectionID { return l.Trail.Connection.ID }), []Column[journalLine]{
	branch(func(_ *connections.Directory, l *journalLine) storage.BranchID { return l.Trail.BranchID }),
})

// BankLineColumns are an account's lines.
var BankLineColumns = []Column[bank.Line]{
	words("id", func(l *bank.Line) string { return l.ID.String() }),
	{"date", func(_ Cells, l *bank.Line) cell { return cell(l.Day.String()) }},
	{"amount", func(c Cells, l *bank.Line) cell { return c.amount(&l.Amount, l.Account.Currency) }},
	words("currency", func(l *bank.Line) string { return l.Account.Currency }),
	words("text", func(l *bank.Line) string { return l.Text }),
	words("reference", func(l *bank.Line) string { return l.Reference }),
	words("matched_id", func(l *bank.Line) string { return strings.Join(l.PayoutIDs(), " ") }),
	words("matched_by", func(l *bank.Line) string { return string(l.Basis) }),
	words("marked_for", func(l *bank.Line) string { return l.Mark.ConnectionID.String() }),
	{"marked_amount", func(c Cells, l *bank.Line) cell { return c.amount(storage.OrNull(l.Mark.Amount), l.Mark.Currency) }},
	words("marked_currency", func(l *bank.Line) string { return l.Mark.Currency }),
}
