package bank

import (
	"cmp"
	"context"
	"slices"

	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

type verdict string

const (
	accepted verdict = "accepted"
	// refused keeps a match that was undone from being made again by itself.
	refused verdict = "refused"
	// marked says that a line is from a connection, and is no payout that Tillhook has been told of.
	marked verdict = "marked"
)

// decision is what a person has said of a line. Payout is an identity, or empty for a mark.
type decision struct {
	LineID  storage.BankLineID `gorm:"primaryKey;autoIncrement:false"`
	Payout  string             `gorm:"primaryKey"`
	Verdict verdict
	Mark
}

func (decision) TableName() string { return "line_decisions" }

var decisionsTable = storage.NewTable[decision]("line_decisions", storage.OnConflictUpdate([]string{"line_id", "payout"}, "excluded.%s"))

// decide makes a change while the matches are up to date, and then brings them up to date with it.
func (s *Store) decide(ctx context.Context, change func(*storage.Tx, *connections.Directory) error) error {
	if err := s.Match(ctx); err != nil {
		return err
	}
	for isDone := false; !isDone; { // another's decision or import may have come between
		err := s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) (err error) {
			if isDone, err = matchSome(tx, dir, 0); err != nil || !isDone {
				return err
			}
			return change(tx, dir)
		})
		if err != nil {
			return err
		}
	}
	return s.Match(ctx)
}

// noteDecided has whatever a line bears on matched again.
func noteDecided(tx *storage.Tx, line *Line) error {
	again := rematches{{line.Day, line.Amount}: true}
	tx.Changed(storage.TopicBank)
	return cmp.Or(again.addPayoutsOf(tx, []int64{line.Cursor()}), again.save(tx))
}

// hasRoom is SQL that is true of a credit that is not marked, and is more than the payouts that it is matched to still need of it.
const hasRoom = `amount > 0 AND NOT EXISTS (SELECT 1 FROM line_decisions WHERE line_id = bank_lines.id AND verdict = 'marked')
	AND (NOT EXISTS (SELECT 1 FROM matches WHERE line_id = bank_lines.id) OR EXISTS (
		SELECT 1 FROM matches JOIN payouts ON payouts.id = payout_id WHERE line_id = bank_lines.id AND arrived > net))`

// takeFree finds a credit that has room for a payout or, with none, is wholly free. The payouts that it has keep it, on this
// person's word too, and what was said of it about any that no longer count is dropped.
func takeFree(tx *storage.Tx, id storage.BankLineID, payoutID int64) (*Line, error) {
	line, err := storage.Take[Line](tx.DB.Where("id = ?", id), "There is no such line.")
	if err != nil {
		return nil, err
	}
	if line.Account, err = findAccount(tx.DB, line.AccountID); err != nil {
		return nil, err
	}
	var open int64
	var sharers []*Payout
	err = cmp.Or(tx.DB.Model(&Line{}).Where("id = ? AND "+hasRoom, id).Count(&open).Error,
		tx.DB.Where("id IN (SELECT payout_id FROM matches WHERE line_id = ?)", id).Find(&sharers).Error)
	if err != nil || open == 0 || slices.ContainsFunc(sharers, func(p *Payout) bool { return payoutID == 0 || p.ID == payoutID }) {
		return nil, cmp.Or(err, errs.Conflict("", "That line is money out, or has been matched meanwhile. Look at it again."))
	}
	kept := collect.Map(sharers, func(p *Payout) *decision { return &decision{LineID: id, Payout: p.Identity, Verdict: accepted} })
	return line, cmp.Or(tx.DB.Where("line_id = ? AND verdict = ?", id, accepted).Delete(&decision{}).Error,
		decisionsTable.Write(tx, kept), noteDecided(tx, line))
}

func matchedTo(tx *storage.Tx, payoutID int64, said verdict) (p *Payout, decisions []*decision, err error) {
	var matches []*match
	if p, err = storage.Take[Payout](tx.DB.Where("id = ?", payoutID), "There is no such payout."); err != nil {
		return nil, nil, err
	}
	err = tx.DB.Where("payout_id = ?", p.ID).Order("line_id").Find(&matches).Error
	for _, m := range matches {
		decisions = append(decisions, &decision{LineID: m.LineID, Payout: p.Identity, Verdict: said})
	}
	again := rematches{{p.Day, p.Net}: true}
	tx.Changed(storage.TopicBank)
	return p, decisions, cmp.Or(err, again.addLinkedTo(tx, []int64{p.ID}), again.save(tx))
}

// Accept is a person's word that the lines are the payout, with any that it already has.
func (s *Store) Accept(ctx context.Context, viewer people.Viewer, payoutID int64, lines []storage.BankLineID) error {
	if len(lines) == 0 {
		return errs.Invalid("", "Choose at least one line.")
	}
	if err := s.checkChoice(ctx, viewer, payoutID, lines); err != nil {
		return err
	}
	return s.decide(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		p, decisions, err := matchedTo(tx, payoutID, accepted)
		if err != nil {
			return err
		}
		for _, id := range slices.Compact(slices.Sorted(slices.Values(lines))) {
			line, err := takeFree(tx, id, p.ID)
			if err != nil {
				return err
			}
			if line.Account.Currency != p.Currency || line.Account.Mode != dir.AnyConnection(p.ConnectionID).Mode {
				return errs.Conflict("", "That line's account is in another currency or mode than the payout.")
			}
			if !line.Account.takesPayoutsOf(dir.AnyConnection(p.ConnectionID).BranchID) {
				return errs.Conflict("", "That line's account is another branch's.")
			}
			tx.Audit("bank.matched", p.PublicID(), phrase.Verbatim(id.String()), line.inBrief())
			decisions = append(decisions, &decision{LineID: id, Payout: p.Identity, Verdict: accepted})
		}
		return decisionsTable.Write(tx, decisions)
	})
}

// Unmatch undoes a payout's match. Its lines can still be suggested, and accepted.
func (s *Store) Unmatch(ctx context.Context, viewer people.Viewer, payoutID int64) error {
	if err := s.checkChoice(ctx, viewer, payoutID, nil); err != nil {
		return err
	}
	return s.decide(ctx, func(tx *storage.Tx, _ *connections.Directory) error {
		p, decisions, err := matchedTo(tx, payoutID, refused)
		if err != nil || len(decisions) == 0 {
			return cmp.Or(err, errs.Conflict("", "It has no match to undo."))
		}
		for _, d := range decisions {
			tx.Audit("bank.unmatched", p.PublicID(), phrase.Verbatim(d.LineID.String()))
		}
		return decisionsTable.Write(tx, decisions)
	})
}
