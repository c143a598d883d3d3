package webtest

import (
	"tillhook/models/branches"
	"tillhook/models/people"
	"tillhook/models/storage"
)

// Grant is a role in the branches or, with none, in all.
func Grant(role people.Role, branchIDs ...string) people.Grant {
	grant := people.Grant{Role: string(role), Branches: branches.All}
	var ids []storage.BranchID
	for _, id := range branchIDs {
		ids = append(ids, storage.ParseID[storage.BranchID](id))
		grant.Branches = branches.Only(ids...)
	}
	return grant
}

// NewBranch returns its id.
func (a *API) NewBranch(name string) string {
	a.T.Helper()
	return a.Expect(201, "POST", "/branches", JSON{"name": name}).ID
}

// Place gives a connection a branch or, with an empty id, has all share it.
func (a *API) Place(connectionID, branchID string) {
	a.T.Helper()
	a.Expect(200, "PATCH", "/connections/"+connectionID, JSON{"branch_id": storage.OrNull(branchID)})
}
