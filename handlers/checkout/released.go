package checkout

import (
	"context"

	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/sales"
	"tillhook/models/storage"
)

// Programs that were written against a release use these. Our own code does not, and nothing is added here.

// Deprecated: use Service.
func (k Checkout) Draft(ctx context.Context, input sales.NewCharge) (*sales.Charge, error) {
	return k.Service().Draft(ctx, input)
}

// Deprecated: use Service.
func (k Checkout) Charge(ctx context.Context, input sales.NewCharge) (*sales.Charge, error) {
	return k.Service().Charge(ctx, input)
}

// Deprecated: use Service.
func (k Checkout) Resend(ctx context.Context, charge *sales.Charge) (*sales.Charge, error) {
	return k.Service().Resend(ctx, charge)
}

// Deprecated: use Service.
func (k Checkout) Cancel(ctx context.Context, charge *sales.Charge) (cancelled *sales.Charge, withdrawn bool, err error) {
	return k.Service().Cancel(ctx, charge)
}

// Deprecated: use Service.
func (k Checkout) Attach(ctx context.Context, charge *sales.Charge, paymentID string, attached bool) (*sales.Charge, error) {
	return k.Service().Attach(ctx, charge, paymentID, attached)
}

// Deprecated: use Service.
func (k Checkout) Again(ctx context.Context, earlier *sales.Charge, input sales.NewCharge) (*sales.Charge, error) {
	return k.Service().Again(ctx, earlier, input)
}

// Deprecated: use Service.
func (k Checkout) AccountHolder(ctx context.Context, draft *sales.Charge) (name string) {
	return k.Service().AccountHolder(ctx, draft)
}

// Deprecated: use Service.
func (k Checkout) Refund(
	ctx context.Context, connection *connections.Connection, payment *ledger.Record, request *sales.RefundRequest,
) (*sales.RefundRequest, error) {
	return k.Service().Refund(ctx, connection, payment, request)
}

// Deprecated: use Service.
func (k Checkout) SendRefund(
	ctx context.Context, connection *connections.Connection, payment *ledger.Record, request *sales.RefundRequest,
) error {
	return k.Service().SendRefund(ctx, connection, payment, request)
}

// Deprecated: use Service.
func (k Checkout) CreateStaticCode(ctx context.Context, id storage.ConnectionID, name string) (*sales.StaticCode, error) {
	return k.Service().CreateStaticCode(ctx, id, name)
}

// Deprecated: use Service.
func (k Checkout) RetireStaticCode(ctx context.Context, connection *connections.Connection, code *sales.StaticCode) error {
	return k.Service().RetireStaticCode(ctx, connection, code)
}
