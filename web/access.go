package web

import "tillhook/models/people"

// Access says who may use a route. Its zero value lets nobody in.
type Access struct {
	Public bool
	Roles  []people.Role
	// Machine marks a public route that is not for browsers, and so has no form and no CSRF token.
	Machine bool
	// ByAddress marks a form that rests on the secret in its address, and not on a cookie. It has no fields, and no CSRF token.
	ByAddress bool
	// ReadsItsBody marks one of those that has a file too large for memory.
	ReadsItsBody bool
	// BeforeTwoStep marks a route that someone may use while they still have to set up two-step sign-in.
	BeforeTwoStep bool
	// ByPassword marks a route that changes how someone signs in, which a session begun by PIN may not use.
	ByPassword bool
	// FileBytes, unless zero, is how large a file the route takes.
	FileBytes int64
}

func (a Access) takingAFile(bytes int64) Access {
	a.FileBytes = bytes
	return a
}

var (
	machines   = Access{Public: true, Machine: true}
	visitors   = Access{Public: true}
	bearers    = Access{Public: true, ByAddress: true}
	restorers  = Access{Public: true, ByAddress: true, ReadsItsBody: true}
	staff      = Access{Roles: people.Roles}
	entering   = Access{Roles: people.Roles, BeforeTwoStep: true}
	oneself    = Access{Roles: people.Roles, ByPassword: true}
	enrolling  = Access{Roles: people.Roles, ByPassword: true, BeforeTwoStep: true}
	readers    = Access{Roles: people.BookReaders}
	support    = Access{Roles: people.Investigators}
	importers  = Access{Roles: people.Importers}
	sellers    = Access{Roles: people.Sellers}
	askers     = Access{Roles: people.Askers}
	managers   = Access{Roles: people.Refunders}
	pinHolders = Access{Roles: sellers.Roles, ByPassword: true}
	admins     = Access{Roles: []people.Role{people.Admin}}
)
