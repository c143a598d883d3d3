package lists

import (
	"cmp"
	"context"

	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// IDsOfOrder gives the public ids of an order's newest links, charges and payments, and of those payments' refunds. It is never nil.
func (s *Store) IDsOfOrder(ctx context.Context, viewer people.Viewer, order string) ([]string, error) {
	scope, newest := Scope{Viewer: viewer}, storage.PageRequest{Limit: 200}
	links, linksErr := s.Links(ctx, LinkFilter{Scope: scope, OrderID: order}, newest)
	charges, chargesErr := s.Charges(ctx, ChargeFilter{Scope: scope, OrderID: order}, newest)
	payments, paymentsErr := s.Records(ctx, RecordFilter{Scope: scope, Kind: state.Payment, OrderID: order}, newest)
	refunds, refundsErr := ledger.FindRefunds(s.db.Read(ctx), payments.Items)
	ids := append([]string{}, collect.Map(append(payments.Items, refunds...), (*ledger.Record).PublicID)...)
	ids = append(ids, collect.Map(charges.Items, func(c *sales.Charge) string { return c.Ref })...)
	ids = append(ids, collect.Map(links.Items, func(l *sales.PayLink) string { return l.Ref })...)
	return ids, cmp.Or(linksErr, chargesErr, paymentsErr, refundsErr)
}
