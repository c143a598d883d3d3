package main

import (
	"context"
	"errors"
	"sync/atomic"

	"tillhook/handlers/app"
	"tillhook/models/backups"
	"tillhook/models/storage"
)

// uploadedShop is a copy that the set-up page has taken. It goes in between one run of the server and the next.
type uploadedShop struct {
	staged atomic.Pointer[backups.Staged]
}

// offer is nil on PostgreSQL.
func (u *uploadedShop) offer(flags storageFlags, stopServer func()) *app.Restoring {
	if flags.DatabaseURL != "" {
		return nil
	}
	return &app.Restoring{Options: flags.options(storage.Alone), StartOn: func(staged *backups.Staged) bool {
		defer stopServer()
		return u.staged.CompareAndSwap(nil, staged)
	}}
}

// swapIn reports that there was one. It is not interrupted, since the page has said that it is done.
func (u *uploadedShop) swapIn(ctx context.Context, dataDir string) (wasOne bool, err error) {
	staged := u.staged.Swap(nil)
	if staged == nil {
		return false, nil
	}
	defer staged.Discard()
	ctx = context.WithoutCancel(ctx)
	release, err := storage.LockDataDir(ctx, dataDir)
	if err == nil {
		_, err = staged.SwapIn(ctx)
		err = errors.Join(err, release())
	}
	return true, err
}
