package bank

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/connections"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/models/text"
)

var (
	payoutsTable = storage.NewTable[Payout]("payouts", storage.OnConflictUpdate([]string{"id"}, "excluded.%s"))
	matchesTable = storage.NewTable[match]("matches", storage.OnConflictUpdate([]string{"id"}, "excluded.%s"))
)

type edits struct{ BankEdits, BankMatched int64 }

func readEdits(db *gorm.DB) (e edits, err error) {
	err = db.Raw("SELECT bank_edits, bank_matched FROM install").Scan(&e).Error
	return e, err
}

// Match brings the payouts and their matches up to date. While they are, it costs one small read.
// It works outside the write lock, and begins again if something has changed meanwhile.
func (s *Store) Match(ctx context.Context) error {
	const tries = 5 // after which the background work takes it up
	if seen, err := readEdits(s.db.Read(ctx)); err != nil || seen.BankEdits == seen.BankMatched {
		return err
	}
	if err := s.matching.Acquire(ctx, 1); err != nil {
		return err
	}
	defer s.matching.Release(1)
	for range tries {
		seen, err := readEdits(s.db.Read(ctx))
		if err != nil || seen.BankEdits == seen.BankMatched {
			return err
		}
		dir, err := s.connections.Directory(ctx)
		if err != nil {
			return err
		}
		payouts, err := matchAll(s.db.Read(ctx), dir)
		if err != nil {
			return err
		}
		err = s.db.Write(ctx, func(tx *storage.Tx) error {
			if now, err := readEdits(tx.DB); err != nil || now != seen {
				return err
			}
			return cmp.Or(saveMatches(tx, payouts), tx.DB.Exec("UPDATE install SET bank_matched = bank_edits").Error)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func matchAll(db *gorm.DB, dir *connections.Directory) ([]*candidate, error) {
	var decisions []*decision
	records, err := payoutRecords(db)
	accounts, accountsErr := findAccounts(db)
	if err := cmp.Or(err, accountsErr, db.Order("line_id").Find(&decisions).Error); err != nil || len(records) == 0 {
		return nil, err
	}
	m := matcher{
		accounts: map[storage.BankAccountID]*Account{}, lines: map[storage.BankLineID]*entry{}, byAmount: map[int64][]*candidate{},
		references: newReferences(),
	}
	for _, r := range records {
		if c := dir.AnyConnection(r.ConnectionID); c != nil { // or it is newer than the snapshot, and this will be done again
			p := &candidate{Payout: payoutOf(r, dir), mode: c.Mode, reversed: r.State == state.Reversed}
			m.payouts, m.byAmount[p.Net] = append(m.payouts, p), append(m.byAmount[p.Net], p)
			m.add(p, r)
		}
	}
	slices.SortFunc(m.payouts, func(a, b *candidate) int {
		return cmp.Or(cmp.Compare(a.MovedAt, b.MovedAt), cmp.Compare(a.Identity, b.Identity))
	})
	decided := map[storage.BankLineID]bool{}
	for _, d := range decisions {
		decided[d.LineID] = true
	}
	for _, a := range accounts {
		m.accounts[a.ID] = a
		err = cmp.Or(err, eachLine(db.Where("account_id = ?", a.ID).Order("day, id"), func(line *Line) { m.consider(line, decided[line.ID]) }))
	}
	m.match(decisions)
	return m.payouts, err
}

// auditedBases has no words for making a person's match, which is audited when they accept it.
var auditedBases = map[Basis]struct{ made, ended text.Wording }{
	ByReference: {"by reference", "it was by reference"}, ByAmount: {"by amount", "it was by amount"}, ByPerson: {ended: "it was by person"},
}

// saveMatches writes only what differs, and audits each match that it has made or let go by itself.
func saveMatches(tx *storage.Tx, found []*candidate) error {
	var oldPayouts []*Payout
	var oldMatches []*match
	if err := cmp.Or(tx.DB.Find(&oldPayouts).Error, tx.DB.Order("id").Find(&oldMatches).Error); err != nil {
		return err
	}
	was, byIdentity, matched := map[int64]*Payout{}, map[string]*Payout{}, map[int64]*match{}
	for _, p := range oldPayouts {
		was[p.ID], byIdentity[p.Identity] = p, p
	}
	for _, m := range oldMatches {
		matched[int64(m.ID)] = m
	}
	var payouts []*Payout
	var matches []*match
	tx.By = storage.Doer{} // whoever's request has set it off has not chosen any of this
	for _, p := range found {
		if old := byIdentity[p.Identity]; old != nil && old.Trouble == p.Trouble && old.Figures == p.Figures {
			p.Dismissed = old.Dismissed
		}
		if old := was[p.ID]; old == nil || *old != p.Payout {
			payouts = append(payouts, &p.Payout)
		}
		delete(was, p.ID)
		for _, e := range p.matched {
			m := &match{e.ID, p.ID, p.basis}
			if old := matched[e.Cursor()]; old == nil || *old != *m {
				if matches = append(matches, m); m.Basis != ByPerson {
					tx.AuditInWords("bank.matched", p.PublicID(), text.Verbatim(e.ID.String()), auditedBases[m.Basis].made.Say())
				}
			}
			delete(matched, e.Cursor())
		}
	}
	for _, m := range oldMatches {
		if matched[int64(m.ID)] != nil {
			tx.AuditInWords("bank.match_ended", m.ID.String(), auditedBases[m.Basis].ended.Say())
		}
	}
	tx.Changed(storage.TopicBank)
	return cmp.Or(
		tx.DB.Where(storage.IDIn(slices.Collect(maps.Keys(was)))).Delete(&Payout{}).Error,
		tx.DB.Where(storage.IDIn(slices.Collect(maps.Keys(matched)))).Delete(&match{}).Error,
		payoutsTable.Write(tx, payouts), matchesTable.Write(tx, matches))
}
