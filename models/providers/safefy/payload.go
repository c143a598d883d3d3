package safefy

import (
	"cmp"
	"strings"

	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/state"
	"tillhook/models/text"
)

const (
	eventHeader    = "X-Safefy-Event"
	deliveryHeader = "X-Safefy-Delivery"
)

func (Provider) Read(m providers.Message, account providers.Account) providers.Reading {
	root, err := providers.ParseObject(m.Body)
	signedType := eventType(root.Text("type", "event"))
	reading := providers.Reading{
		Type:     cmp.Or(signedType, eventType(text.Mend(m.Header.Get(eventHeader)))),
		Key:      root.ID("id"),
		OtherIDs: []string{text.Identifier(m.Header.Get(deliveryHeader))},
	}
	if reading.Key == "" {
		reading.Key = providers.BodyKey(m.Body)
	}
	if err != nil {
		return reading.WithUse(providers.Unreadable, phrase.Of(err))
	}

	event, known := info.Event(signedType)
	data := root.Object("data")
	fact, amountErr := readResource(data, cmp.Or(event.Kind, state.Payment))
	told := root.Time("createdAt", "timestamp")
	fact.At, fact.UnreadTime = cmp.Or(told, fact.At), cmp.Or(fact.UnreadTime, root.UnreadTime("createdAt", "timestamp"))
	if isRefunded(event.State) {
		fact.RefundedAt = cmp.Or(told, fact.RefundedAt)
	}
	reading.Fact = fact
	switch reason := otherMode(data, account); {
	case signedType != "" && !known:
		return reading.UnusedType()
	case reason != "":
		return reading.WithUse(providers.Ignore, reason.Say())
	case signedType == "" && fact.Ref != "":
		return reading.WithUse(providers.Hold, phrase.Say("The signed body has no event type, so it could be a payment or a cashout."))
	}
	return reading.Conclude(event.State, readStatus(data.Text("status"), fact), amountErr)
}

// eventType gives a payment's event its usual name. Some of their pages call it a transaction's.
func eventType(name string) string {
	if subject, change, _ := strings.Cut(name, "."); strings.EqualFold(subject, "transaction") {
		return "payment." + change
	}
	return name
}

func (Provider) ReadResource(r providers.Resource, account providers.Account) providers.Reading {
	data, _ := providers.ParseObject(r.Body) // one that does not parse has no id, and is unreadable for that
	fact, amountErr := readResource(data, r.Kind)
	reading := providers.Reading{Fact: fact}
	if reason := otherMode(data, account); reason != "" {
		return reading.WithUse(providers.Ignore, reason.Say())
	}
	status := data.Text("status")
	reached := readStatus(status, fact)
	reading.Fact.BeingRefunded = reached == state.Paid && strings.EqualFold(status, "Processing")
	return reading.ConcludeResource(status, reached, amountErr)
}

// otherMode says why a record is not of the connection's mode, or is empty.
func otherMode(data providers.Object, account providers.Account) phrase.Wording {
	switch environment := data.Text("environment"); {
	case account.Live && strings.EqualFold(environment, "Sandbox"):
		return "It is from Safefy's sandbox, and this connection is live."
	case !account.Live && strings.EqualFold(environment, "Production"):
		return "It is real money, and this connection is in test mode."
	}
	return ""
}

func readStatus(status string, fact providers.Fact) state.State {
	if strings.EqualFold(status, "Processing") {
		// A completed payment goes back to Processing while a refund is under way.
		if fact.Kind == state.Payment && (!fact.CompletedAt.IsZero() || fact.PaidOn != "") {
			return state.Paid
		}
		return state.Pending
	}
	for _, event := range info.Events {
		if event.Kind == fact.Kind && strings.EqualFold(event.Status, status) {
			return event.State
		}
	}
	if strings.EqualFold(status, "Pending") || (fact.Kind == state.Cashout && status != "") {
		return state.Pending
	}
	return ""
}

func readResource(data providers.Object, kind state.Kind) (providers.Fact, error) {
	amount, amountErr := data.Minor("amount")
	code, currencyErr := data.Currency("currency", currency)
	fee, _ := data.Minor("fee") // an odd fee must not cost the payment
	pix := data.Object("pix")
	fact := providers.Fact{
		Kind: kind,
		Ref:  data.ID("id"),
		At:   data.Time("updatedAt", "completedAt", "createdAt"),
		Details: providers.Details{
			Amount:        amount,
			Currency:      code,
			Fee:           fee,
			OrderID:       data.ID("externalId"),
			EndToEndID:    cmp.Or(pix.ID("endToEndId"), data.ID("endToEndId")),
			Method:        data.Text("method"),
			PayerName:     pix.Text("payerName"),
			PayerDocument: pix.Text("payerDocument"),
			PayerBank:     pix.Text("payerBank"),
			Reason:        data.Text("failureReason"),
			CompletedAt:   data.Time("completedAt"),
			PaidOn:        data.Day("completedAt"),
			UnreadTime:    cmp.Or(data.UnreadDay("completedAt"), data.UnreadTime("refundedAt", "updatedAt", "createdAt")),
			ExpiresAt:     data.Time("expiresAt"),
		},
	}
	if kind == state.Cashout {
		fact.Net, _ = data.Minor("netAmount")
	}
	if isRefunded(readStatus(data.Text("status"), fact)) {
		fact.RefundedAt = data.Time("refundedAt", "updatedAt")
	}
	if kind == state.Cashout || fact.CompletedAt.IsZero() {
		fact.StartedAt = data.Time("createdAt")
	}
	return fact, cmp.Or(amountErr, currencyErr)
}

func isRefunded(s state.State) bool { return s == state.PartiallyRefunded || s == state.Refunded }
