package models

import (
	"context"
	"database/sql"
	"log/slog"
	"time"

	"github.com/riverqueue/river/riverdriver"
)

// Store's released methods, each of which is now an area's.

// Deprecated: use DB.Audit.
func (s *Store) Audit(ctx context.Context, action, subject string, details ...string) error {
	return s.DB.Audit(ctx, action, subject, details...)
}

// Deprecated: use DB.CanWrite.
func (s *Store) CanWrite(ctx context.Context) error {
	return s.DB.CanWrite(ctx)
}

// Deprecated: use DB.FollowReplicas.
func (s *Store) FollowReplicas(ctx context.Context, log *slog.Logger) {
	s.DB.FollowReplicas(ctx, log)
}

// Deprecated: use DB.Inspect.
func (s *Store) Inspect(ctx context.Context) (bool, error) {
	return s.DB.Inspect(ctx)
}

// Deprecated: use DB.InstallID.
func (s *Store) InstallID() string {
	return s.DB.InstallID()
}

// Deprecated: use DB.JobDriver.
func (s *Store) JobDriver() riverdriver.Driver[*sql.Tx] {
	return s.DB.JobDriver()
}

// Deprecated: use DB.KeyFor.
func (s *Store) KeyFor(purpose string) []byte {
	return s.DB.KeyFor(purpose)
}

// Deprecated: use DB.LastPublicURL.
func (s *Store) LastPublicURL(ctx context.Context) (string, error) {
	return s.DB.LastPublicURL(ctx)
}

// Deprecated: use DB.Now.
func (s *Store) Now() time.Time {
	return s.DB.Now()
}

// Deprecated: use DB.ServeAt.
func (s *Store) ServeAt(ctx context.Context, publicURL string) error {
	return s.DB.ServeAt(ctx, publicURL)
}
