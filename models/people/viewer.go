package people

import (
	"slices"

	"tillhook/models/branches"
	"tillhook/models/phrase"
)

// Viewer is whom a query reads for. Its zero value sees nothing.
type Viewer struct {
	Role Role
	branches.Set
}

// Everything is for work that Tillhook does by itself.
var Everything = Viewer{Admin, branches.All}

// viewerOf gives an admin every branch, whatever they had in another role.
func viewerOf(role Role, set branches.Set) Viewer {
	if role == Admin {
		return Everything
	}
	return Viewer{role, set}
}

// Within is the same viewer, kept to other branches.
func (v Viewer) Within(set branches.Set) Viewer { return Viewer{v.Role, set} }

// Limited reports that there is something they do not see.
func (v Viewer) Limited() bool { return v.Set != branches.All }

// Manages reports that they may invite, change or deactivate such a person, and so grant no more than they have.
func (v Viewer) Manages(other Viewer) bool {
	return v.Role == Admin || (v.Role == Manager && other.Role == Cashier && other.Set != "" && v.Covers(other.Set))
}

// Role is what a person or an API token may do. The route table says which routes each may use.
type Role string

const (
	Cashier    Role = "cashier"
	Support    Role = "support"
	Bookkeeper Role = "bookkeeper"
	Manager    Role = "manager"
	Admin      Role = "admin"
)

var Roles = []Role{Cashier, Support, Bookkeeper, Manager, Admin}

// These are who may do each kind of thing.
var (
	Sellers       = []Role{Cashier, Manager, Admin}
	Askers        = []Role{Cashier, Support, Manager, Admin} // for a refund
	Refunders     = []Role{Manager, Admin}
	BookReaders   = []Role{Support, Bookkeeper, Manager, Admin}
	Investigators = []Role{Support, Manager, Admin}
	Importers     = []Role{Support, Bookkeeper, Admin}
)

var roleNames = map[Role]phrase.Wording{
	Cashier: "cashier", Support: "support", Bookkeeper: "bookkeeper", Manager: "manager", Admin: "admin",
}

// said is for the audit trail.
func (r Role) said() phrase.Phrase { return roleNames[r].Say() }

func (r Role) Sells() bool { return slices.Contains(Sellers, r) }

func (r Role) AsksForRefunds() bool { return slices.Contains(Askers, r) }

func (r Role) Refunds() bool { return slices.Contains(Refunders, r) }

// ReadsTheBooks reports that it is shown takings, payouts and what needs attention.
func (r Role) ReadsTheBooks() bool { return slices.Contains(BookReaders, r) }

// Investigates reports that it reads deliveries, and may replay and reconcile.
func (r Role) Investigates() bool { return slices.Contains(Investigators, r) }

func (r Role) Imports() bool { return slices.Contains(Importers, r) }

// ReadsStatements reports that it sees a statement's every line, and not only those of payouts.
func (r Role) ReadsStatements() bool { return r == Bookkeeper || r == Admin }

// SeesPayers reports whether payer details are shown unmasked, and can be searched.
func (r Role) SeesPayers() bool { return r.ReadsTheBooks() }
