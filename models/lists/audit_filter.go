package lists

import (
	"context"
	"net/url"
	"strings"
	"time"

	"tillhook/models/storage"
	"tillhook/models/text"
)

type ActFilter struct {
	Scope
	Area  string
	Actor storage.UserID
	// namedWith gives the actions that are shown with a word.
	namedWith func(word string) []string
}

// ParseActFilter reads the trail's filters from a URL. It takes now in the shop's time zone.
func ParseActFilter(query url.Values, now time.Time, namedWith func(word string) []string) (ActFilter, error) {
	r := &FilterReader{Query: query}
	filter := ActFilter{Scope: r.Scope(now), Area: ReadChoice(r, "area", storage.ActAreas), Actor: readID[storage.UserID](r, "person_id")}
	filter.namedWith = namedWith
	return filter, r.Err
}

func (s *Store) Acts(ctx context.Context, f ActFilter, request storage.PageRequest) (storage.Page[storage.Act], error) {
	query := storage.WhereSet(Scope{From: f.From, Before: f.Before}.Where(s.db.Read(ctx), "created_at"), "actor_id = ?", f.Actor)
	if f.Area != "" {
		query = query.Where("action LIKE ?", f.Area+".%")
	}
	for word := range strings.FieldsSeq(text.Fold(f.Search)) {
		query = query.Where(`(search LIKE ? ESCAPE '\' OR action IN ?)`, storage.Containing(word), f.namedWith(word))
	}
	return storage.ReadPage[storage.Act](query, request)
}
