package webtest

import (
	"context"
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/stretchr/testify/require"

	"tillhook/models/storage"
)

// skipMigrating gives an empty SQLite install its tables ready made, since making them takes longer than most tests do.
// The commands' tests and those on PostgreSQL still start from nothing.
func (db *Database) skipMigrating() {
	if present, err := os.ReadDir(db.DataDir); db.URL != "" || err != nil || len(present) > 0 {
		return
	}
	file, err := migratedSQLite()
	require.NoError(db.t, err)
	require.NoError(db.t, os.WriteFile(filepath.Join(db.DataDir, storage.SQLiteFile), file, 0o600))
}

var migratedSQLite = sync.OnceValues(func() (file []byte, err error) {
	dir, err := os.MkdirTemp("", "tillhook-migrated")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	ctx, path := context.Background(), filepath.Join(dir, storage.SQLiteFile)
	migrated, err := storage.Connect(ctx, storage.Options{DataDir: dir, Now: time.Now}, nil)
	if err != nil {
		return nil, err
	}
	if err := migrated.Close(); err != nil {
		return nil, err
	}
	pool, err := sql.Open("sqlite", path)
	if err != nil {
		return nil, err
	}
	_, err = pool.ExecContext(ctx, "UPDATE install SET key_check = NULL, setup_nonce = ''") // so that each install makes its own key
	if err := errors.Join(err, pool.Close()); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
})
