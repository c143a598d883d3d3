package trails

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"sync"

	"gorm.io/gorm"

	"tillhook/models/bank"
	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// key names a trail.
type key struct {
	connection storage.ConnectionID
	currency   string
}

func idsOf(all []*connections.Connection) []int64 {
	return collect.Map(all, func(c *connections.Connection) int64 { return int64(c.ID) })
}

// holdings are all that some connections' figures are made of.
type holdings struct {
	earlier, during, ever map[key]ledger.Takings
	payouts               []*bank.Payout
	marks                 []bank.DatedMark
	unsettled             []*ledger.Record
	unsettledOutflows     []ledger.Outflow
	balances              []bank.Balance
}

// gather makes the connections' trails, without their figures. Those can be worked out for all time, for what is before the span,
// and for any part of it.
func (s *Store) gather(ctx context.Context, of []*connections.Connection, span lists.Scope) ([]*Trail, error) {
	if len(of) == 0 {
		return nil, nil
	}
	dir, err := s.connections.RecentDirectory(ctx)
	if err := cmp.Or(err, s.bank.Match(ctx)); err != nil {
		return nil, err
	}
	h, err := s.readHoldings(ctx, of, span)
	if err != nil {
		return nil, err
	}
	all := h.sort(of)
	var undivided []storage.ConnectionID
	if dir.HasBranches() {
		err = s.db.Read(ctx).Table("connections").Where(storage.Among(s.db.Read(ctx), "id", idsOf(of))).
			Where(branches.BranchOfTrail+" <> 0").Pluck("id", &undivided).Error
	}
	balances := collect.Group(h.balances, func(b bank.Balance) storage.ConnectionID { return b.ID })
	var trails []*Trail
	for _, c := range of {
		for _, currency := range slices.Sorted(maps.Keys(all[c.ID])) {
			t := all[c.ID][currency]
			t.Connection, t.zone, t.Card = c, dir.Zone, dir.RateCardAt(c, "", calendar.At(s.db.Now()))
			if slices.Contains(undivided, c.ID) {
				t.BranchID = c.BranchID
			}
			t.Balance, trails = append(balances[c.ID], bank.Balance{})[0], append(trails, t)
		}
	}
	return trails, err
}

func (s *Store) readHoldings(ctx context.Context, of []*connections.Connection, span lists.Scope) (h holdings, err error) {
	db, ids, failures := s.db.Read(ctx), idsOf(of), make([]error, 8)
	var reads sync.WaitGroup
	if span.From != 0 {
		reads.Go(func() { h.earlier, failures[0] = s.moved(ctx, of, lists.Scope{Before: span.From}) })
		reads.Go(func() { h.during, failures[1] = s.moved(ctx, of, span) })
	}
	reads.Go(func() { h.payouts, failures[2] = s.bank.PayoutSums(ctx, ids, span.From, span.Before) })
	h.ever, failures[3] = s.moved(ctx, of, lists.Scope{}) // by itself, so that a payment which changes its day meanwhile counts once
	h.marks, failures[4] = s.bank.DatedMarks(ctx, ids)
	h.unsettledOutflows, failures[5] = unsettledOutflows(db, ids)
	h.unsettled, failures[6] = unsettledSums(db, ids)
	reads.Wait()
	// Last, so that no balance is older than those at which the sums were cut.
	h.balances, failures[7] = s.bank.Balances(ctx, ids)
	return h, cmp.Or(failures...)
}

