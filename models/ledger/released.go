package ledger

import "tillhook/models/connections"

// Deprecated: use JSON.
func (r *Record) Shown(dir *connections.Directory, payment *Record) RecordJSON {
	return r.JSON(dir, payment)
}
