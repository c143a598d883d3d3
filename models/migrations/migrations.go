// Package migrations holds the schema, as templates for both databases. They are numbered, and only ever appended.
package migrations

import "embed"

// Files has every migration.
//
//go:embed *.sql
var Files embed.FS
