package storage

import (
	"context"
	"encoding/hex"
	"fmt"
)

// Inspect proves that the database takes a write, and reads all of a SQLite file. It reports whether commits reach the disk.
func (s *DB) Inspect(ctx context.Context) (durable bool, err error) {
	if err := s.CanWrite(ctx); err != nil {
		return false, fmt.Errorf("it takes no writes (%w): check that there is room, and that this user may write to it", err)
	}
	if s.postgres != nil {
		err = s.writerPool.QueryRowContext(ctx, "SELECT current_setting('fsync') = 'on'").Scan(&durable)
		return durable, err
	}
	if err := quickCheck(ctx, s.readerPool); err != nil {
		return false, fmt.Errorf("it is damaged (%w): stop the server, and restore a backup", err)
	}
	return true, nil
}

// InstallID is the same on every replica, and tells nothing of the key.
func (s *DB) InstallID() string { return hex.EncodeToString(s.KeyFor("install id")[:8]) }
