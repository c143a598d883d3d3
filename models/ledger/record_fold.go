package ledger

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"

	"tillhook/models/internal/collect"
	"tillhook/models/money"
	"tillhook/models/providers"
	"tillhook/models/search"
	"tillhook/models/state"
)

// fold computes the record from its events that stand, which it leaves with the highest first, and refunds.
// Nothing in it depends on their order or repetition.
func (r *Record) fold(events []*Event, refunds []*Record) {
	slices.SortFunc(events, func(a, b *Event) int { return compareAuthority(r.Kind, b, a) })
	r.State, r.Details, r.RefundedAmount = "", providers.Details{}, 0
	if len(events) > 0 {
		r.State = events[0].State
	}
	for _, event := range slices.Concat(r.outranking, events) {
		FillGaps(&r.Details, event.Details)
	}
	if r.Kind == state.Payment && r.State == state.Rejected {
		_, heard := firstTimes(events, func(s state.State) bool { return s == state.Rejected })
		collect.Fill(&r.Details.RejectedAt, heard.Time())
	}
	r.Amount, r.Currency, r.PaymentRef, r.CodeID = r.Details.Amount, r.Details.Currency, r.Details.PaymentRef, r.Details.QRCodeID
	r.Fee = r.Details.Fee
	r.Searchable = search.KeysOf(r.Details, r.ProviderRef)
	r.AmountsDiffer = r.otherAmountIn(events)
	if r.Kind == state.Payment && len(events) > 0 {
		r.countRefunds(refunds, slices.ContainsFunc(events, reports(state.Refunded)))
	}
}

func (r *Record) otherAmountIn(events []*Event) bool {
	return slices.ContainsFunc(events, func(e *Event) bool {
		return e.State.Succeeded() && r.Side().OtherAmount(Side{Amount: e.Details.Amount, Currency: e.Details.Currency})
	})
}

func reports(s state.State) func(*Event) bool { return func(e *Event) bool { return e.State == s } }

// compareAuthority orders events by state, then the provider's time, and then by content, never by arrival or key.
func compareAuthority(kind state.Kind, a, b *Event) int {
	if order := cmp.Or(cmp.Compare(kind.Rank(a.State), kind.Rank(b.State)), cmp.Compare(a.ProviderAt, b.ProviderAt),
		cmp.Compare(b.State, a.State)); order != 0 { // at the same moment, "on_hold" is the safer one to believe
		return order
	}
	first, _ := json.Marshal(a.Details) // both were stored as JSON, so neither fails
	second, _ := json.Marshal(b.Details)
	return bytes.Compare(first, second)
}

// FillGaps copies the details that are still missing.
func FillGaps(into *providers.Details, from providers.Details) {
	// An amount means nothing apart from its own currency.
	if into.Amount == nil && from.Amount != nil {
		into.Amount, into.Currency = from.Amount, from.Currency
	}
	collect.Fill(&into.Currency, from.Currency)
	collect.Fill(&into.Fee, from.Fee)
	collect.Fill(&into.Net, from.Net)
	collect.Fill(&into.OrderID, from.OrderID)
	collect.Fill(&into.RequestID, from.RequestID)
	collect.Fill(&into.QRCodeID, from.QRCodeID)
	collect.Fill(&into.EndToEndID, from.EndToEndID)
	collect.Fill(&into.PaymentRef, from.PaymentRef)
	collect.Fill(&into.Method, from.Method)
	collect.Fill(&into.PayerName, from.PayerName)
	collect.Fill(&into.PayerEmail, from.PayerEmail)
	collect.Fill(&into.PayLink, from.PayLink)
	collect.Fill(&into.PayerAccount, from.PayerAccount)
	collect.Fill(&into.PayerDocument, from.PayerDocument)
	collect.Fill(&into.PayerBank, from.PayerBank)
	collect.Fill(&into.Reason, from.Reason)
	collect.Fill(&into.Merchant, from.Merchant)
	collect.Fill(&into.PayeeAccount, from.PayeeAccount)
	collect.Fill(&into.SettlementRef, from.SettlementRef)
	collect.Fill(&into.ExpiresAt, from.ExpiresAt)
	collect.Fill(&into.UnreadTime, from.UnreadTime)
	collect.Fill(&into.RejectedAt, from.RejectedAt)
	fillDates(into, from)
}

func fillDates(into *providers.Details, from providers.Details) {
	collect.Fill(&into.CompletedAt, from.CompletedAt)
	collect.Fill(&into.PaidOn, from.PaidOn)
	collect.Fill(&into.StartedAt, from.StartedAt)
	collect.Fill(&into.RefundedAt, from.RefundedAt)
}

// countRefunds raises only a payment that the provider has itself called received: a refund is no proof that money came.
func (r *Record) countRefunds(refunds []*Record, whollyRefunded bool) {
	raised := r.State
	for _, refund := range refunds {
		if refund.State != state.Completed {
			continue
		}
		raised = state.PartiallyRefunded
		if refund.Amount != nil {
			r.RefundedAmount = money.Add(r.RefundedAmount, *refund.Amount)
		}
	}
	if r.Amount != nil && (whollyRefunded || (r.RefundedAmount > 0 && r.RefundedAmount >= *r.Amount)) {
		raised, r.RefundedAmount = state.Refunded, max(r.RefundedAmount, *r.Amount)
	}
	if r.State.Succeeded() {
		r.State = state.Payment.Higher(r.State, raised)
	}
}

func (r *Record) findSettlement(events []*Event, provider providers.Info) {
	r.SettlementRef = r.Details.SettlementRef
	settled := r.SettlementRef != "" || slices.ContainsFunc(events, reports(state.Settled))
	r.Unsettled = provider.SettlesEvery > 0 && r.WasReceived() && !r.Sample && !settled
}
