package storage

import (
	"cmp"
	"database/sql"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"gorm.io/gorm"

	"tillhook/models/text"
)

// Lookup finds a table's rows by the values of one column. In a PostgreSQL transaction it can read ahead: what is expected goes with
// the next round trip, and answers a later Find unless the table has been written to since. Expecting never changes what is found.
type Lookup[Row any, Key string | int64] struct {
	table Table[Row]
	// key is the column's place among the table's.
	key int
	// query takes what the column is compared with.
	query, sqlite, postgres string
}

// NewLookup takes a condition that the rows must also meet, or "".
func NewLookup[Key string | int64, Row any](table Table[Row], column, condition string) *Lookup[Row, Key] {
	l := &Lookup[Row, Key]{table: table, key: slices.Index(table.columns, column)}
	if condition != "" {
		condition = " AND " + condition
	}
	l.query = "SELECT " + strings.Join(table.columns, ", ") + " FROM " + table.name + " WHERE " + table.columns[l.key] + " %s" + condition
	l.sqlite, l.postgres = fmt.Sprintf(l.query, "IN (SELECT value FROM json_each(?))"), fmt.Sprintf(l.query, "= ANY($1)")
	return l
}

// answer has all the rows, as cells, of each key that it has at all.
type answer struct {
	query   string
	rows    map[cell][][]cell
	arrived bool
}

// Expect reads ahead for a Find of these keys, or of some of them.
func (l *Lookup[Row, Key]) Expect(tx *Tx, keys []Key) {
	if tx.pipeline != nil && len(keys) > 0 && l.answerFor(tx.pipeline, keys) == nil {
		l.ask(tx.pipeline, keys)
	}
}

// ExpectSelected is Expect for the keys that a subquery gives, in which $1 is the values.
func (l *Lookup[Row, Key]) ExpectSelected(tx *Tx, subquery string, values []string) {
	if tx.pipeline != nil && len(values) > 0 {
		l.await(tx.pipeline, tx.pipeline.waiting.Queue(fmt.Sprintf(l.query, "= ANY(ARRAY("+subquery+"))"), values))
	}
}

func (l *Lookup[Row, Key]) ask(p *pipeline, keys []Key) *answer {
	a := l.await(p, p.waiting.Queue(l.postgres, keys))
	for _, key := range keys {
		a.rows[cellFor(key)] = nil
	}
	return a
}

func (l *Lookup[Row, Key]) await(p *pipeline, query *pgx.QueuedQuery) *answer {
	a := &answer{query: l.query, rows: map[cell][][]cell{}}
	p.readAhead[l.table.name] = append(p.readAhead[l.table.name], a)
	query.Query(func(rows pgx.Rows) error {
		a.arrived = true
		err := eachCells(rows, len(l.table.columns), func(cells []cell) { a.rows[cells[l.key]] = append(a.rows[cells[l.key]], cells) })
		return cmp.Or(err, rows.Err())
	})
	return a
}

func (l *Lookup[Row, Key]) answerFor(p *pipeline, keys []Key) *answer {
	for _, a := range p.readAhead[l.table.name] {
		lacks := func(key Key) bool {
			_, has := a.rows[cellFor(key)]
			return !has
		}
		if a.query == l.query && !slices.ContainsFunc(keys, lacks) {
			return a
		}
	}
	return nil
}

// Find gives rows that are the caller's own, in no order. db is a reader, or a transaction's.
func (l *Lookup[Row, Key]) Find(db *gorm.DB, keys []Key) ([]*Row, error) {
	if len(keys) == 0 {
		return nil, nil
	}
	read := l.readAlone
	if pipelineOf(db) != nil {
		read = l.readInPipeline
	}
	found, err := read(db, keys)
	if err != nil {
		return nil, err
	}
	rows := make([]*Row, len(found))
	for i, cells := range found {
		if rows[i], err = l.table.rowOf(cells); err != nil {
			return nil, err
		}
	}
	return rows, nil
}

func (l *Lookup[Row, Key]) readInPipeline(db *gorm.DB, keys []Key) (found [][]cell, err error) {
	p := pipelineOf(db)
	a := l.answerFor(p, keys)
	if a == nil {
		a = l.ask(p, keys)
	}
	if !a.arrived {
		err = p.send(db.Statement.Context)
	}
	for _, key := range slices.Compact(slices.Sorted(slices.Values(keys))) {
		found = append(found, a.rows[cellFor(key)]...)
	}
	return found, cmp.Or(err, p.failed)
}

func (l *Lookup[Row, Key]) readAlone(db *gorm.DB, keys []Key) (found [][]cell, err error) {
	var rows *sql.Rows
	if IsSQLite(db) {
		rows, err = db.Statement.ConnPool.QueryContext(db.Statement.Context, l.sqlite, string(text.JSON(keys)))
	} else {
		rows, err = db.Statement.ConnPool.QueryContext(db.Statement.Context, l.postgres, keys)
	}
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	err = eachCells(rows, len(l.table.columns), func(cells []cell) { found = append(found, cells) })
	return found, cmp.Or(err, rows.Err())
}
