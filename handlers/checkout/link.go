package checkout

import (
	"context"

	"tillhook/handlers/manage"
	"tillhook/models/calendar"
	"tillhook/models/providers"
	"tillhook/models/sales"
)

// PayLink gives a link a live code, unless it has one. What the provider answered is in the link's newest charge.
func (k Service) PayLink(ctx context.Context, link *sales.PayLink) error {
	ctx, cancel := manage.Patiently(ctx)
	defer cancel()
	sale, err := k.sales.LinkSale(ctx, link)
	if err == nil && sale.Live() == nil && sale.LastShown() != nil && sale.RefuseCode(calendar.At(k.db.Now())) == nil {
		if err = k.closeCode(ctx, sale.LastShown()); err == nil {
			sale, err = k.sales.LinkSale(ctx, link)
		}
	}
	if err != nil {
		return err
	}
	if live := sale.Live(); live != nil {
		_, err := k.repeat(ctx, live)
		return err
	}
	if err := sale.RefuseCode(calendar.At(k.db.Now())); err != nil {
		return err
	}
	input, err := sale.NextCode()
	if err == nil {
		_, err = k.Charge(ctx, input)
	}
	return err
}

// closeCode makes sure that a code can no longer be paid, and has not been with its webhook lost, before another takes its place.
func (k Service) closeCode(ctx context.Context, charge *sales.Charge) error {
	connection, _, err := k.offerFor(ctx, charge)
	if err != nil {
		return err
	}
	charge.Unwanted = true
	_ = k.Withdraw(ctx, charge) // which matters only if it is still live
	if err := k.reconciler.CheckCharge(ctx, connection, charge); err != nil {
		return err
	}
	if charge.StillTakesMoney(calendar.At(k.db.Now())) {
		return providers.Failure(providers.Refused, "The link's last code could not be withdrawn, so it makes no other until that expires.")
	}
	return nil
}
