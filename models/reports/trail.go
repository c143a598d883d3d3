package reports

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"tillhook/models/bank"
	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/providers"
	"tillhook/models/state"
)

// Trail is one currency of an account, from the sale to the bank.
type Trail struct {
	Account ProviderAccount
	// Connection is the first of the Account.
	Connection *connections.Connection
	Currency   string
	Flows
	// AtProvider is not known, and zero, where the provider reports no payouts.
	AtProvider int64
	// Balance is the provider's own word, and Ours what the books give beside it. Since is what has changed it since it was read.
	Balance bank.Balance
	Ours    int64
	Since   Flows
	// Payouts are the latest first, and Marked are the lines that a person has said are from it.
	Payouts []*bank.Payout
	Marked  []*bank.Line

	// unsettled are few: what one batch gathers, and what never goes into one.
	unsettled []*ledger.Record
}

// ReportsPayouts is false where only a person can say which lines are its money.
func (t *Trail) ReportsPayouts() bool { return t.Connection.Provider.Info().PayoutKind() != "" }

// ReportsFees is false where no fee is ever known.
func (t *Trail) ReportsFees() bool { return t.Connection.Provider.Info().ReportsFees }

// Settles reports that each payment goes to the bank in a settlement. Otherwise the provider keeps a balance.
func (t *Trail) Settles() bool { return t.Connection.Provider.Info().SettlesEvery > 0 }

// HasBalance reports that the provider has given one in this currency.
func (t *Trail) HasBalance() bool {
	return t.Balance.ReadAt != 0 && t.Balance.Reported.Currency == t.Currency
}

// BalanceGap is how much more the books have than the provider said, once what has moved since is allowed for.
func (t *Trail) BalanceGap() int64 {
	if t.Settles() { // Ours is as of now, since a settlement does not say what was waiting before it
		return t.Ours - t.Since.Kept() - t.Balance.Reported.Held
	}
	return t.Ours - t.Balance.Reported.Held
}

// WaitingAllowance is the part of the Allowance that is for payments which the provider still has.
func (t *Trail) WaitingAllowance() int64 {
	if !t.Settles() {
		return 0
	}
	return t.Ours - t.AtProvider
}

// Lost is what the provider should hold or have sent, and has not. Astray is what it has sent, and the bank lacks.
func (t *Trail) Lost() int64 { return t.Kept() - t.AtProvider }

// Unexplained is what is left when every other figure has been taken off.
func (t *Trail) Unexplained() int64 { return t.Lost() + t.Astray }

func (t *Trail) rates() providers.Rates { return *cmp.Or(t.Balance.Reported.Rates, &providers.Rates{}) }

// Trails has each account of the mode, with a deleted one only if it has had money.
func (s *Store) Trails(ctx context.Context, dir *connections.Directory, mode connections.Mode) (all []*Trail, err error) {
	accounts, err := s.providerAccounts(ctx, dir)
	for _, account := range accounts {
		if account[0].Mode == mode && err == nil {
			var its []*Trail
			its, err = s.trailsOf(ctx, account)
			all = append(all, its...)
		}
	}
	return all, err
}

// TrailsOf has one for each currency that the connection's account has had.
func (s *Store) TrailsOf(ctx context.Context, c *connections.Connection) ([]*Trail, error) {
	account, err := s.providerAccountOf(ctx, c.ID)
	if err != nil {
		return nil, err
	}
	return s.trailsOf(ctx, account)
}

func (s *Store) trailsOf(ctx context.Context, account ProviderAccount) (trails []*Trail, err error) {
	var currencies []string
	var unsettled []*ledger.Record
	var payouts []*bank.Payout
	var marked []*bank.Line
	db, c := s.db.Read(ctx), account[0]
	balance, err := s.balanceOf(ctx, account)
	for _, member := range account {
		sent, sentErr := s.bank.Payouts(ctx, member.ID)
		lines, linesErr := s.bank.MarkedLines(ctx, member.ID)
		payouts, marked, err = append(payouts, sent...), append(marked, lines...), cmp.Or(err, sentErr, linesErr)
	}
	slices.SortStableFunc(payouts, func(a, b *bank.Payout) int { return cmp.Compare(b.MovedAt, a.MovedAt) })
	slices.SortStableFunc(marked, func(a, b *bank.Line) int { return cmp.Compare(b.Day, a.Day) })
	err = cmp.Or(err,
		account.IDs().Where(db.Table("takings")).Where("money_in <> 0 OR money_out <> 0").Distinct().Pluck("currency", &currencies).Error,
		account.IDs().Where(db.Select("id, state, amount, currency, occurred_at")).Where("unsettled").Find(&unsettled).Error)
	byCurrency := map[string]*Trail{}
	in := func(currency string) *Trail {
		byCurrency[currency] = cmp.Or(byCurrency[currency], &Trail{Account: account, Connection: c, Currency: currency, Balance: balance})
		return byCurrency[currency]
	}
	if offers := c.Provider.Info().Offers; len(currencies) == 0 && !c.Deleted() {
		currencies = offers[0].Currencies[:1]
	}
	for _, currency := range currencies {
		in(currency)
	}
	for _, p := range payouts {
		in(p.Currency).Payouts = append(in(p.Currency).Payouts, p)
	}
	for _, line := range marked {
		in(line.Account.Currency).Marked = append(in(line.Account.Currency).Marked, line)
	}
	for _, r := range unsettled {
		if ledger.Summable(r.Amount) {
			in(r.Currency).unsettled = append(in(r.Currency).unsettled, r)
		}
	}
	for _, currency := range slices.Sorted(maps.Keys(byCurrency)) {
		trails, err = append(trails, byCurrency[currency]), cmp.Or(err, s.follow(ctx, byCurrency[currency]))
	}
	return trails, err
}

// follow works out the trail's figures, for all time.
func (s *Store) follow(ctx context.Context, t *Trail) (err error) {
	if t.Flows, err = s.flows(ctx, t, lists.Scope{}); err != nil {
		return err
	}
	dir, err := s.connections.RecentDirectory(ctx)
	switch {
	case err != nil:
		return err
	case t.Connection.Deleted() && !t.Settles() && dir.HasAnotherLike(t.Connection.ID): // which may read the same balance
		t.Balance = bank.Balance{}
	case t.Settles():
		return s.followUnsettled(ctx, t)
	case t.HasBalance(): // the provider's own figure, and what has happened since
		t.Since, err = s.flows(ctx, t, lists.Scope{From: t.Balance.ReadAt + 1})
		t.Ours, t.AtProvider = t.Kept()-t.Since.Kept(), t.Balance.Reported.Held+t.Since.Kept()
		return err
	case t.ReportsPayouts():
		t.AtProvider = t.Kept()
	}
	return nil
}

// followUnsettled takes what the provider has to be the payments that are in no settlement.
func (s *Store) followUnsettled(ctx context.Context, t *Trail) error {
	var count, charged int64
	for _, r := range t.unsettled {
		t.Ours += *r.Amount
		if r.State != state.Reversed {
			count, charged = count+1, charged+*r.Amount
		}
		if r.OccurredAt > t.Balance.ReadAt {
			t.Since.Taken += *r.Amount
		}
	}
	t.Ours -= t.Refunded - t.RefundedFromBank
	t.AtProvider = t.Ours - t.rates().Fee(count, charged)
	if !t.HasBalance() {
		return nil
	}
	since, err := s.flows(ctx, t, lists.Scope{From: t.Balance.ReadAt + 1})
	t.Since.Refunded = since.Refunded - since.RefundedFromBank
	return err
}
