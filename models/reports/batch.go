package reports

import (
	"cmp"
	"context"

	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// Batch is the payments that name a settlement.
type Batch struct {
	Count, Gross int64
	// Estimate is what the rate card says will be kept back. It is nil without one.
	Estimate *int64
	Latest   storage.Page[ledger.Record]
}

// BatchOf takes them from every connection of the settlement's mode.
func (s *Store) BatchOf(ctx context.Context, settlement *ledger.Record, mode connections.Mode, role people.Role) (b Batch, err error) {
	filter := lists.RecordFilter{Scope: lists.Scope{Mode: mode}, Kind: state.Payment, Settlement: settlement.ProviderRef, Role: role}
	var sums struct{ Count, Gross int64 }
	err = filter.Query(s.db.Read(ctx)).Where("amount <= ?", ledger.LargestSummed).
		Select("COUNT(*) AS count, CAST(COALESCE(SUM(amount), 0) AS BIGINT) AS gross").Scan(&sums).Error
	balance, balanceErr := s.bank.BalanceOf(ctx, settlement.ConnectionID)
	_, hasOwnCard := balance.Reported.RatesOf[settlement.MerchantID]
	if b.Count, b.Gross = sums.Count, sums.Gross; settlement.Owned() && (balance.Reported.Rates != nil || hasOwnCard) {
		b.Estimate = new(balance.Reported.RatesFor(settlement.MerchantID).Fee(b.Count, b.Gross))
	}
	if err = cmp.Or(err, balanceErr); err == nil {
		b.Latest, err = s.lists.RecordsByTime(ctx, filter, storage.PageRequest{Limit: 10})
	}
	return b, err
}
