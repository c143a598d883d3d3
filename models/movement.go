package models

import (
	"context"

	"gorm.io/gorm"
)

// Direction narrows a list of payments to those on which money moved in the list's time.
type Direction string

// The directions.
const (
	MovedIn     Direction = "in"
	MovedOut    Direction = "out"
	MovedEither Direction = "either"
)

// Movement is a line of the cash book: a payment coming in or, with an Outflow, some of it going back.
type Movement struct {
	At      Instant
	Payment *Record
	Outflow *Outflow
}

// Takings is the line's part in the totals of its time.
func (m *Movement) Takings() Takings {
	if m.Outflow != nil {
		return m.Outflow.Takings()
	}
	return m.Payment.Takings()
}

// Movements reads the cash book for a page of payments, so a page may have more lines than its limit.
func (s *Store) Movements(ctx context.Context, f RecordFilter, request PageRequest) (page Page[Movement], err error) {
	if f.Moved == "" {
		f.Moved = MovedEither
	}
	payments, err := s.Records(ctx, f, request)
	if err != nil {
		return page, err
	}
	page.Position = payments.Position
	page.Items, err = f.movementsOf(s.read(ctx), payments.Items)
	return page, err
}

// movementsOf lists what moved on the payments, in the filter's time and direction.
func (f RecordFilter) movementsOf(db *gorm.DB, payments []*Record) (movements []*Movement, err error) {
	err = loadOutflows(db, payments, false)
	for _, p := range payments {
		for _, outflow := range p.outflows {
			if f.Moved != MovedIn && f.covers(outflow.MovedAt) {
				movements = append(movements, &Movement{outflow.MovedAt, p, &outflow})
			}
		}
		if f.Moved != MovedOut && p.Takings().PaymentsIn > 0 && f.covers(p.OccurredAt) {
			movements = append(movements, &Movement{At: p.OccurredAt, Payment: p})
		}
	}
	return movements, err
}

func (s Scope) covers(at Instant) bool { return at >= s.From && (s.Before == 0 || at < s.Before) }

func (s Scope) outflowsInTime(db *gorm.DB) *gorm.DB {
	return Scope{From: s.From, Before: s.Before}.narrow(db.Model(&Outflow{}), "moved_at")
}

// outflows picks what went back in the filter's time, from the payments that match all else in it.
func (f RecordFilter) outflows(db *gorm.DB) *gorm.DB {
	f.Moved = MovedOut
	return f.outflowsInTime(db).Where("payment_id IN (?)", f.query(db).Select("id"))
}

// byMovement narrows payments to the filter's time, which is their own unless it asks what moved.
func (f RecordFilter) byMovement(n *narrowing) {
	db := n.db.Session(&gorm.Session{NewDB: true})
	time := Scope{From: f.From, Before: f.Before}
	const cameIn = "state IN ('paid', 'settled', 'partially_refunded', 'refunded', 'reversed') AND NOT sample AND NOT superseded"
	switch f.Moved {
	case MovedOut:
		n.query, n.led = n.query.Where("id IN (?)", f.outflowsInTime(db).Select("payment_id")), true
	case MovedEither:
		in := time.narrow(db.Model(&Record{}).Where("connection_id IN ?", n.connections(f.Scope)).Where(cameIn), "occurred_at")
		n.query, n.led = n.query.Where("id IN (? UNION ALL ?)", in.Select("id"), f.outflowsInTime(db).Select("payment_id")), true
	case MovedIn:
		n.query = n.query.Where(cameIn)
		fallthrough
	default:
		n.query = time.narrow(n.query, unindexed(db, "occurred_at"))
	}
}
