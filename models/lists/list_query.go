package lists

import (
	"cmp"
	"database/sql"
	"slices"
	"strings"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"tillhook/models/branches"
	"tillhook/models/internal/collect"
	"tillhook/models/storage"
)

// A list runs from its newest row back, until it has a page. That is quick where matches are many, and reads
// everything where they are few. So a filter first finds out whether it has at most fewRows, and names them if so.
const fewRows = 5000

// listQuery is a list's query in the making.
type listQuery struct {
	db, query *gorm.DB
	// hasLeadingFilter says that something already picks the rows, so that no other filter's index should.
	hasLeadingFilter bool
	// isNamed says that its few rows have been named by their ids.
	isNamed bool
	// first and last bound the ids, unless they are zero. They are merged here, since SQLite would seek by any one of several.
	first, last int64
}

func (q *listQuery) upTo(id int64) { q.last = storage.MinBound(q.last, id) }

// between is the finished query, for ids within further bounds. It may be called more than once.
func (q *listQuery) between(first, last int64) *gorm.DB {
	return storage.IDsBetween(q.query, max(q.first, first), storage.MinBound(q.last, last))
}

// upToGreatest bounds the ids by a query's one value. With none, nothing matches.
func (q *listQuery) upToGreatest(query *gorm.DB) {
	var greatest sql.NullInt64
	q.fail(query.Scan(&greatest).Error)
	q.upTo(max(greatest.Int64, 1))
}

// connections names the scope's, so that PostgreSQL can tell a quiet one from a busy one.
func (q *listQuery) connections(scope Scope) (ids []int64) {
	ofConnection := storage.WhereSet(scope.Viewer.Keep(q.db.Table("connections"), branches.Holders), "id = ?", scope.ConnectionID)
	q.fail(storage.WhereSet(ofConnection, "mode = ?", scope.Mode).Pluck("id", &ids).Error)
	return ids
}

// toIDs narrows to the ids if they are few, and reports whether they were.
func (q *listQuery) toIDs(ids []int64) bool {
	if len(ids) <= fewRows {
		q.query, q.hasLeadingFilter, q.isNamed = q.query.Where(storage.IDIn(slices.Clip(ids))), true, true
	}
	return len(ids) <= fewRows
}

// toFew narrows to the rows that an index finds, if they are few.
func (q *listQuery) toFew(indexed *gorm.DB) bool {
	var ids []int64
	q.fail(indexed.Limit(fewRows+1).Pluck("id", &ids).Error)
	return q.toIDs(ids)
}

// equal adds a filter that has an index, unless its value is the zero one. Call it for the likeliest to be rare first.
// partial is the condition of a partial index, which the query must repeat, or empty.
func equal[T comparable](q *listQuery, column string, value T, indexed bool, partial string) {
	var zero T
	switch {
	case value == zero:
	case q.hasLeadingFilter || !indexed:
		q.query = q.query.Where(storage.Unindexed(q.db, column)+" = ?", value)
	default:
		q.query, q.hasLeadingFilter = q.query.Where(column+" = ? AND "+cmp.Or(partial, "TRUE"), value), true
	}
}

func (q *listQuery) fail(err error) {
	if err != nil {
		_ = q.query.AddError(err) // running the query returns it
	}
}

// unionOfIDs joins subqueries, each of which may have its own order and limit.
func unionOfIDs(parts []*gorm.DB) clause.Expr {
	each := slices.Repeat([]string{"SELECT id FROM (?) AS part"}, len(parts))
	return gorm.Expr(strings.Join(each, " UNION ALL "), collect.Map(parts, func(part *gorm.DB) any { return part })...) // as gorm takes them
}
