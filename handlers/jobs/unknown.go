package jobs

import (
	"context"
	"errors"

	"tillhook/handlers/checkout"
)

// startLookingForUnknowns keeps looking for the refunds and requests to pay that got no clear answer.
func (r *Runner) startLookingForUnknowns() {
	var looking inFlight[int64]
	till := checkout.Checkout{Reconciler: r.reconciler()}
	r.every(askEvery, "unknown", func(ctx context.Context) error {
		look := func(id int64, once func() error) {
			looking.start(r.scheduler, id, nil, func() {
				if err := once(); err != nil && ctx.Err() == nil {
					r.log.Warn("could not look for a call whose outcome is unknown", "error", err)
				}
			})
		}
		refunds, refundsErr := r.store.Sales.UnknownRefunds(ctx)
		for _, request := range refunds {
			look(request.ID, func() error { return till.LookForRefund(ctx, request) })
		}
		charges, chargesErr := r.store.Sales.UnknownCharges(ctx)
		for _, charge := range charges {
			look(charge.ID, func() error { return till.LookForCharge(ctx, charge) })
		}
		return errors.Join(refundsErr, chargesErr)
	})
}
