// Package models holds Tillhook's records, every query, the state rules and the migrations.
package models

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"tillhook/models/providers"
)

// Store is the open database.
type Store struct {
	// Changes tells open pages what has changed.
	Changes *Changes

	*DB

	directory atomic.Pointer[Directory]

	pacesMu sync.Mutex
	paces   map[ConnectionID]*providers.Pace
}

// Open connects, migrates, checks the key, and finishes any upgrade of the books. Its errors are single sentences that say what to do.
func Open(ctx context.Context, options Options) (*Store, error) {
	db, err := Connect(ctx, options)
	if err != nil {
		return nil, err
	}
	s := &Store{Changes: db.Changes, DB: db, paces: map[ConnectionID]*providers.Pace{}}
	if err := db.whileAlone(ctx, options.DataDir, func() error { return s.finishUpgrade(ctx, options.Use) }); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return s, nil
}
