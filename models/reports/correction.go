package reports

import (
	"cmp"
	"context"

	"tillhook/models/calendar"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// Correction is a Difference that has been mended, kept for whoever relied on the old figure.
type Correction struct {
	ID int64
	Difference
	Why       string
	CreatedAt calendar.Instant
}

// Cursor is its place in a list.
func (c *Correction) Cursor() int64 { return c.ID }

// SaveCorrections keeps the differences that have a why.
func SaveCorrections(tx *storage.Tx, found []Difference, why func(Difference) string) error {
	var corrections []*Correction
	for _, d := range found {
		if why(d) != "" {
			corrections = append(corrections, &Correction{tx.NextID(), d, why(d), tx.Now})
		}
	}
	return correctionsTable.Write(tx, corrections)
}

// Corrections lists those of a connection, or of all.
func (s *Store) Corrections(
	ctx context.Context, connection storage.ConnectionID, request storage.PageRequest,
) (storage.Page[Correction], error) {
	return storage.ReadPage[Correction](storage.WhereSet(s.db.Read(ctx), "connection_id = ?", connection), request)
}

// corrections tells of them, with the newest in full.
func (e *examination) corrections() error {
	first := len(e.symptoms)
	err := e.countByConnection(BooksCorrected, e.db.Model(&Correction{}).Select("id, connection_id"))
	for i := first; i < len(e.symptoms); i++ {
		var newest Correction
		s := &e.symptoms[i]
		err = cmp.Or(err, e.db.Where("connection_id = ?", s.SubjectID).Order("id DESC").Take(&newest).Error)
		if s.Detail = newest.What + " " + newest.Why; s.Total > 1 {
			s.Detail = "One of them: " + s.Detail
		}
	}
	return err
}

var correctionsTable = storage.NewTable[Correction]("corrections", nil)

// Difference is something that was stored otherwise than the rules compute it.
type Difference struct {
	ConnectionID storage.ConnectionID
	// Subject is the id of a record of that Kind or, with no Kind, of a charge. A total has neither.
	Kind    state.Kind
	Subject string
	What    string

	// Row is the id of its record or charge.
	Row int64 `gorm:"-" json:"-"`
	// Rule is the one that an earlier release kept otherwise. It is empty where no figure or state has changed.
	Rule string `gorm:"-" json:"-"`
}
