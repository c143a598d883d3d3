package models

import (
	"cmp"
	"database/sql"
	"slices"
	"strconv"
	"strings"

	"gorm.io/gorm"
)

// A list runs from its newest row back, until it has a page. That is quick where matches are many, and reads
// everything where they are few. So a filter first finds out whether it has at most fewRows, and names them if so.
const fewRows = 5000

// idIn writes the numbers into the SQL, since there may be more than a statement takes parameters.
func idIn(ids []int64) string {
	return "id IN (" + strings.Join(mapped(append(ids, 0), func(id int64) string { return strconv.FormatInt(id, 10) }), ",") + ")"
}

// narrowing is a list's query in the making.
type narrowing struct {
	db, query *gorm.DB
	// led says that something already picks the rows, so that no other filter's index should.
	led bool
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

// eachRow reads a long result without gorm's cost for each row.
func eachRow(query *gorm.DB, scan func(*sql.Rows) error) error {
	rows, err := query.Rows()
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		if err := scan(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}
