package lists

import (
	"cmp"
	"context"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/history"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/state"
	"tillhook/models/storage"
)

const latestFirst = "occurred_at DESC, id DESC"

// RecordsByTime is Records in the order of their own times, and not of when we heard. The request's Seen is the lowest id
// that counts as new; a Cursor that differs from it is the record to start at.
func (s *Store) RecordsByTime(
	ctx context.Context, f RecordFilter, request storage.PageRequest,
) (page storage.Page[ledger.Record], err error) {
	db, start := s.db.Read(ctx), ledger.Record{}
	if page.Request, page.Top = request, request.Seen; request.Seen == 0 {
		err = db.Model(&start).Select("COALESCE(MAX(id), 0) + 1").Scan(&page.Top).Error
	}
	if request.CursorAt != 0 && request.Cursor != 0 { // the row may since have been given another time
		start.ID, start.OccurredAt = request.Cursor, calendar.Instant(request.CursorAt)
	} else if request.Cursor != 0 && request.Cursor != request.Seen {
		err = cmp.Or(err, db.Select("id, occurred_at").Where("id = ?", request.Cursor).Find(&start).Error)
	}
	fromStart := func(query *gorm.DB) *gorm.DB {
		if query = query.Where(storage.Unindexed(db, "id")+" < ?", page.Top); start.ID != 0 {
			query = query.Where("occurred_at <= ? AND (occurred_at < ? OR id <= ?)", start.OccurredAt, start.OccurredAt, start.ID)
		}
		return query.Order(latestFirst).Limit(request.Limit + 1)
	}
	q := f.listQuery(db, false)
	matching := q.between(0, 0)
	if !f.isShort(q) {
		matching = f.nearStart(*q, fromStart, start, request.Limit+1)
	}
	if err := cmp.Or(err, fromStart(matching).Find(&page.Items).Error); err != nil {
		return page, err
	}
	if len(page.Items) > request.Limit {
		next := page.Items[request.Limit]
		page.Next, page.NextAt, page.Items = next.ID, max(int64(next.OccurredAt), 0), page.Items[:request.Limit]
	}
	page.Items = collect.Map(page.Items, func(r *ledger.Record) *ledger.Record { return r.For(f.Viewer.Role) })
	if request.Seen != 0 {
		err = db.Table("(?) AS newer", q.between(request.Seen, 0).Select("id").Limit(storage.MaxNewer)).Count(&page.Newer).Error
	}
	return page, cmp.Or(err, f.LoadOutflows(db, page.Items))
}

// LoadOutflows gives each payment of a list of money out those of its outflows that the list counts.
func (f RecordFilter) LoadOutflows(db *gorm.DB, payments []*ledger.Record) error {
	if f.Moved != MovedOut && f.Moved != MovedEither {
		return nil
	}
	err := ledger.LoadOutflows(db, payments, false)
	for _, p := range payments {
		p.Outflows = slices.DeleteFunc(p.Outflows, func(o ledger.Outflow) bool { return !f.Covers(o.MovedAt) })
	}
	return err
}

// isShort reports that the list can be sorted whole.
func (f RecordFilter) isShort(q *listQuery) bool {
	picked := f.ProviderRef+f.CodeID+f.Settlement != "" || f.Trouble != "" || f.Moved == MovedOut || f.Moved == MovedEither
	if q.isNamed || picked || f.Kind != state.Payment {
		return true
	}
	isRare := f.State != "" && StateGroups[f.State] == nil && f.State != state.Paid && f.State != state.Settled
	return isRare && q.toFew(q.db.Model(&ledger.Record{}).Where("kind = ? AND state = ? AND "+history.UnusualState, f.Kind, f.State))
}

// nearStart picks matches that include the wanted number from the start on. The last that were heard of show how far back that
// can reach, which is usually so little that every connection's rows of that time can be named at once.
func (f RecordFilter) nearStart(list listQuery, fromStart func(*gorm.DB) *gorm.DB, start ledger.Record, wanted int) *gorm.DB {
	q := &list // a copy, since naming rows must not narrow the count of newer ones
	q.query = q.query.Session(&gorm.Session{})
	connections := f.connectionIDs(q)
	if len(connections) <= 1 || f.Viewer.Set != branches.All {
		return f.walkBack(q, connections, fromStart)
	}
	var times []calendar.Instant
	lastHeard := q.between(0, start.ID).Select("id, occurred_at").Order("id DESC").Limit(4 * wanted)
	q.fail(fromStart(q.db.Table("(?) AS heard", lastHeard)).Pluck("occurred_at", &times).Error)
	if len(times) < wanted {
		return f.walkBack(q, connections, fromStart)
	}
	since := q.db.Model(&ledger.Record{}).Where("connection_id IN ? AND occurred_at >= ?", connections, times[wanted-1])
	if q.toFew(storage.WhereSet(storage.WhereSet(since, "occurred_at <= ?", start.OccurredAt), "occurred_at < ?", f.Before)) {
		return q.between(0, 0)
	}
	return f.walkBack(q, connections, fromStart)
}

// walkBack picks each connection's latest matches from the index of times, which spares ingest an index of its own for this.
func (f RecordFilter) walkBack(q *listQuery, connections []int64, fromStart func(*gorm.DB) *gorm.DB) *gorm.DB {
	// Unlike EXISTS, a limit keeps PostgreSQL from reading all the matches first. Unlike "= 1", the test has it expect many.
	matches := q.between(0, 0).Select("1").Where("records.id = walked.id")
	found := collect.Map(q.walks(f.Viewer, connections), func(w walk) *gorm.DB {
		its := Scope{From: f.From, Before: f.Before}.Where(w.records(), "occurred_at")
		return storage.ForEachConnection(q.db, w.connections, fromStart(its.Select("id").Where("(? LIMIT 1) IS NOT NULL", matches)))
	})
	latest := q.db.Model(&ledger.Record{}).Where("id IN (?)", unionOfIDs(found))
	_ = latest.AddError(q.query.Error) // running the query returns it
	return latest
}
