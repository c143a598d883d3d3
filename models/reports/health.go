package reports

import (
	"cmp"
	"context"

	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/reconciling"
	"tillhook/models/storage"
)

// Health is how an account is doing. Its connection is the account's lead.
type Health struct {
	*connections.Connection
	LastWebhook *ledger.Delivery // nil until one has come
	// Rejecting says that the last webhook to one of its endpoints was rejected.
	Rejecting   bool
	LastGoodRun *reconciling.Reconciliation // nil until one has read everything
}

// Health reports on each account of the mode.
func (s *Store) Health(ctx context.Context, dir *connections.Directory, mode connections.Mode) (all []Health, err error) {
	webhooks, err := s.history.LastWebhooks(ctx)
	runs, runsErr := s.lastGoodRuns(ctx, dir)
	for _, account := range dir.Accounts {
		c := account.Lead()
		if c.Mode != mode {
			continue
		}
		health := Health{Connection: c, LastGoodRun: runs[account]}
		for _, endpoint := range c.Endpoints {
			d := webhooks[endpoint.ID]
			if d == nil {
				continue
			}
			if health.LastWebhook == nil || d.ID > health.LastWebhook.ID {
				health.LastWebhook = d
			}
			health.Rejecting = health.Rejecting || (d.Outcome == ledger.Rejected && d.Address != connections.AddressSelf && endpoint.Enabled)
		}
		all = append(all, health)
	}
	return all, cmp.Or(err, runsErr)
}

// lastGoodRuns has each account's latest run that read everything.
func (s *Store) lastGoodRuns(
	ctx context.Context, dir *connections.Directory,
) (map[*connections.Account]*reconciling.Reconciliation, error) {
	db := s.db.Read(ctx)
	// See NewestWhere for why this is not "=".
	last := db.Model(&reconciling.Reconciliation{}).Select("id").Order("state DESC, id DESC").Limit(1).
		Where("connection_id = its.id AND state BETWEEN 'done' AND 'done' AND reason <> ?", reconciling.ReasonSettlement)
	everyone := collect.Map(dir.EveryConnectionID(), func(id storage.ConnectionID) int64 { return int64(id) })
	var runs []*reconciling.Reconciliation
	err := db.Where(storage.FewFirst(db, "id", storage.ForEachConnection(db, everyone, last))).Order("id").Find(&runs).Error
	byAccount := map[*connections.Account]*reconciling.Reconciliation{}
	for _, run := range runs {
		byAccount[dir.AnyConnection(run.ConnectionID).Account] = run
	}
	return byAccount, err
}
