package storage

import (
	"github.com/jackc/pgx/v5/pgtype"
	"gorm.io/driver/postgres"
	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"tillhook/models/text"
)

// sqliteDialect is PostgreSQL's, which SQLite understands, with plain placeholders. gorm's SQLite dialects each bring
// a driver of their own: one needs cgo, and the other prepares every statement anew and leaves a failed COMMIT open.
type sqliteDialect struct{ postgres.Dialector }

func (sqliteDialect) Name() string { return "sqlite" }

// BindVarTo has the signature that gorm gives it.
func (sqliteDialect) BindVarTo(writer clause.Writer, _ *gorm.Statement, _ any) {
	_ = writer.WriteByte('?')
}

func IsSQLite(db *gorm.DB) bool { return db.Name() == "sqlite" }

// Unindexed names a column whose index must not be used. SQLite has no statistics, so a query has to say which filter leads.
func Unindexed(db *gorm.DB, column string) string {
	if IsSQLite(db) {
		return "+" + column
	}
	return column
}

// Among is "column IN values", in a form that is prepared once however many values there are.
func Among[T string | int64](db *gorm.DB, column string, values []T) clause.Expression {
	if IsSQLite(db) {
		return gorm.Expr(column+" IN (SELECT value FROM json_each(?))", string(text.JSON(append([]T{}, values...))))
	}
	return gorm.Expr(column+" = ANY(?)", pgtype.Array[T]{
		Elements: append([]T{}, values...),
		Dims:     []pgtype.ArrayDimension{{Length: int32(len(values)), LowerBound: 1}},
		Valid:    true,
	})
}

// ForEachConnection gives the ids that a query finds for each of the connections, which it knows as its.id. It may have an order and
// a limit of its own, and is planned once however many they are.
func ForEachConnection(db *gorm.DB, connections []int64, ids *gorm.DB) *gorm.DB {
	each := db.Table("connections AS its").Where(Among(db, "its.id", connections))
	if IsSQLite(db) {
		return each.Select("found.value AS id").Joins("CROSS JOIN json_each((SELECT json_group_array(id) FROM (?))) AS found", ids)
	}
	return each.Select("found.id").Joins("CROSS JOIN LATERAL (?) AS found", ids)
}

// FewFirst is "column IN ids", where those are to be found first. Asked for the newest of a few, PostgreSQL may otherwise walk
// the whole table in the hope of an early match.
func FewFirst(db *gorm.DB, column string, ids *gorm.DB) clause.Expression {
	if IsSQLite(db) {
		return gorm.Expr(column+" IN (?)", ids)
	}
	return gorm.Expr(column+" = ANY(ARRAY(?))", ids)
}
