package storage

import (
	"context"
	"database/sql/driver"
	"errors"
)

// cachingConnector keeps SQLite's statements prepared, as pgx does PostgreSQL's. Parsing them anew was a tenth of the cost of ingest.
type cachingConnector struct{ driver.Connector }

type fullConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ExecerContext
	driver.QueryerContext
	driver.SessionResetter
	driver.Validator
}

type fullStmt interface {
	driver.Stmt
	driver.StmtExecContext
	driver.StmtQueryContext
}

func (c cachingConnector) Connect(ctx context.Context) (driver.Conn, error) {
	opened, err := c.Connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	conn, ok := opened.(fullConn)
	if !ok {
		return nil, errors.Join(errors.New("the SQLite driver takes no contexts"), opened.Close())
	}
	return &cachingConn{conn, map[string]*cachedStmt{}}, nil
}

type cachingConn struct {
	fullConn
	statements map[string]*cachedStmt
}

type cachedStmt struct {
	fullStmt
	inUse bool // by rows that are still being read
}

const (
	mostCached    = 200
	longestCached = 4096
)

// prepared is nil for a statement that is better run the plain way.
func (c *cachingConn) prepared(query string) *cachedStmt {
	if cached := c.statements[query]; cached != nil {
		if cached.inUse {
			return nil
		}
		return cached
	}
	if len(query) > longestCached {
		return nil
	}
	if len(c.statements) >= mostCached {
		c.forget()
	}
	made, err := c.Prepare(query) // the plain way reports any error
	statement, ok := made.(fullStmt)
	if err != nil || !ok {
		return nil
	}
	c.statements[query] = &cachedStmt{fullStmt: statement}
	return c.statements[query]
}

func (c *cachingConn) forget() {
	for query, cached := range c.statements {
		if !cached.inUse {
			_ = cached.Close() // its error is that of its last run, which was reported then
			delete(c.statements, query)
		}
	}
}

func (c *cachingConn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	if cached := c.prepared(query); cached != nil {
		return cached.ExecContext(ctx, args)
	}
	return c.fullConn.ExecContext(ctx, query, args)
}

func (c *cachingConn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	cached := c.prepared(query)
	if cached == nil {
		return c.fullConn.QueryContext(ctx, query, args)
	}
	rows, err := cached.QueryContext(ctx, args)
	if err != nil {
		return nil, err
	}
	cached.inUse = true
	return cachedRows{rows, cached}, nil
}

// CheckNamedValue spares the values that need no converting a trip through reflection.
func (*cachingConn) CheckNamedValue(value *driver.NamedValue) error {
	switch value.Value.(type) {
	case nil, int64, string, bool, []byte:
		return nil
	}
	return driver.ErrSkip
}

func (c *cachingConn) Close() error {
	c.forget()
	return c.fullConn.Close()
}

type cachedRows struct {
	driver.Rows
	of *cachedStmt
}

func (r cachedRows) Close() error {
	r.of.inUse = false
	return r.Rows.Close()
}
