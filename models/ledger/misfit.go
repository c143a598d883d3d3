package ledger

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"tillhook/models/calendar"
	"tillhook/models/money"
	"tillhook/models/providers"
	"tillhook/models/state"
)

// Misfit is money that does not fit what else is known, for a person to look at. Its zero value is none.
type Misfit struct {
	Kind AttentionKind
	// Figures is a sentence for each thing that does not fit. The first one's kind is the Kind.
	Figures string
}

// Add notes one more thing that does not fit. The first decides the kind.
func (m *Misfit) Add(kind AttentionKind, sentence string) {
	m.Kind, m.Figures = cmp.Or(m.Kind, kind), strings.TrimSpace(m.Figures+" "+sentence)
}

// contradictedBy reports that one of the events says that a record which went through did not.
func (r *Record) contradictedBy(events []*Event, provider providers.Info) bool {
	paidBy := r.OccurredAt
	if r.Dating == DatedByDay {
		paidBy = paidBy.Add(calendar.Day)
	}
	return r.State.Succeeded() && slices.ContainsFunc(events, func(e *Event) bool {
		earlierAttempt := r.Kind == state.Payment && MayPrecedePayment(e.State, provider) && e.ProviderAt <= paidBy
		return e.State.FellThrough() && !earlierAttempt
	})
}

// MayPrecedePayment reports that a payment can fall through in this way, and be paid afterwards.
func MayPrecedePayment(s state.State, provider providers.Info) bool {
	lapsed := s == state.Expired || s == state.Cancelled
	return provider.PayableAfterFailure || (lapsed && !provider.FailureIsFinal)
}

// findMisfit judges the copy that counts, by its outflows and the events of all copies.
func (r *Record) findMisfit(events []*Event, provider providers.Info) (m Misfit) {
	refunded := RefundedIn(r.Outflows)
	format := func(amount int64) string { return money.Format(amount, r.Currency) }
	hasRefunds := slices.ContainsFunc(r.Outflows, func(o Outflow) bool { return o.Cause == ByRefund })
	if r.Amount != nil && refunded > *r.Amount {
		m.Add(RefundsExceedPayment, fmt.Sprintf("Refunds of %s completed on a payment of %s.", format(refunded), format(*r.Amount)))
	}
	if hasRefunds && !r.WasReceived() {
		m.Add(RefundOfUnpaid, fmt.Sprintf("Refunds of %s completed on a payment that is %s.", format(refunded), r.State.Words()))
	}
	if hasRefunds && r.State == state.Reversed {
		m.Add(PaymentReversed, fmt.Sprintf("%s of it had also been refunded, so only the rest is counted as reversed.", format(refunded)))
	}
	if (!r.Disputed && r.contradictedBy(events, provider)) || (!r.AmountsDiffer && r.otherAmountIn(events)) {
		m.Add(Disagreement, "Another connection has the same "+string(r.Kind)+" as failed, or with another amount.")
	}
	return m
}
