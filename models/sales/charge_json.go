package sales

import (
	"cmp"
	"encoding/json"
	"time"

	"tillhook/models/connections"
	"tillhook/models/providers"
	"tillhook/models/storage"
)

// ChargeJSON is a charge in the JSON API and in what is forwarded.
type ChargeJSON struct {
	ID                  string               `json:"id"`
	Version             int64                `json:"version"`
	ConnectionID        string               `json:"connection_id"`
	BranchID            *string              `json:"branch_id"`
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
	SaleID              string               `json:"sale_id"`
	SalePaid            int64                `json:"sale_paid_amount"`
	SaleDue             int64                `json:"sale_due_amount"`
	LinkID              *string              `json:"link_id"`
	Late                bool                 `json:"late"`
	OrderID             string               `json:"order_id"`
	Metadata            json.RawMessage      `json:"metadata"`
	ReturnURL           *string              `json:"return_url"`
	QR                  *string              `json:"qr"`
	PaymentLink         *string              `json:"payment_link"`
	Reason              *string              `json:"reason"`
	ScreenID            *string              `json:"screen_id"`
	ReceiptURL          string               `json:"receipt_url"`
	CreatedAt           time.Time            `json:"created_at"`
	ExpiresAt           time.Time            `json:"expires_at"`
}

// JSON is the charge as JSON has it.
func (c *Charge) JSON(dir *connections.Directory, publicURL string) ChargeJSON {
	return ChargeJSON{
		ID:                  c.Ref,
		Version:             c.Version,
		ConnectionID:        c.ConnectionID.String(),
		BranchID:            storage.OrNull(c.Branch(dir).String()),
		Kind:                c.Kind,
		State:               c.State,
		Phase:               c.Phase,
		Amount:              c.Amount,
		Currency:            c.Currency,
		PaidAmount:          c.PaidAmount,
		RestPaid:            c.RestPaid,
		Due:                 c.Due(),
		RestOf:              storage.OrNull(c.Terms.RestOfRef),
		SaleID:              c.SaleRef(),
		SalePaid:            c.Overall.Paid,
		SaleDue:             c.Overall.Due(),
		LinkID:              storage.OrNull(c.LinkRef),
		Late:                c.Late,
		RefundedAmount:      c.Refunded(),
		RefundedAmountKnown: !c.RefundInexact,
		OrderID:             c.OrderID,
		Metadata:            c.Metadata.JSON(),
		ReturnURL:           storage.OrNull(c.Terms.ReturnURL),
		QR:                  storage.OrNull(cmp.Or(c.Code, c.Link)),
		PaymentLink:         storage.OrNull(c.Link),
		Reason:              storage.OrNull(cmp.Or(c.Failure.English, c.Reason)),
		ScreenID:            storage.OrNull(c.ScreenID.String()),
		ReceiptURL:          publicURL + c.ReceiptPath(),
		CreatedAt:           c.CreatedAt.Time(),
		ExpiresAt:           c.ExpiresAt.Time(),
	}
}
