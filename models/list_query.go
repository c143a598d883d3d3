package models

import (
	"cmp"
	"database/sql"
	"slices"

	"gorm.io/gorm"
)

// A list runs from its newest row back, until it has a page. That is quick where matches are many, and reads
// everything where they are few. So a filter first finds out whether it has at most fewRows, and names them if so.
const fewRows = 5000

// narrowing is a list's query in the making.
type narrowing struct {
	db, query *gorm.DB
	// led says that something already picks the rows, so that no other filter's index should.
	led bool
	// first and last bound the ids, unless they are zero. They are merged here, since SQLite would seek by any one of several.
	first, last int64
}

func (n *narrowing) upTo(id int64) { n.last = tighter(n.last, id) }

// between is the finished query, for ids within further bounds. It may be called more than once.
func (n *narrowing) between(first, last int64) *gorm.DB {
	return idsBetween(n.query, max(n.first, first), tighter(n.last, last))
}

// upToGreatest bounds the ids by a query's one value. With none, nothing matches.
func (n *narrowing) upToGreatest(query *gorm.DB) {
	var greatest sql.NullInt64
	n.fail(query.Scan(&greatest).Error)
	n.upTo(max(greatest.Int64, 1))
}

// connections names the scope's, so that PostgreSQL can tell a quiet one from a busy one.
func (n *narrowing) connections(scope Scope) (ids []int64) {
	n.fail(whereSet(whereSet(n.db.Table("connections"), "id = ?", scope.ConnectionID), "mode = ?", scope.Mode).Pluck("id", &ids).Error)
	return ids
}

// toIDs narrows to the ids if they are few, and reports whether they were.
func (n *narrowing) toIDs(ids []int64) bool {
	if len(ids) <= fewRows {
		n.query, n.led = n.query.Where(idIn(slices.Clip(ids))), true
	}
	return len(ids) <= fewRows
}

// toFew narrows to the rows that an index finds, if they are few.
func (n *narrowing) toFew(indexed *gorm.DB) bool {
	var ids []int64
	n.fail(indexed.Limit(fewRows+1).Pluck("id", &ids).Error)
	return n.toIDs(ids)
}

// equal adds a filter that has an index, unless its value is the zero one. Call it for the likeliest to be rare first.
// partial is the condition of a partial index, which the query must repeat, or empty.
func equal[T comparable](n *narrowing, column string, value T, indexed bool, partial string) {
	var zero T
	switch {
	case value == zero:
	case n.led || !indexed:
		n.query = n.query.Where(unindexed(n.db, column)+" = ?", value)
	default:
		n.query, n.led = n.query.Where(column+" = ? AND "+cmp.Or(partial, "TRUE"), value), true
	}
}

func (n *narrowing) fail(err error) {
	if err != nil {
		_ = n.query.AddError(err) // running the query returns it
	}
}
