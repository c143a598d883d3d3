package bank

import (
	"cmp"
	"context"
	"slices"

	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/storage"
	"tillhook/models/text"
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
	LineID       storage.BankLineID `gorm:"primaryKey;autoIncrement:false"`
	Payout       string             `gorm:"primaryKey"`
	Verdict      verdict
	ConnectionID storage.ConnectionID
}

func (decision) TableName() string { return "line_decisions" }

var decisionsTable = storage.NewTable[decision]("line_decisions", storage.OnConflictUpdate([]string{"line_id", "payout"}, "excluded.%s"))

// decide makes a change while the matches are up to date, and then brings them up to date with it.
func (s *Store) decide(ctx context.Context, change func(*storage.Tx, *connections.Directory) error) error {
	if err := s.Match(ctx); err != nil {
		return err
	}
	err := s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		if now, err := readEdits(tx.DB); err != nil || now.BankEdits != now.BankMatched {
			return cmp.Or(err, errs.Conflict("", "The matches have just changed. Look at them again."))
		}
		return cmp.Or(change(tx, dir), Edited(tx))
	})
	if err != nil {
		return err
	}
	return s.Match(ctx)
}

// takeFree finds a credit that is nothing else's, and drops what was said of it about payouts that no longer count.
func takeFree(tx *storage.Tx, id storage.BankLineID) (*Line, error) {
	line, err := storage.Take[Line](tx.DB.Where("id = ?", id), "There is no such line.")
	if err != nil {
		return nil, err
	}
	var taken int64
	if line.Account, err = findAccount(tx.DB, line.AccountID); err != nil {
		return nil, err
	}
	if err := tx.DB.Model(&Line{}).Where("id = ? AND "+isOurs, id).Count(&taken).Error; err != nil || taken > 0 || line.Amount < 0 {
		return nil, cmp.Or(err, errs.Conflict("", "That line is money out, or has been matched meanwhile. Look at it again."))
	}
	return line, tx.DB.Where("line_id = ? AND verdict = ?", id, accepted).Delete(&decision{}).Error
}

func matchedTo(tx *storage.Tx, payoutID int64, said verdict) (p *Payout, decisions []*decision, err error) {
	var matches []*match
	if p, err = storage.Take[Payout](tx.DB.Where("id = ?", payoutID), "There is no such payout."); err != nil {
		return nil, nil, err
	}
	err = tx.DB.Where("payout_id = ?", p.ID).Order("id").Find(&matches).Error
	for _, m := range matches {
		decisions = append(decisions, &decision{LineID: m.ID, Payout: p.Identity, Verdict: said})
	}
	return p, decisions, err
}

// Accept is a person's word that the lines are the payout, with any that it already has.
func (s *Store) Accept(ctx context.Context, payoutID int64, lines []storage.BankLineID) error {
	if len(lines) == 0 {
		return errs.Invalid("", "Choose at least one line.")
	}
	return s.decide(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		p, decisions, err := matchedTo(tx, payoutID, accepted)
		if err != nil {
			return err
		}
		for _, id := range slices.Compact(slices.Sorted(slices.Values(lines))) {
			line, err := takeFree(tx, id)
			if err != nil {
				return err
			}
			if line.Account.Currency != p.Currency || line.Account.Mode != dir.AnyConnection(p.ConnectionID).Mode {
				return errs.Conflict("", "That line's account is in another currency or mode than the payout.")
			}
			tx.AuditInWords("bank.matched", p.PublicID(), text.Verbatim(id.String()), line.inBrief())
			decisions = append(decisions, &decision{LineID: id, Payout: p.Identity, Verdict: accepted})
		}
		return decisionsTable.Write(tx, decisions)
	})
}

// Unmatch undoes a payout's match. Its lines can still be suggested, and accepted.
func (s *Store) Unmatch(ctx context.Context, payoutID int64) error {
	return s.decide(ctx, func(tx *storage.Tx, _ *connections.Directory) error {
		p, decisions, err := matchedTo(tx, payoutID, refused)
		if err != nil || len(decisions) == 0 {
			return cmp.Or(err, errs.Conflict("", "It has no match to undo."))
		}
		for _, d := range decisions {
			tx.Audit("bank.unmatched", p.PublicID(), d.LineID.String())
		}
		return decisionsTable.Write(tx, decisions)
	})
}

// Mark is a person's word that a line is money from the connection. With none, it takes that back.
func (s *Store) Mark(ctx context.Context, id storage.BankLineID, connection storage.ConnectionID) error {
	return s.decide(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		if connection == 0 {
			tx.Audit("bank.unmarked", id.String())
			return tx.DB.Where("line_id = ? AND verdict = ?", id, marked).Delete(&decision{}).Error
		}
		line, err := takeFree(tx, id)
		if err != nil {
			return err
		}
		c := dir.AnyConnection(connection)
		if c == nil || !line.Account.MayMarkFor(c) {
			return errs.Invalid("connection_id", "Choose a connection of the account's mode whose provider reports no payouts.")
		}
		tx.AuditInWords("bank.marked", id.String(), text.Verbatim(c.Name), line.inBrief())
		return decisionsTable.Write(tx, []*decision{{LineID: id, Verdict: marked, ConnectionID: connection}})
	})
}

// MayMarkFor leaves out a provider that reports its payouts: once it did, the marked line would count a second time.
func (a *Account) MayMarkFor(c *connections.Connection) bool {
	return c.Mode == a.Mode && c.Provider.Info().PayoutKind() == ""
}
