package models

import (
	"context"
	"database/sql/driver"
	"errors"

	sqlitedriver "github.com/glebarez/go-sqlite"
)

// sqliteConnector opens connections with two faults of the driver mended, for gorm and River alike:
// a failed COMMIT leaves its transaction open, so that every later one fails; and a cancelled context
// interrupts the connection, which may by then be running someone else's query.
type sqliteConnector struct{ dsn string }

func (sqliteConnector) Driver() driver.Driver { return &sqlitedriver.Driver{} }

func (c sqliteConnector) Connect(context.Context) (driver.Conn, error) {
	opened, err := c.Driver().Open(c.dsn)
	if err != nil {
		return nil, err
	}
	conn, ok := opened.(contextConn)
	if !ok {
		return nil, errors.Join(errors.New("the SQLite driver takes no contexts"), opened.Close())
	}
	return sqliteConn{conn}, nil
}

type contextConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ExecerContext
	driver.QueryerContext
}

type sqliteConn struct{ contextConn }

func (c sqliteConn) ExecContext(_ context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	return c.contextConn.ExecContext(context.Background(), query, args)
}

func (c sqliteConn) QueryContext(_ context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	return c.contextConn.QueryContext(context.Background(), query, args)
}

func (c sqliteConn) BeginTx(_ context.Context, options driver.TxOptions) (driver.Tx, error) {
	tx, err := c.contextConn.BeginTx(context.Background(), options)
	return sqliteTx{tx}, err
}

type sqliteTx struct{ driver.Tx }

func (tx sqliteTx) Commit() error {
	err := tx.Tx.Commit()
	if err != nil {
		_ = tx.Rollback() // fails only if SQLite has already rolled back
	}
	return err
}
