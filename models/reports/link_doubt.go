package reports

import (
	"context"

	"tillhook/models/people"
	"tillhook/models/sales"
)

// LinkMayBePaid reports that a webhook which was not believed says that an unpaid link has been paid. Nobody is then asked to pay it.
func (s *Store) LinkMayBePaid(ctx context.Context, link sales.LinkSale) (bool, error) {
	if link.Last() == nil || link.Overall.Lacks() == 0 {
		return false, nil
	}
	sale, err := s.sales.Sale(ctx, link.Last(), people.Cashier)
	if err != nil {
		return false, err
	}
	situation, err := s.SituationOfSale(ctx, sale)
	return situation.MayBePaid(), err
}
