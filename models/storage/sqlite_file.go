package storage

import (
	"context"
	"database/sql"
	"errors"
	"io"
	"os"
	"strings"
)

// IsSQLiteFile looks only at the file's first bytes.
func IsSQLiteFile(path string) bool {
	const magic = "SQLite format 3\x00"
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	head, _ := io.ReadAll(io.LimitReader(file, int64(len(magic))))
	return string(head) == magic
}

// withSQLite opens a database as it is.
func withSQLite(path string, use func(*sql.DB) error) error {
	pool, err := sqlitePool(path, "&mode=rw")
	if err != nil {
		return err
	}
	return errors.Join(use(pool), pool.Close())
}

// QuerySQLite runs a statement there, and returns the first column of its answer.
func QuerySQLite(ctx context.Context, path, statement string, args ...string) (answers []string, err error) {
	err = withSQLite(path, func(pool *sql.DB) (err error) {
		answers, err = ReadColumn(ctx, pool, statement, args...)
		return err
	})
	return answers, err
}

// SizeOfSQLite counts the pages that are in use, those in its log too.
func SizeOfSQLite(ctx context.Context, path string) (size int64, err error) {
	const used = "SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size"
	err = withSQLite(path, func(pool *sql.DB) error { return pool.QueryRowContext(ctx, used).Scan(&size) })
	return size, err
}

// CheckSQLite looks for damage in a file that is not open.
func CheckSQLite(ctx context.Context, path string) error {
	return withSQLite(path, func(pool *sql.DB) error { return quickCheck(ctx, pool) })
}

// quickCheck reads the whole file.
func quickCheck(ctx context.Context, pool *sql.DB) error {
	faults, err := ReadColumn(ctx, pool, "PRAGMA quick_check(1)")
	if said := strings.Join(faults, " "); err == nil && said != "ok" {
		return errors.New(said)
	}
	return err
}
