package models

import (
	"cmp"
	"time"

	"tillhook/models/providers"
	"tillhook/models/state"
)

// OrNull makes an absent value null.
func OrNull[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}

// ShownRecord is a record in the JSON API and in what is forwarded.
type ShownRecord struct {
	ID            string      `json:"id"`
	Version       int64       `json:"version"`
	ConnectionID  string      `json:"connection_id"`
	Provider      string      `json:"provider"`
	Mode          Mode        `json:"mode"`
	ProviderRef   string      `json:"provider_ref"`
	State         state.State `json:"state"`
	Amount        *int64      `json:"amount"`
	Currency      *string     `json:"currency"`
	Fee           *int64      `json:"fee"`
	AmountsDiffer bool        `json:"amounts_differ"`
	Disputed      bool        `json:"disputed"`
	Sample        bool        `json:"sample"`
	Superseded    bool        `json:"superseded"`
	OccurredAt    time.Time   `json:"occurred_at"`
	*paymentMembers
	*refundMembers
}

type paymentMembers struct {
	OrderID             string  `json:"order_id"`
	EndToEndID          string  `json:"end_to_end_id"`
	RefundedAmount      int64   `json:"refunded_amount"`
	RefundedAmountKnown bool    `json:"refunded_amount_known"`
	PayerName           string  `json:"payer_name"`
	ChargeID            *string `json:"charge_id"`
	SettlementRef       *string `json:"settlement_ref"`
}

type refundMembers struct {
	PaymentRef string  `json:"payment_ref"`
	PaymentID  *string `json:"payment_id"`
}

// Shown takes the payment that a refund returns, where that has come.
func (r *Record) Shown(dir *Directory, payment *Record) ShownRecord {
	connection := dir.AnyConnection(r.ConnectionID)
	shown := ShownRecord{
		ID: r.PublicID(), Version: r.Version, ConnectionID: r.ConnectionID.String(), Provider: connection.ProviderName, Mode: connection.Mode,
		ProviderRef: r.ProviderRef, State: r.State, Amount: r.Amount, Currency: OrNull(r.Currency), Fee: r.Fee,
		AmountsDiffer: r.AmountsDiffer, Disputed: r.Disputed, Sample: r.Sample, Superseded: r.Superseded, OccurredAt: r.OccurredAt.Time(),
	}
	if r.Kind == state.Payment {
		shown.paymentMembers = &paymentMembers{
			OrderID: r.OrderID(), ChargeID: OrNull(r.ChargeRef), EndToEndID: r.Details.EndToEndID, PayerName: r.Details.PayerName,
			RefundedAmount: r.RefundedAmount, RefundedAmountKnown: !r.RefundedAmountUnknown(), SettlementRef: OrNull(r.Details.SettlementRef),
		}
	}
	if r.Kind == state.Refund {
		shown.refundMembers = &refundMembers{PaymentRef: r.PaymentRef}
		if payment != nil {
			shown.PaymentID = new(payment.PublicID())
		}
	}
	return shown
}

// ShownCharge is a charge in the JSON API and in what is forwarded.
type ShownCharge struct {
	ID                  string               `json:"id"`
	Version             int64                `json:"version"`
	ConnectionID        string               `json:"connection_id"`
	Kind                providers.ChargeKind `json:"kind"`
	State               ChargeState          `json:"state"`
	Phase               Phase                `json:"phase"`
	Amount              int64                `json:"amount"`
	Currency            string               `json:"currency"`
	PaidAmount          int64                `json:"paid_amount"`
	RestPaid            int64                `json:"rest_paid_amount"`
	Due                 int64                `json:"due_amount"`
	RefundedAmount      int64                `json:"refunded_amount"`
	RefundedAmountKnown bool                 `json:"refunded_amount_known"`
	RestOf              *string              `json:"rest_of"`
	Late                bool                 `json:"late"`
	OrderID             string               `json:"order_id"`
	QR                  *string              `json:"qr"`
	PaymentLink         *string              `json:"payment_link"`
	Reason              *string              `json:"reason"`
	ScreenID            *string              `json:"screen_id"`
	ReceiptURL          string               `json:"receipt_url"`
	CreatedAt           time.Time            `json:"created_at"`
	ExpiresAt           time.Time            `json:"expires_at"`
}

// Shown is the charge as JSON has it.
func (c *Charge) Shown(publicURL string) ShownCharge {
	return ShownCharge{
		ID: c.Ref, Version: c.Version, ConnectionID: c.ConnectionID.String(), Kind: c.Kind, State: c.State, Phase: c.Phase, Amount: c.Amount, Currency: c.Currency,
		PaidAmount: c.PaidAmount, RestPaid: c.RestPaid, Due: c.Due(), RestOf: OrNull(c.Terms.RestOfRef), Late: c.Late,
		RefundedAmount: c.Refunded(), RefundedAmountKnown: !c.RefundInexact,
		OrderID: c.OrderID, QR: OrNull(cmp.Or(c.Code, c.Link)), PaymentLink: OrNull(c.Link),
		Reason: OrNull(cmp.Or(c.Failure, c.Reason)), ScreenID: OrNull(c.ScreenID.String()), ReceiptURL: publicURL + c.ReceiptPath(),
		CreatedAt: c.CreatedAt.Time(), ExpiresAt: c.ExpiresAt.Time(),
	}
}

// ShownAttention is an attention item in the JSON API and in what is forwarded.
type ShownAttention struct {
	ID       string        `json:"id"`
	Version  int64         `json:"version"`
	Kind     AttentionKind `json:"kind"`
	Mode     Mode          `json:"mode"`
	Title    string        `json:"title"`
	Detail   string        `json:"detail"`
	Count    int64         `json:"count"`
	URL      string        `json:"url"`
	OpenedAt time.Time     `json:"opened_at"`
	ClosedAt *time.Time    `json:"closed_at"`
	ClosedBy *string       `json:"closed_by"`
	Note     *string       `json:"note"`
}

// Shown is the item as JSON has it. An item only ever opens and closes, so it has two versions.
func (a *Attention) Shown(publicURL string) ShownAttention {
	return ShownAttention{
		ID: a.ID.String(), Version: 1 + min(int64(a.ClosedAt), 1), Kind: a.Kind, Mode: a.Mode, Title: a.Title, Detail: a.Detail, Count: a.Total,
		URL: publicURL + "/attention#" + a.ID.String(), OpenedAt: a.OpenedAt.Time(), ClosedAt: OrNull(a.ClosedAt.Time()), ClosedBy: OrNull(a.ClosedBy), Note: OrNull(a.Note),
	}
}
