package lists_test

import (
	"crypto/rand"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"tillhook/models/storage"
	"tillhook/web/webtest"
)

type keyed struct {
	ID   int64
	Keys string
}

// BenchmarkDatabaseIndexes times a commit of 32 rows' search keys, with 100,000 stored: as ingest writes them,
// and under each database's own index for parts of text.
func BenchmarkDatabaseIndexes(b *testing.B) {
	const plain = "CREATE TABLE keyed (id BIGINT PRIMARY KEY, keys TEXT)"
	for _, c := range []struct {
		name   string
		open   func(testing.TB) *webtest.Database
		schema []string
	}{
		{"sqlite/none", webtest.SQLite, []string{plain}},
		{"sqlite/fts5", webtest.SQLite, []string{"CREATE VIRTUAL TABLE keyed USING fts5(id UNINDEXED, keys, tokenize = 'trigram')"}},
		{"postgres/none", webtest.Postgres, []string{plain}},
		{
			"postgres/pg_trgm", webtest.Postgres, []string{plain, "CREATE EXTENSION pg_trgm", "CREATE INDEX ON keyed USING gin (keys gin_trgm_ops)"},
		},
	} {
		b.Run(c.name, func(b *testing.B) {
			database, table := c.open(b), storage.NewTable[keyed]("keyed", nil)
			clock := &webtest.Clock{}
			db, err := storage.Connect(b.Context(), storage.Options{DataDir: database.DataDir, DatabaseURL: database.URL, Now: clock.Now}, nil)
			require.NoError(b, err)
			defer func() { _ = db.Close() }()
			for _, statement := range c.schema {
				database.Exec(statement)
			}
			commit := func(count int) {
				require.NoError(b, db.Write(b.Context(), func(tx *storage.Tx) error {
					rows := make([]*keyed, count)
					for i := range rows {
						rows[i] = &keyed{tx.NextID(), fmt.Sprint(" ", rand.Text(), " ", rand.Text(), " order", i, " maria nascimento")}
					}
					return table.Write(tx, rows)
				}))
			}
			for range 100 {
				commit(1000)
			}
			for b.Loop() {
				commit(32)
			}
		})
	}
}
