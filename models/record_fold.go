package models

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"

	"tillhook/models/money"
	"tillhook/models/providers"
	"tillhook/models/state"
)

// fold computes the record from the events that stand. Nothing in it depends on their order or repetition.
func (r *Record) fold(events []*Event, refunds []*Record, failureIsFinal bool) {
	slices.SortFunc(events, func(a, b *Event) int { return compareAuthority(r.Kind, b, a) })
	r.State, r.Details = "", providers.Details{}
	if len(events) > 0 {
		r.State = events[0].State
	}
	for _, event := range events {
		fillGaps(&r.Details, event.Details)
	}
	r.Amount, r.Currency, r.PaymentRef, r.CodeID = r.Details.Amount, r.Details.Currency, r.Details.PaymentRef, r.Details.QRCodeID
	r.Fee = r.Details.Fee
	r.OccurredAt = cmp.Or(At(r.Details.CompletedAt), earliest(events, state.State.Succeeded), earliest(events, anyState), r.OccurredAt)
	r.Searchable = searchable(r.Details, []string{r.ProviderRef})
	r.RefundedAmount, r.Disputed = 0, false
	r.AmountsDiffer = slices.ContainsFunc(events, func(e *Event) bool {
		return e.State.Succeeded() && r.Side().otherAmount(Side{Amount: e.Details.Amount, Currency: e.Details.Currency})
	})
	if r.Kind == state.Payment && len(events) > 0 {
		r.countRefunds(refunds, earliest(events, func(s state.State) bool { return s == state.Refunded }) != 0)
		r.Disputed = failureIsFinal && r.State.Succeeded() && earliest(events, state.State.FellThrough) != 0
	}
}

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

func fillGaps(into *providers.Details, from providers.Details) {
	// An amount means nothing apart from its own currency.
	if into.Amount == nil && from.Amount != nil {
		into.Amount, into.Currency = from.Amount, from.Currency
	}
	fill(&into.Currency, from.Currency)
	fill(&into.Fee, from.Fee)
	fill(&into.OrderID, from.OrderID)
	fill(&into.RequestID, from.RequestID)
	fill(&into.QRCodeID, from.QRCodeID)
	fill(&into.EndToEndID, from.EndToEndID)
	fill(&into.PaymentRef, from.PaymentRef)
	fill(&into.Method, from.Method)
	fill(&into.PayerName, from.PayerName)
	fill(&into.PayerEmail, from.PayerEmail)
	fill(&into.PayerAccount, from.PayerAccount)
	fill(&into.PayerDocument, from.PayerDocument)
	fill(&into.PayerBank, from.PayerBank)
	fill(&into.Reason, from.Reason)
	fill(&into.CompletedAt, from.CompletedAt)
	fill(&into.ExpiresAt, from.ExpiresAt)
}

func fill[T comparable](gap *T, value T) { *gap = cmp.Or(*gap, value) }

func anyState(state.State) bool { return true }

// earliest is when the first event in a matching state happened. It is none if there is no such event.
// The provider's times go before ours, which depend on the order of arrival.
func earliest(events []*Event, matches func(state.State) bool) Instant {
	var byProvider, byArrival Instant
	for _, event := range events {
		if !matches(event.State) {
			continue
		}
		if event.ProviderAt != 0 {
			byProvider = min(cmp.Or(byProvider, event.ProviderAt), event.ProviderAt)
		}
		byArrival = min(cmp.Or(byArrival, event.ReceivedAt), event.ReceivedAt)
	}
	return cmp.Or(byProvider, byArrival)
}

func (r *Record) countRefunds(refunds []*Record, whollyRefunded bool) {
	for _, refund := range refunds {
		if refund.State != state.Completed {
			continue
		}
		r.State = state.Payment.Higher(r.State, state.PartiallyRefunded)
		if refund.Amount != nil {
			r.RefundedAmount = money.Add(r.RefundedAmount, *refund.Amount)
		}
	}
	if r.Amount != nil && (whollyRefunded || (r.RefundedAmount > 0 && r.RefundedAmount >= *r.Amount)) {
		r.State, r.RefundedAmount = state.Payment.Higher(r.State, state.Refunded), *r.Amount
	}
}
