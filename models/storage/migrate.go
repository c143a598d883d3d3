package storage

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"text/template"
	"time"

	"github.com/pressly/goose/v3"

	"tillhook/models/migrations"
)

// dialect is what a migration's template can refer to.
type dialect struct {
	Key, Bytes string
	Postgres   bool
}

var errNewerSchema = errors.New("the database was written by a newer Tillhook: run that version, or restore a backup made with this one")

// ErrOlderSchema stops a command that must not migrate.
var ErrOlderSchema = errors.New(
	"it was written by an older Tillhook: start this version's server, which brings it up to date (on PostgreSQL, back it up first)")

// prepare leaves the database with today's schema, or fails.
func (db database) prepare(ctx context.Context, options Options) error {
	if options.Use == Inspecting {
		return db.requireCurrent(ctx)
	}
	if db.IsSQLite() && options.BeforeUpgrade != nil && errors.Is(db.requireCurrent(ctx), ErrOlderSchema) && db.hasBeenUsed(ctx) {
		schema, err := db.storedSchema(ctx)
		if err == nil {
			err = options.BeforeUpgrade(ctx, options, schema)
		}
		if err != nil {
			return err
		}
	}
	return db.migrate(ctx)
}

// hasBeenUsed is false where a first start was cut short.
func (db database) hasBeenUsed(ctx context.Context) bool {
	checks, _ := ReadColumn(ctx, db.readerPool, "SELECT 1 FROM install WHERE LENGTH(key_check) > 0") // the table may not exist yet
	return len(checks) > 0
}

func (db database) migrate(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 24*time.Hour) // an index on a large table takes longer than any other call may
	defer cancel()
	err := db.applyMigrations(ctx)
	if err != nil && !errors.Is(err, errNewerSchema) {
		return fmt.Errorf(
			"cannot bring the database up to date (%w): check that it is Tillhook's own, has room, and lets this user create tables", err)
	}
	return err
}

func (db database) storedSchema(ctx context.Context) (version int, err error) {
	err = db.readerPool.QueryRowContext(ctx, "SELECT MAX(version_id) FROM goose_db_version").Scan(&version)
	return version, err
}

func (db database) requireCurrent(ctx context.Context) error {
	steps, err := loadMigrations(dialect{})
	if err != nil {
		return err
	}
	switch stored, err := db.storedSchema(ctx); {
	case err != nil:
		return fmt.Errorf("it cannot be read as Tillhook's (%w): give the storage flags as the server has them, or start the server to set it up",
			err)
	case stored > len(steps):
		return errNewerSchema
	case stored < len(steps):
		return ErrOlderSchema
	}
	return nil
}

func (db database) applyMigrations(ctx context.Context) error {
	engine, types := goose.DialectPostgres, dialect{Key: "BIGINT PRIMARY KEY", Bytes: "BYTEA", Postgres: true}
	if db.postgres == nil {
		engine, types = goose.DialectSQLite3, dialect{Key: "INTEGER PRIMARY KEY", Bytes: "BLOB"}
		if _, err := db.writerPool.ExecContext(ctx, "PRAGMA journal_mode = WAL"); err != nil {
			return err
		}
	}
	steps, err := loadMigrations(types)
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(engine, db.writerPool, nil,
		goose.WithGoMigrations(steps...), goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return err
	}
	stored, known, err := provider.GetVersions(ctx)
	if err != nil {
		return err
	}
	if stored > known {
		return errNewerSchema
	}
	_, err = provider.Up(ctx)
	return err
}

func loadMigrations(types dialect) ([]*goose.Migration, error) {
	files, err := template.ParseFS(migrations.Files, "*.sql")
	if err != nil {
		return nil, err
	}
	var steps []*goose.Migration
	for _, file := range files.Templates() {
		version, err := goose.NumericComponent(file.Name())
		if err != nil {
			return nil, err
		}
		var script strings.Builder
		if err := file.Execute(&script, types); err != nil {
			return nil, err
		}
		up := &goose.GoFunc{RunTx: func(ctx context.Context, tx *sql.Tx) error {
			_, err := tx.ExecContext(ctx, script.String())
			return err
		}}
		steps = append(steps, goose.NewGoMigration(version, up, nil))
	}
	return steps, nil
}
