package lists

import (
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"tillhook/models/branches"
	"tillhook/models/internal/collect"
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
	if viewer.Set == branches.All {
		return []walk{{connections, ofConnection}}
	}
	// These are plain conditions on the stamp. Given branches.Stamped, PostgreSQL expects few rows, and sorts them all.
	stamps := collect.Map(viewer.IDs(), func(id storage.BranchID) branches.Stamp { return branches.StampOf(id, -1) })
	withStamps := func(stamps ...branches.Stamp) *gorm.DB { return ofConnection().Where("branch_stamp IN ?", stamps) }
	those := func(having clause.Expr) (ids []int64) {
		q.fail(q.db.Table("connections AS its").Where(storage.Among(q.db, "id", connections)).Where(having).Pluck("id", &ids).Error)
		return ids
	}
	own := those(gorm.Expr("first_branch_id IN ?", viewer.IDs()))
	walks = []walk{{own, func() *gorm.DB { return withStamps(slices.Concat(stamps, []branches.Stamp{0})...) }}}
	connections = slices.DeleteFunc(slices.Clone(connections), func(id int64) bool { return slices.Contains(own, id) })
	switch {
	case len(connections) == 0:
		return walks
	case len(stamps) > fewBranches:
		return append(walks, walk{connections, func() *gorm.DB { return withStamps(stamps...) }})
	}
	for _, stamp := range stamps {
		stamped := func() *gorm.DB { return withStamps(stamp).Where("branch_stamp <> 0") }
		walks = append(walks, walk{those(gorm.Expr("EXISTS (?)", stamped().Select("1"))), stamped})
	}
	return walks
}
