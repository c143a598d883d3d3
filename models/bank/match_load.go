package bank

import (
	"cmp"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/storage"
)

// loader reads the payouts of some amounts and days, the lines like them, and whatever else either is linked to.
type loader struct {
	*matcher
	db  *gorm.DB
	dir *connections.Directory

	payoutByID map[int64]*candidate
	lineByID   map[storage.BankLineID]*entry
	// newPayouts and newLines are those whose links have yet to be read.
	newPayouts []*candidate
	newLines   []int64
	mentions   map[mention]bool
	decisions  map[decision]bool
}

func loadMatcher(db *gorm.DB, dir *connections.Directory, nets []int64, computed Days) (*matcher, error) {
	l := loader{
		matcher: &matcher{computed: computed, accounts: map[storage.BankAccountID]*Account{}}, db: db, dir: dir,
		payoutByID: map[int64]*candidate{}, lineByID: map[storage.BankLineID]*entry{},
		mentions: map[mention]bool{}, decisions: map[decision]bool{},
	}
	around := Days{From: computed.From - reach, To: computed.To + reach}
	err := l.addPayouts(db.Where(storage.Among(db, "net", nets)).Where("day BETWEEN ? AND ?", around.From, around.To))
	if err != nil || len(l.payouts) == 0 {
		return l.matcher, err
	}
	for _, p := range l.payouts {
		p.isComputed = computed.Has(p.Day)
	}
	accounts, err := findAccounts(db)
	for _, a := range accounts {
		l.accounts[a.ID] = a
	}
	alike := db.Where(storage.Among(db, "amount", nets)).Where("amount > 0 AND day BETWEEN ? AND ?", around.From-1, around.To+lateWithin)
	for err = cmp.Or(err, l.addLines(alike)); err == nil && len(l.newPayouts)+len(l.newLines) > 0; {
		err = l.followLinks()
	}
	return l.matcher, cmp.Or(err, l.link())
}

func (l *loader) addPayouts(query *gorm.DB) error {
	var payouts []*Payout
	err := query.Find(&payouts).Error
	for _, p := range payouts {
		if l.payoutByID[p.ID] == nil {
			owner := l.dir.AnyConnection(p.ConnectionID)
			c := &candidate{Payout: *p, stored: p.Outcome, mode: owner.Mode, branch: owner.BranchID, was: map[storage.BankLineID]Basis{}}
			l.payoutByID[p.ID], l.payouts, l.newPayouts = c, append(l.payouts, c), append(l.newPayouts, c)
		}
	}
	return err
}

func (l *loader) addLines(query *gorm.DB) error {
	return eachLine(query, func(line *Line) {
		if l.lineByID[line.ID] == nil {
			e := &entry{Line: line, quoted: idsQuotedIn(line)}
			l.lineByID[line.ID], l.lines, l.newLines = e, append(l.lines, e), append(l.newLines, line.Cursor())
		}
	})
}

// followLinks reads the mentions and decisions of what is new, and then whatever they lead to.
func (l *loader) followLinks() error {
	var ofPayouts, ofLines []mention
	var onPayouts, onLines []decision
	db, lines := l.db, storage.Among(l.db, "line_id", l.newLines)
	ids := collect.Map(l.newPayouts, func(p *candidate) int64 { return p.ID })
	identities := collect.Map(l.newPayouts, func(p *candidate) string { return p.Identity })
	err := cmp.Or(db.Where(storage.Among(db, "payout_id", ids)).Find(&ofPayouts).Error, db.Where(lines).Find(&ofLines).Error,
		db.Where(storage.Among(db, "payout", identities)).Find(&onPayouts).Error, db.Where(lines).Find(&onLines).Error)

	var lineIDs []int64
	l.newPayouts, l.newLines, ids, identities = nil, nil, nil, nil
	for _, m := range slices.Concat(ofPayouts, ofLines) {
		if !l.mentions[m] {
			l.mentions[m], ids, lineIDs = true, append(ids, m.PayoutID), append(lineIDs, int64(m.LineID))
		}
	}
	for _, d := range slices.Concat(onPayouts, onLines) {
		if !l.decisions[d] {
			l.decisions[d], identities, lineIDs = true, append(identities, d.Payout), append(lineIDs, int64(d.LineID))
		}
	}
	if err != nil || len(lineIDs) == 0 {
		return err
	}
	ids = slices.DeleteFunc(ids, func(id int64) bool { return l.payoutByID[id] != nil })
	return cmp.Or(l.addPayouts(db.Where(storage.Among(db, "id", ids))), l.addPayouts(db.Where(storage.Among(db, "identity", identities))),
		l.addLines(db.Where(storage.Among(db, "id", lineIDs))))
}

// link puts everything in order, and joins the payouts and the lines.
func (l *loader) link() error {
	slices.SortFunc(l.payouts, byTime)
	slices.SortFunc(l.lines, byDay)
	byIdentity := collect.Group(l.payouts, func(p *candidate) string { return p.Identity })
	for m := range l.mentions {
		if p, e := l.payoutByID[m.PayoutID], l.lineByID[m.LineID]; p != nil && e != nil && l.couldHold(p, e) {
			e.named, p.naming = append(e.named, p), append(p.naming, e)
		}
	}
	for d := range l.decisions {
		switch e, payouts := l.lineByID[d.LineID], byIdentity[d.Payout]; {
		case e == nil:
		case d.Verdict == marked:
			e.isMarked = true
		case d.Verdict == refused:
			e.refused = append(e.refused, d.Payout)
		case payouts != nil:
			payouts[0].take(e, ByPerson)
		}
	}
	var matches []*match
	ids := collect.Map(l.payouts, func(p *candidate) int64 { return p.ID })
	err := l.db.Where(storage.Among(l.db, "payout_id", ids)).Find(&matches).Error
	for _, m := range matches {
		l.payoutByID[m.PayoutID].was[m.LineID] = m.Basis
	}
	return err
}
