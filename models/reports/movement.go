package reports

import (
	"context"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/storage"
)

// Movement is a line of the cash book: a payment coming in or, with an Outflow, some of it going back.
type Movement struct {
	At      calendar.Instant
	Payment *ledger.Record
	Outflow *ledger.Outflow
}

// Takings is the line's part in the totals of its time.
func (m *Movement) Takings() ledger.Takings {
	if m.Outflow != nil {
		return m.Outflow.Takings()
	}
	return m.Payment.Takings()
}

// Movements reads the cash book for a page of payments, so a page may have more lines than its limit.
func (s *Store) Movements(ctx context.Context, f lists.RecordFilter, request storage.PageRequest) (page storage.Page[Movement], err error) {
	if f.Moved == "" {
		f.Moved = lists.MovedEither
	}
	payments, err := s.lists.Records(ctx, f, request)
	if err != nil {
		return page, err
	}
	page.Position = payments.Position
	page.Items, err = movementsOf(f, s.db.Read(ctx), payments.Items)
	return page, err
}

// movementsOf lists what moved on the payments, in the filter's time and direction.
func movementsOf(f lists.RecordFilter, db *gorm.DB, payments []*ledger.Record) (movements []*Movement, err error) {
	err = ledger.LoadOutflows(db, payments, false)
	for _, p := range payments {
		for _, outflow := range p.Outflows {
			if f.Moved != lists.MovedIn && f.Covers(outflow.MovedAt) {
				movements = append(movements, &Movement{outflow.MovedAt, p, &outflow})
			}
		}
		if f.Moved != lists.MovedOut && p.Takings().PaymentsIn > 0 && f.Covers(p.OccurredAt) {
			movements = append(movements, &Movement{At: p.OccurredAt, Payment: p})
		}
	}
	return movements, err
}
