package connections

import (
	"cmp"
	"slices"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

// Placement is which branch a connection is in, and has been.
type Placement struct {
	// BranchID is None while all share it. FirstBranchID has all that it took before its first move.
	BranchID, FirstBranchID storage.BranchID
	Moves                   []Move `gorm:"serializer:json"`
}

// Move is a change of branch after the first.
type Move struct {
	At calendar.Instant `json:"at"`
	To int64            `json:"to"`
}

// BranchAt is where money that moved on it then belongs, if nothing else says.
func (p Placement) BranchAt(at calendar.Instant) storage.BranchID {
	branch := p.FirstBranchID
	for _, move := range p.Moves {
		if move.At <= at {
			branch = storage.BranchID(move.To)
		}
	}
	return branch
}

// Stamp is how its rows name the branch.
func (p Placement) Stamp(branch storage.BranchID) branches.Stamp {
	return branches.StampOf(branch, p.FirstBranchID)
}

// BranchOf reads a row's stamp.
func (d *Directory) BranchOf(connection storage.ConnectionID, stamp branches.Stamp) storage.BranchID {
	if c := d.connections[connection]; c != nil {
		return stamp.Branch(c.FirstBranchID)
	}
	return stamp.Branch(branches.None)
}

// AccountsBranch is the one that has all of its account's money, or None. It is branches.OfAccount, for one connection.
func (c *Connection) AccountsBranch() storage.BranchID {
	if c.SharedFrom != 0 {
		return branches.None
	}
	return c.BranchID
}

// codeKey names a static code as its payments do.
type codeKey struct {
	ConnectionID storage.ConnectionID
	CodeID       string
}

// CodesBranch is that of a static code. It is None for any other code.
func (d *Directory) CodesBranch(connection storage.ConnectionID, codeID string) storage.BranchID {
	return d.codeBranches[codeKey{connection, codeID}]
}

// Place gives a connection a branch or, with None, has all share it. It returns the connection as it then is.
func Place(tx *storage.Tx, dir *Directory, current *Connection, branch storage.BranchID) (*Connection, error) {
	placed := new(*current)
	if placed.BranchID = branch; current.FirstBranchID == branches.None {
		placed.FirstBranchID = branch
	} else {
		placed.Moves = append(slices.Clone(current.Moves), Move{tx.Now, int64(branch)})
	}
	var changes storage.Edits
	changes.Note("branch", dir.BranchName(current.BranchID), dir.BranchName(branch))
	tx.ChangeDirectory()
	tx.AuditChanges("connection.changed", current.ID.String(), current.Name, changes)
	return placed, savePlacement(tx, current.ID, placed.Placement, "TRUE")
}

func savePlacement(tx *storage.Tx, id storage.ConnectionID, p Placement, onlyIf string) error {
	return tx.DB.Model(&Connection{ID: id}).Where(onlyIf).Select("branch_id", "first_branch_id", "moves").
		Updates(&Connection{Placement: p}).Error
}

// For is the directory as someone with those branches is shown it. Their lists have only what they may use.
// What history points at is still found, since they are given only their own rows.
func (d *Directory) For(set branches.Set) *Directory {
	if set == d.seenBy {
		return d
	}
	seen := *d
	seen.seenBy = set
	seen.Branches = slices.DeleteFunc(slices.Clone(d.Branches), func(b *Branch) bool { return !set.Has(b.ID) })
	seen.Connections = slices.DeleteFunc(slices.Clone(d.Connections), func(c *Connection) bool { return !seen.shows(c) })
	seen.Accounts = slices.DeleteFunc(slices.Clone(d.Accounts), func(a *Account) bool { return !set.Has(a.Lead().AccountsBranch()) })
	seen.Destinations = nil
	return &seen
}

// shows a shared connection to everyone who has any branch.
func (d *Directory) shows(c *Connection) bool {
	return d.seenBy.Has(c.BranchID) || (c.BranchID == branches.None && d.seenBy != "")
}

// hasShown counts one that has since moved away too.
func (d *Directory) hasShown(c *Connection) bool {
	return d.shows(c) || d.seenBy.Has(c.FirstBranchID) ||
		slices.ContainsFunc(c.Moves, func(m Move) bool { return m.To == 0 || d.seenBy.Has(storage.BranchID(m.To)) })
}

// OnePerAccount has, for each account that it shows any connection of, the one that stands for it best.
func (d *Directory) OnePerAccount() (standing []*Connection) {
	for _, c := range d.Connections {
		i := slices.IndexFunc(standing, func(other *Connection) bool { return other.Account == c.Account })
		if i < 0 {
			standing = append(standing, c)
		} else if c.Enabled && !standing[i].Enabled {
			standing[i] = c
		}
	}
	return standing
}

// ShowsAccountOf reports that its viewer has all that the connection's account has.
func (d *Directory) ShowsAccountOf(id storage.ConnectionID) bool {
	c := d.connections[id]
	return c != nil && d.seenBy.Has(c.AccountsBranch())
}

// BranchToSellIn is where a sale on the connection belongs. wanted is what its maker has said, and may be None.
func (d *Directory) BranchToSellIn(c *Connection, wanted storage.BranchID) (storage.BranchID, error) {
	branch := cmp.Or(c.BranchID, wanted, d.seenBy.Sole())
	switch {
	case wanted != branches.None && wanted != branch:
		return branch, errs.InField("branch_id", phrase.Say("“{}” belongs to another branch.", c.Name))
	case !d.seenBy.Has(branch):
		return branch, errs.Invalid("branch_id", "Say which branch it is for.")
	}
	return branch, nil
}
