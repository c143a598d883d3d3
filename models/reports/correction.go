package reports

import (
	"cmp"
	"context"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/lists"
	"tillhook/models/phrase"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// Correction is a Difference that has been mended, kept for whoever relied on the old figure.
type Correction struct {
	ID int64
	Difference
	Why       phrase.Stored `gorm:"embedded;embeddedPrefix:why_"`
	CreatedAt calendar.Instant
}

// The reasons for a correction.
const (
	RefundIsNoProof   phrase.Wording = "A refund is no proof that a payment was received."
	EveryRefundCounts phrase.Wording = "Every refund counts, even above the payment or on another connection."
	DatedWhenMoved    phrase.Wording = "Money is dated when it moved, not when we heard of it."
	PaymentCountsOnce phrase.Wording = "Another connection has the same payment, and a payment counts once."
	OneOwner          phrase.Wording = "Each record has one owner, found from what the provider says, and not from which connection heard of it."
	OutflowHasOwnDay  phrase.Wording = "Money that goes back counts on its own day, and no longer changes its payment's."
	JudgedByMoneyHeld phrase.Wording = "A charge is judged by the money that the shop held, at the provider's times: money that went back pays nothing."
	StoredWrongly     phrase.Wording = "It was stored wrongly, and “tillhook doctor --mend” computed it again."
)

func (c *Correction) Cursor() int64 { return c.ID }

// SaveCorrections keeps the differences that have a why.
func SaveCorrections(tx *storage.Tx, found []Difference, why func(Difference) phrase.Wording) error {
	var corrections []*Correction
	for _, d := range found {
		if said := why(d).Say(); !said.IsZero() {
			corrections = append(corrections, &Correction{tx.NextID(), d, said.Stored(), tx.Now})
		}
	}
	return correctionsTable.Write(tx, corrections)
}

// Corrections lists those of the scope's connection, or of all.
func (s *Store) Corrections(
	ctx context.Context, scope lists.Scope, request storage.PageRequest,
) (storage.Page[Correction], error) {
	seen := scope.Viewer.Keep(s.db.Read(ctx), branches.OfAccount)
	return storage.ReadPage[Correction](storage.WhereSet(seen, "connection_id = ?", scope.ConnectionID), request)
}

// corrections tells of them, with the newest in full.
func (e *examination) corrections() error {
	first := len(e.symptoms)
	err := e.countByConnection(BooksCorrected, e.db.Model(&Correction{}).Select("id, connection_id"))
	for i := first; i < len(e.symptoms); i++ {
		var newest Correction
		s := &e.symptoms[i]
		err = cmp.Or(err, e.db.Where("connection_id = ?", s.SubjectID).Order("id DESC").Take(&newest).Error)
		detail := phrase.Sentences(newest.What.Said(), newest.Why.Said())
		if s.Total > 1 {
			detail = phrase.Say("One of them: {}").Of(detail)
		}
		*s = s.detailed(detail)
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
	What    phrase.Stored `gorm:"embedded;embeddedPrefix:what_"`

	// Row is the id of its record or charge.
	Row int64 `gorm:"-" json:"-"`
	// Rule is the one that an earlier release kept otherwise. It is empty where no figure or state has changed.
	Rule phrase.Wording `gorm:"-" json:"-"`
}

// Saying is the difference with its What.
func (d Difference) Saying(what phrase.Phrase) Difference {
	d.What = what.Stored()
	return d
}
