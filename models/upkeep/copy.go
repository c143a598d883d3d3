package upkeep

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"tillhook/models/internal/collect"
	"tillhook/models/storage"
)

// CopyProgress is told how far a table has come, now and then and at its end.
type CopyProgress func(table string, done, total int64)

// CopyTo copies a SQLite install, opened Alone, into a PostgreSQL database that has no data. It is one transaction,
// which commits only if every table's count and every column's sum agree.
func (s *Store) CopyTo(ctx context.Context, databaseURL string, progress CopyProgress) (err error) {
	target, release, err := storage.PreparePostgres(ctx, databaseURL, "--to")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, release()) }()
	// In the order of their making, which their references allow. A server queues its jobs again from our own tables.
	tables, err := storage.ReadColumn(ctx, s.db.ReaderPool(), `SELECT name FROM sqlite_schema WHERE type = 'table'
		AND name NOT GLOB 'goose_*' AND name NOT GLOB 'sqlite_*' ORDER BY rowid`)
	if err != nil {
		return err
	}
	conn, err := pgx.ConnectConfig(ctx, target)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(context.WithoutCancel(ctx)) }()
	return pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error {
		if err := claimEmpty(ctx, tx, tables); err != nil {
			return err
		}
		for _, name := range tables {
			if err := (tableCopy{name: name, from: s.db.ReaderPool(), to: tx}).run(ctx, progress); err != nil {
				return fmt.Errorf("copying %s failed, so nothing was copied: %w", name, err)
			}
		}
		_, err := tx.Exec(ctx, "ANALYZE "+strings.Join(tables, ", "))
		return err
	})
}

func claimEmpty(ctx context.Context, tx pgx.Tx, tables []string) error {
	if _, err := tx.Exec(ctx, "DELETE FROM install"); err != nil { // which takes the write lock too
		return err
	}
	for _, name := range tables {
		var used bool
		if err := tx.QueryRow(ctx, "SELECT EXISTS (SELECT 1 FROM "+name+")").Scan(&used); err != nil {
			return err
		}
		if used {
			return fmt.Errorf("the database at --to already has data (in %s), and was left alone: create an empty one", name)
		}
	}
	return nil
}

type tableCopy struct {
	name string
	from *sql.DB
	to   pgx.Tx
}

type typedColumn struct{ Name, Type string }

func (c tableCopy) run(ctx context.Context, progress CopyProgress) error {
	described, _ := c.to.Query(ctx, `SELECT column_name::text, data_type::text FROM information_schema.columns
		WHERE table_schema = current_schema() AND table_name = $1 ORDER BY ordinal_position`, c.name) // collecting reports its error
	columns, err := pgx.CollectRows(described, pgx.RowToStructByPos[typedColumn])
	if err != nil {
		return err
	}
	before, err := sumsOf(c.from.QueryRowContext(ctx, c.checksumQuery(columns)), len(columns))
	if err != nil {
		return err
	}
	names, total := collect.Map(columns, func(c typedColumn) string { return c.Name }), before[0]
	rows, err := c.from.QueryContext(ctx, "SELECT "+strings.Join(names, ", ")+" FROM "+c.name)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	cells, done := collect.Map(columns, typedColumn.cell), int64(0)
	_, err = c.to.CopyFrom(ctx, pgx.Identifier{c.name}, names, pgx.CopyFromFunc(func() ([]any, error) {
		if !rows.Next() {
			return nil, rows.Err()
		}
		if done++; done%100_000 == 0 && done < total {
			progress(c.name, done, total)
		}
		return cells, rows.Scan(cells...)
	}))
	if err != nil {
		return err
	}
	after, err := sumsOf(c.to.QueryRow(ctx, c.checksumQuery(columns)), len(columns))
	if err == nil && !slices.Equal(before, after) {
		return fmt.Errorf("its count and sums are %v here and %v there", before, after)
	}
	progress(c.name, total, total)
	return err
}

// cell is where one of the column's values is read to, and written from.
func (c typedColumn) cell() any {
	switch c.Type {
	case "bigint":
		return new(*int64)
	case "boolean":
		return new(bool)
	case "bytea":
		return new([]byte)
	}
	return new(*string)
}

// checksumQuery counts the rows, and sums each column's numbers or lengths. The remainder keeps times from overflowing.
func (c tableCopy) checksumQuery(columns []typedColumn) string {
	sums := collect.Map(columns, func(c typedColumn) string {
		measure := "OCTET_LENGTH(" + c.Name + ")"
		switch c.Type {
		case "bigint":
			measure = c.Name + " % 1000000007"
		case "boolean":
			measure = "CAST(" + c.Name + " AS INTEGER)"
		}
		return "CAST(COALESCE(SUM(" + measure + "), 0) AS BIGINT)"
	})
	return "SELECT COUNT(*), " + strings.Join(sums, ", ") + " FROM " + c.name
}

func sumsOf(row pgx.Row, columns int) ([]int64, error) {
	sums, targets := make([]int64, columns+1), make([]any, columns+1)
	for i := range sums {
		targets[i] = &sums[i]
	}
	return sums, row.Scan(targets...)
}
