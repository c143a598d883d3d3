package books

import "slices"

// Merchant is one of the Raast aggregator's: the shop's own, or a stranger.
type Merchant struct {
	Name, ID, IBAN string
	Foreign        bool
	// ConnectionID is the one that it was first given.
	ConnectionID string
	Card         *Card
	// Branch is nil if all share its connection.
	Branch *Branch
}

func (b *Books) merchant(id string) *Merchant {
	if i := slices.IndexFunc(b.Merchants, func(m *Merchant) bool { return m.ID == id }); i >= 0 {
		return b.Merchants[i]
	}
	return nil
}

// OwnMerchants are the shop's.
func (b *Books) OwnMerchants() []*Merchant {
	return slices.DeleteFunc(slices.Clone(b.Merchants), func(m *Merchant) bool { return m.Foreign })
}

// NoteConnection checks that a merchant keeps its connection's id, however often it is connected again.
func (b *Books) NoteConnection(id, merchant string) []Breach {
	switch m := b.merchant(merchant); {
	case m == nil:
	case m.Foreign:
		return breach(13, "%s has a connection that nobody made", m.Name)
	case m.ConnectionID == "":
		m.ConnectionID = id
	case m.ConnectionID != id:
		return breach(13, "%s has come back as another connection", m.Name)
	}
	return nil
}

// AwaitsSettlement reports that the merchant's next one would have payments.
func (b *Books) AwaitsSettlement(m *Merchant) bool {
	return slices.ContainsFunc(b.Records, func(r *Record) bool { return r.Merchant == m && r.State == "paid" && r.Foreign == m.Foreign })
}

// Evidence is what the provider says of whose a settlement is.
type Evidence string

const (
	named     Evidence = "named"
	inLogs    Evidence = "in one merchant's logs"
	mixed     Evidence = "in several merchants' logs"
	untracked Evidence = "in nobody's logs"
)

func (e Evidence) places() bool { return e == named || e == inLogs }

// Evidence is a settlement's, once all its payments have been put in it.
func (r *Record) Evidence() Evidence {
	switch {
	case !r.Unnamed:
		return named
	case len(r.Batch) == 0:
		return untracked
	case slices.ContainsFunc(r.Batch, func(p *Record) bool { return p.Merchant != r.Merchant }):
		return mixed
	}
	return inLogs
}

// hasOwner reports that it belongs in the shop's figures.
func (b *Books) hasOwner(r *Record) bool { return !r.Foreign && (r.Evidence().places() || b.Placed[r]) }

// seeOwner allows a settlement of several merchants' payments to pass for one's, since Tillhook may have heard of only that one's.
func (b *Books) seeOwner(r *Record, reported Reported) []Breach {
	isShownAs := func(p *Record) bool { return !p.Foreign && p.Merchant.ConnectionID == reported.ConnectionID }
	switch {
	case reported.Superseded && r.Kind != "settlement" && r.Kind != "refund":
		return breach(13, "%s is in nobody's figures", r.Name)
	case reported.Superseded, r.Merchant == nil:
	case r.Evidence() == untracked && !b.Placed[r]:
		return breach(13, "nothing says whose %s is, and it has been given an owner", r.Name)
	case !isShownAs(r) && !slices.ContainsFunc(r.Batch, isShownAs):
		return breach(13, "%s is at %s, and is shown as another's", r.Name, r.Merchant.Name)
	}
	return nil
}

// compareConnection checks that a payment went to the merchant that asked for it, and that an account's history is with the connection
// that it has now. SafePays lists nothing, so a connection at a new address may never hear of an old invoice.
func (b *Books) compareConnection(r *Record, reported Reported, connections []string) []Breach {
	switch {
	case reported.Superseded:
		return breach(13, "%s is listed, and is in nobody's figures", r.Name)
	case r.Merchant != nil && r.Sale != nil && r.Sale.ID != "" && r.Sale.ConnectionID != r.Merchant.ConnectionID:
		return breach(13, "%s was paid to %s, which did not ring up %s", r.Name, r.Merchant.Name, r.Sale.Name)
	case r.Provider != "safepays" && !slices.Contains(connections, reported.ConnectionID):
		return breach(13, "%s has been left with a deleted connection", r.Name)
	}
	return nil
}

// expectUnplaced is for a settlement that only a person can place. A case that was closed opens again if more is learnt of its payments.
func (b *Books) expectUnplaced(want expected, settlement *Record) {
	want[trouble{"owner_unknown", settlement.Name}] = !b.unrecoverable(settlement) && !b.hadACaseClosed(settlement)
}

func (b *Books) hadACaseClosed(r *Record) bool {
	for closed := range b.Closed {
		if b.named[closed.ID] == r {
			return true
		}
	}
	return false
}