// sort gives each part to the trail of its connection and currency.
func (h holdings) sort(of []*connections.Connection) map[storage.ConnectionID]map[string]*Trail {
	all := map[storage.ConnectionID]map[string]*Trail{}
	in := func(id storage.ConnectionID, currency string) *Trail {
		if all[id] == nil {
			all[id] = map[string]*Trail{}
		}
		if k := (key{id, currency}); all[id][currency] == nil {
			all[id][currency] = &Trail{Currency: currency, earlier: h.earlier[k], during: h.during[k], ever: h.ever[k]}
		}
		return all[id][currency]
	}
	takes, hasTakings := map[key]bool{}, map[storage.ConnectionID]bool{}
	for k, moved := range h.ever {
		if moved.MoneyIn != 0 || moved.MoneyOut != 0 {
			in(k.connection, k.currency)
			takes[k], hasTakings[k.connection] = true, true
		}
	}
	for _, c := range of {
		if !hasTakings[c.ID] && !c.Deleted() {
			in(c.ID, c.Provider.Info().Offers[0].Currencies[0])
		}
	}
	for _, p := range h.payouts {
		t := in(p.ConnectionID, p.Currency)
		t.payouts = append(t.payouts, p)
	}
	for _, mark := range h.marks {
		if takes[key{mark.ConnectionID, mark.Currency}] || !hasTakings[mark.ConnectionID] {
			t := in(mark.ConnectionID, mark.Currency)
			t.marks = append(t.marks, mark)
		}
	}
	for _, r := range h.unsettled {
		t := in(r.ConnectionID, r.Currency)
		t.unsettled = append(t.unsettled, r)
	}
	for _, o := range h.unsettledOutflows {
		if t := all[o.ConnectionID][o.Currency]; t != nil {
			t.unsettledOutflows = append(t.unsettledOutflows, o)
		}
	}
	return all
}

func (t *Trail) hasTakings() bool { return t.Taken != 0 || t.Refunded != 0 }

// moved is what the connections' payments came to in a time. It may have other connections' too.
func (s *Store) moved(ctx context.Context, of []*connections.Connection, when lists.Scope) (map[key]ledger.Takings, error) {
	const mostNamed = 20            // for more, it is quicker to read everyone's
	when.Viewer = people.Everything // a trail is all of its connection's money
	filter := lists.RecordFilter{Scope: when, Kind: state.Payment}
	if len(of) == 1 {
		filter.ConnectionID = of[0].ID
	} else if len(of) <= mostNamed {
		filter.Connections = lists.ConnectionIDs(strings.Join(collect.Map(of, func(c *connections.Connection) string { return c.ID.String() }),
			","))
	}
	rows, err := s.reports.SumByConnection(ctx, filter)
	moved := map[key]ledger.Takings{}
	for _, row := range rows {
		moved[key{row.Key.ConnectionID, row.Key.Currency}] = row.Takings
	}
	return moved, err
}

// unsettledSums adds up the payments that are in no settlement, into ones that have only what a trail needs.
// One stays apart if money has gone back from it, or it came after its connection's balance.
func unsettledSums(db *gorm.DB, ids []int64) (payments []*ledger.Record, err error) {
	const (
		alike   = "connection_id, currency, state, has_outflows"
		figures = `MIN(records.id) AS id, MIN(occurred_at) AS occurred_at, CAST(SUM(amount) AS BIGINT) AS amount,
			CAST(SUM(card_fee) AS BIGINT) AS card_fee, CAST(SUM(card_withheld) AS BIGINT) AS card_withheld`
		apart = "CASE WHEN has_outflows OR occurred_at > NULLIF(balances.read_at, 0) THEN records.id ELSE 0 END"
	)
	err = unsettledOf(db, ids).Joins("LEFT JOIN balances ON balances.id = connection_id").Select(alike+", "+figures).
		Where("amount <= ?", ledger.LargestSummed).Group(alike + ", " + apart).Find(&payments).Error
	return payments, cmp.Or(err, ledger.LoadOutflows(db, payments, false))
}

// unsettledOf is read from the index alone.
func unsettledOf(db *gorm.DB, ids []int64) *gorm.DB {
	return db.Table("records").Where("unsettled").Where(storage.Among(db, storage.Unindexed(db, "connection_id"), ids))
}

func unsettledOutflows(db *gorm.DB, ids []int64) (outflows []ledger.Outflow, err error) {
	err = db.Where("payment_id IN (?) AND amount <= ?", unsettledOf(db, ids).Select("id"), ledger.LargestSummed).Find(&outflows).Error
	return outflows, err
}
