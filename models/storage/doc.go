// Package storage is the database, SQLite or PostgreSQL: transactions, ids, bulk writes, paging, queues, migrations,
// sealed secrets and the audit trail. It knows no area.
package storage
