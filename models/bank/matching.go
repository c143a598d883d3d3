package bank

import (
	"cmp"
	"slices"

	"tillhook/models/connections"
	"tillhook/models/money"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Basis is why a line is taken to be a payout.
type Basis string

// The bases.
const (
	ByReference Basis = "reference"
	ByAmount    Basis = "amount"
	ByPerson    Basis = "person"
)

// match is stored under its line's id.
type match struct {
	ID       storage.BankLineID
	PayoutID int64
	Basis    Basis
}

// candidate is a payout while it is being matched.
type candidate struct {
	Payout
	mode     connections.Mode
	reversed bool
	// shopsRef was chosen by the shop, and may be as common as a date. So it names only a line of the exact amount.
	shopsRef string
	// naming are the lines that have one of its references, and alike the free ones of its amount and time.
	naming, alike, matched []*entry
	basis                  Basis
	// usual are the accounts that its connection's next and last matched payouts went to. Either may be nil.
	usual []*Account
}

// entry is a line while it is being matched. Only those that can matter are kept.
type entry struct {
	*Line
	named, alike []*candidate
	refused      []string // payouts' identities
	// taken says that it is matched or marked, and claimed that a payout is counting on it until a person decides.
	taken, claimed bool
}

// matcher computes every match from the payouts, the lines and what people have said. Nothing in it depends on the order in which
// those came, so a line that was the only candidate is let go when a second turns up.
type matcher struct {
	payouts  []*candidate // oldest first
	accounts map[storage.BankAccountID]*Account
	lines    map[storage.BankLineID]*entry
	byAmount map[int64][]*candidate
	references
}

func (m *matcher) couldHold(p *candidate, line *Line) bool {
	a := m.accounts[line.AccountID]
	return a != nil && a.Currency == p.Currency && a.Mode == p.mode
}

// consider takes each line, in the order of their days. decided says that a person has said something of it.
func (m *matcher) consider(line *Line, decided bool) {
	e := &entry{Line: line}
	for _, p := range m.in(line) {
		if m.couldHold(p, line) {
			e.named, p.naming = append(e.named, p), append(p.naming, e)
		}
	}
	for _, p := range m.byAmount[line.Amount] {
		if window := p.window(); len(e.named) == 0 && line.Day >= window.From && line.Day <= window.To && m.couldHold(p, line) {
			e.alike, p.alike = append(e.alike, p), append(p.alike, e)
		}
	}
	if decided || len(e.named)+len(e.alike) > 0 {
		line.Text, line.Reference, m.lines[line.ID] = "", "", e
	}
}

func (p *candidate) take(e *entry, basis Basis) {
	e.taken, p.matched, p.basis = true, append(p.matched, e), basis
}

// free are the credits that nothing has taken.
func free(lines []*entry) []*entry {
	return slices.DeleteFunc(slices.Clone(lines), func(e *entry) bool { return e.taken || e.Amount < 0 })
}

func (m *matcher) match(decisions []*decision) {
	byIdentity := map[string]*candidate{}
	for _, p := range m.payouts {
		byIdentity[p.Identity] = p
	}
	for _, d := range decisions {
		switch e, p := m.lines[d.LineID], byIdentity[d.Payout]; {
		case e == nil:
		case d.Verdict == marked:
			e.taken = true
		case d.Verdict == refused:
			e.refused = append(e.refused, d.Payout)
		case p != nil:
			p.take(e, ByPerson)
		}
	}
	m.matchSole(ByReference, func(p *candidate) []*entry { return p.naming }, func(e *entry) []*candidate { return e.named })
	m.matchSole(ByAmount, func(p *candidate) []*entry { return p.alike }, func(e *entry) []*candidate {
		return slices.DeleteFunc(slices.Clone(e.alike), func(p *candidate) bool { return len(p.matched)+len(free(p.naming)) > 0 })
	})
	before, after := map[storage.ConnectionID]*Account{}, map[storage.ConnectionID]*Account{}
	for _, p := range slices.Backward(m.payouts) {
		if p.usual = append(p.usual, after[p.ConnectionID]); len(p.matched) > 0 {
			after[p.ConnectionID] = m.accounts[p.matched[0].AccountID]
		}
	}
	for _, p := range m.payouts {
		if p.usual = append(p.usual, before[p.ConnectionID]); len(p.matched) > 0 {
			before[p.ConnectionID] = m.accounts[p.matched[0].AccountID]
		}
		m.judge(p)
	}
}

// matchSole pairs a payout and a line where each is the other's only candidate.
func (m *matcher) matchSole(basis Basis, linesOf func(*candidate) []*entry, payoutsOf func(*entry) []*candidate) {
	for _, p := range m.payouts {
		if lines := free(linesOf(p)); len(p.matched) == 0 && len(lines) == 1 && !slices.Contains(lines[0].refused, p.Identity) {
			if rivals := payoutsOf(lines[0]); len(rivals) == 1 && rivals[0] == p {
				p.take(lines[0], basis)
			}
		}
	}
}

func sum(lines []*entry) (total int64) {
	for _, e := range lines {
		total += e.Amount
	}
	return total
}

func (m *matcher) judge(p *candidate) {
	takenBack := sum(slices.DeleteFunc(slices.Clone(p.naming), func(e *entry) bool { return e.Amount < 0 })) - sum(p.naming)
	if takenBack <= p.Net/50 { // the bank's fee for taking it
		takenBack = 0
	}
	switch p.Arrived = sum(p.matched); {
	case p.reversed:
		p.Standing, p.Arrived = Returned, 0
	case len(p.matched) > 0 && takenBack > 0 && p.Arrived-takenBack < p.Net:
		p.Standing, p.Trouble, p.Arrived = Returned, PayoutReturned, p.Arrived-takenBack
	case len(p.matched) > 0:
		if p.Standing, p.Arrived = Arrived, p.Arrived-takenBack; p.Arrived < p.Net {
			figures := text.Say("{arrived} came, of {net}.").With(money.Said(p.Arrived, p.Currency), money.Said(p.Net, p.Currency))
			p.Trouble, p.Figures, p.FiguresPhrase = PayoutShort, figures.Error(), figures.Stored()
		}
	case takenBack > 0 && sum(free(p.naming))-takenBack < p.Net:
		p.Standing, p.Trouble = Returned, PayoutReturned
	case p.claimLines():
		p.Standing = ToConfirm
	case m.isCovered(p):
		p.Standing, p.Trouble = Missing, PayoutMissing
	default:
		p.Standing = OnItsWay
	}
}

// claimLines reports that there are enough lines to go round, so that of two equal payouts with one line, one is still missing.
func (p *candidate) claimLines() bool {
	open := func(lines []*entry) []*entry {
		return slices.DeleteFunc(free(lines), func(e *entry) bool { return e.claimed || slices.Contains(e.refused, p.Identity) })
	}
	if naming := open(p.naming); len(naming) > 0 && sum(naming) >= p.Net {
		return true
	}
	alike := open(p.alike)
	if len(alike) > 0 {
		alike[0].claimed = true
	}
	return len(alike) > 0
}

func (m *matcher) isCovered(p *candidate) bool {
	anyWillDo := cmp.Or(p.usual...) == nil
	for _, a := range m.accounts {
		covers := slices.ContainsFunc(a.Covered(true), func(days Days) bool { return days.From <= p.Day && p.Due() <= days.To })
		if covers && (anyWillDo || slices.Contains(p.usual, a)) && a.Currency == p.Currency && a.Mode == p.mode {
			return true
		}
	}
	return false
}
