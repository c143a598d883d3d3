package ledger

import (
	"cmp"
	"encoding/json"
	"time"

	"tillhook/models/connections"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// RecordJSON is a record in the JSON API and in what is forwarded.
type RecordJSON struct {
	ID            string           `json:"id"`
	Version       int64            `json:"version"`
	ConnectionID  string           `json:"connection_id"`
	BranchID      *string          `json:"branch_id"`
	Provider      string           `json:"provider"`
	Mode          connections.Mode `json:"mode"`
	ProviderRef   string           `json:"provider_ref"`
	State         state.State      `json:"state"`
	Amount        *int64           `json:"amount"`
	Currency      *string          `json:"currency"`
	Fee           *int64           `json:"fee"`
	AmountsDiffer bool             `json:"amounts_differ"`
	Disputed      bool             `json:"disputed"`
	Sample        bool             `json:"sample"`
	Superseded    bool             `json:"superseded"`
	Owner         Ownership        `json:"owner"`
	OccurredAt    time.Time        `json:"occurred_at"`
	*paymentMembers
	*refundMembers
}

type paymentMembers struct {
	OrderID               string          `json:"order_id"`
	EndToEndID            string          `json:"end_to_end_id"`
	RefundedAmount        int64           `json:"refunded_amount"`
	RefundedAmountKnown   bool            `json:"refunded_amount_known"`
	RefundedAmountEntered bool            `json:"refunded_amount_entered"`
	PayerName             string          `json:"payer_name"`
	ChargeID              *string         `json:"charge_id"`
	SettlementRef         *string         `json:"settlement_ref"`
	Metadata              json.RawMessage `json:"metadata"`
}

type refundMembers struct {
	PaymentRef string  `json:"payment_ref"`
	PaymentID  *string `json:"payment_id"`
}

// JSON takes the payment that a refund returns, where that has come.
func (r *Record) JSON(dir *connections.Directory, payment *Record) RecordJSON {
	connection := dir.AnyConnection(r.ConnectionID)
	body := RecordJSON{
		ID: r.PublicID(), Version: r.Version, ConnectionID: r.ConnectionID.String(), Provider: connection.ProviderName, Mode: connection.Mode,
		ProviderRef: r.ProviderRef, State: r.State, Amount: r.Amount, Currency: storage.OrNull(r.Currency), Fee: r.Fee,
		AmountsDiffer: r.AmountsDiffer, Disputed: r.Disputed, Sample: r.Sample, OccurredAt: r.OccurredAt.Time(),
		Superseded: !r.Owned(), Owner: cmp.Or(r.Ownership, "known"), BranchID: storage.OrNull(r.Branch(dir).String()),
	}
	if r.Kind == state.Payment {
		body.paymentMembers = &paymentMembers{
			OrderID:               r.OrderID(),
			ChargeID:              storage.OrNull(r.ChargeRef),
			EndToEndID:            r.Details.EndToEndID,
			PayerName:             r.Details.PayerName,
			RefundedAmount:        r.RefundedAmount,
			RefundedAmountKnown:   !r.RefundedAmountUnknown(),
			RefundedAmountEntered: r.RefundedAmountEntered(),
			SettlementRef:         storage.OrNull(r.Details.SettlementRef),
			Metadata:              r.ChargeMetadata.JSON(),
		}
	}
	if r.Kind == state.Refund {
		body.refundMembers = &refundMembers{PaymentRef: r.PaymentRef}
		if payment != nil {
			body.PaymentID = new(payment.PublicID())
		}
	}
	return body
}
