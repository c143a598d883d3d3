package bank

import (
	"slices"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/money"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

// candidate is a payout while it is being matched.
type candidate struct {
	Payout
	mode   connections.Mode
	branch storage.BranchID
	// isComputed is false of one that is there only for the others' sake. stored and was are how it stood before.
	isComputed bool
	stored     Outcome
	was        map[storage.BankLineID]Basis
	// naming are the lines that have one of its references.
	naming, matched []*entry
	basis           Basis
}

// entry is a line while it is being matched.
type entry struct {
	*Line
	quoted         quotedIDs
	named, matched []*candidate
	refused        []string // payouts' identities
	// isClaimed says that a payout is counting on it until a person decides.
	isMarked, isClaimed bool
}

// matcher computes matches from the payouts, the lines and what people have said. Nothing in it depends on the order in which
// those came, so a line that was the only candidate is let go when a second turns up.
type matcher struct {
	// payouts and lines are oldest first.
	payouts  []*candidate
	lines    []*entry
	computed Days
	accounts map[storage.BankAccountID]*Account
	// pools have the credits that name no payout, and that nothing tells from the payouts of one kind.
	pools map[poolKey][]*entry
}

type poolKey struct {
	net      int64
	currency string
	mode     connections.Mode
	branch   storage.BranchID
	ids      idKinds
}

func (p *candidate) pool() poolKey { return poolKey{p.Net, p.Currency, p.mode, p.branch, p.ownIDs()} }

func (m *matcher) couldHold(p *candidate, e *entry) bool {
	return p.couldGoTo(m.accounts[e.AccountID])
}

func (p *candidate) couldGoTo(a *Account) bool {
	return a != nil && a.Currency == p.Currency && a.Mode == p.mode && a.takesPayoutsOf(p.branch)
}

func (p *candidate) take(e *entry, basis Basis) {
	e.matched, p.matched, p.basis = append(e.matched, p), append(p.matched, e), basis
}

func (e *entry) isTaken() bool { return e.isMarked || len(e.matched) > 0 }

func (e *entry) refuses(p *candidate) bool { return slices.Contains(e.refused, p.Identity) }

// free are the credits that nothing has taken.
func free(lines []*entry) []*entry {
	return slices.DeleteFunc(slices.Clone(lines), func(e *entry) bool { return e.isTaken() || e.Amount < 0 })
}

func sum(lines []*entry) (total int64) {
	for _, e := range lines {
		total += e.Amount
	}
	return total
}

func (m *matcher) match() {
	for _, e := range m.lines {
		e.matchByReference()
	}
	m.matchByAmount()
	claimed := map[storage.BankLineID]bool{}
	for _, p := range m.payouts {
		claimed[p.ClaimedLine] = claimed[p.ClaimedLine] || p.Day < m.computed.From
	}
	for _, e := range m.lines {
		e.isClaimed = claimed[e.ID]
	}
	for _, p := range m.payouts {
		if p.isComputed {
			m.judge(p)
		}
	}
}

// matchByReference takes a line that is the only one to name its payouts: one payout, or several that add up to it.
func (e *entry) matchByReference() {
	var nets int64
	for _, p := range e.named {
		if nets += p.Net; len(p.matched) > 0 || e.refuses(p) || !slices.Equal(free(p.naming), []*entry{e}) {
			return
		}
	}
	if len(e.named) == 1 || nets == e.Amount {
		for _, p := range e.named {
			p.take(e, ByReference)
		}
	}
}

// within is the part of a payout's pool on some days.
func (m *matcher) within(p *candidate, days Days) []*entry {
	pool, dayOf := m.pools[p.pool()], func(e *entry) calendar.Date { return e.Day }
	return pool[firstFrom(pool, days.From, dayOf):firstFrom(pool, days.To+1, dayOf)]
}

// goesByAmount is false of one that was reversed, since an equal credit is then likelier another's.
func (p *candidate) goesByAmount() bool {
	return !p.Reversed() && len(p.matched)+len(free(p.naming)) == 0
}

// matchByAmount pairs a payout and a line where each is the other's only candidate.
func (m *matcher) matchByAmount() {
	credits, open := map[int64][]*entry{}, map[int64][]*candidate{}
	for _, e := range m.lines {
		if len(e.named) == 0 && !e.isTaken() {
			credits[e.Amount] = append(credits[e.Amount], e)
		}
	}
	m.pools = map[poolKey][]*entry{}
	for _, p := range m.payouts {
		if _, isMade := m.pools[p.pool()]; !isMade {
			m.pools[p.pool()] = slices.DeleteFunc(slices.Clone(credits[p.Net]), func(e *entry) bool { return !m.mayBe(p, e) })
		}
		if p.goesByAmount() {
			open[p.Net] = append(open[p.Net], p)
		}
	}
	for _, p := range m.payouts {
		lines := m.within(p, p.window())
		if !p.goesByAmount() || len(lines) != 1 || lines[0].refuses(p) {
			continue
		}
		e, rivals := lines[0], open[p.Net]
		dayOf := func(p *candidate) calendar.Date { return p.Day }
		rivals = rivals[firstFrom(rivals, e.Day-lateWithin, dayOf):firstFrom(rivals, e.Day+2, dayOf)]
		if !slices.ContainsFunc(rivals, func(other *candidate) bool { return other != p && other.window().Has(e.Day) && m.mayBe(other, e) }) {
			p.take(e, ByAmount)
		}
	}
}

// mayBe is for a line that does not name the payout.
func (m *matcher) mayBe(p *candidate, e *entry) bool {
	return m.couldHold(p, e) && !e.quoted.contradict(p.ownIDs())
}

// shareOf is a payout's part of a line. Where several have it, each takes what it lacks, oldest first, and the last has the rest.
func (e *entry) shareOf(p *candidate) int64 {
	rest := e.Amount
	for i, other := range slices.SortedFunc(slices.Values(e.matched), byTime) {
		share := rest
		if i < len(e.matched)-1 {
			own := slices.DeleteFunc(slices.Clone(other.matched), func(line *entry) bool { return len(line.matched) > 1 && byDay(line, e) >= 0 })
			share = min(rest, max(other.Net-other.sharesOf(own), 0))
		}
		if rest -= share; other == p {
			return share
		}
	}
	return 0
}

func (p *candidate) sharesOf(lines []*entry) (total int64) {
	for _, e := range lines {
		total += e.shareOf(p)
	}
	return total
}

// judge leaves one that nothing shows OnItsWay, for findMissing.
func (m *matcher) judge(p *candidate) {
	takenBack := sum(slices.DeleteFunc(slices.Clone(p.naming), func(e *entry) bool { return e.Amount < 0 })) - sum(p.naming)
	if takenBack <= p.Net/50 { // the bank's fee for taking it
		takenBack = 0
	}
	if p.Outcome = (Outcome{Arrived: p.sharesOf(p.matched)}); len(p.matched) > 0 {
		p.AccountID = slices.MinFunc(p.matched, byDay).AccountID
	}
	switch {
	case p.Reversed():
		p.Standing, p.Arrived = Returned, 0
	case p.Net == 0: // all of it was kept back
		p.Standing = Arrived
	case len(p.matched) > 0 && takenBack > 0 && p.Arrived-takenBack < p.Net:
		p.Standing, p.Trouble, p.Arrived = Returned, PayoutReturned, p.Arrived-takenBack
	case len(p.matched) > 0:
		if p.Standing, p.Arrived = Arrived, p.Arrived-takenBack; p.Arrived < p.Net {
			figures := phrase.Say("{arrived} came, of {net}.").With("arrived", money.Said(p.Arrived, p.Currency)).
				With("net", money.Said(p.Net, p.Currency))
			p.Trouble, p.Figures = PayoutShort, figures.Stored()
		}
	case takenBack > 0 && sum(free(p.naming))-takenBack < p.Net:
		p.Standing, p.Trouble = Returned, PayoutReturned
	case m.claimLines(p):
		p.Standing = ToConfirm
	default:
		p.Standing = OnItsWay
	}
}

// claimLines reports that there are enough lines to go round, so that of two equal payouts with one line, one is still missing.
func (m *matcher) claimLines(p *candidate) bool {
	naming := slices.DeleteFunc(free(p.naming), func(e *entry) bool { return e.refuses(p) })
	if len(naming) > 0 && sum(naming) >= p.Net {
		return true
	}
	pool, days := m.pools[p.pool()], p.lateWindow()
	for len(pool) > 0 && (pool[0].Day < days.From || pool[0].isClaimed || pool[0].isTaken()) { // no later payout can have it either
		pool = pool[1:]
	}
	m.pools[p.pool()] = pool
	for _, e := range m.within(p, days) {
		if !e.isClaimed && !e.isTaken() && !e.refuses(p) {
			e.isClaimed, p.ClaimedLine = true, e.ID
			return true
		}
	}
	return false
}
