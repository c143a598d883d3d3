package trails

import (
	"cmp"
	"context"
	"slices"
	"time"

	"tillhook/models/bank"
	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/reports"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// Trail is one currency of a connection, from the sale to the bank.
type Trail struct {
	Connection *connections.Connection
	Currency   string
	// BranchID is none unless all of the connection's money is one branch's.
	BranchID storage.BranchID
	Flows
	// AtProvider is not known, and zero, where the provider reports no payouts.
	AtProvider int64
	// Balance is the provider's own word, and Ours what the books give beside it. Since is what has changed it since it was read.
	Balance bank.Balance
	Ours    int64
	Since   Flows
	// Waiting are the payouts that wait for a person, the latest first.
	Waiting []*bank.Payout

	// Card is its merchant's latest, or nil.
	Card *connections.RateCard

	zone *time.Location
	// What the figures are made of. Payouts and unsettled payments are added up as far as no figure tells them apart.
	earlier, during, ever ledger.Takings
	payouts               []*bank.Payout
	marks                 []bank.DatedMark
	unsettled             []*ledger.Record
	// unsettledOutflows went back from payments that were in no settlement.
	unsettledOutflows []ledger.Outflow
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

// Followed lists the connections of the span's mode and viewer that have a trail: a deleted one does only if it has had money.
func (s *Store) Followed(ctx context.Context, dir *connections.Directory, span reports.Span) (all []*connections.Connection, err error) {
	const hadMoney = `deleted_at = 0
		OR EXISTS (SELECT 1 FROM monthly_takings WHERE connection_id = connections.id AND (money_in <> 0 OR money_out <> 0))
		OR EXISTS (SELECT 1 FROM payouts WHERE connection_id = connections.id)
		OR EXISTS (SELECT 1 FROM line_decisions WHERE connection_id = connections.id)`
	var ids []storage.ConnectionID
	seen := span.Viewer.Keep(s.db.Read(ctx).Table("connections"), branches.Trails)
	err = cmp.Or(s.bank.Match(ctx), seen.Where("("+hadMoney+")").Order("id").Pluck("id", &ids).Error)
	for _, id := range ids {
		if c := dir.AnyConnection(id); c != nil && c.Mode == span.Mode && c.HeirID == 0 {
			all = append(all, c)
		}
	}
	return all, err
}

// Trails has one for each currency that each connection has had, in turn.
func (s *Store) Trails(ctx context.Context, of []*connections.Connection) ([]*Trail, error) {
	trails, err := s.followAll(ctx, of, lists.Scope{})
	if err != nil {
		return nil, err
	}
	waiting, err := s.bank.WaitingPayouts(ctx, idsOf(of))
	for _, t := range trails {
		t.Waiting = slices.DeleteFunc(slices.Clone(waiting), func(p *bank.Payout) bool {
			return p.ConnectionID != t.Connection.ID || p.Currency != t.Currency
		})
	}
	return trails, err
}

// followAll works out their figures for all time, and leaves them ready for those of a span. Its queries are as few for any number.
func (s *Store) followAll(ctx context.Context, of []*connections.Connection, span lists.Scope) ([]*Trail, error) {
	trails, err := s.gather(ctx, of, span)
	if err != nil {
		return nil, err
	}
	readAt := map[storage.ConnectionID]calendar.Instant{}
	for _, t := range trails {
		if t.HasBalance() {
			readAt[t.Connection.ID] = t.Balance.ReadAt
		}
	}
	since, err := s.reports.SumSince(ctx, readAt)
	byKey := collect.Group(since, func(row *reports.TakingsRow) key { return key{row.Key.ConnectionID, row.Key.Currency} })
	for _, t := range trails {
		var moved ledger.Takings
		for _, row := range byKey[key{t.Connection.ID, t.Currency}] {
			moved = row.Takings
		}
		t.follow(moved)
	}
	return trails, err
}

// follow takes the payments that have moved since the balance was read.
func (t *Trail) follow(sinceBalance ledger.Takings) {
	t.Flows = t.flows(lists.Scope{}, t.ever)
	var since Flows
	if t.HasBalance() {
		since = t.flows(lists.Scope{From: t.Balance.ReadAt + 1}, sinceBalance)
	}
	switch {
	case t.Settles():
		t.holdUnsettled()
		t.Since.Refunded = since.Refunded - since.RefundedFromBank
	case t.HasBalance(): // the provider's own figure, and what has happened since
		t.Since, t.Ours, t.AtProvider = since, t.Kept()-since.Kept(), t.Balance.Reported.Held+since.Kept()
	case t.ReportsPayouts():
		t.AtProvider = t.Kept()
	}
}

// holdUnsettled takes what the provider has to be the payments that are in no settlement.
func (t *Trail) holdUnsettled() {
	var allowance int64
	for _, r := range t.unsettled {
		if t.Ours += *r.Amount; r.State != state.Reversed {
			allowance += r.Price.Fee + r.Price.Withheld
		}
		if r.OccurredAt > t.Balance.ReadAt {
			t.Since.Taken += *r.Amount
		}
	}
	t.Ours -= t.Refunded - t.RefundedFromBank
	t.AtProvider = t.Ours - allowance
}
