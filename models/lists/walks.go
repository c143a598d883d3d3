package lists

import (
	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"tillhook/models/branches"
	"tillhook/models/people"
	"tillhook/models/storage"
)

// walk is a way through some connections' records in the order of their times. Its query knows each connection as its.id.
type walk struct {
	connections []int64
	records     func() *gorm.DB
}

// fewBranches may be a small part of a shared connection, so each is walked by the index of stamps.
const fewBranches = 5

// walks reach the viewer's records on the connections, so that busy branches neither slow a quiet one nor crowd it out of a bounded look.
func (q *listQuery) walks(viewer people.Viewer, connections []int64) (walks []walk) {
	ofConnection := func() *gorm.DB { return q.db.Table("records AS walked").Where("connection_id = its.id") }
	kept := func() *gorm.DB { return viewer.Keep(ofConnection(), branches.Stamped) }
	if viewer.Set == branches.All || len(viewer.IDs()) > fewBranches {
		return []walk{{connections, kept}}
	}
	add := func(records func() *gorm.DB, has clause.Expr) {
		w := walk{records: records}
		q.fail(q.db.Table("connections AS its").Where(storage.Among(q.db, "id", connections)).Where(has).Pluck("id", &w.connections).Error)
		if len(w.connections) > 0 {
			walks = append(walks, w)
		}
	}
	add(kept, gorm.Expr("first_branch_id IN ?", viewer.IDs()))
	for _, id := range viewer.IDs() {
		stamped := func() *gorm.DB {
			return ofConnection().Where("branch_stamp = ? AND branch_stamp <> 0", branches.StampOf(id, -1))
		}
		add(stamped, gorm.Expr("EXISTS (?)", stamped().Select("1")))
	}
	if len(walks) == 0 {
		return []walk{{nil, kept}}
	}
	return walks
}
