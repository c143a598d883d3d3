// Package models opens the database, and wires the areas in its folders together. Only they write queries.
package models

import (
	"context"

	"tillhook/models/alerts"
	"tillhook/models/backups"
	"tillhook/models/bank"
	"tillhook/models/connections"
	"tillhook/models/desk"
	"tillhook/models/forwarding"
	"tillhook/models/history"
	"tillhook/models/intake"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/reconciling"
	"tillhook/models/refunds"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/storage"
	"tillhook/models/trails"
	"tillhook/models/upkeep"
)

// Store is the open database, and every area. Whatever is given it takes the areas that it needs.
type Store struct {
	DB          *storage.DB
	People      *people.Store
	Backups     *backups.Store
	Connections *connections.Store
	History     *history.Store
	Sales       *sales.Store
	Refunds     *refunds.Store
	Lists       *lists.Store
	Forwarding  *forwarding.Store
	Reconciling *reconciling.Store
	Alerts      *alerts.Store
	Bank        *bank.Store
	Reports     *reports.Store
	Desk        *desk.Store
	Trails      *trails.Store
	Intake      *intake.Store
	Upkeep      *upkeep.Store
}

// Open connects, backs up and migrates, checks the key, and finishes any upgrade of the books.
// Its errors are single sentences that say what to do.
func Open(ctx context.Context, options storage.Options) (*Store, error) {
	options.BeforeUpgrade = backUpBeforeUpgrade
	return open(ctx, options)
}

func backUpBeforeUpgrade(ctx context.Context, options storage.Options, schema int) error {
	_, err := backups.MakeBefore(ctx, options, backups.BeforeUpgrade(schema))
	return err
}

func open(ctx context.Context, options storage.Options) (*Store, error) {
	var s *Store
	_, err := storage.Connect(ctx, options, func(db *storage.DB) error {
		s = wire(db)
		if err := s.Upkeep.ResumeTime(ctx, options.Use); err != nil {
			return err
		}
		return s.Upkeep.FinishUpgrade(ctx, options.Use)
	})
	if err != nil {
		return nil, err
	}
	return s, nil
}

// wire goes from the bottom up: each area is given only those before it.
func wire(db *storage.DB) *Store {
	s := &Store{DB: db}
	s.People = people.NewStore(db)
	s.Backups = backups.NewStore(db, s.People)
	s.Connections = connections.NewStore(db)
	s.History = history.NewStore(db)
	s.Sales = sales.NewStore(db, s.Connections)
	s.Refunds = refunds.NewStore(db, s.Connections, s.Sales)
	s.Lists = lists.NewStore(db, s.Connections)
	s.Forwarding = forwarding.NewStore(db, s.Connections)
	s.Reconciling = reconciling.NewStore(db, s.Connections, s.Lists)
	s.Alerts = alerts.NewStore(db, s.People, s.Connections)
	s.Bank = bank.NewStore(db, s.Connections)
	s.Reports = reports.NewStore(db, s.Connections, s.History, s.Sales, s.Refunds, s.Lists, s.Alerts, s.Bank)
	s.Desk = desk.NewStore(db, s.Connections, s.History, s.Sales, s.Lists, s.Forwarding, s.Reports)
	s.Trails = trails.NewStore(db, s.Connections, s.Bank, s.Reports)
	s.Intake = intake.NewStore(db, s.Connections, s.Alerts, s.Bank)
	s.Upkeep = upkeep.NewStore(db, s.Connections, s.History, s.Intake)
	return s
}

// Close closes the database, and lets others have it.
func (s *Store) Close() error { return s.DB.Close() }
