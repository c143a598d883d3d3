package models

// Deprecated: use JSON.
func (r *Record) Shown(dir *Directory, payment *Record) RecordJSON { return r.JSON(dir, payment) }
